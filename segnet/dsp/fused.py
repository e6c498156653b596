"""Several short-time measures in one compiled pass, for the method that must keep up with the fastest detectors."""

import numpy as np
from numpy.typing import NDArray

from segnet.dsp.compiled import vectorised


@vectorised
def crossings_and_energies(
    waveforms: NDArray, lengths: NDArray, width: int, hop: int, emphasis: NDArray, lags: NDArray
) -> NDArray:
    """Do as `ZeroCrossingRate`, then a square `ShortTimeEnergy` for each lag, giving (batch, 1 + lags, frames).

    The frames and the ends are those of `measure_frames`. `emphasis` is a scalar of the waveforms' type, which keeps
    all the arithmetic in that type.
    """
    measures = np.zeros((len(waveforms), 1 + len(lags), (waveforms.shape[1] + hop - 1) // hop), waveforms.dtype)
    zero, first = waveforms.dtype.type(0), (width // 2 + hop - 1) // hop
    for item, length in enumerate(lengths):
        own, last = measures[item], (length - width + width // 2) // hop
        if last < first:
            continue
        for index in range(first, last + 1):
            frame, total = waveforms[item, index * hop - width // 2 :][:width], zero
            for n in range(width):
                total += frame[n]
            mean, changes, later = waveforms.dtype.type(total / width), np.int32(0), frame[1:]
            for n in range(width - 1):
                above, below = (frame[n] > mean) ^ (later[n] > mean), (frame[n] < mean) ^ (later[n] < mean)
                changes += np.int32(above) + np.int32(below)
            own[0, index] = changes / (2 * (width - 1))
            for row in range(len(lags)):
                later, total, squares = frame[lags[row] :], zero, zero
                for n in range(len(later)):
                    sample = (later[n] - mean) - emphasis * (frame[n] - mean)
                    total += sample
                    squares += sample * sample
                own[1 + row, index] = max(squares / len(later) - (total / len(later)) ** 2, 0)
        for measure in own:
            measure[:first] = measure[first]
            measure[last + 1 : (length + hop - 1) // hop] = measure[last]
    return measures
