"""The background level of a contour, and the thresholds that tell speech from it.

Sizes are in frames. Nothing here looks more than `lookahead` frames ahead, beyond its own smoothing.
"""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from segnet.dsp.frames import length_mask, mask_padding
from segnet.dsp.short_time import SILENCE
from segnet.dsp.sliding import sliding_max, sliding_mean
from segnet.dsp.support import suits_compiled

FAINTEST = 2**-16
"""Sound that never passes this amplitude is not speech: it is within the rounding of 16-bit audio."""

CLICK = 0.04
"""Seconds. A sound shorter than this does not set the level of the speech around it."""

_HUGE = 1e30


class NoiseFloor(nn.Module):
    """The background under a power contour (batch, ..., frames), by minimum statistics.

    The contour is averaged over `radius` frames to either side. Of the windows of `memory` frames that hold a frame,
    the one with the highest minimum gives its floor, so a step in the noise is followed at once if `lookahead`
    allows, and a recording need not begin in silence. Digital silence says nothing about the noise and is passed over.
    """

    takes = "contour"

    def __init__(self, memory: int = 100, lookahead: int = 100, radius: int = 3) -> None:
        super().__init__()
        self.memory, self.lookahead, self.radius = memory, lookahead, radius

    def forward(self, power: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        inside, smooth = length_mask(power, lengths), sliding_mean(power, lengths, self.radius)
        edge, ahead = self.radius + 1, min(self.lookahead, self.memory)
        heard = inside & (_window_min(torch.where(inside, power, _HUGE), edge, edge, _HUGE) > SILENCE)
        minima = _window_min(smooth * heard, self.memory, 0, outside=0.0)  # 0 unless the whole window is heard
        lowest = _window_min(torch.where(heard, smooth, _HUGE), self.memory, ahead, _HUGE)
        floor = torch.maximum(_window_max(minima, 0, ahead, outside=0.0), lowest)
        return torch.where(floor < _HUGE, floor, smooth).clamp(min=SILENCE) * inside, lengths


class RunningPeak(nn.Module):
    """The top of a contour (batch, ..., frames), from `memory` frames back to `lookahead` on.

    A level counts only if it is held for `radius` frames to either side, which a click is not.
    """

    takes = "contour"

    def __init__(self, memory: int = 100, lookahead: int = 100, radius: int = 3) -> None:
        super().__init__()
        self.memory, self.lookahead, self.radius = memory, lookahead, radius

    def forward(self, x: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        inside = length_mask(x, lengths)
        held = _window_min(torch.where(inside, x, _HUGE), self.radius, self.radius, _HUGE) * inside
        return _window_max(held, self.memory, self.lookahead, outside=0.0) * inside, lengths


class Thresholds(nn.Module):
    """Thresholds (batch, thresholds, frames) for an amplitude contour (batch, frames), after Rabiner and Sambur.

    Each is given as (times the noise, share of the way from the noise up to the running `peak`): it is the sum of the
    two, but at most `limit` times the first. `noise` is an amplitude like the contour, or a number.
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


def _window_max(x: Tensor, before: int, after: int, outside: float) -> Tensor:
    """Return the largest value from `before` frames back to `after` on, with `outside` beyond the tensor's ends."""
    frames, radius = x.shape[-1], (before + after) // 2
    if suits_compiled(x):
        from scipy.ndimage import maximum_filter1d  # slow to import, and the default method does without

        size = before + after + 1
        return torch.from_numpy(
            maximum_filter1d(x.detach().numpy(), size, -1, None, "constant", outside, before - size // 2)
        )
    padded = nn.functional.pad(x, (before, after), value=outside)
    y = sliding_max(padded, torch.full((len(x),), padded.shape[-1], device=x.device), radius)
    return torch.maximum(y.narrow(-1, radius, frames), y.narrow(-1, before + after - radius, frames))


def _window_min(x: Tensor, before: int, after: int, outside: float) -> Tensor:
    return -_window_max(-x, before, after, -outside)
