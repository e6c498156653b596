"""A user's own method, simple enough that the right answer is known."""

from pathlib import Path

import numpy as np
import soundfile

from segnet import Annotation, Interval, SegnetError, Tier
from segnet.decode.hysteresis import find_runs
from segnet.dsp.frames import frame_count, split_frames
from segnet.methods import Method

RATE = 16_000
CONFIG = Path(__file__).with_suffix(".yaml")


class Loudness(Method):
    """Calls what is loud speech."""

    hop, context, tiers = 160, 0.5, ("speech",)

    def __init__(self, *, threshold):
        super().__init__()
        self.threshold = threshold

    def forward(self, waveforms, lengths):
        return {"level": split_frames(waveforms, self.hop, self.hop).abs().amax(-1)}, frame_count(lengths, self.hop)

    def decode(self, curves, duration):
        spans = zip(
            *(self.time(frames).tolist() for frames in find_runs(curves["level"] > self.threshold)), strict=True
        )
        return Annotation((Tier("speech", (Interval(a, min(b, duration), "speech") for a, b in spans)),), duration)

    def align(self, curves, duration, transcript):
        """Give a word to each loud stretch, as sure as that is loud."""
        speech = self.decode(curves, duration)["speech"]
        if len(speech) != len(transcript.words):
            raise SegnetError("the words do not fit; shorten the transcript")
        confidence = float(curves["level"].max())
        words = (Interval(i.start, i.end, w.text, confidence) for i, w in zip(speech, transcript.words, strict=True))
        doubt = "it is faint" if confidence < 0.5 else None
        return Annotation((Tier("words", words),), duration, confidence, doubt, transcript.unknown_words)


def bursts(spans, duration, level=0.8):
    """Return samples that hold a tone in each of the spans, and silence elsewhere."""
    times = np.arange(round(duration * RATE)) / RATE
    loud = sum(((start <= times) & (times < end) for start, end in spans), np.zeros_like(times))
    return (level * loud * np.sin(2 * np.pi * 1000 * times)).astype(np.float32)


def write_bursts(path, spans=((0.2, 0.5),), duration=1.0, level=0.8):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        soundfile.write(file, bursts(spans, duration, level), RATE, format=path.suffix[1:].upper())
    return path
