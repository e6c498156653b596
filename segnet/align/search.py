"""Paths through a transcript's graph: the best one, in linear time and memory, and the sum over all of them.

Scores are log scores (frames, columns), with the frames first so that one frame's lie together in memory.
"""

from collections.abc import Sequence
from math import exp, inf, log1p
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.align.graph import Graph, Trellis
from segnet.compiled import compiled

Scores = NDArray[np.float32]
Lattice = NDArray[np.float64]

BEAMS = (256, 1024, 4096)
"""How far the search looks to either side of its best state, in frames at the fastest rate that the graph allows."""
LONGEST_TAIL = 8
"""How many beams behind its best state the search keeps paths that are within the graph's margin."""
BLOCK = 256
"""The most frames between two moves of the beam."""
NEGLIGIBLE = -18.0
"""The log of a share that is not worth adding to a sum."""


class Occupancy(NamedTuple):
    """The chance of each column at each frame, how often each is expected to stay, and the log of the sum of paths."""

    posteriors: Scores
    stays: NDArray[np.float64]
    log_likelihood: float


class _Checkpoint(NamedTuple):
    frames: slice
    low: int
    start: NDArray[np.float64]


def shortest_path(graph: Graph) -> int:
    """Return the fewest frames that a path through the graph can have."""
    return int(_steps_to_go(graph.trellis, graph.final)[0])


def beam_search(graph: Graph, scores: Scores, boundary: Scores, beams: Sequence[int] = BEAMS) -> NDArray[np.intp]:
    """Return each frame's state on the best path. There must be at least `shortest_path(graph)` frames.

    A window of states follows the best one. Only the scores at the start of each block of frames are kept, and the
    block is worked out again on the way back. A search that has to be hurried to the end has lost its place, as it
    does at a passage that was never read out, and is repeated with the next beam.
    """
    for beam in beams:
        checkpoints, state, hurried = _search_forward(graph, scores, boundary, beam)
        if not hurried:
            break
    path = np.empty(len(scores), np.intp)
    for frames, low, start in reversed(checkpoints):
        window = graph.trellis.window(low, state + 1)
        lattice = _sweep(window, start[: state + 1 - low], scores[frames], boundary[frames], False)
        states = low + _trace(window, lattice)
        state, path[frames] = int(states[0]), states[1:]
    return path


def forward_backward(graph: Graph, scores: Scores, boundary: Scores) -> Occupancy:
    """Sum over every path, with no beam: memory is the frames times the states."""
    start = np.full(len(graph.final), -inf)
    start[0] = 0.0
    lattice = _sweep(graph.trellis, start, scores, boundary, True)
    ends = lattice[-1] + graph.final
    total = float(np.logaddexp.reduce(ends))
    return Occupancy(*_share_out(graph.trellis, lattice, scores, boundary, np.exp(ends - total)), total)


