"""A graph as arrays, and the compiled loops that run over it.

Scores are log scores (frames, columns), with the frames first so that one frame's lie together in memory.
"""

from math import exp, inf, log1p
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.dsp.compiled import compiled

Scores = NDArray[np.float32]
Lattice = NDArray[np.float64]

NEGLIGIBLE = -18.0
"""The log of a share that is not worth adding to a sum."""


class Arcs(NamedTuple):
    """Arcs that each lead from an earlier state to a later one, in order of target."""

    sources: NDArray[np.uint32]  # unsigned, which spares the compiled loops the check for a negative index
    targets: NDArray[np.uint32]
    weights: NDArray[np.float64]

    @classmethod
    def of(cls, rows: NDArray[np.float64]) -> "Arcs":
        """Make arcs of rows that begin with the source, the target and the weight."""
        return cls(rows[:, 0].astype(np.uint32), rows[:, 1].astype(np.uint32), rows[:, 2].copy())

    def window(self, low: int, high: int) -> tuple["Arcs", NDArray[np.intp]]:
        """Return the arcs among the states from `low` up to `high`, numbered from zero, and which arcs they are."""
        first, last = np.searchsorted(self.targets, np.array([low, high], np.uint32))
        kept, shift = first + np.flatnonzero(self.sources[first:last] >= low), np.uint32(low)
        return Arcs(self.sources[kept] - shift, self.targets[kept] - shift, self.weights[kept]), kept


class Trellis(NamedTuple):
    """States and the moves between them.

    At each frame a path stays in its state, steps to the next one, or takes one of the `jumps`. It earns that move's
    weight, the new state's column of the scores, and the boundary score if it has just entered one of the `onsets`.

    Between two frames it may follow any number of `links`, which lead to junctions: states that take no frame. A link
    costs `off_time` for each frame outside its row of `times` (links, 2), and at most `most_off_time`.
    """

    columns: NDArray[np.int32]
    onsets: NDArray[np.bool_]
    stays: NDArray[np.float64]
    steps: NDArray[np.float64]
    jumps: Arcs
    links: Arcs
    times: NDArray[np.float32]
    off_time: float
    most_off_time: float

    def window(self, low: int, high: int) -> "Trellis":
        """Return the states from `low` up to `high`, numbered from zero."""
        states, (links, kept) = slice(low, high), self.links.window(low, high)
        own = self.columns[states], self.onsets[states], self.stays[states], self.steps[states]
        return Trellis(*own, self.jumps.window(low, high)[0], links, self.times[kept], *self[-2:])


@compiled
def steps_to_go(trellis: Trellis, barred: NDArray[np.bool_]) -> NDArray[np.int32]:
    """Return the fewest frames from each state to the last one, on paths that enter no `barred` state."""
    count, jumps, links = len(barred), trellis.jumps, trellis.links
    steps, jump, link = np.full(count, count, np.int32), len(jumps.targets) - 1, len(links.targets) - 1
    steps[-1] = 0
    for state in range(count - 1, 0, -1):
        if trellis.steps[state] > -inf:
            steps[state - 1] = min(steps[state - 1], steps[state] + 1)
        while jump >= 0 and jumps.targets[jump] == state:
            steps[jumps.sources[jump]] = min(steps[jumps.sources[jump]], steps[state] + 1)
            jump -= 1
        while link >= 0 and links.targets[link] == state:
            if not barred[state]:
                steps[links.sources[link]] = min(steps[links.sources[link]], steps[state])
            link -= 1
    return steps


@compiled
def sweep(
    trellis: Trellis, start: Lattice, scores: Scores, boundary: Scores, first: int, rows: int, summed: bool
) -> Lattice:
    """Return the score of the best path (or of all paths, `summed`) to each state, from `start` before frame `first`.

    Row `n % rows` has the scores after `n` frames, so two rows are enough where only the last is wanted.
    """
    columns, onsets, stays, steps, jumps, links, times, off_time, most_off_time = trellis
    lattice = np.empty((rows, len(start)))
    lattice[0] = start
    for done in range(len(scores) + 1):
        before, row = lattice[(done - 1) % rows], lattice[done % rows]
        if done:
            earned, edge = scores[done - 1], np.float64(boundary[done - 1])
            row[0] = before[0] + stays[0]
            for state in range(len(start) - 1):
                step = before[state] + steps[state + 1] + edge * onsets[state + 1]
                row[state + 1] = max(before[state + 1] + stays[state + 1], step)
            for state in range(1, len(start) if summed else 0):
                stay, step = before[state] + stays[state], before[state - 1] + steps[state] + edge * onsets[state]
                if -abs(stay - step) > NEGLIGIBLE:
                    row[state] += log1p(exp(-abs(stay - step)))
            for arc in range(len(jumps.targets)):
                target = jumps.targets[arc]
                old, new = row[target], before[jumps.sources[arc]] + jumps.weights[arc] + edge
                row[target] = max(old, new)
                if summed and -abs(old - new) > NEGLIGIBLE:
                    row[target] += log1p(exp(-abs(old - new)))
            for state in range(len(start)):
                row[state] += earned[np.uint32(columns[state])]
        elif first:  # the links were followed when `start` was made
            continue
        now = np.float64(first + done)
        for arc in range(len(links.targets)):
            target, outside = links.targets[arc], max(times[arc, 0] - now, now - times[arc, 1], 0.0)
            weight = links.weights[arc] - min(off_time * outside, most_off_time)
            old, new = row[target], row[links.sources[arc]] + weight
            row[target] = max(old, new)
            if summed and -abs(old - new) > NEGLIGIBLE:
                row[target] += log1p(exp(-abs(old - new)))
    return lattice


