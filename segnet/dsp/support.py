"""Small things that modules have in common."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

import torch
from torch import Tensor, nn

LARGE = 100_000
"""Below so many values, torch takes less time than Numba needs to start, so one sentence is labelled without it."""


def add_setting(module: nn.Module, name: str, value: float, trainable: bool) -> None:
    """Give `module` a scalar that follows its device and type, and that is a parameter if it is `trainable`."""
    if trainable:
        module.register_parameter(name, nn.Parameter(torch.tensor(float(value))))
    else:
        module.register_buffer(name, torch.tensor(float(value)), persistent=False)


def runs_on_cpu(x: Tensor) -> bool:
    """Say whether `x` is on the CPU and is not being traced for export, so that code may depend on its size."""
    return x.is_cpu and not _is_tracing()


def _is_tracing() -> bool:
    return torch.compiler.is_compiling() or torch.jit.is_tracing()


def suits_compiled(x: Tensor, *settings: Tensor) -> bool:
    """Say whether a compiled loop may stand in for torch: on the CPU, in full precision, with no gradient wanted."""
    return x.is_cpu and suits_host(x, *settings)


def repays_compiling(x: Tensor, *settings: Tensor, values: int | None = None) -> bool:
    """Do as `suits_compiled`, for a step that torch also does well. `values` counts in place of the size of `x`."""
    return suits_compiled(x, *settings) and (x.numel() if values is None else values) >= LARGE


def suits_host(x: Tensor, *settings: Tensor) -> bool:
    """Do as `suits_compiled` on any device, for a `host_operator`."""
    wants_gradient = torch.is_grad_enabled() and any(tensor.requires_grad for tensor in (x, *settings))
    return x.dtype in (torch.float32, torch.float64) and not wants_gradient and not _is_tracing()


def host_operator(name: str, function: Callable[..., Any], shapes: Callable[..., Any]) -> Callable[..., Any]:
    """Make a torch operator of a recursion that copies its tensors to the CPU, and its result back.

    On a GPU that costs one wait, where the same recursion in torch would launch many kernels for every frame.
    `shapes` takes the same arguments and gives empty results, for tensors that hold no data.
    """
    torch.library.define(f"segnet::{name}", torch.library.infer_schema(function, mutates_args=()))
    torch.library.impl(f"segnet::{name}", "default", function)
    torch.library.register_fake(f"segnet::{name}", shapes)
    return getattr(torch.ops.segnet, name)


def full_precision(x: Tensor) -> AbstractContextManager:
    """Turn autocast off on the device of `x`: half precision cannot hold the range of a power."""
    if x.is_cuda:
        return _exact_on_cuda()
    return nullcontext() if x.is_meta else torch.autocast(x.device.type, enabled=False)


class _NoTF32:
    """Keeps cuDNN from rounding the inputs of convolutions to 10 bits, while any thread is inside."""

    def __init__(self) -> None:
        self._lock, self._inside, self._usual = threading.Lock(), 0, True

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._usual, torch.backends.cudnn.allow_tf32 = torch.backends.cudnn.allow_tf32, False
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                torch.backends.cudnn.allow_tf32 = self._usual


_NO_TF32 = _NoTF32()


@contextmanager
def _exact_on_cuda() -> Iterator[None]:
    with _NO_TF32, torch.autocast("cuda", enabled=False):
        yield
