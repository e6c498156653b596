"""Sums and neighbours along a series of frames or sounds."""

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]


def running_totals(values: NDArray) -> Values:
    """Return the sum of the values before each place, and last the sum of all."""
    totals = np.zeros(len(values) + 1)
    np.cumsum(values, dtype=np.float64, out=totals[1:])
    return totals


def moving_sum(values: NDArray, radius: int) -> Values:
    """Sum the values within `radius` places of each."""
    padded = np.zeros(len(values) + 2 * radius + 1)
    padded[radius + 1 : radius + 1 + len(values)] = values
    totals = padded.cumsum()
    return totals[2 * radius + 1 :] - totals[: len(values)]


def neighbours(values: NDArray) -> tuple[Values, Values]:
    """Return the value before each and the value after each. At the ends, a value is its own neighbour."""
    padded = np.concatenate([values[:1], values, values[-1:]])
    return padded[:-2], padded[2:]


def spans(starts: NDArray, stop: float) -> NDArray:
    """Return the distance from each start to the next, and from the last to `stop`."""
    return np.concatenate([starts[1:], [stop]]) - starts
