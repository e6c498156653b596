"""Speech from the power in sub-bands, with the noise tracked (Yang, Ma, Wang, Turghun and Li)."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from torch import Tensor

from segnet.annotation import Seconds
from segnet.dsp.density import SpectralDensity, Tracking
from segnet.dsp.filters import MedianFilter
from segnet.dsp.noise import amplitude
from segnet.dsp.short_time import SILENCE, BandPower
from segnet.errors import SegnetError, suggest
from segnet.methods.framed import check_range
from segnet.methods.speech import SpeechMethod

FEATURES = ("ratio", "density")

SETTLING: Seconds = 10.0
"""How long the noise spectrum of `density` is given to forget where a chunk began."""


class SubbandDensity(SpeechMethod):
    """Speech where a band of the spectrum stands out from the noise.

    The `feature` is the paper's `density`, with the noise updated in pauses, or the `ratio` of a band's amplitude to
    its own noise floor. In very quiet 16-bit audio the weakest sounds are rounded to zero, so the edges move inwards.
    """

    tiers = ("speech",)

    def __init__(self, *, feature: str, bands: list[float], median: Seconds, keep: float, **shared: Any) -> None:
        super().__init__(**shared)
        if feature not in FEATURES:
            raise SegnetError(f"method.feature={feature}: no such feature; {suggest(str(feature), FEATURES)}")
        check_range(0, 1, median=median, keep=keep)
        bins = self._bins(bands)
        self.median = MedianFilter(self.radius(median))
        self.power = BandPower(self.width, self.hop, bins if feature == "ratio" else None)
        settings = max(self.noise.memory, 1), keep, 2 * self.median.radius + 1, shared["upper_noise"]
        self.density = SpectralDensity(bins, *settings) if feature == "density" else None
        both_windows = min(self.noise.memory, self.thresholds.peak.memory)  # the peak's adds to the noise's here
        self.delay += self.time(self.median.radius + min(both_windows, self.noise.lookahead))
        self.context += self.time(self.median.radius + both_windows) + (SETTLING if self.density else 0.0)

    def _bins(self, edges: list[float]) -> list[tuple[int, int]]:
        """Turn edges in Hz into bands of bins. A bin on an edge belongs to the band below."""
        try:
            bins = list(pairwise(math.floor(edge * self.width / self.sample_rate) + 1 for edge in edges))
        except (TypeError, ValueError, OverflowError):
            bins = []
        if not bins or not all(0 < first < end <= self.width // 2 + 1 for first, end in bins):
            raise SegnetError(
                f"method.bands={edges}: not usable; list rising edges up to {self.sample_rate // 2} Hz, "
                f"at least {self.sample_rate / self.width:g} Hz apart"
            )
        return bins

    def measure(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        return self.power(waveforms, lengths)

    def tracker(self) -> Callable[[Tensor, Tensor], Tensor]:
        if (density := self.density) is None:
            return super().tracker()
        state: Tracking | None = None

        def track(power: Tensor, lengths: Tensor) -> Tensor:
            nonlocal state
            found, state = density.resume(power, lengths, state)
            return found[:, None]

        return track

    def judge(self, measures: Tensor, lengths: Tensor) -> dict[str, Tensor]:
        feature = measures[:, 0] if self.density else self._ratio(measures, lengths)
        return self.levels(self.median(feature, lengths)[0], lengths, noise=1.0, least=0.0)

    def _ratio(self, power: Tensor, lengths: Tensor) -> Tensor:
        return amplitude(power / self.noise(power, lengths)[0].clamp(min=SILENCE)).amax(1)
