"""A duration model for the four inside classes, and the semi-Markov Viterbi search that uses it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from segnet.annotation import Seconds
from segnet.dsp.compiled import compiled

STEP: Seconds = 0.005
STEPS = 40
"""Costs are listed for durations of so many steps. A longer sound costs nothing."""
SPREAD = 0.2
"""The deviation of the kernel that smooths the log durations."""
FEWEST = 20


def duration_costs(durations: Sequence[Sequence[Seconds]]) -> list[list[float]]:
    """Return, for each class, what it costs in nats for a sound to be so short. `durations` has each class's examples.

    A search with no duration model treats durations as exponential. So the cost is the log ratio of that density to the
    observed one. It is counted from its lowest point, and is zero beyond, so that slow speech is never cut up.
    """
    grid, every, costs = (np.arange(STEPS) + 0.5) * STEP, [each for own in durations for each in own], []
    for own in durations:
        observed = np.quantile(own if len(own) >= FEWEST else every or [0.1], np.linspace(0.0005, 0.9995, 1000))
        kernels = np.exp(-0.5 * (np.log(grid[:, None] / observed.clip(min=1e-4)) / SPREAD) ** 2)
        density = kernels.mean(axis=1) / (grid * SPREAD * np.sqrt(2 * np.pi))
        mean = max(observed.mean(), STEP)
        ratio = np.log(density * mean * np.exp(grid / mean) + 0.02)
        costs.append(np.where(np.arange(STEPS) < ratio.argmax(), ratio.max() - ratio, 0).round(2).tolist())
    return costs


@compiled
def best_segments(
    times: NDArray[np.float64],
    scores: NDArray[np.float64],
    between: NDArray[np.int64],
    costs: NDArray[np.float64],
    adjacent: float,
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return the candidates that are boundaries on the best path, and the class of each piece around them.

    `scores` (classes, candidates) starts with the inside classes. `between[a, b]` is the row that scores a boundary
    from `a` to `b`, or -1 if there can be none. A piece pays `costs[class, duration // STEP]` unless it is the first or
    the last, and `adjacent` more if it holds no candidate. The last column of `costs` must be zero.
    """
    kinds, count, longest = len(between), len(times), costs.shape[1] - 1
    totals = np.zeros((kinds, count + 1))
    for kind in range(kinds):
        totals[kind, 1:] = np.cumsum(scores[kind])
    # `opened` has the best score with a piece that starts at a candidate, less that class's total up to there.
    opened, previous = np.full((count, kinds), -np.inf), np.zeros((count, kinds), np.int64)
    starts, closed = np.zeros((count + 1, kinds), np.int64), np.zeros(kinds)
    far, far_start, near = np.zeros(kinds), np.full(kinds, -1), 0
    for end in range(count + 1):
        while near < end and (end == count or (near < end - 1 and times[end] - times[near] >= longest * STEP)):
            for kind in range(kinds):
                if opened[near, kind] > far[kind]:
                    far[kind], far_start[kind] = opened[near, kind], near
            near += 1
        closed[:], starts[end] = far, far_start
        for start in range(near, end):
            steps = min(int((times[end] - times[start]) / STEP + 1e-6), longest)
            for kind in range(kinds):
                score = opened[start, kind] - costs[kind, steps] - (adjacent if start == end - 1 else 0.0)
                if score > closed[kind]:
                    closed[kind], starts[end, kind] = score, start
        closed[:] += totals[:, end]
        for after in range(kinds * (end < count)):
            for before in range(kinds):
                score = closed[before] + scores[between[before, after], end] - totals[after, end + 1]
                if between[before, after] >= 0 and score > opened[end, after]:
                    opened[end, after], previous[end, after] = score, before
    cuts, pieces = [count], [closed.argmax()]
    while starts[cuts[-1], pieces[-1]] >= 0:
        cuts.append(starts[cuts[-1], pieces[-1]])
        pieces.append(previous[cuts[-1], pieces[-1]])
    return np.array(cuts[:0:-1]), np.array(pieces[::-1])
