"""Packing waveforms into padded batches, and running a method's `forward` on them."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from functools import cache
from typing import TypeVar

import numpy as np
import torch

from segnet.annotation import Seconds
from segnet.errors import SegnetError, suggest
from segnet.methods.base import Curves, Method

Item = TypeVar("Item")

PRECISIONS = {"float32": torch.float32, "float16": torch.float16, "bfloat16": torch.bfloat16}
CPU_BATCH: Seconds = 80.0  # more than this leaves the cache, and is slower
GPU_BATCH: Seconds = 1200.0
MAX_ITEMS = 512
MAX_PADDING = 1 / 3


_METAL = threading.Lock()
"""Apple's GPU aborts the process if two threads use it at once."""


class Batcher:
    """Runs a method on a device, in batches of a bounded number of samples."""

    def __init__(self, method: Method, device: torch.device, precision: str, batch_seconds: Seconds | None) -> None:
        self.method, self.device, self.dtype = method.to(device), device, precision_type(precision)
        self.max_samples = batch_limit(device, batch_seconds) * method.sample_rate

    def pack(self, items: Iterable[Item], length: Callable[[Item], int]) -> Iterator[list[Item]]:
        """Group items in the order given. A batch ends when it is full, or would be too much padding."""
        batch: list[Item] = []
        longest = total = 0
        for item in items:
            samples = length(item)
            padded = max(longest, samples) * (len(batch) + 1)
            wasteful = total + samples < (1 - MAX_PADDING) * padded
            if batch and (padded > self.max_samples or wasteful or len(batch) == MAX_ITEMS):
                yield batch
                batch, longest, total = [], 0, 0
            batch.append(item)
            longest, total = max(longest, samples), total + samples
        if batch:
            yield batch

    def curves(self, waveforms: Sequence[np.ndarray], for_decode: bool = False) -> list[Curves | Exception]:
        """Return each waveform's curves, or what it raised. With `for_decode`, only those that `decode` needs.

        A batch that fails is halved, which finds the item at fault. If memory ran out, later batches are smaller too.
        """
        if not waveforms:
            return []
        _free_a_large_block()
        try:
            with _METAL if self.device.type == "mps" else nullcontext():
                return [*self._forward(waveforms, for_decode)]
        except Exception as error:
            if len(waveforms) == 1:
                advice = SegnetError(f"out of memory on {self.device}; free some, or lower workers=")
                return [advice if _is_memory(error) else error]
            if _is_memory(error):
                self.max_samples = min(self.max_samples, len(waveforms) * max(map(len, waveforms)) // 2)
        half = len(waveforms) // 2  # outside the handler, whose traceback holds on to the tensors
        return self.curves(waveforms[:half], for_decode) + self.curves(waveforms[half:], for_decode)

    def _forward(self, waveforms: Sequence[np.ndarray], for_decode: bool) -> list[Curves]:
        """Copy the batch to the device and its curves back without waiting, and then wait once."""
        on_cuda = self.device.type == "cuda"
        lengths = torch.tensor([len(waveform) for waveform in waveforms])
        batch = torch.empty(len(waveforms), max(map(len, waveforms)), dtype=torch.float32, pin_memory=on_cuda)
        for row, waveform in zip(batch.numpy(), waveforms, strict=True):
            row[: len(waveform)] = waveform
            row[len(waveform) :] = 0
        with torch.inference_mode():
            inputs = (tensor.to(self.device, non_blocking=on_cuda) for tensor in (batch, lengths))
            with torch.autocast(self.device.type, self.dtype) if self.dtype != torch.float32 else nullcontext():
                curves, counts = self.method.forward_for_decode(*inputs) if for_decode else self.method(*inputs)
            curves = {name: _widened(curve).to("cpu", non_blocking=on_cuda) for name, curve in curves.items()}
            frames = counts.tolist()
            if on_cuda:
                torch.cuda.current_stream(self.device).synchronize()
        arrays = {name: curve.numpy() for name, curve in curves.items()}
        return [{name: array[item, ..., :count] for name, array in arrays.items()} for item, count in enumerate(frames)]


def precision_type(name: str) -> torch.dtype:
    """Return the type that the networks compute in."""
    if name not in PRECISIONS:
        raise SegnetError(f"precision={name}: no such precision; {suggest(str(name), PRECISIONS)}")
    return PRECISIONS[name]


def batch_limit(device: torch.device, seconds: Seconds | None) -> Seconds:
    """Return the most audio that a batch may hold: `seconds`, or what suits the device."""
    if seconds is None:
        return CPU_BATCH if device.type == "cpu" else GPU_BATCH
    if not isinstance(seconds, int | float) or not seconds > 0:
        raise SegnetError(f"batch_seconds={seconds}: give a number above 0, such as {CPU_BATCH:g}")
    return seconds


@cache
def _free_a_large_block() -> None:
    """After this, glibc keeps a batch's memory for the next. Taking it from the system again costs a sixth of the time.

    glibc raises its thresholds, for the whole process, to the largest block that was freed, up to 32 MB. Any array of
    this size does the same. `mallopt` would also turn that adaptation off, so only the command line calls it.
    """
    np.empty(31 * 2**20, np.uint8)


def _widened(curve: torch.Tensor) -> torch.Tensor:
    return curve.float() if curve.dtype in (torch.float16, torch.bfloat16) else curve


def _is_memory(error: Exception) -> bool:
    words = ("out of memory", "can't allocate memory")  # MPS and the CPU raise a plain RuntimeError
    return isinstance(error, torch.OutOfMemoryError | MemoryError) or any(word in str(error) for word in words)
