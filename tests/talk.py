"""Recordings of several demo sentences, with their text."""

import numpy as np
import soundfile

from segnet import io
from segnet.corpora import DEMO_ROOT

RATE = 16_000
FILES = sorted((DEMO_ROOT / "slt").glob("*.flac"))


def talk(path, numbers=range(4), pause=0.5):
    """Write some sentences as one recording. Return each one's start, end and text."""
    pieces, spans, time = [], [], 0.0
    for number in numbers:
        samples = np.pad(io.read_audio(FILES[number], RATE), (0, round(pause * RATE)))
        spans.append((time, time + len(samples) / RATE - pause, FILES[number].with_suffix(".txt").read_text().strip()))
        pieces.append(samples)
        time += len(samples) / RATE
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, np.concatenate(pieces), RATE)
    return spans


def subtitles(cues):
    def clock(time):
        return f"00:{int(time // 60):02}:{time % 60:06.3f}"

    return "WEBVTT\n\n" + "".join(f"{clock(start)} --> {clock(end)}\n{text}\n\n" for start, end, text in cues)
