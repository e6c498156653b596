"""Silence, voiced and unvoiced speech from short-time energy and the zero-crossing rate."""

from bisect import bisect_left, bisect_right
from typing import Any

import numpy as np
import torch
from torch import Tensor

from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.dsp.noise import FAINTEST, amplitude
from segnet.dsp.short_time import ShortTimeEnergy, ZeroCrossingRate, measure_frames
from segnet.dsp.sliding import sliding_mean
from segnet.methods.base import Curves
from segnet.methods.framed import check_range
from segnet.methods.speech import SpeechMethod

VOICING = ("", "voiced", "unvoiced")


class EnergyZcr(SpeechMethod):
    """Speech where the energy stands out from the noise, voiced or not by its zero crossings."""

    tiers = ("speech", "voicing")
    decoder_keys = (*SpeechMethod.decoder_keys, "unvoiced_crossings")

    def __init__(
        self,
        *,
        energy: str,
        emphasis: float,
        emphasis_lag: int,
        unvoiced_crossings: float,
        voicing_smoothing: Seconds,
        **shared: Any,
    ) -> None:
        super().__init__(**shared)
        check_range(0, 1, emphasis=emphasis, voicing_smoothing=voicing_smoothing)
        check_range(0, self.sample_rate, unvoiced_crossings=unvoiced_crossings)
        check_range(1, self.width // 2, emphasis_lag=emphasis_lag)
        self.energy = ShortTimeEnergy(self.width, self.hop, energy, emphasis, int(emphasis_lag))
        self.crossings = ZeroCrossingRate(self.width, self.hop)
        self.unvoiced_crossings, self.voicing_smoothing = unvoiced_crossings, self.radius(voicing_smoothing)
        self.context += voicing_smoothing

    def measure(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        def both(frames: Tensor) -> Tensor:  # in one pass over the audio
            return torch.stack([self.energy.measure(frames), self.crossings.measure(frames) * self.sample_rate], dim=1)

        return measure_frames(waveforms, lengths, self.width, self.hop, both)

    def judge(self, measures: Tensor, lengths: Tensor) -> dict[str, Tensor]:
        power, crossings = measures.unbind(1)
        curves = self.levels(amplitude(power), lengths, amplitude(self.noise(power, lengths)[0]), FAINTEST)
        heard = (curves["level"] > curves["lower"]).to(
            crossings.dtype
        )  # the noise's own crossings stay out of the mean
        total, share = sliding_mean(torch.stack([crossings * heard, heard], 1), lengths, self.voicing_smoothing).unbind(
            1
        )
        return curves | {"crossings": torch.where(share > 0, total / share.clamp(min=1e-6), crossings)}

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

    def panels(self, curves: Curves) -> Curves:
        return super().panels(curves) | {"zero crossings a second": curves["crossings"]}
