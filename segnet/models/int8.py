"""A frozen linear layer in 8-bit integers, which an x86 CPU multiplies about twice as fast as float32."""

import platform

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from segnet.dsp.compiled import vectorised
from segnet.dsp.support import suits_compiled

LARGEST_INPUT, LARGEST_WEIGHT = 255, 63
"""Weights have 7 bits, because AVX2 adds two products in 16 bits."""
PLAIN_FLOAT32: tuple[object, ...] = (None, 1.0, 0, torch.float32, "none", [], "")
"""The kernel's arguments for a result with no bias, no rounding and no activation."""


def has_int8() -> bool:
    """Say whether this machine has the kernels."""
    return platform.machine().lower() in ("x86_64", "amd64") and torch.backends.mkldnn.is_available()


class Int8Linear(nn.Module):
    """Rounds each row of the weight and each frame of the input to a scale of its own.

    That is for float32 on the CPU with no gradient. Any other input goes through `exact`.
    """

    def __init__(self, exact: nn.Linear) -> None:
        super().__init__()
        self.exact = exact
        weight = exact.weight.detach().float().cpu()
        self._scales = weight.abs().amax(dim=1).clamp(min=1e-12) / LARGEST_WEIGHT
        rounded = (weight / self._scales[:, None]).round().to(torch.int8)
        self._packed = torch.ops.onednn.qlinear_prepack(rounded, None)
        self._zero_points = torch.zeros(len(weight), dtype=torch.long)
        self._row_sums = (rounded.sum(dim=1) * self._scales).numpy()
        bias = torch.zeros(len(weight)) if exact.bias is None else exact.bias.detach().float().cpu()
        self._bias = bias.numpy()

    def forward(self, x: Tensor) -> Tensor:
        if x.dtype != torch.float32 or not suits_compiled(x) or torch.is_autocast_enabled("cpu"):
            return self.exact(x)
        frames = x.detach().reshape(-1, x.shape[-1]).contiguous()
        lowest = frames.amin(dim=1).numpy()
        steps = np.maximum(frames.amax(dim=1).numpy() - lowest, 1e-12) / LARGEST_INPUT
        levels = _levels(frames.numpy(), lowest, steps)
        weight = self._packed, self._scales, self._zero_points
        products = torch.ops.onednn.qlinear_pointwise(torch.from_numpy(levels), 1.0, 0, *weight, *PLAIN_FLOAT32)
        _restore(products.numpy(), lowest, steps, self._row_sums, self._bias)
        return products.unflatten(0, x.shape[:-1])


@vectorised
def _levels(x: NDArray, lowest: NDArray, steps: NDArray) -> NDArray:
    """Count the steps from the lowest value of each row to each of its values."""
    levels = np.empty(x.shape, np.uint8)
    for frame in range(len(x)):
        low, per_step = lowest[frame], np.float32(1) / steps[frame]
        for channel in range(x.shape[1]):
            levels[frame, channel] = np.int32((x[frame, channel] - low) * per_step + np.float32(0.5))
    return levels


@vectorised
def _restore(products: NDArray, lowest: NDArray, steps: NDArray, row_sums: NDArray, bias: NDArray) -> None:
    """Turn the products of levels into those of the values, in place."""
    for frame in range(len(products)):
        low, step = lowest[frame], steps[frame]
        for channel in range(products.shape[1]):
            products[frame, channel] = step * products[frame, channel] + low * row_sums[channel] + bias[channel]
