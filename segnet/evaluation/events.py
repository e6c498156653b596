"""Scores of any tier, intervals or points: matched events, confused labels, and errors of edges and durations."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from segnet.annotation import Interval, Seconds
from segnet.evaluation.metrics import ROUNDING

LIMITS: tuple[Seconds, ...] = (0.002, 0.005, 0.01, 0.02, 0.05)
NONE = "(none)"
_REACH: Seconds = 0.05
"""Events that do not overlap are still paired, for their errors, if they are so near or within the tolerance."""
_Z = 1.96

Pair = tuple[Interval | None, Interval | None]
"""A true event and the one that was found for it. A missed or a false event has no partner."""


def paired(true: Sequence[Interval], found: Sequence[Interval], tolerance: Seconds) -> list[Pair]:
    """Pair events one to one, the closest first."""
    reach = max(tolerance, _REACH)
    starts, ends = (np.array([getattr(each, side) for each in found]) for side in ("start", "end"))
    latest_ends = np.maximum.accumulate(ends) if len(found) else ends
    candidates = []
    for number, event in enumerate(true):
        low, high = np.searchsorted(latest_ends, event.start - reach), np.searchsorted(starts, event.end + reach)
        for other in range(low, high):
            overlaps = min(event.end, ends[other]) > max(event.start, starts[other])
            distance = max(abs(starts[other] - event.start), abs(ends[other] - event.end))
            if overlaps or distance <= reach + ROUNDING:
                candidates.append((distance, number, other))
    partners: dict[int, int] = {}
    taken: set[int] = set()
    for _, number, other in sorted(candidates):
        if number not in partners and other not in taken:
            partners[number] = other
            taken.add(other)
    pairs: list[Pair] = [(event, found[partners[n]] if n in partners else None) for n, event in enumerate(true)]
    return pairs + [(None, event) for number, event in enumerate(found) if number not in taken]


@dataclass(frozen=True)
class EventScore:
    """One tier's score. An event is right if it has the true label, and both its edges are within `tolerance`."""

    pairs: Sequence[Pair] = field(repr=False)
    tolerance: Seconds

    def is_right(self, true: Interval | None, found: Interval | None) -> bool:
        if true is None or found is None or true.label != found.label:
            return False
        return max(abs(found.start - true.start), abs(found.end - true.end)) <= self.tolerance + ROUNDING

    @cached_property
    def _counts(self) -> dict[str, tuple[float, float]]:
        """Each share as a part and a whole. A missed event is outside every limit."""
        right = sum(self.is_right(*pair) for pair in self.pairs)
        true, found = (sum(pair[side] is not None for pair in self.pairs) for side in (0, 1))
        counts: dict[str, tuple[float, float]] = {
            "f1": (right, (true + found) / 2),
            "precision": (right, found),
            "recall": (right, true),
        }
        for name, errors in self.errors.items():
            for limit in LIMITS:
                counts[f"{name}_within_{1000 * limit:g}ms"] = (int((errors <= limit + ROUNDING).sum()), true)
        return counts

    @cached_property
    def errors(self) -> dict[str, np.ndarray]:
        """The absolute errors of the events that were paired. Points have only those of their `time`."""
        rows = [(b.start - a.start, b.end - a.end) for a, b in self.pairs if a is not None and b is not None]
        starts, ends = np.array(rows).reshape(-1, 2).T
        if all(true is None or true.duration == 0 for true, _ in self.pairs):
            return {"time": np.abs(starts)}
        both = np.maximum(np.abs(starts), np.abs(ends))
        return {"start": np.abs(starts), "end": np.abs(ends), "edges": both, "duration": np.abs(ends - starts)}

    @cached_property
    def measures(self) -> dict[str, float]:
        """Shares from 0 to 1, and mean errors in seconds. With no events on either side, F1 is 1."""
        shares = {
            name: part / whole if whole else float(not self.pairs) for name, (part, whole) in self._counts.items()
        }
        return shares | {f"mean_{name}_error": float(each.mean()) for name, each in self.errors.items() if len(each)}

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """Each share's 95% interval, by Wilson's formula, which takes the events as independent."""
        return {name: _wilson(part, whole) for name, (part, whole) in self._counts.items() if whole}

    @cached_property
    def confusions(self) -> Counter[tuple[str, str]]:
        """How often each true label was found as each label."""
        return Counter((a.label if a else NONE, b.label if b else NONE) for a, b in self.pairs)

    @property
    def count(self) -> int:
        return int(self._counts["recall"][1])

    def summary(self) -> dict[str, Any]:
        """Return the score as plain data."""
        confusions = [{"true": a, "found": b, "count": count} for (a, b), count in sorted(self.confusions.items())]
        fixed = {"tolerance": self.tolerance, "events": self.count}
        return self.measures | fixed | {"intervals": self.intervals, "confusions": confusions}

    def share(self, name: str) -> str:
        """Write a share in percent, with its interval."""
        low, high = self.intervals.get(name, (0.0, 1.0))
        return f"{100 * self.measures[name]:.1f} ({100 * low:.0f} to {100 * high:.0f})"

    def rows(self) -> Iterator[tuple[str, str]]:
        yield "Events", str(self.count)
        yield f"F1: the label, and edges within {1000 * self.tolerance:g} ms", self.share("f1")
        yield "Precision", self.share("precision")
        yield "Recall", self.share("recall")
        limits = " / ".join(f"{1000 * limit:g}" for limit in LIMITS)
        for name, errors in self.errors.items():
            shares = " / ".join(f"{100 * self.measures[f'{name}_within_{1000 * each:g}ms']:.1f}" for each in LIMITS)
            mean = f"; mean {1000 * errors.mean():.1f} ms" if len(errors) else ""
            yield f"{'Both edges' if name == 'edges' else name.capitalize()}: % within {limits} ms", shares + mean
        confused = [f"{a} as {b}: {count}" for (a, b), count in self.confusions.most_common() if a != b]
        yield "Confusions", "; ".join(confused[:8]) or "none"


def _wilson(part: float, whole: float) -> tuple[float, float]:
    centre = (part + _Z**2 / 2) / (whole + _Z**2)
    radius = _Z / (whole + _Z**2) * (max(part * (whole - part), 0) / whole + _Z**2 / 4) ** 0.5
    return max(centre - radius, 0.0), min(centre + radius, 1.0)
