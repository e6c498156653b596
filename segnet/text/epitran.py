"""Pronunciations from Epitran's tables of rules."""

import functools
import importlib.util
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest import mock

from segnet.errors import require
from segnet.text.spelling import Guess, split_ipa

# Tables for a romanisation alone, which would misread the language's own script, those for no language,
# and Khmer's, which lacks most of the vowel signs.
_NOT_OFFERED = ("cjy", "cmn", "gan", "generic", "hak", "hsn", "jpn", "ltc", "pii", "uew", "wuu", "yue", "khm")
# Letters that a table lacks, written with ones that it has.
_RESPELT: dict[str, Mapping[str, str]] = {
    "tgk": {"я": "йа", "ю": "йу", "ё": "йо", "э": "е", "ц": "тс", "щ": "ш"},
    "tuk": {"я": "йа", "ю": "йу", "ё": "йо", "э": "е", "ц": "тс", "щ": "ш"},
    "lez": {"ё": "йо"},
    "kaz": {"ь": "", "ъ": ""},
    "kbd": {"щӏ": "щʼ"},
    "ava": {"цӏ": "цʼ"},
    "hin": {"ॉ": "ो", "ऑ": "ओ"},
    "mar": {"ॉ": "ो", "ऑ": "ओ"},
    "ori": {"ଃ": ""},
    "mya": {"ါ": "ာ", "း": ""},
}


@dataclass(frozen=True)
class Epitran:
    """Reads each word with the one of `tables`, such as `srp-Cyrl` and `srp-Latn`, that has most of its letters."""

    tables: tuple[str, ...]

    def __call__(self, word: str) -> Guess:
        letters = unicodedata.normalize("NFD", word)
        table = max(self.tables, key=lambda table: sum(letter in _letters(table) for letter in letters))
        if word.isascii() and "Latn" not in table:  # Epitran would pass Latin letters on as if they were IPA
            return Guess((), word)
        for lacking, respelt in _RESPELT.get(table[:3], {}).items():
            word = word.replace(lacking, respelt)
        return split_ipa(_rules(table).transliterate(word.replace("\u200c", "").replace("\u200d", "")))


@functools.cache
def all_tables() -> tuple[str, ...]:
    """Return the names of the tables, or none without Epitran. Its other languages would download a dictionary."""
    package = importlib.util.find_spec("epitran")  # importing it takes a second
    if package is None or package.origin is None:
        return ()
    return tuple(sorted(path.stem for path in Path(package.origin).with_name("data").glob("map/*.csv")))


def languages() -> dict[str, list[str]]:
    """Return the tables of each ISO 639-3 code: one for each script, the plainest where there are several."""
    found: dict[str, dict[str, str]] = {}
    for table in all_tables():
        code, _, rest = table.partition("-")
        if code not in _NOT_OFFERED:
            found.setdefault(code, {}).setdefault(rest[:4], table)
    return {code: list(tables.values()) for code, tables in found.items()}


@functools.cache
def _letters(table: str) -> frozenset[str]:
    return frozenset("".join(_rules(table).g2p))


@functools.cache
def _rules(table: str) -> Any:
    simple = require("epitran.simple", "g2p")
    # Epitran loads PanPhon's table of features, which its rules do not use. That takes seconds, and it fails where the
    # locale is not UTF-8.
    with mock.patch.object(simple.panphon, "FeatureTable", lambda: SimpleNamespace(names=())):
        return simple.SimpleEpitran(table)
