"""Tiers of any kind as lists of events. A point is an event with no duration."""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Sequence

from segnet.annotation.records import Annotation, Interval, PointTier, Tier
from segnet.errors import SegnetError, suggest


def events_of(tier: Tier | PointTier) -> list[Interval]:
    if isinstance(tier, Tier):
        return list(tier)
    return [Interval(point.time, point.time, point.label, point.confidence) for point in tier]


def tiers_named(labels: Annotation, name: str) -> list[Tier | PointTier]:
    """Return the first tier of that name. If there is none, return each speaker's tier of that kind."""
    exact = [tier for tier in labels.tiers if tier.name == name]
    found = exact[:1] or [tier for tier in labels.tiers if tier.kind.casefold() == name.casefold()]
    if not found:
        raise SegnetError(f"has no tier '{name}'; {suggest(name, [tier.name for tier in labels.tiers])}")
    return found


def events_named(labels: Annotation, name: str, only: Collection[str] = ()) -> list[Interval]:
    """Return the events of `tiers_named` in order, or `only` those with some labels."""
    events = (event for tier in tiers_named(labels, name) for event in events_of(tier))
    return sorted((event for event in events if not only or event.label in only), key=lambda event: event.start)


def middle(event: Interval) -> float:
    return (event.start + event.end) / 2


def inside(events: Iterable[Interval], stretches: Sequence[Interval] | None) -> list[Interval]:
    """Keep the events whose middles lie in one of some stretches, which are in order. None stands for all the time."""
    if stretches is None:
        return list(events)
    return [event for event in events if holding(stretches, middle(event)) is not None]


def holding(intervals: Sequence[Interval], time: float) -> int | None:
    """Return the place of the one of some intervals, which are in order, that holds a time."""
    place = bisect_right(intervals, time, key=lambda each: each.start) - 1
    return place if place >= 0 and time <= intervals[place].end else None
