"""How rules for readings are applied to a chunk of text, and their alternatives combined."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

Match: TypeAlias = re.Match[str]
Rule: TypeAlias = tuple[re.Pattern[str], Callable[[Match], Sequence[str]]]
"""A pattern, and the readings of what it matches. A rule that gives none does not apply.

A pattern sees the chunks before and after its own, each beyond a line break.
"""
MAX_READINGS = 32


def apply_rules(rules: Sequence[Rule], before: str, chunk: str, after: str) -> list[str]:
    """Read a chunk from left to right, each time with the first rule that applies."""
    text, position = f"{before}\n{chunk}\n{after}", len(before) + 1
    end, plain = position + len(chunk), ""
    parts: list[Sequence[str]] = []
    while position < end:
        for pattern, read in rules:
            if (match := pattern.match(text, position)) and position < match.end() <= end and (ways := read(match)):
                parts += [[plain], ways]
                plain, position = "", match.end()
                break
        else:
            plain, position = plain + text[position], position + 1
    return combine(*parts, [plain]) if parts else [chunk]


def combine(*parts: Iterable[str]) -> list[str]:
    """Join one alternative of each part in every way. Those that depart least from the first are kept, in order."""
    ways = [(0, "")]
    for part in parts:
        joined = [(cost + rank, f"{start} {way}".strip()) for rank, way in enumerate(part) for cost, start in ways]
        ways = sorted(joined, key=lambda way: way[0])[:MAX_READINGS]
    return unique(text for _, text in ways)


def unique(ways: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(ways))


def word_before(match: Match) -> str:
    """Return the word or number before a match, without its punctuation."""
    return "".join(re.findall(r"\w+", match.string[: match.start()])[-1:])


def word_after(match: Match) -> str:
    return "".join(re.findall(r"\w+", match.string[match.end() :])[:1])
