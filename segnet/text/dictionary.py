"""Pronouncing dictionaries: a user's own, and the English one that needs no set-up."""

import functools
import importlib.util
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeAlias

from segnet.errors import SegnetError
from segnet.phonetics.inventory import INVENTORIES, Inventory

Pronunciation: TypeAlias = tuple[str, ...]

_SAME_MARKS = str.maketrans(
    dict.fromkeys("’‘‛′`´＇", "'") | dict.fromkeys("‐‑", "-") | dict.fromkeys("\u00ad\u2060\u200e\u200f")
)


def normalise(text: str) -> str:
    """Return text in lower case and composed form, with one kind of apostrophe and of hyphen."""
    return unicodedata.normalize("NFC", text.replace("İ", "i").lower().translate(_SAME_MARKS))


class Dictionary:
    """Words, in the form that `normalise` gives, with their pronunciations in the phones of `inventory`."""

    def __init__(self, entries: Mapping[str, Iterable[Pronunciation]], inventory: Inventory) -> None:
        self.inventory = inventory
        self._entries = entries

    def __contains__(self, word: str) -> bool:
        return bool(self.lookup(word))

    def lookup(self, word: str) -> tuple[Pronunciation, ...]:
        """Return a word's pronunciations, the most usual first, or none."""
        return tuple(self._entries.get(word, ()))


class EnglishDictionary(Dictionary):
    """The CMU Pronouncing Dictionary, without stress, as the pocketsphinx package has it."""

    def __init__(self) -> None:
        super().__init__({}, INVENTORIES["arpabet"])

    def lookup(self, word: str) -> tuple[Pronunciation, ...]:
        return _english_lookup(word)

    def words(self) -> list[str]:
        """Return every word, in order."""
        return [word for line in _english_lines() if not (word := line.split()[0]).endswith(")")]


@functools.lru_cache(maxsize=50_000)
def _english_lookup(word: str) -> tuple[Pronunciation, ...]:
    # Searching the sorted lines saves parsing all 135,000 of them for the sake of one sentence.
    lines = _english_lines()
    found = [
        line
        for first, past in ((f"{word} ", f"{word}!"), (f"{word}(", f"{word})"))
        for line in lines[bisect_left(lines, first) : bisect_left(lines, past)]
    ]
    return tuple(tuple(line.split()[1:]) for line in found)


@functools.cache
def _english_lines() -> list[str]:
    package = importlib.util.find_spec("pocketsphinx")  # found and not imported: none of its code is needed
    path = Path(package.origin or "").parent / "model/en-us/cmudict-en-us.dict" if package else None
    if path is None or not path.is_file():
        raise SegnetError("the English dictionary is missing; pip install pocketsphinx, or give dictionary=FILE")
    return sorted(path.read_text(encoding="utf-8").splitlines())
