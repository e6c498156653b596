"""Moving an aligner's boundaries to nearby candidates, by a Viterbi search that keeps them in order."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.annotation import Seconds, Tier
from segnet.methods.mlp.nine_classes import INSIDE, Kind, boundary_kind, edge_sides, inside_kinds, join_medials
from segnet.phonetics import Inventory, syllabify

SHORTEST_PHONE: Seconds = 0.015
SHORTEST_PAUSE: Seconds = 0.02
LEAST_PROBABILITY = 1e-3
"""So that no one candidate can rule a class out."""


class Options(NamedTuple):
    """Where one edge may go. `ends` closes what is before it and `starts` opens what follows. A pause parts them."""

    ends: NDArray[np.float64]
    starts: NDArray[np.float64]
    scores: NDArray[np.float64]


def choose_in_order(edges: Sequence[Options], gaps: Sequence[Seconds]) -> list[int]:
    """Pick the options with the best total score such that edge k + 1 is `gaps[k]` or more after edge k."""
    best, sources = edges[0].scores, []
    for (before, after), gap in zip(pairwise(edges), gaps, strict=True):
        totals = np.where(after.ends[:, None] - before.starts >= gap, best, -np.inf)
        sources.append(totals.argmax(axis=1))
        best = totals.max(axis=1) + after.scores
    path = [int(best.argmax())]
    for source in reversed(sources):
        path.append(int(source[path[-1]]))
    return path[::-1]


def _part_again(phones: Tier, units: Tier, moved: Tier) -> Tier:
    """Give each phone the share of its `moved` unit that it had before. A unit is one phone or two."""
    starts, parted = [unit.start for unit in units], []
    for phone in phones:
        index = bisect_right(starts, phone.start) - 1
        old, new = ((unit.start, unit.end) for unit in (units[index], moved[index]))
        start, end = np.interp((phone.start, phone.end), old, new).tolist()
        parted.append(replace(phone, start=start, end=end))
    return Tier(phones.name, parted)


@dataclass(frozen=True)
class Refiner:
    """Scores each edge by the candidate that it moves to, and each phone by the candidates inside it.

    An edge moves at most `reach` seconds, or stays where no candidate is for `stay_cost` nats. A move costs as under a
    Gaussian of deviation `spread` at first, and linearly further out; with None it is free.
    The candidates inside a phone count by `inside_weight`. A pause may open
    before a syllable or a consonant, for `pause_cost`. A boundary's class is often mistaken, and a stop has a boundary
    inside it, so every class is lent the share `confusion` of a candidate's probability of being any boundary.
    """

    reach: Seconds
    spread: Seconds | None
    stay_cost: float
    inside_weight: float
    pause_cost: float
    confusion: float

    def __call__(
        self, phones: Tier, inventory: Inventory, times: NDArray, log_posteriors: NDArray, duration: Seconds
    ) -> Tier:
        """Refine `phones` with the candidates at `times`, whose `log_posteriors` are (9, candidates)."""
        if not len(phones):
            return phones
        units = join_medials(phones, inventory)
        moved = self._move(units, inventory, times, log_posteriors, duration)
        return moved if len(units) == len(phones) else _part_again(phones, units, moved)

    def _move(
        self, phones: Tier, inventory: Inventory, times: NDArray, log_posteriors: NDArray, duration: Seconds
    ) -> Tier:
        posteriors = np.exp(log_posteriors.astype(np.float64))
        scores = np.log(posteriors + self.confusion * posteriors[len(INSIDE) :].sum(axis=0) + LEAST_PROBABILITY)
        totals = np.pad(self.inside_weight * scores[: len(INSIDE)].cumsum(axis=1), ((0, 0), (1, 0)))
        sides = edge_sides(phones, inside_kinds(phones, inventory))
        onsets = {syllable.start for syllable in syllabify(phones, inventory)}
        edges = [
            self._options(time, before, after, time in onsets or after is Kind.IC, times, scores, totals, duration)
            for time, before, after in sides
        ]
        gaps = [min(SHORTEST_PHONE, after[0] - before[0]) for before, after in pairwise(sides)]
        chosen = zip(sides, edges, choose_in_order(edges, gaps), strict=True)
        # Each phone starts at the edge that has it after, and ends at the next.
        moved = [(float(options.ends[i]), float(options.starts[i]), after) for (_, _, after), options, i in chosen]
        spans = [(first[1], second[0]) for first, second in pairwise(moved) if first[2] is not Kind.IS]
        return Tier(
            phones.name, (replace(each, start=start, end=end) for each, (start, end) in zip(phones, spans, strict=True))
        )

    def _options(
        self,
        time: Seconds,
        before: Kind,
        after: Kind,
        may_pause: bool,
        times: NDArray,
        scores: NDArray,
        totals: NDArray,
        duration: Seconds,
    ) -> Options:
        """List an edge's options. `totals` are running sums, so a phone's inside score splits between its two edges."""
        first, here, last = np.searchsorted(times, (time - self.reach, time, time + self.reach))
        at_file_edge = time <= 0 or time >= duration
        near = np.arange(first, first if at_file_edge else last)
        moves = np.hypot(2, (times[near] - time) / (self.spread or np.inf)) * 2 - 4
        closing, opening = totals[before, near], -totals[after, near + 1]
        stay = totals[before, here] - totals[after, here] - self.stay_cost
        ends = starts = np.append(times[near], time)
        total = np.append(closing + scores[boundary_kind(before, after), near] + opening - moves, stay)
        if may_pause and Kind.IS not in (before, after):
            closing = closing + scores[Kind.VS, near] - totals[Kind.IS, near + 1]
            opening = opening + scores[Kind.SC, near] + totals[Kind.IS, near]
            paused = closing[:, None] + opening - np.minimum(moves[:, None], moves) - self.pause_cost
            long_enough = times[near] - times[near, None] >= SHORTEST_PAUSE
            left, right = np.nonzero(long_enough & (paused > total.max()))
            ends, starts = np.append(ends, times[near[left]]), np.append(starts, times[near[right]])
            total = np.append(total, paused[left, right])
        return Options(ends, starts, total)
