"""Pronouncing dictionaries: a user's own, and the English one that needs no set-up."""

import functools
import gzip
import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from importlib.resources import files
from typing import TypeAlias

from segnet.phonetics.inventory import INVENTORIES, Inventory

Pronunciation: TypeAlias = tuple[str, ...]

_SAME_MARKS = str.maketrans(
    dict.fromkeys("’‘‛′`´＇", "'")
    | dict.fromkeys("‐‑", "-")
    | dict.fromkeys("\u00ad\u0640\u200b\u2060\u200e\u200f\ufeff")
)
KATAKANA_AS_HIRAGANA = {code: code - 0x60 for code in range(ord("ァ"), ord("ヶ") + 1)}
_SAME_LETTERS = str.maketrans("كيىۀةأإٱёşţʼʻ", "کییههاااеșț''") | KATAKANA_AS_HIRAGANA
# Hebrew and Arabic vowel marks, joiners, and the stress marks of Cyrillic.
_OPTIONAL_MARKS = re.compile("[\u0591-\u05c7\u064b-\u065f\u0670\u200c\u200d]|(?<=[а-я])[\u0300\u0301]")


def same_marks(text: str) -> str:
    """Return text in composed form, with one kind of apostrophe and of hyphen, and without invisible marks."""
    return unicodedata.normalize("NFC", text.translate(_SAME_MARKS))


def normalise(text: str, dotless_i: bool = False) -> str:
    """Do as `same_marks`, in lower case. With `dotless_i`, as in Turkish, `I` is the capital of `ı`."""
    text = same_marks(text).replace("İ", "i")
    return unicodedata.normalize("NFC", (text.replace("I", "ı") if dotless_i else text).lower())


def loose(word: str) -> str:
    """Return what the usual spellings of a word have in common: `كِتاب` and `کتاب` give the same."""
    return _OPTIONAL_MARKS.sub("", unicodedata.normalize("NFKC", word).casefold()).translate(_SAME_LETTERS)


def without_stress(ways: Iterable[Pronunciation]) -> tuple[Pronunciation, ...]:
    """Return ARPAbet pronunciations without their stress digits, each once."""
    return tuple(dict.fromkeys(tuple(phone.rstrip("012") for phone in way) for way in ways))


class Dictionary:
    """Words, in the form that `normalise` gives, with their pronunciations in the phones of `inventory`."""

    def __init__(
        self, entries: Mapping[str, Iterable[Pronunciation]], inventory: Inventory, dotless_i: bool = False
    ) -> None:
        self.inventory = inventory
        self.dotless_i = dotless_i
        self._entries = entries

    def __contains__(self, word: str) -> bool:
        return bool(self.lookup(word))

    def __len__(self) -> int:
        return len(self._entries)

    def __bool__(self) -> bool:
        return True

    def lookup(self, word: str) -> tuple[Pronunciation, ...]:
        """Return the pronunciations of a word, or else of another spelling of it. The most usual is first."""
        for spelling in (word, loose(word)):
            if spelling in self._entries:
                return tuple(self._entries[spelling])
        return tuple(self._entries.get(self._spellings.get(spelling, ""), ()))

    @functools.cached_property
    def _spellings(self) -> dict[str, str]:
        return {key: word for word in reversed(list(self._entries)) if (key := loose(word)) != word}


class EnglishDictionary(Dictionary):
    """The CMU Pronouncing Dictionary, with or without `stress`. The words of `added` take the place of its own."""

    def __init__(self, stress: bool = False, added: Dictionary | None = None) -> None:
        super().__init__({}, added.inventory if added else INVENTORIES["arpabet"])
        self._stress, self._added = stress, added

    def lookup(self, word: str) -> tuple[Pronunciation, ...]:
        own = self._added.lookup(word) if self._added else ()
        if own:
            return own if self._stress else without_stress(own)
        return _english_lookup(word.replace("ʼ", "'"), self._stress)

    def words(self) -> list[str]:
        """Return every word of the CMU dictionary, in order."""
        return [word for line in _english_lines() if not (word := line.split()[0]).endswith(")")]


@functools.lru_cache(maxsize=50_000)
def _english_lookup(word: str, stress: bool) -> tuple[Pronunciation, ...]:
    # Searching the sorted lines saves parsing all 135,000 of them for the sake of one sentence.
    lines = _english_lines()
    ways = [
        tuple(line.partition(" #")[0].split()[1:])
        for first, past in ((f"{word} ", f"{word}!"), (f"{word}(", f"{word})"))
        for line in lines[bisect_left(lines, first) : bisect_left(lines, past)]
    ]
    return tuple(dict.fromkeys(ways)) if stress else without_stress(ways)


@functools.cache
def _english_lines() -> list[str]:
    packed = (files("segnet.text") / "cmudict" / "cmudict.dict.gz").read_bytes()
    return sorted(gzip.decompress(packed).decode().splitlines())
