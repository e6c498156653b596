"""Statistics over a sliding window, for contours (batch, ..., frames). A window takes in only its own item's frames.

Each is built from spans that double in width, so it takes a number of steps that is logarithmic in the window's width.
The gradient of a maximum or minimum goes to the frame that attains it.
"""

from collections.abc import Callable
from typing import TypeAlias

import torch
from torch import Tensor

from segnet.dsp.frames import mask_padding_, pad_items

Radius: TypeAlias = int | tuple[int, int]
"""The frames that a window takes in on each side of its own, or a pair: those before it and those after it."""
Choose: TypeAlias = Callable[[Tensor, Tensor], Tensor]


def sliding_max(x: Tensor, lengths: Tensor, radius: Radius) -> Tensor:
    """Return the largest value in each window."""
    return _sliding_extreme(x, lengths, radius, torch.maximum, torch.finfo(x.dtype).min)


def sliding_min(x: Tensor, lengths: Tensor, radius: Radius, outside: float | None = None) -> Tensor:
    """Return the smallest value in each window. Frames beyond an item's ends count as `outside`, if it is given."""
    return _sliding_extreme(x, lengths, radius, torch.minimum, torch.finfo(x.dtype).max if outside is None else outside)


def sliding_mean(x: Tensor, lengths: Tensor, radius: int) -> Tensor:
    """Return the mean of each window, which reaches `radius` frames to either side."""
    frames = torch.arange(x.shape[-1], device=x.device)
    counts = torch.minimum(frames + radius + 1, lengths.view(-1, *[1] * (x.ndim - 1))) - (frames - radius).clamp(min=0)
    return mask_padding_(_sliding_sum(x, lengths, radius) / counts.clamp(min=1).to(x.dtype), lengths)


def window_extremes(x: Tensor, width: int, choose: Choose = torch.maximum, dim: int = -1) -> Tensor:
    """Return the maximum of each `width` values in a row along `dim`, with no padding. `choose` may ask for minima."""
    others, covered = (slice(None),) * (dim % x.ndim), 1
    while covered < width:
        step = min(covered, width - covered)
        x, covered = choose(x[*others, :-step], x[*others, step:]), covered + step
    return x


def _sliding_extreme(x: Tensor, lengths: Tensor, radius: Radius, choose: Choose, outside: float) -> Tensor:
    before, after = (radius, radius) if isinstance(radius, int) else radius
    padded = pad_items(x, lengths, before, after, outside)
    return mask_padding_(window_extremes(padded, before + after + 1, choose), lengths)


def _sliding_sum(x: Tensor, lengths: Tensor, radius: int) -> Tensor:
    # A difference of running totals would lose a quiet stretch after a loud one to rounding.
    frames, width = x.shape[-1], 2 * radius + 1
    spans = pad_items(x, lengths, radius, radius)
    total, start = spans[..., :frames], 1
    for span in (1 << bit for bit in range(1, width.bit_length())):
        spans = spans[..., : -(span // 2)] + spans[..., span // 2 :]
        if width & span:
            total = total + spans[..., start : start + frames]
            start += span
    return total
