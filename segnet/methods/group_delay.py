"""Syllables from the group delay of the inverted energy contour (Prasad, Nagarajan and Murthy)."""

from typing import Any

from torch import Tensor

from segnet.annotation import Seconds
from segnet.dsp.group_delay import MinimumPhaseDelay
from segnet.methods.framed import check_range
from segnet.methods.syllables import SyllableMethod


class GroupDelay(SyllableMethod):
    """Syllables between the peaks of the inverted energy's minimum-phase group delay."""

    def __init__(self, *, floor: float, resolution: Seconds, delay_window: Seconds, **shared: Any) -> None:
        super().__init__(**shared)
        check_range(0.001, 10, floor=floor, delay_window=delay_window)
        check_range(self.time(1), 1, resolution=resolution)
        self.floor = floor
        self.group_delay = MinimumPhaseDelay(resolution / self.time(1), self.radius(delay_window))
        self.context += delay_window / 2

    def smooth(self, contour: Tensor, lengths: Tensor) -> Tensor:
        return -self.group_delay(1 / (contour + self.floor), lengths)[0]
