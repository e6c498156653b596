"""Sheikhi and Almasganj's fuzzy smoother."""

import math

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from segnet.dsp.compiled import compiled
from segnet.dsp.frames import mask_padding
from segnet.dsp.module import BatchModule
from segnet.dsp.support import add_setting, host_operator, suits_host

SIZES = 3
"""Small, medium and large: the sets on each side of zero. The set at zero moves nothing."""


class FuzzySmoother(BatchModule):
    """Follow a contour (batch, frames) by as much as most of its last `inputs` values agree on.

    The differences from the smoothed value fall into triangular sets `width` (ω) wide and half that apart. Each set
    adds its centre, times its members' median membership, times how far they are "most" of the inputs. With
    `saturate`, a difference beyond the outermost centre counts as on it; without, a steep fall strands the output.

    The gradient passes through the median memberships and the centres. The count of members has none.

    Args:
        width: the width of each fuzzy set, in the contour's units.
        inputs: how many of the latest frames the rules look at.
        saturate: whether a difference beyond the outermost set counts as in it.
        trainable: whether `width` is a parameter.
    """

    takes = "contour"
    width: Tensor
    most: Tensor

    def __init__(self, width: float = 0.18, inputs: int = 7, saturate: bool = True, trainable: bool = False) -> None:
        super().__init__()
        self.inputs, self.bound = inputs, SIZES if saturate else math.inf
        add_setting(self, "width", width, trainable)
        rise = ((torch.arange(inputs + 1) / inputs - 0.1) / 0.8).clamp(0, 1)
        self.register_buffer("most", (1 - torch.cos(math.pi * rise)) / 2, persistent=False)

    def forward(self, x: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        spacing = self.width / 2
        padded = nn.functional.pad(mask_padding(x, lengths) / spacing, (self.inputs - 1, 0))
        if suits_host(x, self.width):
            y = _follow_on_host(padded, lengths, self.most, float(self.bound))
        else:
            y = self._follow(padded)
        return mask_padding(y * spacing, lengths), lengths

    def _follow(self, x: Tensor) -> Tensor:
        """Run the recursion in units of the sets' spacing, in which their centres are whole numbers."""
        centres = torch.arange(-SIZES, SIZES + 1, device=x.device, dtype=x.dtype)
        values = [x.new_zeros(len(x))]
        for start in range(x.shape[-1] - self.inputs + 1):
            differences = (x[:, start : start + self.inputs] - values[-1][:, None]).clamp(-self.bound, self.bound)
            members = (1 - (differences[:, None] - centres[:, None]).abs()).relu().sort(descending=True).values
            count = (members > 0).sum(-1)
            median = members.gather(-1, torch.stack([(count - 1).clamp(min=0), count], dim=-1) // 2).mean(-1)
            values.append(values[-1] + (centres * median * self.most[count]).sum(-1))
        return torch.stack(values, dim=-1)[:, 1:]


def _run_compiled(x: Tensor, lengths: Tensor, most: Tensor, bound: float) -> Tensor:
    y = _follow(x.numpy(force=True), lengths.numpy(force=True), most.numpy(force=True).astype(np.float64), bound)
    return torch.from_numpy(y).to(x.device)


_follow_on_host = host_operator(
    "fuzzy_smoothing", _run_compiled, lambda x, _, most, bound: x.new_empty(len(x), x.shape[1] - len(most) + 2)
)


@compiled
def _follow(x: NDArray, lengths: NDArray, most: NDArray, bound: float) -> NDArray:
    inputs = len(most) - 1
    y = np.zeros((x.shape[0], x.shape[1] - inputs + 1), dtype=x.dtype)
    members = np.empty(inputs)
    for item in range(len(x)):
        value = 0.0
        for frame in range(lengths[item]):
            change = 0.0
            for centre in range(-SIZES, SIZES + 1):
                count = 0
                for at in range(frame, frame + inputs):
                    membership = 1 - abs(min(max(x[item, at] - value, -bound), bound) - centre)
                    if membership > 0 and centre != 0:
                        place = count  # an insertion sort
                        while place > 0 and members[place - 1] < membership:
                            members[place] = members[place - 1]
                            place -= 1
                        members[place] = membership
                        count += 1
                if count:
                    change += centre * (members[(count - 1) // 2] + members[count // 2]) / 2 * most[count]
            value += change
            y[item, frame] = value
    return y
