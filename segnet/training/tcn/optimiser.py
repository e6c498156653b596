"""The TCN's two optimisers as one, and its learning rate."""

from collections.abc import Sequence
from typing import Any

from torch.optim import Optimizer


class Together(Optimizer):
    """Optimisers of one group each, as one. A `Trainer` counts steps and clips gradients only for a single one."""

    def __init__(self, *parts: Optimizer) -> None:
        super().__init__([part.param_groups[0] for part in parts], {})
        self.parts = parts

    def step(self, closure: Any = None) -> Any:
        loss = closure() if closure else None
        for part, group in zip(self.parts, self.param_groups, strict=True):
            part.param_groups, part.state = [group], self.state  # loading a checkpoint replaces both
            part.step()
        return loss


def join_states(parts: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Turn the stored states of separate optimisers into that of `Together`."""
    state: dict[int, Any] = {}
    groups: list[dict[str, Any]] = []
    for part in parts:
        first = sum(len(group["params"]) for group in groups)
        state |= {first + index: each for index, each in part["state"].items()}
        groups += [group | {"params": [first + index for index in group["params"]]} for group in part["param_groups"]]
    return {"state": state, "param_groups": groups}


def warm_then_linear(step: int, steps: float) -> float:
    """Return the share of the highest learning rate: it warms up, then falls linearly to zero at `steps`."""
    return max(0.0, min((step + 1) / min(100, steps / 10), 1 - step / steps))
