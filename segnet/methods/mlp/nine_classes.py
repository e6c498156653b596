"""The nine classes of a candidate boundary, and the best path through them when there is no transcript."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from segnet.annotation import Interval, Seconds, Tier
from segnet.decode.viterbi import best_path
from segnet.methods.mlp.durations import best_segments
from segnet.methods.tcn.nesting import Edges, nearest
from segnet.models.mlp import Kind
from segnet.phonetics import Inventory, Manner, syllabify

INSIDE = (Kind.IS, Kind.IC, Kind.IV, Kind.IN)
LABELS = ("", "consonant", "vowel", "nasal")
MEDIALS = ("j", "w", "ɥ")


def boundary_kind(before: Kind, after: Kind) -> Kind:
    """Return the class of a boundary from those of its two sides."""
    if Kind.IS in (before, after):
        return Kind.SC if before is Kind.IS else Kind.VS
    return {(Kind.IC, Kind.IV): Kind.CV, (Kind.IV, Kind.IN): Kind.VN}.get((before, after), Kind.CP)


_BETWEEN = np.array([[boundary_kind(a, b) if a or b else -1 for b in INSIDE] for a in INSIDE], np.int64)


def join_medials(phones: Tier, inventory: Inventory) -> Tier:
    """Join each Mandarin medial to the vowel that follows it, since the detector takes the two for one final."""
    if inventory.name != "pinyin":
        return phones
    joined: list[Interval] = []
    for phone in phones:
        follows_medial = joined and joined[-1].end == phone.start and inventory[joined[-1].label].ipa in MEDIALS
        is_final = follows_medial and inventory[phone.label].manner is Manner.VOWEL
        joined.append(replace(phone, start=joined.pop().start) if is_final else phone)
    return Tier(phones.name, joined)


def inside_kinds(phones: Tier, inventory: Inventory) -> list[Kind]:
    """Return the class inside each phone."""
    onsets = {syllable.start for syllable in syllabify(phones, inventory)}
    kinds: list[Kind] = []
    for interval in phones:
        manner = inventory[interval.label].manner
        never_onset = inventory.name == "pinyin" and inventory[interval.label].ipa == "ŋ"
        ending = manner is Manner.NASAL and kinds[-1:] == [Kind.IV] and (never_onset or interval.start not in onsets)
        kinds.append(Kind.IV if manner is Manner.VOWEL else Kind.IN if ending else Kind.IC)
    return kinds


def edge_sides(phones: Tier, kinds: list[Kind]) -> list[tuple[Seconds, Kind, Kind]]:
    """Return each edge's time, with the classes before and after it. Phones that touch share an edge."""
    edges: list[tuple[Seconds, Kind, Kind]] = []
    for interval, kind in zip(phones, kinds, strict=True):
        before = edges.pop()[1] if edges and edges[-1][0] == interval.start else Kind.IS
        edges += [(interval.start, before, kind), (interval.end, kind, Kind.IS)]
    return edges


@cache
def _transitions(mismatch_penalty: float, insertion_penalty: float) -> NDArray[np.float64]:
    """Only a boundary leads from one inside class to another. One that does not suit its sides has a penalty."""
    table = np.full((len(Kind), len(Kind)), -mismatch_penalty, np.float64)
    table[: len(INSIDE), : len(INSIDE)] = np.where(np.eye(len(INSIDE)), 0, -np.inf)
    table[len(INSIDE) :, len(INSIDE) :] = -insertion_penalty
    for before, after in product(INSIDE, INSIDE):
        if (before, after) != (Kind.IS, Kind.IS):
            table[before, boundary_kind(before, after)] = table[boundary_kind(before, after), after] = 0
    return table


def find_phones(
    times: NDArray,
    log_posteriors: NDArray,
    duration: Seconds,
    threshold: float,
    kind_weight: float,
    insertion_penalty: float,
    duration_costs: NDArray[np.float64] | None = None,
    averaging: Seconds = 0.0,
) -> Tier:
    """Decode candidates at `times`, with `log_posteriors` (9, candidates), into phones.

    Whether a candidate is a boundary is surer than which class it has, so the latter counts only by `kind_weight`.
    Each boundary costs `threshold` nats, and one at the very next candidate `insertion_penalty` more. With
    `duration_costs` (4, steps), a short phone also costs what they say. Last, each boundary moves to the mean time of
    the candidates within `averaging`, weighted by their probability of being a boundary.
    """
    if not len(times):
        return Tier("phones")
    inside, boundary = np.split(log_posteriors.astype(np.float64), [len(INSIDE)])
    totals = [np.logaddexp.reduce(group, axis=0) for group in (inside, boundary)]
    scores = np.r_[
        totals[0] + kind_weight * (inside - totals[0]), totals[1] + kind_weight * (boundary - totals[1]) - threshold
    ]
    if duration_costs is None:
        cuts, kinds = _path_segments(best_path(scores, _transitions(1.0, insertion_penalty)))
    else:
        cuts, kinds = best_segments(times, scores, _BETWEEN, duration_costs, float(insertion_penalty))
    chances = np.exp(totals[1])
    places = _averaged(times, chances, cuts, averaging) if averaging and len(cuts) else times[cuts]
    edges, starts = Edges(np.r_[0, places, duration], np.r_[1, chances[cuts], 1]), np.arange(len(kinds))
    return Tier("phones", edges.intervals(starts, starts + 1, [LABELS[kind] for kind in kinds.tolist()]))


def _path_segments(path: NDArray) -> tuple[NDArray, NDArray]:
    """Return the boundaries on a path through the nine classes, and the class of each piece around them."""
    cuts = np.flatnonzero(path >= len(INSIDE))
    kinds = np.r_[path[0] if path[0] < len(INSIDE) else Kind.IS, np.r_[path, Kind.IS][cuts + 1]]
    # Between two boundaries in a row there is no candidate to give the class. So short a sound is a consonant.
    return cuts, np.where(kinds < len(INSIDE), kinds, Kind.IC)


def _averaged(times: NDArray, chances: NDArray, cuts: NDArray, reach: Seconds) -> NDArray:
    """A candidate counts for the nearest boundary alone, so the boundaries keep their order."""
    owners = nearest(times, times[cuts])
    offsets = times - times[cuts][owners]
    weights = (chances + 1e-9) * (np.abs(offsets) < reach)
    return (times[cuts] + np.bincount(owners, weights * offsets) / np.bincount(owners, weights)).round(4)
