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
PROGRESS = 0.02
"""What the text must earn over the filler in one block to count as matched, as a share of the graph's margin."""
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


def beam_search(graph: Graph, scores: Scores, boundary: Scores, beam: int = BEAM) -> NDArray[np.intp]:
    """Return each frame's state on the best path. Unless words may be left out, the shortest path must fit.

    A window of states follows the best one. Only the scores at the start of each block of frames are kept, and the
    block is worked out again on the way back. While the text earns no more than the filler would, the search may have
    met a passage that was never read out, so the window reaches further and further ahead.
    """
    checkpoints, state = _search_forward(graph, scores, boundary, beam)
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


def _search_forward(graph: Graph, scores: Scores, boundary: Scores, beam: int) -> tuple[list[_Checkpoint], int]:
    """Return the checkpoints and the last state."""
    to_go, may_skip = steps_to_go(graph.trellis, graph.skips), graph.skips.any()
    behind, ahead = -np.minimum.accumulate(to_go), -np.maximum.accumulate(to_go[::-1])[::-1]
    checkpoints, block, reach = [], min(beam, BLOCK), WIDEST * beam
    current = np.full(len(to_go), -inf)
    current[0], low, high = 0.0, 0, 1
    for first in range(0, len(scores), block):
        live = current[low:high]
        if not may_skip:
            live[to_go[low:high] > len(scores) - first] = -inf
        best, before = to_go[low + live.argmax()], live.max()
        # The leader may have run on through untranscribed speech, so paths that wait are kept while they are close.
        close = to_go[low:high][live > before - graph.margin]
        waiting, foremost = close.max(initial=best), close.min(initial=best)
        new_low = np.searchsorted(behind, -np.clip(waiting, best + beam, best + LONGEST_TAIL * beam))
        new_high = np.searchsorted(ahead, reach - foremost, side="right")
        current[low:new_low] = current[new_high:high] = -inf
        low, high, frames = int(new_low), int(new_high), slice(first, first + block)
        checkpoints.append(_Checkpoint(frames, low, current[low:high].copy()))
        window, piece = graph.trellis.window(low, high), scores[frames].astype(np.float32, copy=False)
        current[low:high] = sweep(window, current[low:high], piece, boundary[frames], first, 2, False)[len(piece) % 2]
        advances = current[low:high].max() - before - piece[:, graph.filler].sum() > PROGRESS * graph.margin
        reach = max(reach // 2, beam) if advances else min(reach + reach // 4 + block, WIDEST * beam)
    return checkpoints, int((current + graph.final).argmax())
