"""Frames and padded batches.

Time is always the last axis. Frame `i` is centred on sample `i * hop`, so `n` samples give `ceil(n / hop)` frames.
What lies past an item's length is padding: no module lets it reach a result, and each writes zeros there.
"""

from typing import Any, TypeVar

import torch
from torch import Tensor
from torch.nn import functional

from segnet.annotation import Seconds
from segnet.dsp.support import runs_on_cpu, suits_compiled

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
    if is_full(x, lengths):
        return x
    if suits_compiled(x):
        return _fill_(x.detach().clone(), lengths, value)
    return torch.where(length_mask(x, lengths), x, value)


def mask_padding_(x: Tensor, lengths: Tensor, value: float = 0.0) -> Tensor:
    """Do as `mask_padding` to a tensor that nothing else uses. This may change `x`, to save a copy."""
    return _fill_(x.detach(), lengths, value) if suits_compiled(x) else mask_padding(x, lengths, value)


def pad_items(x: Tensor, lengths: Tensor, before: int, after: int, value: float = 0.0) -> Tensor:
    """Pad `x` (batch, ..., time) with `value`, which also replaces its own padding."""
    if not suits_compiled(x):
        return functional.pad(mask_padding(x, lengths, value), (before, after), value=value)
    padded = _widened(x, before, after)
    padded[..., :before] = value
    return _fill_(padded, lengths.clamp(max=x.shape[-1]) + before, value)


def extend_edges(x: Tensor, lengths: Tensor, before: int, after: int) -> Tensor:
    """Pad `x` (batch, ..., time) by repeating each item's own first and last values, over its padding too."""
    if x.shape[-1] == 0:
        return functional.pad(x, (before, after))
    if suits_compiled(x):
        padded = _widened(x, before, after)
        for item, end in zip(padded.numpy(), (lengths.clamp(min=1) + before).tolist(), strict=True):
            item[..., :before], item[..., end:] = item[..., before : before + 1], item[..., end - 1 : end]
        return padded
    shape = x.shape[:-1]
    last = x.gather(-1, (lengths - 1).clamp(min=0).view(-1, *[1] * (x.ndim - 1)).expand(*shape, 1))
    body = x if is_full(x, lengths) else torch.where(length_mask(x, lengths), x, last)
    return torch.cat([body[..., :1].expand(*shape, before), body, last.expand(*shape, after)], dim=-1)


def _widened(x: Tensor, before: int, after: int) -> Tensor:
    """Copy `x` into the middle of a longer tensor, whose ends are left unset."""
    padded = x.new_empty(*x.shape[:-1], before + x.shape[-1] + after)
    padded.narrow(-1, before, x.shape[-1]).copy_(x.detach())
    return padded


def _fill_(x: Tensor, lengths: Tensor, value: float) -> Tensor:
    """Write `value` over the padding alone, which on a CPU is several times faster than a mask over all of `x`."""
    for item, length in zip(x.numpy(), lengths.tolist(), strict=True):
        item[..., length:] = value
    return x


def remove_offset(waveforms: Tensor, lengths: Tensor) -> Tensor:
    """Subtract a running mean over 8,400 samples from `waveforms` (batch, samples), so that their ends make no step."""
    block, radius, samples = 400, 10, waveforms.shape[-1]
    blocks = frame_count(samples, block) + 1
    padded = pad_items(waveforms, lengths, 0, blocks * block - samples).unflatten(-1, (blocks, block))
    sizes = (lengths[:, None] - block * torch.arange(blocks, device=lengths.device)).clamp(0, block)
    totals, counts = (
        functional.pad(x, (radius, radius)).unfold(-1, 2 * radius + 1, 1).sum(-1) for x in (padded.sum(-1), sizes)
    )
    means = (totals / counts.clamp(min=1))[..., None]
    ramp = torch.arange(block, device=waveforms.device, dtype=waveforms.dtype) / block
    centred = (padded[:, :-1] - means[:, :-1]).addcmul_(means[:, :-1] - means[:, 1:], ramp)
    return mask_padding_(centred.flatten(1)[:, :samples], lengths)


def split_frames(x: Tensor, width: int, hop: int) -> Tensor:
    """View `x` (..., samples) as centred frames (..., frames, width), with zeros beyond its ends."""
    count = frame_count(x.shape[-1], hop)
    if suits_compiled(x):
        padded = _widened(x, width // 2, width)
        padded[..., : width // 2], padded[..., -width:] = 0, 0
    else:
        padded = functional.pad(x, (width // 2, width))
    return padded.unfold(-1, width, hop)[..., :count, :]


def pad_batch(items: list[Tensor]) -> tuple[Tensor, Tensor]:
    """Stack items (..., time) of unequal length into a batch (batch, ..., time) with its lengths."""
    lengths = [item.shape[-1] for item in items]
    batch = items[0].new_zeros(len(items), *items[0].shape[:-1], max(lengths))
    for index, item in enumerate(items):
        batch[index, ..., : item.shape[-1]] = item
    return batch, torch.tensor(lengths, device=batch.device)


def is_full(x: Tensor, lengths: Tensor) -> bool:
    """Say whether a batch is known to have no padding, as a long recording's chunks have. A GPU is never asked."""
    return runs_on_cpu(lengths) and min(lengths.tolist(), default=0) >= x.shape[-1]
