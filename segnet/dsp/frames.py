"""Frames and padded batches.

Time is always the last axis. Frame `i` is centred on sample `i * hop`, so `n` samples give `ceil(n / hop)` frames.
What lies past an item's length is padding: no module lets it reach a result, and each writes zeros there.
"""

from typing import Any, TypeVar

import torch
from torch import Tensor
from torch.nn import functional

from segnet.annotation import Seconds

Count = TypeVar("Count", int, Tensor)


def frame_count(samples: Count, hop: int) -> Count:
    """Return how many frames cover so many samples."""
    return (samples + hop - 1) // hop


def frame_time(frame: Any, hop: int, sample_rate: int, delay: Seconds = 0.0) -> Any:
    """Return the time of a frame's centre, less a causal filter's `delay`. Frames may be fractional, and arrays."""
    return frame * hop / sample_rate - delay


def length_mask(x: Tensor, lengths: Tensor) -> Tensor:
    """Return True inside each item of `x` (batch, ..., time), in a shape that broadcasts against it."""
    return torch.arange(x.shape[-1], device=x.device) < lengths.view(-1, *[1] * (x.ndim - 1))


def mask_padding(x: Tensor, lengths: Tensor, value: float = 0.0) -> Tensor:
    """Return `x` (batch, ..., time) with `value` in its padding. If it has none, the result may be `x` itself."""
    if _is_full(x, lengths):
        return x
    return torch.where(length_mask(x, lengths), x, value)


def extend_edges(x: Tensor, lengths: Tensor, before: int, after: int) -> Tensor:
    """Pad `x` (batch, ..., time) by repeating each item's own first and last values, over its padding too."""
    if x.shape[-1] == 0:
        return functional.pad(x, (before, after))
    shape = x.shape[:-1]
    last = x.gather(-1, (lengths - 1).clamp(min=0).view(-1, *[1] * (x.ndim - 1)).expand(*shape, 1))
    body = x if _is_full(x, lengths) else torch.where(length_mask(x, lengths), x, last)
    return torch.cat([body[..., :1].expand(*shape, before), body, last.expand(*shape, after)], dim=-1)


def remove_offset(waveforms: Tensor, lengths: Tensor) -> Tensor:
    """Subtract a running mean over 8,400 samples from `waveforms` (batch, samples), so that their ends make no step."""
    block, radius, samples = 400, 10, waveforms.shape[-1]
    blocks = frame_count(samples, block) + 1
    padded = functional.pad(mask_padding(waveforms, lengths), (0, blocks * block - samples)).unflatten(
        -1, (blocks, block)
    )
    sizes = (lengths[:, None] - block * torch.arange(blocks, device=lengths.device)).clamp(0, block)
    totals, counts = (
        functional.pad(x, (radius, radius)).unfold(-1, 2 * radius + 1, 1).sum(-1) for x in (padded.sum(-1), sizes)
    )
    means = (totals / counts.clamp(min=1))[..., None]
    ramp = torch.arange(block, device=waveforms.device, dtype=waveforms.dtype) / block
    centred = torch.addcmul(padded[:, :-1] - means[:, :-1], means[:, :-1] - means[:, 1:], ramp)
    return mask_padding(centred.flatten(1)[:, :samples], lengths)


def split_frames(x: Tensor, width: int, hop: int) -> Tensor:
    """View `x` (..., samples) as centred frames (..., frames, width), with zeros beyond its ends."""
    count = frame_count(x.shape[-1], hop)
    return functional.pad(x, (width // 2, width)).unfold(-1, width, hop)[..., :count, :]


def pad_batch(items: list[Tensor]) -> tuple[Tensor, Tensor]:
    """Stack items (..., time) of unequal length into a batch (batch, ..., time) with its lengths."""
    lengths = [item.shape[-1] for item in items]
    batch = items[0].new_zeros(len(items), *items[0].shape[:-1], max(lengths))
    for index, item in enumerate(items):
        batch[index, ..., : item.shape[-1]] = item
    return batch, torch.tensor(lengths, device=batch.device)


def _is_full(x: Tensor, lengths: Tensor) -> bool:
    """Say whether a batch is known to have no padding, as a long recording's chunks have. A GPU is never asked."""
    return lengths.device.type == "cpu" and min(lengths.tolist(), default=0) >= x.shape[-1]
