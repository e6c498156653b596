"""The Muon optimiser (Jordan et al. 2024), in the weights' own precision.

`torch.optim.Muon` always works in bfloat16. On a CPU that lacks it, that takes twice as long as the rest of a step.
"""

from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor

MOMENTUM = 0.95
LINEAR, CUBIC, QUINTIC = 3.4445, -4.775, 2.0315
ADAM_RMS = 0.2
"""Steps are scaled to the size of AdamW's, so that both can share a learning rate."""


def orthogonalise(matrix: Tensor) -> Tensor:
    """Bring every singular value near 1, by five Newton-Schulz iterations."""
    if len(matrix) > matrix.shape[1]:
        return orthogonalise(matrix.T).T
    x = matrix / matrix.norm().clamp(min=1e-7)
    for _ in range(5):
        square = x @ x.T
        x = LINEAR * x + (CUBIC * square + QUINTIC * square @ square) @ x
    return x


class Muon(torch.optim.Optimizer):
    """Nesterov momentum for matrices, with each step orthogonalised."""

    def __init__(self, matrices: Iterable[Tensor], lr: float, weight_decay: float) -> None:
        super().__init__(matrices, {"lr": lr, "weight_decay": weight_decay})

    def step(self, closure: Any = None) -> Any:
        loss = closure() if closure else None
        for group in self.param_groups:
            for matrix in group["params"]:
                if matrix.grad is not None:
                    self._move(matrix, matrix.grad, group["lr"], group["weight_decay"])
        return loss

    @torch.no_grad()
    def _move(self, matrix: Tensor, gradient: Tensor, lr: float, weight_decay: float) -> None:
        average = self.state[matrix].setdefault("average", torch.zeros_like(matrix))
        average.lerp_(gradient, 1 - MOMENTUM)
        direction = orthogonalise(gradient.lerp(average, MOMENTUM))
        matrix.mul_(1 - lr * weight_decay).sub_(direction, alpha=lr * ADAM_RMS * max(matrix.shape) ** 0.5)
