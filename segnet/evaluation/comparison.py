"""Several systems' labels held against one set of references."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np

from segnet.annotation import Annotation, Seconds, Tier
from segnet.errors import SegnetError
from segnet.evaluation import breakdown
from segnet.evaluation.breakdown import KindScore, Sides
from segnet.evaluation.metrics import TOLERANCES, Counts, Times, alignment_errors, boundaries
from segnet.evaluation.tallies import Tally, measures, tally_alignment, tally_tier
from segnet.phonetics import Inventory, Manner, choose_inventory, spoken

RESAMPLES = 1000
MANNERLESS = frozenset({"phone", "consonant"})
"""What some methods call a phone whose manner they do not tell."""
BLIND_LABELS = frozenset({"speech", "syllable", *MANNERLESS, *Manner})


class TierScore:
    """One system's score on one kind of tier, over the files whose reference has that tier.

    A file in `missing` has no hypothesis, and all its boundaries count as missed. The files in `aligned` are those that
    were also scored interval by interval.
    """

    def __init__(
        self,
        kind: str,
        references: Mapping[str, Annotation],
        hypotheses: Mapping[str, Annotation],
        tolerance: Seconds,
        inventory: Inventory | None,
    ) -> None:
        self.kind, self.tolerance, self.inventory = kind, tolerance, inventory
        found = {key: spoken(each[kind], each) for key, each in hypotheses.items() if kind in each}
        self.files = {
            key: Sides(spoken(reference[kind], reference), found.get(key, Tier(kind)), reference.duration)
            for key, reference in references.items()
            if kind in reference
        }
        self.missing = [key for key in self.files if key not in found]
        alike = [key for key, sides in self.files.items() if _correspond(sides)]
        self.aligned = alike if 2 * len(alike) >= len(self.files) - len(self.missing) else []
        self.tallies = {key: tally_tier(kind, *sides, tolerance) for key, sides in self.files.items()}
        for key in self.aligned and [*self.aligned, *self.missing]:
            self.tallies[key] = {**self.tallies[key], **self._tally_alignment(key)}

    @cached_property
    def measures(self) -> dict[str, float]:
        """The pooled measures, as shares."""
        return self._pooled(np.ones(len(self.files)))

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """Each measure's 95% interval, by a seeded bootstrap over files. One file alone gives none."""
        count = len(self.files)
        if count < 2:
            return {}
        random = np.random.default_rng(0)
        weights = (np.bincount(random.integers(count, size=count), minlength=count) for _ in range(RESAMPLES))
        low, high = np.percentile([list(self._pooled(each).values()) for each in weights], [2.5, 97.5], axis=0)
        return dict(zip(self.measures, zip(low.tolist(), high.tolist(), strict=True), strict=True))

    @cached_property
    def by_kind(self) -> dict[str, KindScore]:
        return breakdown.by_kind(self.files.values(), self.tolerance, self.inventory)

    @cached_property
    def by_tolerance(self) -> dict[Seconds, Counts]:
        return breakdown.by_tolerance(self.files.values())

    @property
    def main_measure(self) -> str:
        return "frame_f1" if self.kind == "speech" else "f1"

    @property
    def notes(self) -> list[str]:
        """What a reader has to know about the files behind the figures."""
        total, missing = len(self.files), len(self.missing)
        notes = [f"{missing} of {total} files have no hypothesis, and count as wholly missed"] if missing else []
        if self.aligned and (unlike := total - missing - len(self.aligned)):
            notes.append(f"the aligned shares leave out {unlike} of {total} files, whose number of {self.kind} differs")
        return notes

    def of_file(self, key: str) -> float:
        """Return one file's main measure. Finding nothing where there is nothing is right, and scores 1."""
        reference, hypothesis, _ = self.files[key]
        return measures(self.tallies[key])[self.main_measure] if reference or hypothesis else 1.0

    def summary(self) -> dict[str, Any]:
        """Return the score as plain data."""
        return {
            **self.measures,
            "tolerance": self.tolerance,
            "files": len(self.files),
            "aligned_files": len(self.aligned),
            "missing": self.missing,
            "intervals": self.intervals,
            "by_kind": {kind: asdict(score) for kind, score in self.by_kind.items()},
            "by_tolerance": [
                {"tolerance": tolerance, "precision": counts.precision, "recall": counts.recall, "f1": counts.f1}
                for tolerance, counts in self.by_tolerance.items()
            ],
        }

    def _tally_alignment(self, key: str) -> Tally:
        reference, hypothesis, duration = self.files[key]
        if hypothesis:
            return tally_alignment(alignment_errors(reference, hypothesis, duration))
        return tally_alignment(np.full_like(boundaries(reference, duration), np.inf))

    @cached_property
    def _table(self) -> tuple[list[str], np.ndarray]:
        """The names of the counts, and the counts as (files, names)."""
        names = sorted({name for tally in self.tallies.values() for name in tally})
        return names, np.array([[tally.get(name, 0) for name in names] for tally in self.tallies.values()], float)

    def _pooled(self, weights: np.ndarray) -> dict[str, float]:
        names, counts = self._table
        return measures(dict(zip(names, (weights @ counts).tolist(), strict=True)))