@compiled
def trace(trellis: Trellis, lattice: Lattice, boundary: Scores, first: int, state: int) -> NDArray[np.intp]:
    """Return the best path to `state`: where it is before the first frame, and then its state at each frame."""
    _, onsets, stays, steps, jumps, links, times, off_time, most_off_time = trellis
    path = np.empty(len(lattice), np.intp)
    jump, link = len(jumps.targets) - 1, len(links.targets) - 1
    for row in range(len(lattice) - 1, 0, -1):
        while True:
            while link >= 0 and links.targets[link] > state:
                link -= 1
            best, source, now = -inf, state, np.float64(first + row)
            while link >= 0 and links.targets[link] == state:
                outside = max(times[link, 0] - now, now - times[link, 1], 0.0)
                score = lattice[row, links.sources[link]] + links.weights[link] - min(off_time * outside, most_off_time)
                if score > best:
                    best, source = score, int(links.sources[link])
                link -= 1
            if source == state:
                break
            state = source
        path[row], before, edge = state, lattice[row - 1], boundary[row - 1]
        best = before[state] + stays[state]
        if state and before[state - 1] + steps[state] + edge * onsets[state] > best:
            best, source = before[state - 1] + steps[state] + edge * onsets[state], state - 1
        while jump >= 0 and jumps.targets[jump] > state:
            jump -= 1
        arc = jump
        while arc >= 0 and jumps.targets[arc] == state:
            if before[jumps.sources[arc]] + jumps.weights[arc] + edge > best:
                best, source = before[jumps.sources[arc]] + jumps.weights[arc] + edge, int(jumps.sources[arc])
            arc -= 1
        state = source
    path[0] = state
    return path


@compiled
def share_out(
    trellis: Trellis, lattice: Lattice, scores: Scores, boundary: Scores, shares: NDArray[np.float64]
) -> tuple[Scores, NDArray[np.float64]]:
    """Pass each state's share after the last frame back, by what each move brought to its summed score."""
    columns, onsets, stays, steps, jumps, links, times, off_time, most_off_time = trellis
    posteriors, stayed = np.zeros_like(scores), np.zeros(scores.shape[1])
    first_jumps = np.searchsorted(jumps.targets, np.arange(len(columns) + 1))
    for frame in range(len(scores) - 1, -1, -1):
        before, row, earlier = lattice[frame], lattice[frame + 1], np.zeros_like(shares)
        for arc in range(len(links.targets) - 1, -1, -1):
            source, target = links.sources[arc], links.targets[arc]
            if shares[target] > exp(NEGLIGIBLE):
                outside = max(times[arc, 0] - frame - 1.0, frame + 1.0 - times[arc, 1], 0.0)
                weight = links.weights[arc] - min(off_time * outside, most_off_time)
                shares[source] += shares[target] * exp(row[source] + weight - row[target])
        shares[links.targets] = 0.0
        for state in np.flatnonzero(shares > exp(NEGLIGIBLE)):
            column, share, edge = columns[state], shares[state], boundary[frame] * onsets[state]
            posteriors[frame, column] += share
            arrived = row[state] - scores[frame, column]
            stay = share * exp(before[state] + stays[state] - arrived)
            earlier[state] += stay
            stayed[column] += stay
            earlier[state - 1] += share * exp(before[state - 1] + steps[state] + edge - arrived)
            for arc in range(first_jumps[state], first_jumps[state + 1]):
                earlier[jumps.sources[arc]] += share * exp(
                    before[jumps.sources[arc]] + jumps.weights[arc] + edge - arrived
                )
        shares = earlier
    return posteriors, stayed
