"""What is counted in one file, and the measures that follow from the sum of any number of such tallies."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from segnet.annotation import Interval, Seconds, Tier
from segnet.evaluation.metrics import (
    ROUNDING,
    SPEECH_FRAME,
    TOLERANCES,
    Counts,
    Times,
    boundary_counts,
    ratio,
    speech_counts,
)
from segnet.phonetics import spoken

Tally: TypeAlias = Mapping[str, float]

ALIGNMENT_TOLERANCES = {"within_10ms": 0.01, "within_20ms": 0.02, "within_50ms": 0.05}
MEASURES = {
    "frame_precision": "Frame precision",
    "frame_recall": "Frame recall",
    "frame_f1": "Frame F1",
    "false_alarm": "Non-speech called speech",
    "precision": "Boundary precision",
    "recall": "Boundary recall",
    "f1": "Boundary F1",
    "r_value": "R-value",
    "within_10ms": "Aligned within 10 ms",
    "within_20ms": "Aligned within 20 ms",
    "within_50ms": "Aligned within 50 ms",
    "mean_absolute_error": "Mean absolute error, ms",
    "syllables_within_50ms": "Syllables within 50 ms",
    "largest_error": "Largest error / length",
    "duration_error": "Duration error",
    "inserted": "Inserted",
    "deleted": "Deleted",
}
"""Each measure's title. All are shares, but the mean absolute error is in seconds."""
ERROR_RATES = ("false_alarm", "mean_absolute_error", "largest_error", "duration_error", "inserted", "deleted")
"""The measures for which less is better."""


def shown(measure: str, value: float) -> str:
    """Write a share in per cent, and a time in milliseconds."""
    return f"{value * (1000 if measure == 'mean_absolute_error' else 100):.1f}"


def tally_tier(kind: str, reference: Tier, hypothesis: Tier, duration: Seconds, tolerance: Seconds) -> Tally:
    """Count all that a tier of this kind is scored by, short of alignment."""
    edges = boundary_counts(reference, hypothesis, duration, tolerance)
    tally: dict[str, float] = {"hits": edges.hits, "reference": edges.reference, "hypothesis": edges.hypothesis}
    if kind == "speech":
        tally |= _tally_frames(reference, hypothesis, duration)
    if kind == "syllables":
        tally |= _tally_syllables(spoken(reference), spoken(hypothesis))
    return tally


def tally_alignment(errors: Times) -> Tally:
    within = {name: int((errors <= limit + ROUNDING).sum()) for name, limit in ALIGNMENT_TOLERANCES.items()}
    placed = errors[np.isfinite(errors)]
    return {"aligned_edges": len(errors), "placed_edges": len(placed), "absolute_error": placed.sum(), **within}


def measures(tally: Tally) -> dict[str, float]:
    """Return those of `MEASURES` that a tally has the counts for."""
    found: dict[str, float] = {}
    if "frames" in tally:
        frames = Counts(*(int(tally[f"frame_{side}"]) for side in ("hits", "reference", "hypothesis")))
        found |= {"frame_precision": frames.precision, "frame_recall": frames.recall, "frame_f1": frames.f1}
        found["false_alarm"] = ratio(frames.hypothesis - frames.hits, tally["frames"] - frames.reference)
    edges = Counts(*(int(tally[side]) for side in ("hits", "reference", "hypothesis")))
    found |= {"precision": edges.precision, "recall": edges.recall, "f1": edges.f1, "r_value": edges.r_value}
    if "aligned_edges" in tally:
        found |= {name: ratio(tally[name], tally["aligned_edges"]) for name in ALIGNMENT_TOLERANCES}
        found["mean_absolute_error"] = ratio(tally["absolute_error"], tally["placed_edges"])
    if "syllables" in tally:
        found["syllables_within_50ms"] = ratio(tally["close_syllables"], tally["syllables"])
        found["largest_error"] = ratio(tally["largest_error"], tally["files_with_pairs"])
        found["duration_error"] = ratio(tally["duration_error"], tally["syllables"] - tally["deleted"])
        found |= {name: ratio(tally[name], tally["syllables"]) for name in ("inserted", "deleted")}
    return found


def _tally_frames(reference: Tier, hypothesis: Tier, duration: Seconds) -> dict[str, float]:
    counts = speech_counts(reference, hypothesis, duration)
    return {
        "frames": round(duration / SPEECH_FRAME),
        "frame_hits": counts.hits,
        "frame_reference": counts.reference,
        "frame_hypothesis": counts.hypothesis,
    }


def _tally_syllables(reference: Tier, hypothesis: Tier) -> dict[str, float]:
    """Count what Sheikhi and Mahmoodian's five measures need."""
    pairs = _pair_by_overlap(reference, hypothesis)
    errors = np.array([max(abs(found.start - true.start), abs(found.end - true.end)) for true, found in pairs])
    lengths = np.array([true.duration for true, _ in pairs])
    return {
        "syllables": len(reference),
        "close_syllables": int((errors <= TOLERANCES["syllables"] + ROUNDING).sum()),
        "largest_error": float((errors / lengths).max(initial=0)),
        "files_with_pairs": int(bool(pairs)),
        "duration_error": sum(abs(found.duration / true.duration - 1) for true, found in pairs),
        "inserted": len(hypothesis) - len(pairs),
        "deleted": len(reference) - len(pairs),
    }


def _pair_by_overlap(reference: Tier, hypothesis: Tier) -> list[tuple[Interval, Interval]]:
    """Pair intervals one to one, the longest overlaps first."""
    overlaps = []
    i = j = 0
    while i < len(reference) and j < len(hypothesis):
        true, found = reference[i], hypothesis[j]
        overlaps.append((min(true.end, found.end) - max(true.start, found.start), i, j))
        i, j = (i + 1, j) if true.end <= found.end else (i, j + 1)
    paired: dict[int, int] = {}
    taken = set()
    for overlap, i, j in sorted(overlaps, reverse=True):
        if overlap > ROUNDING and i not in paired and j not in taken:
            paired[i] = j
            taken.add(j)
    return [(reference[i], hypothesis[j]) for i, j in paired.items()]
