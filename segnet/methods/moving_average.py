"""Syllables from a moving average of the energy contour, with a fixed threshold."""

from typing import Any

from torch import Tensor

from segnet.annotation import Seconds
from segnet.dsp.sliding import sliding_mean
from segnet.methods.framed import check_range
from segnet.methods.syllables import SyllableMethod


class MovingAverage(SyllableMethod):
    """Syllables at the valleys of the energy, smoothed by a moving average."""

    def __init__(self, *, average: Seconds, **shared: Any) -> None:
        super().__init__(**shared)
        check_range(0, 1, average=average)
        self.average = self.radius(average)

    def smooth(self, contour: Tensor, lengths: Tensor) -> Tensor:
        return sliding_mean(contour, lengths, self.average)
