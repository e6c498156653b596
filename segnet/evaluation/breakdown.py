"""Where the errors are: by kind of boundary, by tolerance, and in the durations of each manner."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from segnet.annotation import Seconds, Tier
from segnet.evaluation.metrics import ROUNDING, Counts, Times, boundaries, match_boundaries
from segnet.phonetics import Inventory, Manner, spoken

CURVE_TOLERANCES = tuple(milliseconds / 1000 for milliseconds in range(0, 101, 5))


class Sides(NamedTuple):
    """One file's reference and hypothesis for one tier, without silence."""

    reference: Tier
    hypothesis: Tier
    duration: Seconds

    @property
    def boundaries(self) -> tuple[Times, Times]:
        return boundaries(self.reference, self.duration), boundaries(self.hypothesis, self.duration)


@dataclass(frozen=True)
class KindScore:
    """The reference boundaries of one kind: how many, the share found, and the median offset of those (late is +)."""

    count: int
    recall: float
    offset: Seconds | None


def by_kind(
    files: Iterable[Sides], tolerance: Seconds, inventory: Inventory | None, fine: bool = False
) -> dict[str, KindScore]:
    """Score the reference boundaries by what lies on either side, the commonest kind first.

    Sides are pause and speech. With an inventory, speech is a vowel or a consonant, or if `fine` its manner.
    """
    offsets = defaultdict(list)
    for sides in files:
        times = boundaries(sides.reference, sides.duration)
        kinds = _kinds(sides.reference, times, inventory, fine)
        for kind, offset in zip(kinds, _hit_offsets(sides, tolerance), strict=True):
            offsets[kind].append(offset)
    ranked = sorted(offsets, key=lambda kind: (-len(offsets[kind]), kind))
    return {kind: _kind_score(np.array(offsets[kind])) for kind in ranked}


def _hit_offsets(sides: Sides, tolerance: Seconds) -> Times:
    """Return how late the nearest hypothesis is for each reference boundary that was matched, and NaN for the rest."""
    true, found = sides.boundaries
    hits = [index for index, _ in match_boundaries(true, found, tolerance)]
    nearest = np.searchsorted((found[1:] + found[:-1]) / 2, true[hits])
    offsets = np.full(len(true), np.nan)
    offsets[hits] = found[nearest] - true[hits]
    return offsets


def error_times(sides: Sides, tolerance: Seconds) -> Times:
    """Return the times of the boundaries that were missed, and of those that were inserted."""
    true, found = sides.boundaries
    pairs = np.array(match_boundaries(true, found, tolerance), dtype=int).reshape(-1, 2)
    return np.concatenate([np.delete(true, pairs[:, 0]), np.delete(found, pairs[:, 1])])


def by_tolerance(files: Iterable[Sides]) -> dict[Seconds, Counts]:
    """Pool boundary counts at each of `CURVE_TOLERANCES`."""
    counts = dict.fromkeys(CURVE_TOLERANCES, Counts())
    for sides in files:
        true, found = sides.boundaries
        for tolerance in counts:
            counts[tolerance] += Counts(len(match_boundaries(true, found, tolerance)), len(true), len(found))
    return counts


def durations_by_manner(tiers: Iterable[Tier], inventory: Inventory) -> dict[Manner, Times]:
    """Gather the durations of the phones of each manner that occurs."""
    durations = defaultdict(list)
    for tier in tiers:
        for phone in spoken(tier):
            durations[inventory[phone.label].manner].append(phone.duration)
    return {manner: np.array(durations[manner]) for manner in Manner if manner in durations}


def _kinds(tier: Tier, times: Times, inventory: Inventory | None, fine: bool) -> Iterator[str]:
    names = [_class_of(label, inventory, fine) for label in tier.labels]
    before, after = (_names_at(tier, names, times + step) for step in (-2 * ROUNDING, 2 * ROUNDING))
    return (f"{left} to {right}" for left, right in zip(before, after, strict=True))


def _class_of(label: str, inventory: Inventory | None, fine: bool) -> str:
    if inventory is None:
        return "speech"
    manner = inventory[label].manner
    return manner.value if fine or manner is Manner.VOWEL else "consonant"


def _names_at(tier: Tier, names: Sequence[str], times: Times) -> list[str]:
    edges = [time for interval in tier for time in (interval.start, interval.end)]
    return [names[place // 2] if place % 2 else "pause" for place in np.searchsorted(edges, times)]


def _kind_score(offsets: Times) -> KindScore:
    hits = offsets[~np.isnan(offsets)]
    return KindScore(len(offsets), len(hits) / len(offsets), float(np.median(hits)) if len(hits) else None)
