"""Paths through a transcript's graph: the best one, in linear time and memory, and the sum over all of them."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.align.graph import Graph
from segnet.align.settings import SETTINGS
from segnet.align.trellis import Lattice, Scores, share_out, steps_to_go, sweep, trace

BEAM = 1024
"""How far the search looks to either side of its best state, in frames at the fastest rate that the graph allows."""
BLOCK = 256
"""The most frames between two moves of the beam."""
MOST_CELLS = 1 << 21
"""A lattice of so many frames times states is kept whole, and needs no beam."""


class Occupancy(NamedTuple):
    """The chance of each column at each frame, how often each is expected to stay, and the log of the sum of paths."""

    posteriors: Scores
    stays: NDArray[np.float64]
    log_likelihood: float


class _Checkpoint(NamedTuple):
    """The scores with which the states from `low` on began a block of frames."""

    frames: slice
    low: int
    start: NDArray[np.float32]


def shortest_path(graph: Graph) -> int:
    """Return the fewest frames that a path through the graph can have, if it leaves out no word."""
    return int(steps_to_go(graph.trellis, graph.skips)[0])


def beam_search(graph: Graph, scores: Scores, boundary: Scores, beam: int = BEAM) -> NDArray[np.intp]:
    """Return each frame's state on the best path. Unless words may be left out, the shortest path must fit.

    A window of states follows the best one. Only the scores at the start of each block of frames are kept, and the
    block is worked out again on the way back.
    """
    if len(graph.final) <= beam and len(scores) * len(graph.final) <= MOST_CELLS:
        return _full_search(graph, scores.astype(np.float32, copy=False), boundary)

    window = _Window(graph, beam)
    checkpoints = []
    block_size = min(beam, BLOCK)
    for first in range(0, len(scores), block_size):
        frames = slice(first, first + block_size)
        window.prune(frames_left=len(scores) - first)
        start = window.advance(scores[frames].astype(np.float32, copy=False), boundary[frames], first)
        checkpoints.append(_Checkpoint(frames, window.low, start.astype(np.float32)))
    return _trace_back(graph, scores, boundary, checkpoints, window.best_end())


def forward_backward(graph: Graph, scores: Scores, boundary: Scores) -> Occupancy:
    """Sum over every path, with no beam: memory is the frames times the states."""
    lattice = _full_lattice(graph, scores, boundary, summed=True)
    ends = lattice[-1] + graph.final
    total = float(np.logaddexp.reduce(ends))
    posteriors, stays = share_out(graph.trellis, lattice, scores, boundary, np.exp(ends - total))
    return Occupancy(posteriors, stays, total)


def _full_lattice(graph: Graph, scores: Scores, boundary: Scores, summed: bool) -> Lattice:
    start = np.full(len(graph.final), -inf)
    start[0] = 0.0
    return sweep(graph.trellis, start, scores, boundary, 0, len(scores) + 1, summed)


def _full_search(graph: Graph, scores: Scores, boundary: Scores) -> NDArray[np.intp]:
    lattice = _full_lattice(graph, scores, boundary, summed=False)
    last_state = int((lattice[-1] + graph.final).argmax())
    return trace(graph.trellis, lattice, boundary, 0, last_state)[1:]


def _trace_back(
    graph: Graph, scores: Scores, boundary: Scores, checkpoints: list[_Checkpoint], state: int
) -> NDArray[np.intp]:
    """Follow the path back from its last `state`, and work out each block's lattice again from its checkpoint."""
    path = np.empty(len(scores), np.intp)
    for frames, low, start in reversed(checkpoints):
        trellis = graph.trellis.window(low, state + 1)
        block = scores[frames].astype(np.float32, copy=False)
        before = start[: state + 1 - low].astype(np.float64)
        lattice = sweep(trellis, before, block, boundary[frames], frames.start, len(block) + 1, False)
        states = low + trace(trellis, lattice, boundary[frames], frames.start, state - low)
        path[frames] = states[1:]
        state = int(states[0])
    return path


class _Window:
    """The states that the search follows: those from `low` on, with their `scores` against the best.

    Distances between states are counted in the frames that a path needs at least to reach the end.
    """

    def __init__(self, graph: Graph, beam: int) -> None:
        self.graph, self.beam = graph, beam
        self.low, self.scores = 0, np.zeros(1)
        self._to_go = steps_to_go(graph.trellis, graph.skips)
        # The distances are not monotonic where a word has several pronunciations. These negated bounds of them rise.
        self._low_bounds = -np.minimum.accumulate(self._to_go)
        self._high_bounds = -np.maximum.accumulate(self._to_go[::-1])[::-1]
        self._widest = self._reach = SETTINGS.widest_beam * beam
        self._may_skip = bool(graph.skips.any())
        self._front = 0

    def prune(self, frames_left: int) -> None:
        """Drop the states that are far behind, and those that can no longer reach the end."""
        to_go = self._to_go[self.low : self.low + len(self.scores)]
        if not self._may_skip:
            self.scores[to_go > frames_left] = -inf
        self.scores -= self.scores.max()

        # The leader may have run on through untranscribed speech, so paths that wait are kept while they are close.
        leader = to_go[self.scores.argmax()]
        close = to_go[self.scores > -self.graph.margin]
        tail = np.clip(close.max(), leader + self.beam, leader + SETTINGS.longest_tail * self.beam)
        low = max(int(np.searchsorted(self._low_bounds, -tail)), self.low)
        self.scores = self.scores[low - self.low :]
        self.low, self._front = low, close.min()

    def advance(self, block: Scores, boundary: Scores, first: int) -> Lattice:
        """Run through a block of frames, and return the scores with which it began.

        If the text scores no better than the filler would, the search may have met a passage that was never read out.
        The block is then tried with the widest window.
        """
        of_filler = block[:, self.graph.filler].sum()
        needed = (1 - SETTINGS.progress) * of_filler - self.graph.margin / 100
        for reach in dict.fromkeys((self._reach, self._widest)):
            high = int(np.searchsorted(self._high_bounds, reach - self._front, side="right"))
            start = np.full(high - self.low, -inf)
            start[: len(self.scores)] = self.scores[: len(start)]
            last_rows = sweep(self.graph.trellis.window(self.low, high), start, block, boundary, first, 2, False)
            end = last_rows[len(block) % 2]
            has_matched = end.max() > needed
            if has_matched or high == len(self._to_go):
                break
        self.scores = end
        self._reach = max(reach // 2, self.beam) if has_matched else self._widest
        return start

    def best_end(self) -> int:
        final = self.graph.final[self.low : self.low + len(self.scores)]
        return self.low + int((self.scores + final).argmax())
