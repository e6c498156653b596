"""From a speech score to speech intervals: two thresholds, then rules of duration."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from segnet.annotation import Interval, Seconds, Tier

Mask = NDArray[np.bool_]


def hysteresis(curve: NDArray[np.floating], low: float, high: float) -> Mask:
    """Mark each run of frames above `low` that somewhere rises above `high`."""
    return grow(curve > high, curve > low, len(curve), len(curve))


def grow(seeds: Mask, allowed: Mask, before: int, after: int) -> Mask:
    """Extend `seeds` through adjoining `allowed` frames, by at most so many frames back and so many on."""
    starts, ends = find_runs(seeds)
    outer_starts, outer_ends = find_runs(seeds | allowed)
    outer = np.searchsorted(outer_starts, starts, side="right") - 1
    starts, ends = np.maximum(starts - before, outer_starts[outer]), np.minimum(ends + after, outer_ends[outer])
    mask = np.zeros_like(seeds)
    for start, end in zip(*(edges.tolist() for edges in _bridge(starts, ends, 1)), strict=True):
        mask[start:end] = True
    return mask


def find_runs(mask: Mask) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the first frame of each run of True, and the frame after its last."""
    padded = np.zeros(len(mask) + 2, dtype=bool)
    padded[1:-1] = mask
    (edges,) = (padded[1:] != padded[:-1]).nonzero()
    return edges[::2], edges[1::2]


def speech_tier(
    mask: Mask,
    time: Callable[[Any], Any],
    duration: Seconds,
    min_speech: Seconds = 0.0,
    min_pause: Seconds = 0.0,
    padding: Seconds = 0.0,
) -> Tier:
    """Turn a mask of frames into the `speech` tier. `time` gives the time of a frame's centre.

    Pauses under `min_pause` are filled, then speech under `min_speech` is dropped, then `padding` is added to each
    side, which joins intervals that come to touch. An edge lies half way between two frames, or at the audio's end.
    """
    step = time(1) - time(0)
    starts, ends = _bridge(*find_runs(mask), min_pause / step)
    long_enough = ends - starts >= min_speech / step
    starts, ends = _bridge(starts[long_enough], ends[long_enough], 2 * padding / step + 1e-6)
    intervals = (
        Interval(
            max(time(start - 0.5) - padding, 0.0),
            duration if end == len(mask) else min(time(end - 0.5) + padding, duration),
            "speech",
        )
        for start, end in zip(starts.tolist(), ends.tolist(), strict=True)
    )
    return Tier("speech", (interval for interval in intervals if interval.duration > 0))


def _bridge(starts: NDArray[np.intp], ends: NDArray[np.intp], gap: float) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Join runs that are less than `gap` frames apart."""
    apart = np.ones(len(starts) + 1, dtype=bool)
    apart[1:-1] = starts[1:] - ends[:-1] >= gap
    return starts[apart[:-1]], ends[apart[1:]]
