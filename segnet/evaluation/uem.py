"""Scoring only the parts of each recording that were checked, or that a UEM file lists. Each is scored as a file."""

from collections.abc import Mapping
from dataclasses import dataclass

from segnet.annotation import Annotation, Interval, Tier
from segnet.annotation.checked import in_both
from segnet.errors import SegnetError
from segnet.io import Recording
from segnet.io.files import warn
from segnet.reporting import count, listed


@dataclass(frozen=True)
class ScoredParts:
    """Each part by its name, with the key of its recording and its times."""

    parts: dict[str, tuple[str, Interval]]

    @classmethod
    def of(
        cls, uem: Mapping[str, Tier] | None, checked: Mapping[str, Tier], references: Mapping[str, Annotation]
    ) -> "ScoredParts":
        """Name the parts. One that is its recording's only part goes by the recording's key."""
        parts = {}
        for key, reference in references.items():
            listed_parts = in_both(None if uem is None else uem.get(key, Tier("")), checked.get(key))
            whole = Tier("", [Interval(0.0, reference.duration, key)])
            inside = whole if listed_parts is None else listed_parts.crop(0, reference.duration)
            for part in inside:
                if part.duration > 0:
                    parts[f"{key} at {part.start:.3f} s" if len(inside) > 1 else key] = key, part
        if not parts and uem is None:
            raise SegnetError("no stretch of any reference is labelled in its tier `checked`, so nothing is scored")
        if not parts:
            raise SegnetError(f"uem=: it lists no part of a reference such as {next(iter(references))}; check its ids")
        unlisted = sorted(references.keys() - {key for key, _ in parts.values()})
        if unlisted:
            source = "the tier `checked`" if uem is None else "uem="
            warn(f"{source} lists no part of {count(len(unlisted), 'reference')}, left out: {listed(unlisted)}")
        return cls(parts)

    def annotations(self, whole: Mapping[str, Annotation]) -> dict[str, Annotation]:
        return {
            name: Annotation(
                tuple(tier.crop(part.start, part.end) for tier in whole[key].interval_tiers), part.duration
            )
            for name, (key, part) in self.parts.items()
            if key in whole
        }

    def recordings(self, whole: Mapping[str, Recording]) -> dict[str, Recording]:
        return {name: whole[key].part(part.start, part.end) for name, (key, part) in self.parts.items() if key in whole}
