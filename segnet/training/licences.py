"""The licence of trained weights, from the licences of all that they were made from."""

import re
from collections.abc import Iterable

_CREATIVE_COMMONS = re.compile(r"CC[ -]BY((?:[ -](?:NC|SA|ND))*)(?:[ -][\d.]+)?", re.IGNORECASE)
_PUBLIC_DOMAIN = re.compile(r"CC0(?:[ -][\d.]+)?|public domain", re.IGNORECASE)
_PERMISSIVE = re.compile(r"MIT|BSD(?:-\d-Clause|-like)?|Apache(?:[ -][\d.]+)?", re.IGNORECASE)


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
