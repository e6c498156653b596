"""How loud the speech and the background are near each frame, for magnitudes or powers (batch, ..., frames)."""

import torch
from torch import Tensor, nn

from segnet.dsp.frames import mask_padding
from segnet.dsp.sliding import sliding_max, sliding_min


def speech_level(x: Tensor, lengths: Tensor, radius: int, sustain: int) -> Tensor:
    """Return the highest value within `radius` frames that lasts `sustain` frames to either side, as no click does."""
    return sliding_max(sliding_min(x, lengths, sustain), lengths, radius)


def background_level(x: Tensor, lengths: Tensor, radius: int, sustain: int, silent: float) -> Tensor:
    """Return the lowest value within `radius` frames that is not exceeded for `sustain` frames to either side.

    Values below `silent` are digital silence, which says nothing of the background: they are passed over, and so are
    their neighbours. Where there is nothing else, the result is `silent`.
    """
    ceiling = torch.finfo(x.dtype).max / 2
    usable = sliding_min(x, lengths, sustain) >= silent
    lowest = sliding_min(torch.where(usable, sliding_max(x, lengths, sustain), ceiling), lengths, radius)
    return torch.where(lowest < ceiling, lowest, silent)


class LevelEnvelopes(nn.Module):
    """Envelopes (batch, bands, frames) as shares of the nearby speech's level, plus a floor `depth` decibels down.

    The result does not depend on the recording's gain. `frame_rate` is in hertz, and `radius` in seconds.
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
