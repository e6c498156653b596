"""Whether labels that were read from a file are still those that were written to it."""

import unicodedata
from bisect import bisect_left
from collections.abc import Sequence

from segnet.annotation.events import events_of
from segnet.annotation.records import Interval, PointTier, Seconds, Tier

ROUNDING = 0.0016
"""Seconds by which a time may change in being written: ELAN keeps milliseconds."""


def is_same(written: Tier | PointTier, found: Tier | PointTier) -> bool:
    """Say whether a tier in a file is still as it was written."""
    old, new = events_of(written), events_of(found)
    return len(old) == len(new) and all(map(is_same_interval, old, new))


def is_same_interval(old: Interval, new: Interval) -> bool:
    moved = max(abs(old.start - new.start), abs(old.end - new.end))
    return moved <= ROUNDING and same_text(old.label, new.label)


def same_text(one: str, other: str) -> bool:
    return one == other or unicodedata.normalize("NFC", one).split() == unicodedata.normalize("NFC", other).split()


class Times:
    """Some times, among which one is found although it was rounded when it was written."""

    def __init__(self, times: Sequence[Seconds]) -> None:
        self.times = sorted(times)

    def __contains__(self, time: Seconds) -> bool:
        place = bisect_left(self.times, time - ROUNDING)
        return place < len(self.times) and self.times[place] <= time + ROUNDING
