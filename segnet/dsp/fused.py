"""Several short-time measures in one compiled pass, for the method that must keep up with the fastest detectors."""

import numpy as np
from numpy.typing import NDArray

from segnet.compiled import vectorised


@vectorised
def crossings_and_energies(frames: NDArray, emphasis: NDArray, lags: NDArray) -> NDArray:
    """Do as `ZeroCrossingRate`, then a square `ShortTimeEnergy` for each lag: (frames, width) to (1 + lags, frames).

    `emphasis` is a scalar of the frames' type, which keeps all the arithmetic in that type.
    """
    count, width = frames.shape
    measures = np.empty((1 + len(lags), count), frames.dtype)
    zero = frames.dtype.type(0)
    for index in range(count):
        frame, total = frames[index], zero
        for n in range(width):
            total += frame[n]
        mean, changes, later = frames.dtype.type(total / width), np.int32(0), frame[1:]
        for n in range(width - 1):
            changes += np.int32((frame[n] > mean) ^ (later[n] > mean)) + np.int32((frame[n] < mean) ^ (later[n] < mean))
        measures[0, index] = changes / (2 * (width - 1))
        for row in range(len(lags)):
            later, total, squares = frame[lags[row] :], zero, zero
            for n in range(len(later)):
                sample = (later[n] - mean) - emphasis * (frame[n] - mean)
                total += sample
                squares += sample * sample
            measures[1 + row, index] = max(squares / len(later) - (total / len(later)) ** 2, 0)
    return measures
