"""How loud the speech and the background are near each frame, for magnitudes or powers (batch, ..., frames)."""

import torch
from torch import Tensor

from segnet.dsp.frames import mask_padding
from segnet.dsp.module import BatchModule
from segnet.dsp.sliding import Radius, sliding_max, sliding_min


def speech_level(x: Tensor, lengths: Tensor, radius: Radius, sustain: int) -> Tensor:
    """Return the highest value within `radius` frames that lasts `sustain` frames to either side, as no click does."""
    return sliding_max(sliding_min(x, lengths, sustain), lengths, radius)


def noise_floor(smoothed: Tensor, heard: Tensor, lengths: Tensor, radius: Radius, otherwise: Tensor | float) -> Tensor:
    """Return the lowest value of the `heard` frames within `radius` frames, or `otherwise` where there are none."""
    ceiling = torch.finfo(smoothed.dtype).max / 2
    lowest = sliding_min(torch.where(heard, smoothed, ceiling), lengths, radius)
    return torch.where(lowest < ceiling, lowest, otherwise)


def is_heard(x: Tensor, lengths: Tensor, margin: int, silent: float) -> Tensor:
    """Mark the frames with no value below `silent` within `margin` frames. Digital silence tells nothing of noise."""
    return sliding_min(x, lengths, margin) >= silent


def background_level(x: Tensor, lengths: Tensor, radius: int, sustain: int, silent: float) -> Tensor:
    """Return the `noise_floor` of the values that are not exceeded for `sustain` frames to either side."""
    return noise_floor(sliding_max(x, lengths, sustain), is_heard(x, lengths, sustain, silent), lengths, radius, silent)


class LevelEnvelopes(BatchModule):
    """Envelopes (batch, bands, frames) as shares of the nearby speech's level, plus a floor `depth` decibels down.

    The result does not depend on the recording's gain.

    Args:
        frame_rate: that of the envelopes, in hertz.
        radius: the speech level and the background are taken within so many seconds to either side.
        depth: how far the floor lies below the speech level, in decibels.
    """

    takes = "bands"

    def __init__(self, frame_rate: float = 1000.0, radius: float = 1.0, depth: float = 60.0) -> None:
        super().__init__()
        self.radius, self.sustain = round(radius * frame_rate), round(0.02 * frame_rate)
        self.floor = 10 ** (-depth / 20)

    def forward(self, envelopes: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        level = speech_level(envelopes.sum(dim=1, keepdim=True), lengths, self.radius, self.sustain)
        return mask_padding(envelopes / (level + 1e-6) + self.floor, lengths), lengths

    def background(self, levelled: Tensor, lengths: Tensor) -> Tensor:
        """Return the level of each band of this module's output in the nearby pauses."""
        return background_level(levelled, lengths, self.radius, self.sustain, 1.02 * self.floor)
