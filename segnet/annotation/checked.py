"""The stretches of a recording that a person has checked."""

from collections.abc import Iterable
from dataclasses import replace

from segnet.annotation.names import CHECKED_TIER
from segnet.annotation.records import Annotation, Interval, Tier


def checked_stretches(labels: Annotation) -> Tier | None:
    """Return the labelled stretches of the tier `checked`, or None if there is no such tier."""
    tiers = [tier for tier in labels.interval_tiers if _is_checked(tier.kind)]
    return joined(interval for tier in tiers for interval in tier) if tiers else None


def without_checked(labels: Annotation) -> Annotation:
    return replace(labels, tiers=tuple(tier for tier in labels.tiers if not _is_checked(tier.kind)))


def joined(intervals: Iterable[Interval]) -> Tier:
    """Return the time that some intervals cover. Those that touch or overlap become one."""
    stretches: list[Interval] = []
    for interval in sorted(intervals, key=lambda each: each.start):
        if stretches and interval.start <= stretches[-1].end:
            stretches[-1] = replace(stretches[-1], end=max(stretches[-1].end, interval.end))
        elif interval.duration > 0:
            stretches.append(Interval(interval.start, interval.end, CHECKED_TIER))
    return Tier(CHECKED_TIER, stretches)


def in_both(first: Tier | None, second: Tier | None) -> Tier | None:
    """Return the time that two sets of stretches share. None stands for all the time."""
    if first is None or second is None:
        return second if first is None else first
    pairs = ((one, other) for one in first for other in second if one.start < other.end and other.start < one.end)
    return joined(Interval(max(one.start, other.start), min(one.end, other.end), "") for one, other in pairs)


def _is_checked(kind: str) -> bool:
    return kind.casefold() == CHECKED_TIER
