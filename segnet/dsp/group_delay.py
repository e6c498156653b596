"""The minimum-phase group delay of a contour, after Prasad, Nagarajan and Murthy."""

import math

import torch
from torch import Tensor, nn

from segnet.dsp.frames import extend_edges, mask_padding
from segnet.dsp.module import BatchModule
from segnet.dsp.support import full_precision


class MinimumPhaseDelay(BatchModule):
    """Take a positive contour (batch, frames) for a magnitude spectrum, and give its minimum-phase group delay.

    The causal part of the contour's inverse transform, under a falling half of a Hann window, is a minimum-phase
    signal. The window is the whole length over `scale`, so ripples shorter than 2 · `scale` frames are lost. Its
    product is done as a convolution of the contour, cut off at `radius` frames, so that a recording of any length gives
    the same values. The delay is in units of the window's length, and peaks where the contour does.

    Args:
        scale: the paper's window scale factor. A larger one smooths more.
        radius: how many frames to either side can change a value.
    """

    takes = "contour"
    kernels: Tensor

    def __init__(self, scale: float = 8.0, radius: int = 100) -> None:
        super().__init__()
        self.radius = radius
        lag = (torch.arange(1024, dtype=torch.float64) + 0.5) / 1024
        window = torch.cos(math.pi / 2 * lag).square()
        angles = math.pi / scale * lag[:, None] * torch.arange(-radius, radius + 1)
        weights = torch.stack([window, lag * window]) / len(lag)
        taper = torch.hann_window(2 * radius + 3, periodic=False)[1:-1]
        kernels = torch.cat([weights @ angles.cos(), weights @ angles.sin()]) * taper / scale
        kernels[1, radius] -= kernels[1].sum()  # a flat contour has no delay, though the kernel is cut off
        self.register_buffer("kernels", kernels[:, None].float(), persistent=False)

    def forward(self, x: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        padded = extend_edges(x, lengths, self.radius, self.radius + 1)
        with full_precision(x):
            parts = nn.functional.conv1d(padded[:, None], self.kernels)[..., :-1]
        real, ramp_real, imaginary, ramp_imaginary = parts.unbind(1)
        delay = (real * ramp_real + imaginary * ramp_imaginary) / (real.square() + imaginary.square() + 1e-12)
        return mask_padding(delay, lengths), lengths
