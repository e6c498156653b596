"""Short filters with no memory beyond their taps. Each continues an item past its ends with its own end values."""

import torch
from torch import Tensor

from segnet.dsp.frames import extend_edges, mask_padding
from segnet.dsp.module import BatchModule, WaveformModule
from segnet.dsp.support import add_setting


class PreEmphasis(WaveformModule):
    """y[n] = x[n] − coefficient · x[n − 1], for waveforms (batch, samples).

    Args:
        coefficient: from 0, which changes nothing, to 1, which gives the first difference.
        trainable: whether `coefficient` is a parameter.
    """

    coefficient: Tensor

    def __init__(self, coefficient: float = 0.95, trainable: bool = False) -> None:
        super().__init__()
        add_setting(self, "coefficient", coefficient, trainable)

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        previous = torch.cat([waveforms[:, :1], waveforms[:, :-1]], dim=-1)
        return mask_padding(torch.addcmul(waveforms, previous, -self.coefficient), lengths), lengths


class MedianFilter(BatchModule):
    """The median of `radius` frames to either side, for contours (batch, ..., frames).

    The gradient goes to the frame that is the median.

    Args:
        radius: in frames. With 0 the contour stays as it is.
    """

    takes = "contour"

    def __init__(self, radius: int = 5) -> None:
        super().__init__()
        self.radius = radius

    def forward(self, x: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        if x.shape[-1] == 0 or self.radius == 0:
            return mask_padding(x, lengths), lengths
        windows = extend_edges(x, lengths, self.radius, self.radius).unfold(-1, 2 * self.radius + 1, 1)
        return mask_padding(windows.median(-1).values, lengths), lengths
