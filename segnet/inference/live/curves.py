"""The curves of a speech method, computed piece by piece as audio arrives."""

import math
from itertools import zip_longest
from typing import TypeAlias

import numpy as np
import torch
from torch import Tensor

from segnet.annotation import Seconds
from segnet.dsp.frames import frame_count
from segnet.methods.base import Curves
from segnet.methods.speech import SpeechDetector, SpeechMethod
from segnet.methods.vad import VadMethod
from segnet.models.vad import History

Latest: TypeAlias = tuple[Curves, Seconds] | None
"""The curves of the latest frames, with the time of the first of them. None if there is nothing new."""


class ThresholdCurves:
    """Each frame is measured once. The thresholds depend on later frames too, so they are computed anew each time."""

    def __init__(self, method: SpeechMethod) -> None:
        self._method, self._track = method, method.tracker()
        self._device = next(method.buffers(), torch.empty(0)).device
        self._samples, self._origin = np.zeros(0, np.float32), 0  # the latest audio, and the frame that it starts on
        self._measures: list[Tensor] = []  # those of the latest frames, up to the count in `_frames`
        self._frames = 0

    def advance(self, samples: np.ndarray, is_last: bool) -> Latest:
        """Take the next samples."""
        self._samples = np.concatenate([self._samples, samples])
        if not (self._measure(is_last) or (is_last and self._measures)):
            return None
        method, measures = self._method, torch.cat(self._measures, dim=-1)
        self._measures = [measures[..., -method.frames(method.context + method.delay) - 2 :].clone()]
        curves = {name: curve[0].cpu().numpy() for name, curve in method.judge(measures, _length(measures)).items()}
        return curves, method.time(self._frames - measures.shape[-1])

    def settled(self, curves: Curves) -> Seconds:
        """Return the time in the latest curves up to which no later audio can change the speech."""
        return self._method.time(len(curves["level"])) - self._method.delay

    def _measure(self, is_last: bool) -> bool:
        """Measure the frames that have become whole, or at the end all that are left. Say whether there were any."""
        width, hop = self._method.width, self._method.hop
        lead = frame_count(width // 2, hop)  # the frames before the first whole one
        whole = (len(self._samples) - (width - width // 2)) // hop + 1
        start, stop = self._frames - self._origin, frame_count(len(self._samples), hop) if is_last else whole
        if stop <= start or (whole <= lead and not is_last):
            return False
        waveform = torch.from_numpy(self._samples).to(self._device)[None]
        measures = self._method.measure(waveform, _length(waveform))[0][..., start:stop]
        self._measures.append(self._track(measures, _length(measures)))
        self._frames += stop - start
        done = max(stop - 1 - lead, 0)
        self._samples, self._origin = self._samples[done * hop :].copy(), self._origin + done
        return True


class NetworkCurves:
    """The network carries its state from piece to piece, so each frame's logit is computed once and is final."""

    def __init__(self, method: VadMethod) -> None:
        self._method, self._device = method, next(method.parameters()).device
        self._state: Tensor | None = None
        self._samples = np.zeros(0, np.float32)  # less than a hop
        self._logits, self._frames = np.zeros(0, np.float32), -method.network.lag

    def advance(self, samples: np.ndarray, is_last: bool) -> Latest:
        """Take the next samples."""
        method, network = self._method, self._method.network
        samples = np.concatenate([self._samples, samples])
        whole, self._samples = np.split(samples, [len(samples) // method.hop * method.hop])
        if is_last:
            whole = np.pad(whole, (0, (network.lag + bool(len(self._samples))) * method.hop))
        if not len(whole):
            return None
        history = History(self._state)
        logits = network.advance(torch.from_numpy(whole).to(self._device)[None], history)[0].cpu().numpy()
        self._state = history.packed()
        kept = self._logits[-2 * method.frames(method.delay) - 2 :]
        self._logits = np.concatenate([kept, logits[max(-self._frames, 0) :]])
        self._frames += len(logits)
        return ({"speech": self._logits}, method.time(self._frames - len(self._logits))) if self._frames > 0 else None

    def settled(self, curves: Curves) -> Seconds:
        """Return the time in the latest curves up to which no later audio can change the speech.

        A higher logit never gives less speech. So an edge is certain once it is the same whether all that follows is
        speech or none of it is, which is mostly long before the method's `delay`.
        """
        method, logits = self._method, curves["speech"]
        futures = (np.full(method.frames(method.delay), value, np.float32) for value in (-np.inf, np.inf))
        end = method.time(len(logits)) + method.delay
        least, most = (method.speech({"speech": np.concatenate([logits, each])}, end).edges for each in futures)
        doubtful = (min(pair) for pair in zip_longest(least, most, fillvalue=math.inf) if pair[0] != pair[1])
        return min(next(doubtful, math.inf), method.time(len(logits) - 0.5)) - 1e-6


def live_curves(method: SpeechDetector) -> ThresholdCurves | NetworkCurves:
    """Start on a stream."""
    if isinstance(method, SpeechMethod):
        return ThresholdCurves(method)
    assert isinstance(method, VadMethod)
    return NetworkCurves(method)


def _length(x: Tensor) -> Tensor:
    return torch.tensor([x.shape[-1]], device=x.device)
