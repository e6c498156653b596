"""Syllables from the energy contour, with a threshold that follows it (Sheikhi and Almasganj)."""

from typing import Any

from torch import Tensor

from segnet.annotation import Seconds
from segnet.dsp.sliding import sliding_mean
from segnet.methods.framed import check_range
from segnet.methods.moving_average import MovingAverage


class AdaptiveThreshold(MovingAverage):
    """Syllables at the valleys of the energy that are deep for their surroundings.

    The contour is divided by its sliding mean, so that `depth` is a share of that mean.
    """

    def __init__(self, *, threshold_window: Seconds, **shared: Any) -> None:
        super().__init__(**shared)
        check_range(0.01, 60, threshold_window=threshold_window)
        self.surroundings = self.radius(threshold_window)
        self.context += threshold_window / 2

    def smooth(self, contour: Tensor, lengths: Tensor) -> Tensor:
        return super().smooth(contour, lengths) / sliding_mean(contour, lengths, self.surroundings).clamp(min=1e-6)