class Comparison:
    """Scores for each system on each tier that it shares with the references: `scores[system][tier].measures`.

    `references` maps each file's key to its annotation, and `hypotheses` each system's name to such a mapping. Tiers
    have the standard names. `tolerances` replaces those of `TOLERANCES`, and `inventory` is that of the references.
    """

    def __init__(
        self,
        references: Mapping[str, Annotation],
        hypotheses: Mapping[str, Mapping[str, Annotation]],
        tolerances: Mapping[str, Seconds] | None = None,
        inventory: Inventory | None = None,
    ) -> None:
        self.references = references
        self.inventory = inventory or detect_inventory(
            each["phones"] for each in references.values() if "phones" in each
        )
        self.scores: dict[str, dict[str, TierScore]] = {name: {} for name in hypotheses}
        for kind, tolerance in {**TOLERANCES, **(tolerances or {})}.items():
            for name, found in hypotheses.items():
                if any(kind in references[key] and kind in found[key] for key in references.keys() & found.keys()):
                    classes = self.inventory if kind == "phones" else None
                    self.scores[name][kind] = TierScore(kind, references, found, tolerance, classes)

    @property
    def tiers(self) -> dict[str, dict[str, TierScore]]:
        """The same scores by tier and then by system, for the tiers that have any."""
        by_tier = {kind: {name: row[kind] for name, row in self.scores.items() if kind in row} for kind in TOLERANCES}
        return {kind: scores for kind, scores in by_tier.items() if scores}

    @property
    def durations(self) -> dict[str, dict[Manner, Times]]:
        """The phones' durations by manner, for the reference and each system whose labels say what the manner is."""
        scores = self.tiers.get("phones", {})
        durations = {}
        if scores and self.inventory:
            phones = (each["phones"] for each in self.references.values() if "phones" in each)
            durations["reference"] = breakdown.durations_by_manner(phones, self.inventory)
        for name, score in scores.items():
            found = [sides.hypothesis for sides in score.files.values()]
            if inventory := detect_inventory(found, self.inventory):
                durations[name] = breakdown.durations_by_manner(found, inventory)
        return durations


def detect_inventory(tiers: Iterable[Tier], likely: Inventory | None = None) -> Inventory | None:
    """Return an inventory that has all the phones, or None: boundaries can be scored whatever their labels."""
    labels = [label for tier in tiers for label in tier.labels]
    if MANNERLESS.intersection(labels):
        return None
    for choice in ("broad", likely or "auto", "auto"):
        with suppress(SegnetError):
            return choose_inventory(choice, labels)
    return None


def _correspond(sides: Sides) -> bool:
    """Say whether a hypothesis is an alignment: it names its intervals, and has as many as the reference."""
    named = not BLIND_LABELS.issuperset(sides.hypothesis.labels)
    return named and sides.reference.name != "speech" and len(sides.hypothesis) == len(sides.reference)
