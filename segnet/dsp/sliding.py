"""Statistics over a sliding window, for contours (batch, ..., frames). A window takes in only its own item's frames.

Each reaches `radius` frames to either side. The gradient of an extreme goes to the frame that attains it.
"""

import torch
from torch import Tensor
from torch.nn import functional

from segnet.dsp.frames import length_mask, mask_padding


def sliding_max(x: Tensor, lengths: Tensor, radius: int) -> Tensor:
    """Return the largest value in each window, in a number of steps that is logarithmic in its width."""
    lowest = torch.finfo(x.dtype).min
    y = functional.pad(mask_padding(x, lengths, lowest), (radius, radius), value=lowest)
    covered, width = 1, 2 * radius + 1
    while covered < width:
        step = min(covered, width - covered)
        y = torch.maximum(y[..., :-step], y[..., step:])
        covered += step
    return mask_padding(y, lengths)


def sliding_min(x: Tensor, lengths: Tensor, radius: int) -> Tensor:
    """Return the smallest value in each window."""
    return -sliding_max(-x, lengths, radius)


def sliding_mean(x: Tensor, lengths: Tensor, radius: int) -> Tensor:
    """Return the mean of each window."""
    inside = length_mask(x, lengths).to(x.dtype)
    return mask_padding(
        _sliding_sum(mask_padding(x, lengths), radius) / _sliding_sum(inside, radius).clamp(min=1), lengths
    )


def _sliding_sum(x: Tensor, radius: int) -> Tensor:
    # Sums of doubling spans. A difference of running totals would lose a quiet stretch after a loud one to rounding.
    frames, width = x.shape[-1], 2 * radius + 1
    spans, total, start = functional.pad(x, (radius, radius)), torch.zeros_like(x), 0
    for span in (1 << bit for bit in range(width.bit_length())):
        if width & span:
            total = total + spans[..., start : start + frames]
            start += span
        if 2 * span <= width:
            spans = spans[..., :-span] + spans[..., span:]
    return total
