"""Small things that modules have in common."""

from contextlib import AbstractContextManager, nullcontext

import torch
from torch import Tensor, nn


def add_setting(module: nn.Module, name: str, value: float, trainable: bool) -> None:
    """Give `module` a scalar that follows its device and type, and that is a parameter if it is `trainable`."""
    if trainable:
        module.register_parameter(name, nn.Parameter(torch.tensor(float(value))))
    else:
        module.register_buffer(name, torch.tensor(float(value)), persistent=False)


def runs_on_cpu(x: Tensor) -> bool:
    """Say whether `x` is on the CPU and is not being traced for export, so that code may depend on its size."""
    return x.is_cpu and not (torch.compiler.is_compiling() or torch.jit.is_tracing())


def suits_compiled(x: Tensor, *settings: Tensor) -> bool:
    """Say whether a compiled loop may stand in for torch: on the CPU, in full precision, with no gradient wanted."""
    wants_gradient = torch.is_grad_enabled() and any(tensor.requires_grad for tensor in (x, *settings))
    return runs_on_cpu(x) and x.dtype in (torch.float32, torch.float64) and not wants_gradient


def full_precision(x: Tensor) -> AbstractContextManager:
    """Turn autocast off on the device of `x`: half precision cannot hold the range of a power."""
    return nullcontext() if x.is_meta else torch.autocast(x.device.type, enabled=False)
