"""Paths through a transcript's graph: the best one, in linear time and memory, and the sum over all of them."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.align.graph import Graph
from segnet.align.trellis import Scores, share_out, steps_to_go, sweep, trace

BEAM = 1024
"""How far the search looks to either side of its best state, in frames at the fastest rate that the graph allows."""
WIDEST = 32
"""How many beams ahead it looks at the start, and when no word has matched for long."""
LONGEST_TAIL = 8
"""How many beams behind its best state the search keeps paths that are within the graph's margin."""
PROGRESS = 0.2
"""The share of the filler's cost that the text must save in a block, to count as matched."""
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
    start: NDArray[np.float32]


def shortest_path(graph: Graph) -> int:
    """Return the fewest frames that a path through the graph can have, if it leaves out no word."""
    return int(steps_to_go(graph.trellis, graph.skips)[0])


def beam_search(graph: Graph, scores: Scores, boundary: Scores, beam: int = BEAM) -> NDArray[np.intp]:
    """Return each frame's state on the best path. Unless words may be left out, the shortest path must fit.

    A window of states follows the best one. Only the scores at the start of each block of frames are kept, and the
    block is worked out again on the way back. While the text earns no more than the filler would, the search may have
    met a passage that was never read out, so the window then reaches far ahead.
    """
    checkpoints, state = _search_forward(graph, scores, boundary, beam)
    path = np.empty(len(scores), np.intp)
    for frames, low, start in reversed(checkpoints):
        window, block = graph.trellis.window(low, state + 1), scores[frames].astype(np.float32, copy=False)
        before = start[: state + 1 - low].astype(np.float64)
        lattice = sweep(window, before, block, boundary[frames], frames.start, len(block) + 1, False)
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


def _search_forward(graph: Graph, scores: Scores, boundary: Scores, beam: int) -> tuple[list[_Checkpoint], int]:
    """Return the checkpoints and the last state."""
    to_go, may_skip = steps_to_go(graph.trellis, graph.skips), graph.skips.any()
    behind, ahead = -np.minimum.accumulate(to_go), -np.maximum.accumulate(to_go[::-1])[::-1]
    checkpoints, block, widest = [], min(beam, BLOCK), WIDEST * beam
    live, low, reach = np.zeros(1), 0, widest  # the scores of the states from `low` on, against the best
    for first in range(0, len(scores), block):
        frames, left = slice(first, first + block), to_go[low : low + len(live)]
        piece = scores[frames].astype(np.float32, copy=False)
        if not may_skip:
            live[left > len(scores) - first] = -inf
        live -= live.max()
        # The leader may have run on through untranscribed speech, so paths that wait are kept while they are close.
        best, close = left[live.argmax()], left[live > -graph.margin]
        new_low = max(int(np.searchsorted(behind, -np.clip(close.max(), best + beam, best + LONGEST_TAIL * beam))), low)
        kept, low = live[new_low - low :], new_low
        for tried in dict.fromkeys((reach, widest)):
            start = np.full(np.searchsorted(ahead, tried - close.min(), side="right") - low, -inf)
            start[: len(kept)] = kept[: len(start)]
            window = graph.trellis.window(low, low + len(start))
            live = sweep(window, start, piece, boundary[frames], first, 2, False)[len(piece) % 2]
            advances = live.max() + graph.margin / 100 > (1 - PROGRESS) * piece[:, graph.filler].sum()
            if advances or low + len(start) == len(to_go):
                break
        checkpoints.append(_Checkpoint(frames, low, start.astype(np.float32)))
        reach = max(tried // 2, beam) if advances else widest
    return checkpoints, low + int((live + graph.final[low : low + len(live)]).argmax())
