"""The scoring rules. Counts add up with `+`, so a corpus's score is that of its pooled counts."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from segnet.annotation import Seconds, Tier
from segnet.errors import SegnetError
from segnet.phonetics import spoken

Times = NDArray[np.float64]

TOLERANCES: dict[str, Seconds] = {"speech": 0.05, "words": 0.02, "syllables": 0.05, "phones": 0.02}
"""The tiers that are scored, each with how far a boundary may be from the reference's."""
SPEECH_FRAME: Seconds = 0.01
ROUNDING: Seconds = 1e-6
"""Times this close are equal. Without it, 0.32 - 0.30 would miss a tolerance of 0.02."""
FILE_EDGE: Seconds = 1e-3
"""An edge this close to the file's start or end is the file's own. Label files often round to the millisecond."""


@dataclass(frozen=True, slots=True)
class Counts:
    """How many boundaries or frames matched (`hits`), of how many in the `reference` and in the `hypothesis`.

    Counts add up with `+`. A score is 0 where it is undefined.
    """

    hits: int = 0
    reference: int = 0
    hypothesis: int = 0

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(self.hits + other.hits, self.reference + other.reference, self.hypothesis + other.hypothesis)

    @property
    def precision(self) -> float:
        return ratio(self.hits, self.hypothesis)

    @property
    def recall(self) -> float:
        return ratio(self.hits, self.reference)

    @property
    def f1(self) -> float:
        return ratio(2 * self.hits, self.reference + self.hypothesis)

    @property
    def r_value(self) -> float:
        """A score that, unlike F1, cannot be raised by guessing often. It is 1 at best, and can fall below 0."""
        if not self.reference:
            return 0.0
        over_segmentation = self.hypothesis / self.reference - 1
        from_ideal = math.hypot(1 - self.recall, over_segmentation)
        from_no_insertions = abs(self.recall - 1 - over_segmentation) / math.sqrt(2)
        return 1 - (from_ideal + from_no_insertions) / 2


def ratio(part: float, whole: float) -> float:
    return part / whole if whole else 0.0


def boundaries(tier: Tier, duration: Seconds) -> Times:
    """Return the distinct edges of the non-silent intervals, without the file's own start and end."""
    edges = np.array(spoken(tier).edges, dtype=np.float64)
    return edges[(np.diff(edges, prepend=-np.inf) > ROUNDING) & _inside(edges, duration)]


def match_boundaries(reference: Times, hypothesis: Times, tolerance: Seconds) -> list[tuple[int, int]]:
    """Pair as many sorted times as can be paired one to one, and return the index pairs.

    Every reference time accepts a window of the same width, so giving each the earliest free time is optimal.
    """
    pairs = []
    reach = tolerance + ROUNDING
    found = hypothesis.tolist()
    free = 0
    for index, time in enumerate(reference.tolist()):
        while free < len(found) and found[free] < time - reach:
            free += 1
        if free < len(found) and found[free] <= time + reach:
            pairs.append((index, free))
            free += 1
    return pairs


def boundary_counts(reference: Tier, hypothesis: Tier, duration: Seconds, tolerance: Seconds) -> Counts:
    """Score boundaries strictly: each matches at most one other, and labels play no part."""
    true, found = boundaries(reference, duration), boundaries(hypothesis, duration)
    return Counts(len(match_boundaries(true, found, tolerance)), len(true), len(found))


def alignment_errors(reference: Tier, hypothesis: Tier, duration: Seconds) -> Times:
    """Hold the k-th non-silent interval against the k-th, and return how far off each reference boundary is.

    An edge that two reference intervals share counts once. If the hypothesis has a pause there, its worse side counts.
    """
    true, found = _spans(reference).ravel(), _spans(hypothesis).ravel()
    if len(true) != len(found):
        raise SegnetError(
            f"tier '{reference.name}': {len(found) // 2} intervals cannot be held against the reference's "
            f"{len(true) // 2}; score the boundaries alone"
        )
    distinct = np.flatnonzero(np.diff(true, prepend=-np.inf) > ROUNDING)
    return np.maximum.reduceat(np.abs(found - true), distinct)[_inside(true[distinct], duration)]


def share_within(errors: Times, tolerance: Seconds) -> float:
    """Return the share of `errors` that are no larger than `tolerance`."""
    return ratio(int((errors <= tolerance + ROUNDING).sum()), len(errors))


def speech_frames(tier: Tier, duration: Seconds) -> NDArray[np.bool_]:
    """Return, for each 10 ms frame, whether its centre lies in a non-silent interval."""
    centres = (np.arange(round(duration / SPEECH_FRAME)) + 0.5) * SPEECH_FRAME
    return np.searchsorted(_spans(tier).ravel(), centres + ROUNDING) % 2 == 1


def speech_counts(reference: Tier, hypothesis: Tier, duration: Seconds) -> Counts:
    """Count the 10 ms frames that both sides, and that each side, call speech."""
    true, found = speech_frames(reference, duration), speech_frames(hypothesis, duration)
    return Counts(int((true & found).sum()), int(true.sum()), int(found.sum()))


def _spans(tier: Tier) -> Times:
    """Return the starts and ends of the non-silent intervals, as (intervals, 2)."""
    return np.array([(interval.start, interval.end) for interval in spoken(tier)], dtype=np.float64).reshape(-1, 2)


def _inside(times: Times, duration: Seconds) -> NDArray[np.bool_]:
    return (times >= FILE_EDGE) & (times <= duration - FILE_EDGE)
