"""Moving tiers along with their phones."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from segnet.annotation.records import Interval, Point, PointTier, Seconds, Tier

SAME_EDGE: Seconds = 0.001  # tools round the times of their tiers differently


class _Edge(NamedTuple):
    time: Seconds
    is_start: bool


class Moves:
    """Where the edges of some intervals went: `new` has one interval for each of `old`.

    An edge of another tier that lay on one of them goes with it. Any other edge stays where it is, unless a moved one
    would pass it. No interval or point is ever dropped.
    """

    def __init__(self, old: Sequence[Interval], new: Sequence[Interval], duration: Seconds) -> None:
        self.duration = duration
        self._starts = [each.start for each in old], [each.start for each in new]
        self._ends = [each.end for each in old], [each.end for each in new]

    def follow(self, tier: Tier) -> Tier:
        """Move a tier's intervals. Edges that would be passed keep their relative places between the moved ones."""
        edges = [edge for each in tier for edge in (_Edge(each.start, True), _Edge(each.end, False))]
        times = self._new_times(edges, keep_between=True)
        spans = zip(tier, times[::2], times[1::2], strict=True)
        return tier.with_intervals(replace(each, start=start, end=end) for each, start, end in spans)

    def follow_points(self, tier: PointTier) -> PointTier:
        """Move a tier's points, and keep them in order."""
        times = self._new_times([_Edge(time, True) for time in tier.times], keep_between=False)
        return replace(tier, points=tuple(map(Point, times, tier.labels)))

    def _new_times(self, edges: list[_Edge], keep_between: bool) -> list[Seconds]:
        old, new, anchors = [0.0], [0.0], [0]
        for edge in edges:
            moved = self._moved(edge)
            if moved is not None:
                anchors.append(len(new))
            old.append(edge.time)
            new.append(clipped(edge.time, self.duration) if moved is None else moved)
        anchors.append(len(new))
        old.append(self.duration)
        new.append(self.duration)

        for low, high in pairwise(anchors):
            passed_from_left = new[low + 1] <= new[low] != old[low]
            passed_from_right = new[high - 1] >= new[high] != old[high]
            if keep_between and high > low + 1 and (passed_from_left or passed_from_right):
                between = np.interp(old[low + 1 : high], (old[low], old[high]), (new[low], new[high]))
                new[low + 1 : high] = between.tolist()
        return list(accumulate(new[1:-1], max))

    def _moved(self, edge: _Edge) -> Seconds | None:
        """Where a pause has opened at an edge, a start goes with the phone after it and an end with the one before."""
        sides = (self._starts, self._ends) if edge.is_start else (self._ends, self._starts)
        for old, new in sides:
            after = bisect_left(old, edge.time)
            neighbours = range(max(after - 1, 0), min(after + 1, len(old)))
            nearest = min(neighbours, key=lambda index: abs(old[index] - edge.time), default=None)
            if nearest is not None and abs(old[nearest] - edge.time) <= SAME_EDGE:
                return new[nearest]
        return None


def clipped(time: Seconds, duration: Seconds) -> Seconds:
    """Return the nearest time inside a recording."""
    return min(max(time, 0.0), duration)
