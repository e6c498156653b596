"""The background level of a contour, and the thresholds that tell speech from it.

Sizes are in frames. Nothing here looks more than `lookahead` frames ahead, beyond its own smoothing.
"""

import torch
from torch import Tensor, nn

from segnet.dsp.frames import mask_padding
from segnet.dsp.short_time import SILENCE
from segnet.dsp.sliding import sliding_max, sliding_mean, sliding_min

FAINTEST = 10 ** (-96 / 10)
"""Sound that never passes this power is not speech: it is within the rounding of 16-bit audio."""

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
        smooth = sliding_mean(power, lengths, self.radius)
        heard = sliding_min(power, lengths, self.radius + 1) > SILENCE
        ahead = min(self.lookahead, self.memory)
        minima = -_window_max(-torch.where(heard, smooth, 0.0), self.memory, 0, outside=0.0)  # 0 unless all is heard
        lowest = -_window_max(-torch.where(heard, smooth, _HUGE), self.memory, ahead, outside=-_HUGE)
        floor = torch.maximum(_window_max(minima, 0, ahead, outside=0.0), lowest)
        return mask_padding(torch.where(floor < _HUGE, floor, smooth).clamp(min=SILENCE), lengths), lengths


class RunningPeak(nn.Module):
    """The top of a contour (batch, ..., frames), from `memory` frames back to `lookahead` on.

    A level counts only if it is held for `radius` frames to either side, which a click is not.
    """

    takes = "contour"

    def __init__(self, memory: int = 100, lookahead: int = 100, radius: int = 3) -> None:
        super().__init__()
        self.memory, self.lookahead, self.radius = memory, lookahead, radius

    def forward(self, x: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        held = sliding_min(x, lengths, self.radius)
        return mask_padding(_window_max(held, self.memory, self.lookahead, outside=0.0), lengths), lengths


def threshold(noise: Tensor | float, peak: Tensor, over_noise: float, of_peak: float, limit: float) -> Tensor:
    """Return an amplitude between noise and peak, after Rabiner and Sambur.

    It is `over_noise` times the noise, plus the share `of_peak` of the way up to the peak, but at most `limit` times
    the first term.
    """
    least = over_noise * noise
    return (least + of_peak * (peak - noise).clamp(min=0)).clamp(max=limit * least)


def amplitude(power: Tensor) -> Tensor:
    """Return the square root of a power, with a finite gradient at zero."""
    return (power + SILENCE**2).sqrt()


def _window_max(x: Tensor, before: int, after: int, outside: float) -> Tensor:
    frames, radius = x.shape[-1], (before + after) // 2
    padded = nn.functional.pad(x, (before, after), value=outside)
    y = sliding_max(padded, torch.full((len(x),), padded.shape[-1], device=x.device), radius)
    return torch.maximum(y.narrow(-1, radius, frames), y.narrow(-1, before + after - radius, frames))
