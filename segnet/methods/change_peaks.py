"""What the untrained phone detectors share: the prominent peaks of a measure of spectral change."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from torch import Tensor, nn

from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.decode.peaks import find_peaks, refine_peaks
from segnet.dsp.frames import mask_padding
from segnet.dsp.level import LevelEnvelopes
from segnet.dsp.sliding import sliding_mean
from segnet.methods.base import Curves
from segnet.methods.framed import FramedMethod, check_range


class ChangePeaks(FramedMethod):
    """Cuts at the peaks of `change` over `span`. What is under `pause` decibels above the background stays empty.

    Envelopes are floored `depth` decibels below the nearby speech, and the change is averaged over `smoothing`.
    """

    context, tiers = 3.0, ("phones",)
    decoder_keys = ("prominence", "min_gap", "pause")

    def __init__(
        self,
        change: Callable[[int], nn.Module],
        window: Seconds,
        step: Seconds,
        *,
        span: Seconds,
        depth: float,
        smoothing: Seconds,
        prominence: float,
        min_gap: Seconds,
        pause: float,
    ) -> None:
        super().__init__(self.sample_rate, window, step)
        check_range(2 * step, 0.2, span=span)
        check_range(0, 120, depth=depth, prominence=prominence, pause=pause)
        check_range(0, 0.5, smoothing=smoothing, min_gap=min_gap)
        self.change, self.level = change(self.radius(span)), LevelEnvelopes(1 / step, depth=depth)
        self.smoothing, self.min_gap = self.radius(smoothing), self.frames(min_gap)
        self.prominence, self.pause = prominence, pause

    def magnitudes(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        """Return the bands' magnitudes (batch, bands, frames)."""
        raise NotImplementedError

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[dict[str, Tensor], Tensor]:
        bands, counts = self.level(*self.magnitudes(waveforms, lengths))
        bands = mask_padding(bands, counts, 1.0)
        change = sliding_mean(self.change(bands, counts)[0], counts, self.smoothing)
        background = mask_padding(self.level.background(bands, counts), counts, 1.0)
        above = 20 * (bands / background).mean(dim=1).log10()
        return {"change": change, "dB above the background": above}, counts

    def decode(self, curves: Curves, duration: Seconds) -> Annotation:
        change, above = curves["change"], curves["dB above the background"]
        if not len(change):
            return Annotation((Tier("phones"),), duration)
        peaks = find_peaks(change, self.prominence, self.min_gap, reach=self.frames(0.2))
        starts = np.r_[0, peaks]
        loud = np.add.reduceat(above, starts) / np.diff(starts, append=len(above)) > self.pause
        spans = pairwise([0.0, *self.time(refine_peaks(change, peaks)).tolist(), duration])
        phones = (Interval(start, end, "phone") for (start, end), kept in zip(spans, loud, strict=True) if kept)
        return Annotation((Tier("phones", phones),), duration)
