import shutil

import numpy as np
import pytest
import torch

import segnet
from segnet import SegnetError, corpora, io
from segnet.corpora import DEMO_ROOT
from segnet.models.vad import VadNetwork
from segnet.models.weights import load_weights
from segnet.training import Split
from segnet.training.audio import AudioStore
from segnet.training.augment import Augmentation
from segnet.training.vad.examples import split_examples
from segnet.training.vad.mixtures import Mixtures

SMALL = {"model.batch_seconds": 18, "model.clip_hours": 0.02, "device": "cpu"}


def mixtures(**augment):
    corpus = corpora.demo()
    examples = split_examples(Split(corpus, corpus), None, 20, AudioStore())
    return Mixtures(VadNetwork(), examples, Augmentation(**augment), 20, 48, 0, AudioStore())


def test_targets_follow_the_sound_at_any_speed():
    batch = mixtures(speed=0.2, slow=0.5, drawn_out=0.3)[0]
    level, speech = batch["powers"].mean(-1).log10().clamp(min=-12), batch["speech"] == 1
    loud = level > level.amax(1, keepdim=True) - 2.5
    assert 0.3 < speech.float().mean() < 0.9
    assert speech[loud].float().mean() > 0.99


def test_adding_powers_is_like_adding_waveforms():
    made = mixtures()
    random = np.random.default_rng(0)
    first, second = made.white[:300], made.white[1000:1300]
    added = np.log(made._add(first, second, random) / 2)
    assert added.std() == pytest.approx(np.log(first).std(), rel=0.05)
    assert np.log((first + second) / 2).std() < 0.8 * added.std()


def test_a_network_learns_speech_from_nothing(corpus, tmp_path):
    model = {"name": "vad", "steps": 120, "network": {"channels": 16, "dilations": [1, 2, 4]}}
    run = segnet.train(model=model, corpus={"root": corpus}, out=tmp_path, **SMALL)
    assert run.score > 0.9
    sentence = corpora.demo().utterances[-1]
    words, samples = sentence.annotation["words"], np.pad(io.read_audio(sentence.recording, 16_000), 16_000)
    edges = segnet.load(weights=tmp_path)(samples, 16_000)["speech"].edges
    assert [edges[0] - 1, edges[-1] - 1] == pytest.approx([words[0].start, words[-1].end], abs=0.3)


def test_fine_tuning_on_audio_alone_needs_a_teacher_and_takes_its_licence(tmp_path):
    for voice in ("awb", "slt"):
        shutil.copytree(
            DEMO_ROOT / voice, tmp_path / "in" / voice, ignore=shutil.ignore_patterns("*.TextGrid", "*_[1-4]*")
        )
    keys = {"weights": "vad", "corpus": {"name": "audio", "root": tmp_path / "in"}, "model.steps": 2, **SMALL}
    with pytest.raises(SegnetError, match=r"model\.teacher=open"):
        segnet.train(out=tmp_path / "none", **keys)
    segnet.train(out=tmp_path / "run", **keys, **{"model.teacher": "tcn"})
    tuned, start = load_weights(tmp_path / "run", "vad"), load_weights("vad")
    assert "NC" in tuned.about["licence"] and "NC" not in start.about["licence"]
    assert not torch.equal(tuned.tensors["stem.weight"], start.tensors["stem.weight"])
    torch.testing.assert_close(tuned.tensors, start.tensors, atol=0.02, rtol=0)
