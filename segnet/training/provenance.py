"""What trained weights were made from, and the licence that follows from that."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from segnet.models.weights import load_weights
from segnet.training.splits import Split

_CREATIVE_COMMONS = re.compile(r"CC[ -]BY((?:[ -](?:NC|SA|ND))*)(?:[ -][\d.]+)?", re.IGNORECASE)
_PUBLIC_DOMAIN = re.compile(r"CC0(?:[ -][\d.]+)?|public domain", re.IGNORECASE)
_PERMISSIVE = re.compile(r"MIT|BSD(?:-\d-Clause|-like)?|Apache(?:[ -][\d.]+)?", re.IGNORECASE)


def provenance(
    splits: Sequence[Split], start: str | None, teacher: str | Sequence[str] | None, licence: str | None
) -> dict[str, Any]:
    """Describe the data, name the starting weights and the teachers without their folders, and find the licence."""
    about: dict[str, Any] = {"data": [_describe(split) for split in splits]}
    teachers = [teacher] if isinstance(teacher, str) else list(teacher or ())
    if teachers:
        names = [Path(each).name for each in teachers]
        about["taught_by"] = names if len(names) > 1 else names[0]
    if start:
        about["started_from"] = Path(start).name
    inherited = (load_weights(each).about.get("licence") for each in (*teachers, start) if each)
    return about | {"licence": strictest([licence, *(split.licence for split in splits), *inherited])}


def _describe(split: Split) -> dict[str, Any]:
    utterances = split.train.utterances
    sizes = {"recordings": len(utterances), "speakers": len({utterance.speaker for utterance in utterances})}
    return {"corpus": split.train.name} | sizes | ({"licence": split.licence} if split.licence else {})


def strictest(licences: Iterable[str | None]) -> str | None:
    """Return the licence that has the conditions of all the others, or None if none is given.

    Where no single one has them all, or a name is not known, each that still applies is named, joined by " AND ".
    """
    names = [name.strip() for each in licences if each for name in str(each).split(" AND ")]
    kept: list[str] = []
    for name in sorted(names, key=lambda name: -len(_conditions(name))):
        if not any(_conditions(name) <= _conditions(other) for other in kept):
            kept.append(name)
    return " AND ".join(kept) or None


def _conditions(licence: str) -> set[str]:
    if match := _CREATIVE_COMMONS.fullmatch(licence):
        return {"notice", "BY", *re.findall(r"\w+", match[1].upper())}
    if _PUBLIC_DOMAIN.fullmatch(licence):
        return set()
    return {"notice"} if _PERMISSIVE.fullmatch(licence) else {licence}
