"""The background level of a contour, and the thresholds that tell speech from it.

Sizes are in frames. Nothing here looks more than `lookahead` frames ahead, beyond its own smoothing.
"""

from collections.abc import Sequence

import torch
from torch import Tensor

from segnet.dsp.frames import mask_padding
from segnet.dsp.level import is_heard, noise_floor, speech_level
from segnet.dsp.module import BatchModule
from segnet.dsp.short_time import SILENCE
from segnet.dsp.sliding import sliding_max, sliding_mean, sliding_min

FAINTEST = 2**-16
"""Sound that never passes this amplitude is not speech: it is within the rounding of 16-bit audio."""

CLICK = 0.04
"""Seconds. A sound shorter than this does not set the level of the speech around it."""


class NoiseFloor(BatchModule):
    """The background under a power contour (batch, ..., frames), by minimum statistics.

    The contour is averaged over `radius` frames to either side. Of the windows of `memory` frames that hold a frame,
    the one with the highest minimum gives its floor, so a step in the noise is followed at once if `lookahead`
    allows, and a recording need not begin in silence. Digital silence says nothing about the noise and is passed over.

    Args:
        memory: the frames in a window. It should be longer than speech goes on without a pause.
        lookahead: how many frames after a frame its windows may reach.
        radius: the frames to either side that the contour is averaged over.
    """

    takes = "contour"

    def __init__(self, memory: int = 100, lookahead: int = 100, radius: int = 3) -> None:
        super().__init__()
        self.memory, self.lookahead, self.radius = memory, lookahead, radius

    def forward(self, power: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        smoothed, heard = sliding_mean(power, lengths, self.radius), is_heard(power, lengths, self.radius + 1, SILENCE)
        ahead = min(self.lookahead, self.memory)
        lowest = noise_floor(smoothed, heard, lengths, (self.memory, ahead), otherwise=smoothed)
        minima = sliding_min(smoothed * heard, lengths, (self.memory, 0), outside=0.0)  # 0 unless all of it is heard
        floor = torch.maximum(sliding_max(minima, lengths, (0, ahead)), lowest)
        return mask_padding(floor.clamp(min=SILENCE), lengths), lengths


class RunningPeak(BatchModule):
    """The level of the nearby speech in a contour (batch, ..., frames): its highest value within a window.

    Args:
        memory: how many frames the window reaches back.
        lookahead: how many frames it reaches ahead.
        radius: a level counts only if it lasts so many frames to either side, which a click does not.
    """

    takes = "contour"

    def __init__(self, memory: int = 100, lookahead: int = 100, radius: int = 3) -> None:
        super().__init__()
        self.memory, self.lookahead, self.radius = memory, lookahead, radius

    def forward(self, x: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        return speech_level(x, lengths, (self.memory, self.lookahead), self.radius), lengths


class Thresholds(BatchModule):
    """Thresholds (batch, thresholds, frames) for an amplitude contour (batch, frames), after Rabiner and Sambur.

    The `noise` that `forward` takes is an amplitude like the contour, or a number.

    Args:
        terms: for each threshold, a multiple of the noise and a share of the way from the noise up to the peak.
            The threshold is the sum of the two.
        limit: a threshold is at most so many times its first term.
        peak: what measures the peak. By default it is `RunningPeak()`.
    """

    takes = "contour"

    def __init__(
        self,
        terms: Sequence[tuple[float, float]] = ((1.0, 0.03), (5.0, 0.15)),
        limit: float = 1e6,
        peak: RunningPeak | None = None,
    ) -> None:
        super().__init__()
        self.terms, self.limit, self.peak = terms, limit, peak or RunningPeak()

    def forward(self, level: Tensor, lengths: Tensor, noise: Tensor | float = FAINTEST) -> tuple[Tensor, Tensor]:
        rise = (self.peak(level, lengths)[0] - noise).clamp(min=0)
        each = [(times * noise + share * rise).clamp(max=self.limit * times * noise) for times, share in self.terms]
        return mask_padding(torch.stack(each, dim=1), lengths), lengths


def amplitude(power: Tensor) -> Tensor:
    """Return the square root of a power, with a finite gradient at zero."""
    return (power + SILENCE**2).sqrt()
