"""Syllables by fuzzy smoothing of the energy contour (Sheikhi and Almasganj)."""

from typing import Any

from torch import Tensor

from segnet.annotation import Seconds
from segnet.dsp.fuzzy import FuzzySmoother
from segnet.methods.framed import check_range
from segnet.methods.syllables import SyllableMethod


class Fuzzy(SyllableMethod):
    """Syllables at the valleys of the energy, smoothed by fuzzy rules."""

    def __init__(self, *, width: float, memory: Seconds, saturate: bool, **shared: Any) -> None:
        super().__init__(**shared)
        check_range(0.001, 1, width=width, memory=memory)
        self.smoother = FuzzySmoother(width, max(self.frames(memory), 1), saturate, self.trainable)

    def smooth(self, contour: Tensor, lengths: Tensor) -> Tensor:
        return self.smoother(contour, lengths)[0]
