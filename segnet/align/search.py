"""Paths through a transcript's graph: the best one, in linear time and memory, and the sum over all of them."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.align.graph import Graph
from segnet.align.trellis import Scores, share_out, steps_to_go, sweep, trace

BEAMS = (1024, 4096, 16384)
"""How far the search looks to either side of its best state, in frames at the fastest rate that the graph allows."""
LONGEST_TAIL = 8
"""How many beams behind its best state the search keeps paths that are within the graph's margin."""
BLOCK = 256
"""The most frames between two moves of the beam."""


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
    """Return the fewest frames that a path through the graph can have, if it leaves out no word."""
    return int(steps_to_go(graph.trellis, graph.skips)[0])


def beam_search(graph: Graph, scores: Scores, boundary: Scores, beams: Sequence[int] = BEAMS) -> NDArray[np.intp]:
    """Return each frame's state on the best path. Unless words may be left out, the shortest path must fit.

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
        window, block = graph.trellis.window(low, state + 1), scores[frames].astype(np.float32, copy=False)
        lattice = sweep(window, start[: state + 1 - low], block, boundary[frames], frames.start, len(block) + 1, False)
        states = low + trace(window, lattice, boundary[frames], frames.start)
        state, path[frames] = int(states[0]), states[1:]
    return path


def forward_backward(graph: Graph, scores: Scores, boundary: Scores) -> Occupancy:
    """Sum over every path, with no beam: memory is the frames times the states."""
    start = np.full(len(graph.final), -inf)
    start[0] = 0.0
    lattice = sweep(graph.trellis, start, scores, boundary, 0, len(scores) + 1, True)
    ends = lattice[-1] + graph.final
    total = float(np.logaddexp.reduce(ends))
    return Occupancy(*share_out(graph.trellis, lattice, scores, boundary, np.exp(ends - total)), total)


def _search_forward(graph: Graph, scores: Scores, boundary: Scores, beam: int) -> tuple[list[_Checkpoint], int, bool]:
    """Return the checkpoints, the last state, and whether the leader ever lay a beam too far from the end."""
    to_go, may_skip = steps_to_go(graph.trellis, graph.skips), graph.skips.any()
    behind, ahead = -np.minimum.accumulate(to_go), -np.maximum.accumulate(to_go[::-1])[::-1]
    checkpoints, block, hurried = [], min(beam, BLOCK), False
    current = np.full(len(to_go), -inf)
    current[0], low, high = 0.0, 0, 1
    for first in range(0, len(scores), block):
        live, left = current[low:high], len(scores) - first
        hurried |= bool(to_go[low + live.argmax()] > left + beam // 4)
        if not may_skip:
            live[to_go[low:high] > left] = -inf
        best = to_go[low + live.argmax()]
        # The leader may have run on through untranscribed speech, so paths that wait are kept while they are close.
        waiting = to_go[low + np.argmax(live > live.max() - graph.margin)]
        new_low = np.searchsorted(behind, -np.clip(waiting, best + beam, best + LONGEST_TAIL * beam))
        new_high = np.searchsorted(ahead, beam - best, side="right")
        current[low:new_low] = current[new_high:high] = -inf
        low, high, frames = int(new_low), int(new_high), slice(first, first + block)
        checkpoints.append(_Checkpoint(frames, low, current[low:high].copy()))
        window, piece = graph.trellis.window(low, high), scores[frames].astype(np.float32, copy=False)
        current[low:high] = sweep(window, current[low:high], piece, boundary[frames], first, 2, False)[len(piece) % 2]
    hurried |= bool(to_go[current.argmax()] > beam // 4)
    return checkpoints, int((current + graph.final).argmax()), hurried and len(to_go) > high - low
