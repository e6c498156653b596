"""The nine classes of a candidate boundary, and the best path through them when there is no transcript."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from segnet.annotation import Seconds, Tier
from segnet.decode.viterbi import best_path
from segnet.methods.tcn.nesting import Edges
from segnet.models.mlp import Kind
from segnet.phonetics import Inventory, Manner, syllabify

INSIDE = (Kind.IS, Kind.IC, Kind.IV, Kind.IN)
LABELS = ("", "consonant", "vowel", "nasal")


def boundary_kind(before: Kind, after: Kind) -> Kind:
    """Return the class of a boundary from those of its two sides."""
    if Kind.IS in (before, after):
        return Kind.SC if before is Kind.IS else Kind.VS
    return {(Kind.IC, Kind.IV): Kind.CV, (Kind.IV, Kind.IN): Kind.VN}.get((before, after), Kind.CP)


def inside_kinds(phones: Tier, inventory: Inventory) -> list[Kind]:
    """Return the class inside each phone."""
    onsets = {syllable.start for syllable in syllabify(phones, inventory)}
    kinds: list[Kind] = []
    for interval in phones:
        manner = inventory[interval.label].manner
        ending = manner is Manner.NASAL and kinds[-1:] == [Kind.IV] and interval.start not in onsets
        kinds.append(Kind.IV if manner is Manner.VOWEL else Kind.IN if ending else Kind.IC)
    return kinds


def edge_sides(phones: Tier, kinds: list[Kind]) -> list[tuple[Seconds, Kind, Kind]]:
    """Return each edge's time, with the classes before and after it. Phones that touch share an edge."""
    edges: list[tuple[Seconds, Kind, Kind]] = []
    for interval, kind in zip(phones, kinds, strict=True):
        before = edges.pop()[1] if edges and edges[-1][0] == interval.start else Kind.IS
        edges += [(interval.start, before, kind), (interval.end, kind, Kind.IS)]
    return edges


def _transitions(mismatch_penalty: float, insertion_penalty: float) -> NDArray[np.float64]:
    """Only a boundary leads from one inside class to another. One that does not suit its sides has a penalty."""
    table = np.full((len(Kind), len(Kind)), -mismatch_penalty)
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
) -> Tier:
    """Decode candidates at `times`, with `log_posteriors` (9, candidates), into phones.

    Whether a candidate is a boundary is surer than which class it has, so the latter counts only by `kind_weight`.
    Each boundary costs `threshold` nats, and one at the very next candidate `insertion_penalty` more.
    """
    if not len(times):
        return Tier("phones")
    inside, boundary = np.split(log_posteriors.astype(np.float64), [len(INSIDE)])
    totals = [np.logaddexp.reduce(group, axis=0) for group in (inside, boundary)]
    scores = np.r_[
        totals[0] + kind_weight * (inside - totals[0]), totals[1] + kind_weight * (boundary - totals[1]) - threshold
    ]
    path = best_path(scores, _transitions(1.0, insertion_penalty))
    cuts = np.flatnonzero(path >= len(INSIDE))
    kinds = np.r_[path[:1], np.r_[path, Kind.IS][cuts + 1]]
    # Between two boundaries in a row there is no candidate to give the class. So short a sound is a consonant.
    labels = [LABELS[kind] if kind < len(INSIDE) else LABELS[Kind.IC] for kind in kinds.tolist()]
    if path[0] >= len(INSIDE):
        labels[0] = ""
    edges = Edges(np.r_[0, times[cuts], duration], np.r_[1, np.exp(totals[1][cuts]), 1])
    starts = np.arange(len(labels))
    return Tier("phones", edges.intervals(starts, starts + 1, labels))
