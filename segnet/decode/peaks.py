"""Peaks of a curve, and where between two frames each one lies."""

from math import inf

import numpy as np
from numpy.typing import NDArray


def find_peaks(
    curve: NDArray, prominence: float = 0.0, distance: int = 1, height: float = -inf, reach: int | None = None
) -> NDArray[np.intp]:
    """Return the frames that top every other frame less than `distance` away, and reach `height` and `prominence`.

    Of equal frames the first wins, and the curve's own ends are never peaks. Prominence is measured within `reach`
    frames to either side, or over the whole curve.
    """
    middle = curve[1:-1]
    peaks = np.flatnonzero((middle > curve[:-2]) & (middle >= curve[2:]) & (middle >= height)) + 1
    for step in range(2, distance):
        before, after = curve[np.maximum(peaks - step, 0)], curve[np.minimum(peaks + step, len(curve) - 1)]
        peaks = peaks[(curve[peaks] > before) & (curve[peaks] >= after)]
    if prominence > 0 and len(peaks):
        peaks = peaks[_prominences(curve, peaks, reach) >= prominence]
    return peaks


def _prominences(curve: NDArray, peaks: NDArray[np.intp], reach: int | None) -> NDArray:
    import warnings

    from scipy.signal import peak_prominences  # slow to import, and the default method does without

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "some peaks have a prominence of 0")
        return peak_prominences(curve, peaks, wlen=None if reach is None else 2 * reach + 1)[0]


def refine_peaks(curve: NDArray, frames: NDArray[np.intp]) -> NDArray[np.float64]:
    """Move each frame to the top of the parabola through it and its neighbours, by half a frame at most."""
    before, here, after = (curve[np.clip(frames + step, 0, len(curve) - 1)].astype(np.float64) for step in (-1, 0, 1))
    bend = before - 2 * here + after
    shift = np.divide(before - after, 2 * bend, out=np.zeros_like(bend), where=bend < 0)
    return frames + shift.clip(-0.5, 0.5)
