"""Splitting long stretches of speech at their best pauses.

A place to split is an interval of no length, whose `confidence` is the higher the better a pause it is.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.errors import SegnetError

PAUSES = "places to split"
"""The tier in which `decode` hands its pauses to `finish`. Only `finish` sees a stretch that spans several chunks."""
SHORTEST = 0.25
"""No piece is shorter than this share of `max_speech`."""
DIP: Seconds = 0.1
"""A curve is smoothed over so long to either side, so that a pause counts for more than the closure of a stop."""
_ROUNDING: Seconds = 1e-6


def check_max_speech(max_speech: Seconds | None) -> Seconds | None:
    """Return the setting if it is usable."""
    if max_speech is None or (isinstance(max_speech, int | float) and max_speech is not True and max_speech >= 1):
        return max_speech
    raise SegnetError(f"max_speech={max_speech}: give a number of seconds, 1 or more, or null for no limit")


def dips(curve: NDArray[np.floating], time: Callable[[Any], Any]) -> Tier:
    """Return the minima of a level in decibels, or of a logit of speech. `time` gives the time of a frame."""
    if not len(curve):
        return Tier(PAUSES)
    radius = round(DIP / (time(1) - time(0)))
    window = np.hanning(2 * radius + 1)
    smooth = np.convolve(np.pad(curve, radius, "edge"), window / window.sum(), "valid")
    frames = np.flatnonzero((smooth[1:-1] < smooth[:-2]) & (smooth[1:-1] <= smooth[2:])) + 1
    return _places(time(frames), -smooth[frames])


def gaps(tier: Sequence[Interval], preference: Callable[[NDArray], NDArray] = np.zeros_like) -> Tier:
    """Return the middle of each gap between words, syllables or phones. The longest is best.

    Among gaps of one length, such as intervals that touch, the `preference` for their times decides.
    """
    ends, starts = np.array([(first.end, second.start) for first, second in pairwise(tier)]).reshape(-1, 2).T
    times = (ends + starts) / 2
    return _places(times, starts - ends + 1e-4 * preference(times))


def best_split(start: Seconds, end: Seconds, pauses: Sequence[Interval], max_speech: Seconds) -> Seconds | None:
    """Return where the first piece of a stretch ends, or None if the stretch is short enough.

    Any `end` beyond `1 + SHORTEST` times `max_speech` gives the same result, so a stream need not wait for it.
    """
    if end - start < max_speech - _ROUNDING:
        return None
    low, high = start + SHORTEST * max_speech, min(start + max_speech, end - SHORTEST * max_speech)
    first, stop = (bisect_left(pauses, time, key=attrgetter("start")) for time in (low + _ROUNDING, high - _ROUNDING))
    return max(pauses[first:stop], key=attrgetter("confidence")).start if stop > first else (low + high) / 2


def split_speech(speech: Tier, pauses: Sequence[Interval], max_speech: Seconds) -> Tier:
    """Split each interval into touching pieces that are shorter than `max_speech`, at the best of `pauses`."""

    def pieces(rest: Interval) -> Iterator[Interval]:
        while (time := best_split(rest.start, rest.end, pauses, max_speech)) is not None:
            sure = rest.edge_confidence  # a split is no edge of speech
            yield replace(rest, end=time, edge_confidence=sure and (sure[0], 0.0))
            rest = replace(rest, start=time, edge_confidence=sure and (0.0, sure[1]))
        yield rest

    return Tier(speech.name, (piece for interval in speech for piece in pieces(interval)))


def split_at_pauses(annotation: Annotation, max_speech: Seconds | None) -> Annotation:
    """Split the `speech` tier at the tier `PAUSES`, if there is one, and remove that."""
    if max_speech is None or PAUSES not in annotation:
        return annotation
    split = annotation.with_tier(split_speech(annotation["speech"], annotation[PAUSES], max_speech))
    return replace(split, tiers=tuple(tier for tier in split.tiers if tier.name != PAUSES))


def _places(times: NDArray, merits: NDArray) -> Tier:
    pairs = zip(times.tolist(), merits.tolist(), strict=True)
    return Tier(PAUSES, (Interval(time, time, "pause", merit) for time, merit in pairs))