def _search_forward(graph: Graph, scores: Scores, boundary: Scores, beam: int) -> tuple[list[_Checkpoint], int, bool]:
    """Return the checkpoints, the last state, and whether the leader ever lay a beam too far from the end."""
    to_go = _steps_to_go(graph.trellis, graph.final)
    behind, ahead = -np.minimum.accumulate(to_go), -np.maximum.accumulate(to_go[::-1])[::-1]
    checkpoints, block, hurried = [], min(beam, BLOCK), False
    current = np.full(len(to_go), -inf)
    current[0], low, high = 0.0, 0, 1
    for first in range(0, len(scores), block):
        live, left = current[low:high], len(scores) - first
        hurried |= bool(to_go[low + live.argmax()] > left + beam // 4)
        live[to_go[low:high] > left] = -inf
        best = to_go[low + live.argmax()]
        # The leader may have run on through untranscribed speech, so paths that wait are kept while they are close.
        waiting = to_go[low + np.argmax(live > live.max() - graph.margin)]
        new_low = np.searchsorted(behind, -np.clip(waiting, best + beam, best + LONGEST_TAIL * beam))
        new_high = np.searchsorted(ahead, beam - best, side="right")
        current[low:new_low] = current[new_high:high] = -inf
        low, high, frames = int(new_low), int(new_high), slice(first, first + block)
        checkpoints.append(_Checkpoint(frames, low, current[low:high].copy()))
        window = graph.trellis.window(low, high)
        current[low:high] = _sweep(window, current[low:high], scores[frames], boundary[frames], False)[-1]
    hurried |= bool(to_go[current.argmax()] > beam // 4)
    return checkpoints, int((current + graph.final).argmax()), hurried and len(to_go) > high - low


@compiled
def _steps_to_go(trellis: Trellis, final: NDArray[np.float64]) -> NDArray[np.int64]:
    """Return the fewest frames that must follow one in each state."""
    steps = np.where(final > -inf, 0, len(final))
    for arc in range(len(trellis.sources) - 1, -1, -1):
        source = trellis.sources[arc]
        steps[source] = min(steps[source], steps[trellis.targets[arc]] + 1)
    return steps


@compiled
def _sweep(trellis: Trellis, start: NDArray[np.float64], scores: Scores, boundary: Scores, summed: bool) -> Lattice:
    """Return `start`, then the score of the best path (or of all paths, `summed`) to each state after each frame."""
    columns, onsets, stays, sources, targets, weights = trellis
    lattice = np.empty((len(scores) + 1, len(start)))
    lattice[0] = start
    for frame in range(len(scores)):
        before, row, earned, edge = lattice[frame], lattice[frame + 1], scores[frame], boundary[frame]
        for state in range(len(start)):
            row[state] = before[state] + stays[state]
        for arc in range(len(sources)):
            target = np.uint32(targets[arc])  # unsigned, which spares the check for a negative index
            old, new = row[target], before[np.uint32(sources[arc])] + weights[arc]
            row[target] = max(old, new)
            if summed and -abs(old - new) > NEGLIGIBLE:
                row[target] += log1p(exp(-abs(old - new)))
        for state in range(len(start)):
            row[state] += np.float64(earned[np.uint32(columns[state])]) + edge * onsets[state]
    return lattice


@compiled
def _trace(trellis: Trellis, lattice: Lattice) -> NDArray[np.intp]:
    """Return the best path's state at each row of the lattice, given that it ends in the last state."""
    path = np.empty(len(lattice), np.intp)
    path[-1] = lattice.shape[1] - 1
    last_arc = len(trellis.targets) - 1
    for row in range(len(lattice) - 2, -1, -1):
        state = path[row + 1]
        path[row], best = state, lattice[row, state] + trellis.stays[state]
        while last_arc >= 0 and trellis.targets[last_arc] > state:
            last_arc -= 1
        arc = last_arc
        while arc >= 0 and trellis.targets[arc] == state:
            score = lattice[row, trellis.sources[arc]] + trellis.weights[arc]
            if score > best:
                path[row], best = trellis.sources[arc], score
            arc -= 1
    return path


@compiled
def _share_out(
    trellis: Trellis, lattice: Lattice, scores: Scores, boundary: Scores, shares: NDArray[np.float64]
) -> tuple[Scores, NDArray[np.float64]]:
    """Pass each state's share at the last frame back along the arcs, by what each brought to its summed score."""
    columns, onsets, stays, sources, targets, weights = trellis
    posteriors, stayed = np.zeros_like(scores), np.zeros(scores.shape[1])
    first_arcs = np.searchsorted(targets, np.arange(len(columns) + 1))
    for frame in range(len(scores) - 1, -1, -1):
        earlier = np.zeros_like(shares)
        for state in np.flatnonzero(shares > exp(NEGLIGIBLE)):
            column, share = columns[state], shares[state]
            posteriors[frame, column] += share
            arrived = lattice[frame + 1, state] - scores[frame, column] - boundary[frame] * onsets[state]
            stay = share * exp(lattice[frame, state] + stays[state] - arrived)
            earlier[state] += stay
            stayed[column] += stay
            for arc in range(first_arcs[state], first_arcs[state + 1]):
                earlier[sources[arc]] += share * exp(lattice[frame, sources[arc]] + weights[arc] - arrived)
        shares = earlier
    return posteriors, stayed
