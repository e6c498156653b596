"""Silence, voiced and unvoiced speech from short-time energy and the zero-crossing rate."""

from bisect import bisect_left, bisect_right
from typing import Any

import numpy as np
import torch
from torch import Tensor

from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.dsp.frames import mask_padding
from segnet.dsp.noise import FAINTEST, NoiseFloor, RunningPeak, amplitude, threshold
from segnet.dsp.short_time import ShortTimeEnergy, ZeroCrossingRate
from segnet.dsp.sliding import sliding_mean
from segnet.methods.base import Curves
from segnet.methods.framed import check_range
from segnet.methods.speech import SpeechMethod

VOICING = ("", "voiced", "unvoiced")


class EnergyZcr(SpeechMethod):
    """Speech where the energy stands out from the noise, voiced or not by its zero crossings."""

    tiers = ("speech", "voicing")

    def __init__(
        self,
        *,
        energy: str,
        tilt: float,
        smoothing: Seconds,
        noise_window: Seconds,
        noise_smoothing: Seconds,
        peak_window: Seconds,
        lower_noise: float,
        lower_peak: float,
        upper_noise: float,
        upper_peak: float,
        limit: float,
        unvoiced_crossings: float,
        **shared: Any,
    ) -> None:
        super().__init__(**shared)
        self.energy = ShortTimeEnergy(self.width, self.hop, energy)
        self.crossings = ZeroCrossingRate(self.width, self.hop)
        self.smoothing, self.tilt = self.radius(smoothing), tilt
        ahead = self.frames(self.lookahead)
        self.noise = NoiseFloor(self.frames(noise_window), ahead, self.radius(noise_smoothing))
        self.peak = RunningPeak(self.frames(peak_window), min(ahead, self.frames(peak_window)), self.frames(0.02))
        self.lower, self.upper = (lower_noise, lower_peak, limit), (upper_noise, upper_peak, limit)
        self.unvoiced_crossings = unvoiced_crossings
        self.set_horizon(300, 300)

    def measure(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        power, counts = self.energy(waveforms, lengths)
        rate, _ = self.crossings(waveforms, lengths)
        return torch.stack([power, rate * self.sample_rate], dim=1), counts

    def judge(self, measures: Tensor, lengths: Tensor) -> dict[str, Tensor]:
        power, crossings = measures.unbind(1)
        level = sliding_mean(amplitude(power), lengths, self.smoothing)
        noise = amplitude(self.noise(power, lengths)[0])
        peak, _ = self.peak(level, lengths)
        return {
            "level": level,
            "lower": mask_padding(threshold(noise, peak, *self.lower), lengths),
            "upper": mask_padding(threshold(noise, peak, *self.upper).clamp(min=FAINTEST**0.5), lengths),
            "crossings": sliding_mean(crossings, lengths, self.smoothing),
        }

    def decode(self, curves: Curves, duration: Seconds) -> Annotation:
        speech = self.speech(curves, duration)
        return Annotation((speech, self._voicing(curves, speech)), duration)

    def _voicing(self, curves: Curves, speech: Tier) -> Tier:
        kinds = (curves["level"] > curves["lower"]) * (1 + (curves["crossings"] > self.unvoiced_crossings))
        changes = np.flatnonzero(kinds[1:] != kinds[:-1]) + 1
        times = [0.0, *self.time(changes - 0.5).tolist(), np.inf]
        labels = kinds[:1].tolist() + kinds[changes].tolist()
        intervals = []
        for span in speech:
            for index in range(bisect_right(times, span.start) - 1, bisect_left(times, span.end)):
                if label := VOICING[labels[index]]:
                    intervals.append(Interval(max(times[index], span.start), min(times[index + 1], span.end), label))
        return Tier("voicing", intervals)
