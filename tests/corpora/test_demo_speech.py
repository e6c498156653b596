import ctypes.util
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from segnet import corpora, io

SCRIPT = Path(__file__).parents[2] / "scripts/synthesise_speech.py"


def test_sibilants_begin_where_their_labels_do():
    for voice in ("awb", "kal16", "rms", "slt"):
        rises = []
        for utterance in (each for each in corpora.demo().utterances if each.speaker == voice):
            samples, phones = io.read_audio(utterance.recording, 16_000), utterance.annotation["phones"]
            crossings = np.diff(np.signbit(samples))
            for vowel, sibilant in pairwise(phones):
                if vowel.label[0] in "aeiou" and sibilant.label in ("s", "sh") and vowel.end == sibilant.start:
                    edge = round(sibilant.start * 16_000)
                    rises.append(crossings[edge + 240 : edge + 560].mean() / crossings[edge - 480 : edge - 160].mean())
        assert np.median(rises) > 2.5, voice


@pytest.mark.skipif(ctypes.util.find_library("flite") is None, reason="needs flite")
def test_the_script_makes_the_committed_labels_and_more(tmp_path):
    subprocess.run([sys.executable, SCRIPT, tmp_path, "--extra", "2"], check=True, cwd=SCRIPT.parents[1])
    made = {utterance.recording.key: utterance.annotation for utterance in corpora.textgrid(tmp_path).utterances}
    demo = corpora.demo().utterances
    assert len(made) == len(demo) + 2
    for utterance in demo:
        assert made[utterance.recording.key] == utterance.annotation
        text = io.TranscriptReader().read(utterance.recording.path.with_suffix(".txt"))
        assert [word.text for word in text.words] == utterance.annotation["words"].labels
