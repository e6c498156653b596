"""Tiers as functions of time, from which targets are read at any frames."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from segnet.annotation import Interval, Seconds

FAR = 1e9


class Steps:
    """A value for each interval, and `outside` in the gaps. Values may be rows."""

    def __init__(self, intervals: Iterable[Interval], values: Sequence[ArrayLike], outside: ArrayLike) -> None:
        self.edges = np.array([time for interval in intervals for time in (interval.start, interval.end)])
        self.values = np.array([outside, *(each for value in values for each in (value, outside))], dtype=np.int8)

    def __call__(self, times: NDArray) -> NDArray[np.int8]:
        return self.values[np.searchsorted(self.edges, times, side="right")]


class Marks:
    """Instants in order, with a value each."""

    def __init__(self, times: Sequence[Seconds] | NDArray, values: ArrayLike = 1.0) -> None:
        self.times = np.r_[-FAR, times, FAR]
        self.values = np.r_[0, np.broadcast_to(values, len(times)), 0].astype(np.float32)

    def nearest(self, times: NDArray) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """Return, for each time, how long after the nearest mark it is, and that mark's value."""
        times = times.clip(-FAR / 4, FAR / 4)
        index = np.searchsorted((self.times[1:] + self.times[:-1]) / 2, times)
        return (times - self.times[index]).astype(np.float32), self.values[index]

    def bumps(self, times: NDArray, width: Seconds) -> NDArray[np.float32]:
        """Return a Gaussian of deviation `width` around each mark, as high as its value."""
        offsets, values = self.nearest(times)
        return values * np.exp(-0.5 * np.square(np.minimum(np.abs(offsets) / width, 10)))
