"""Methods whose every constant is a setting, given in seconds and checked."""

import numpy as np
from numpy.typing import NDArray

from segnet.annotation import Seconds
from segnet.errors import SegnetError
from segnet.methods.base import Method


def check_range(low: float, high: float, **settings: object) -> None:
    """Refuse a setting that is not a number from `low` to `high`."""
    for name, value in settings.items():
        if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
            raise SegnetError(f"method.{name}={value}: not usable; give a number from {low:g} to {high:g}")


def decibels(*amplitudes: NDArray[np.floating]) -> NDArray[np.floating]:
    """Stack curves for plotting. Digital silence leaves a gap."""
    curves = np.stack(amplitudes)
    return 20 * np.log10(np.where(curves > 1e-6, curves, np.nan))


class FramedMethod(Method):
    """A method that works at `sample_rate`, on frames `frame` seconds long and `step` apart."""

    def __init__(self, sample_rate: int, frame: Seconds, step: Seconds) -> None:
        super().__init__()
        check_range(8_000, 48_000, sample_rate=sample_rate)
        check_range(0.001, 0.1, frame=frame, step=step)
        self.sample_rate = int(sample_rate)
        self.width, self.hop = round(frame * sample_rate), round(step * sample_rate)

    def frames(self, seconds: Seconds) -> int:
        """Return the nearest whole number of frames."""
        return round(seconds * self.sample_rate / self.hop)

    def radius(self, seconds: Seconds) -> int:
        """Return how many frames to either side a window of that length takes in."""
        return self.frames(seconds) // 2
