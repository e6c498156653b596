"""The record of what segnet put in a label file, kept in the hidden folder beside it.

It tells our tiers from the user's, shows what was edited since, and holds the confidences that a TextGrid cannot.
"""

import json
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field, replace
from pathlib import Path
from typing import Any

from segnet.annotation import Annotation, Interval, Point, PointTier, Tier
from segnet.annotation.names import earlier_tiers
from segnet.annotation.sameness import ROUNDING, is_same_interval
from segnet.errors import SegnetError
from segnet.io.files import atomic_write, short_name
from segnet.io.outputs import RECORDS, is_as_written

_VERSION = 1
_FIELDS = ("start", "end", "label", "confidence", "edge_confidence", "line", "margins")


@dataclass(frozen=True)
class Written:
    """Our tiers of one file, under the names that they have there, and the `keys` of the run that made them.

    `fixed` has, for each tier that a person has corrected, the times of the edges that they placed.
    """

    annotation: Annotation
    keys: dict[str, Any] = field(default_factory=dict)
    fixed: dict[str, list[float]] = field(default_factory=dict)


def save_written(path: Path, written: Written) -> None:
    """Keep the record of the label file at `path`."""
    annotation = written.annotation
    record = {
        "version": _VERSION,
        "keys": written.keys,
        "fixed": written.fixed,
        "duration": annotation.duration,
        "confidence": annotation.confidence,
        "doubt": annotation.doubt,
        "unknown_words": annotation.unknown_words,
        "unsaid_words": annotation.unsaid_words,
        "to_check": [_row(place) for place in annotation.to_check],
        "tiers": [_stored(tier) for tier in annotation.tiers],
    }
    with atomic_write(_record_path(path)) as file:
        file.write(json.dumps(record, default=float).encode())


def load_written(path: Path) -> Written | None:
    """Return the record of the label file at `path`, or None if it has none that can be read."""
    try:
        record = json.loads(_record_path(path).read_bytes())
        if record["version"] != _VERSION:
            return None
        annotation = Annotation(
            tiers=tuple(map(_tier, record["tiers"])),
            duration=record["duration"],
            confidence=record["confidence"],
            doubt=record["doubt"],
            unknown_words=tuple(record["unknown_words"]),
            unsaid_words=tuple(record["unsaid_words"]),
            to_check=tuple(map(_interval, record["to_check"])),
        )
        return Written(annotation, record["keys"], record["fixed"])
    except (OSError, ValueError, KeyError, TypeError, SegnetError):
        return None


def our_tiers(path: Path, names: Sequence[str], by_names: bool = False) -> set[str]:
    """Return which of the `names` of a label file's tiers segnet wrote.

    Earlier releases kept no record of them. In a file that is just as one of those wrote it, the names tell. With
    `by_names` they are believed in any file that has no record, which is safe only where nothing is deleted.
    """
    written = load_written(path)
    if written is not None:
        return {tier.name for tier in written.annotation.tiers}.intersection(names)
    return {names[place] for place in earlier_tiers(names)} if by_names or is_as_written(path) else set()


def with_confidences(labels: Annotation, written: Written | None) -> Annotation:
    """Give back to each interval that is still as segnet wrote it what its file could not hold."""
    if written is None:
        return labels

    def rated(tier: Tier | PointTier) -> Tier | PointTier:
        old = next((each for each in written.annotation.tiers if each.name == tier.name), None)
        if isinstance(tier, PointTier) and isinstance(old, PointTier):
            confidences = {round(point.time, 6): point.confidence for point in old}
            points = (replace(point, confidence=confidences.get(round(point.time, 6))) for point in tier)
            return replace(tier, points=tuple(points))
        if not (isinstance(tier, Tier) and isinstance(old, Tier)):
            return tier
        starts = [each.start for each in old]
        places = (bisect_left(starts, each.start - ROUNDING) for each in tier)
        nearest = (old[place : place + 1] for place in places)
        return tier.with_intervals(
            replace(same[0], start=each.start, end=each.end) if same and is_same_interval(same[0], each) else each
            for each, same in zip(tier, nearest, strict=True)
        )

    return replace(labels, tiers=tuple(map(rated, labels.tiers)), to_check=written.annotation.to_check)


def _record_path(path: Path) -> Path:
    return path.parent / RECORDS / "tiers" / short_name(path)


def _stored(tier: Tier | PointTier) -> dict[str, Any]:
    identity = {"name": tier.name, "speaker": tier.speaker, "kind": tier.kind}
    if isinstance(tier, PointTier):
        return identity | {"points": [astuple(point) for point in tier]}
    return identity | {"intervals": [_row(interval) for interval in tier]}


def _tier(stored: dict[str, Any]) -> Tier | PointTier:
    kind, speaker, name = stored["kind"], stored["speaker"], stored["name"]
    if "points" in stored:
        return PointTier.of(kind, (Point(*row) for row in stored["points"]), speaker).renamed(name)
    return Tier.of(kind, map(_interval, stored["intervals"]), speaker).renamed(name)


def _row(interval: Interval) -> list[Any]:
    return [getattr(interval, name) for name in _FIELDS]


def _interval(row: list[Any]) -> Interval:
    values = (tuple(value) if isinstance(value, list) else value for value in row)
    return Interval(**dict(zip(_FIELDS, values, strict=True)))  # type: ignore[arg-type]
