"""Joining the tiers of overlapping chunks, so that the seams do not show.

Both neighbours have decoded the stretch around a seam. All tiers change over from one to the other at the same
instant, chosen away from any edge and where the two agree, so no edge is lost or doubled and nested tiers stay nested.
"""

from bisect import bisect_left, bisect_right
from dataclasses import replace
from itertools import pairwise
from operator import attrgetter

from segnet.annotation import Annotation, Interval, Point, PointTier, Seconds, Tier

CLEARANCE: Seconds = 0.01  # neighbours place the same edge closer together than this
_START, _END, _TIME = attrgetter("start"), attrgetter("end"), attrgetter("time")


class Splicer:
    """Collects the annotations of a recording's chunks, in order."""

    def __init__(self, first: Annotation) -> None:
        self.first, self.duration = first, first.duration
        self.tiers = [_items(tier, 0.0) for tier in first.tiers]

    def add(self, annotation: Annotation, start: Seconds) -> None:
        """Join on the annotation of a chunk that begins at `start`."""
        incoming = [_items(tier, start) for tier in annotation.tiers]
        pairs = list(zip(self.first.tiers, self.tiers, incoming, strict=True))
        intervals = [(old, new) for tier, old, new in pairs if isinstance(tier, Tier)]
        seam, agreed = _choose_seam(intervals, start, self.duration)
        for tier, old, new in pairs:
            if isinstance(tier, Tier):
                # Where the two differ on any tier, all are cut but the outermost, so that they still nest.
                _join_intervals(old, new, seam, merge=agreed or tier.name == "speech")
            else:
                old[bisect_left(old, seam, key=_TIME) :] = new[bisect_left(new, seam, key=_TIME) :]
        self.duration = start + annotation.duration

    def result(self, duration: Seconds) -> Annotation:
        """Return the annotation of the whole recording."""
        tiers: list[Tier | PointTier] = []
        for tier, items in zip(self.first.tiers, self.tiers, strict=True):
            if isinstance(tier, PointTier):
                tiers.append(PointTier(tier.name, tuple(items)))
                continue
            if items and items[-1].end >= min(self.duration, duration):  # a sum of times may be off in its last bit
                items[-1] = replace(items[-1], end=duration)
            tiers.append(Tier(tier.name, items))
        return replace(self.first, tiers=tuple(tiers), duration=duration)


def _items(tier: Tier | PointTier, offset: Seconds) -> list:
    """List a tier's intervals or points, later by `offset`."""
    if isinstance(tier, PointTier):
        return [Point(point.time + offset, point.label, point.confidence) for point in tier.points]
    return [Interval(i.start + offset, i.end + offset, i.label, i.confidence, i.edge_confidence) for i in tier]


def _choose_seam(
    tiers: list[tuple[list[Interval], list[Interval]]], start: Seconds, end: Seconds
) -> tuple[Seconds, bool]:
    """Pick an instant near the middle of an overlap, and say whether both sides agree there on what is silent."""
    middle, reach = (start + end) / 2, (end - start) / 4
    low, high = middle - reach, middle + reach
    edges = {low, high}
    for intervals in (side for pair in tiers for side in pair):
        near = intervals[bisect_left(intervals, low, key=_END) : bisect_right(intervals, high, key=_START)]
        edges.update(time for interval in near for time in (interval.start, interval.end) if low < time < high)

    def merit(gap: tuple[Seconds, Seconds]) -> tuple[bool, Seconds, Seconds]:
        time = sum(gap) / 2
        agreed = all((_covering(old, time) is None) == (_covering(new, time) is None) for old, new in tiers)
        return agreed, min(gap[1] - gap[0], CLEARANCE), -max(gap[0] - middle, middle - gap[1])

    best = max(pairwise(sorted(edges)), key=merit, default=(middle, middle))
    return sum(best) / 2, merit(best)[0]


def _covering(intervals: list[Interval], time: Seconds) -> Interval | None:
    index = bisect_right(intervals, time, key=_END)
    return intervals[index] if index < len(intervals) and intervals[index].start < time else None


def _join_intervals(old: list[Interval], new: list[Interval], seam: Seconds, merge: bool) -> None:
    """Replace what `old` has after the seam by what `new` has there."""
    left, right = _covering(old, seam), _covering(new, seam)
    del old[bisect_right(old, seam, key=_END) :]
    if left and right and merge:
        old.append(_merged(left, right, seam))
    else:
        old += [replace(left, end=seam)] if left else []
        old += [replace(right, start=seam)] if right else []
    old += new[bisect_left(new, seam, key=_START) :]


def _merged(left: Interval, right: Interval, seam: Seconds) -> Interval:
    """Take the start from one side, the end from the other, and the label from the one with more of the interval."""
    larger = left if seam - left.start >= right.end - seam else right
    edges = (
        (left.edge_confidence[0], right.edge_confidence[1]) if left.edge_confidence and right.edge_confidence else None
    )
    return Interval(left.start, right.end, larger.label, larger.confidence, edges)
