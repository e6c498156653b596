"""Pronouncing dictionaries in the forms of CMUdict, Kaldi and the Montreal Forced Aligner."""

import re
from collections import defaultdict
from pathlib import Path

from segnet.errors import SegnetError
from segnet.io.files import PathLike, naming
from segnet.io.formats.common import parse_lines
from segnet.io.inventories import load_inventory, unquoted
from segnet.io.limits import MAX_DICTIONARY_BYTES, MAX_PHONES_IN_WORD, MAX_PRONUNCIATIONS
from segnet.io.text import read_text
from segnet.phonetics import Inventory, Manner
from segnet.text.dictionary import Dictionary, Pronunciation, normalise
from segnet.text.languages import LETTERS, find_language
from segnet.text.lexicon import Lexicon

_VARIANT = re.compile(r"(?<=.)\(\d+\)$")
_PROBABILITY = re.compile(r"(?:\d*[.,]\d+|\d)(?:e[-+]?\d+)?", re.IGNORECASE)
_CELL_SEPARATOR = re.compile(r"[^\s,;]+ ?([,;])(?!\d{3})")  # as a spreadsheet saves it; `1,000` is a word
_COMMENT = re.compile(r"\s#\s.*")
_PROSODY = frozenset("ˈˌ.‿-'")


def load_lexicon(
    dictionary: PathLike | None = None,
    language: str | None = None,
    spelling: PathLike | None = None,
    inventory: PathLike | Inventory = "auto",
    stress: bool = False,
    encoding: str | None = None,
) -> Lexicon:
    """Read the files and find the rules that the keys of the same names ask for."""
    phones = None if str(inventory).lower() == "auto" else load_inventory(inventory, encoding=encoding)
    words = read_dictionary(dictionary, phones or "auto", encoding) if dictionary else None
    if spelling and spelling != "letters":
        raise SegnetError(f"spelling={spelling} is not known; give spelling=letters")
    return Lexicon(words, LETTERS if spelling else find_language(language) if language else None, phones, stress)


def read_dictionary(
    path: PathLike, inventory: PathLike | Inventory = "auto", encoding: str | None = None
) -> Dictionary:
    """Read a dictionary with a word and its phones on each line. Probabilities between the two set their order."""
    entries, phones = read_entries(path, inventory, encoding)
    merged: dict[str, list[Pronunciation]] = defaultdict(list)
    for word, pronunciations in entries.items():
        merged[normalise(word)] += pronunciations
    return Dictionary({word: list(dict.fromkeys(ways))[:MAX_PRONUNCIATIONS] for word, ways in merged.items()}, phones)


def read_entries(
    path: PathLike, inventory: PathLike | Inventory = "auto", encoding: str | None = None
) -> tuple[dict[str, list[Pronunciation]], Inventory]:
    """Do as `read_dictionary`, and return the words as they are spelt in the file."""
    text = read_text(path, encoding, limit=MAX_DICTIONARY_BYTES)
    if str(inventory).lower() != "auto":
        inventory = load_inventory(inventory, encoding=encoding)
    with naming(Path(path)):
        rows = list(parse_lines(text, _parse_line))
        known = load_inventory(inventory, (phone for _, _, phones in rows for phone in phones))
        entries: dict[str, list[Pronunciation]] = {word: [] for word, _, _ in rows}
        for word, _, phones in sorted(rows, key=lambda row: -row[1]):
            if said := tuple(phone for phone in phones if known[phone].manner is not Manner.SILENCE):
                entries[word].append(said)
        if not any(entries.values()):
            raise SegnetError("no pronunciations; write a word and its phones on each line")
    return {word: ways for word, ways in entries.items() if ways}, known


def split_phones(text: str) -> list[str]:
    """Split phones at white space, and leave out marks of stress and syllable that stand alone."""
    return [label for label in text.split() if label not in _PROSODY]


def _parse_line(line: str) -> tuple[str, float, list[str]] | None:
    if not line.strip("#,;\t "):
        return None
    line = _COMMENT.sub("", line)
    line = unquoted(line)
    if separator := _CELL_SEPARATOR.match(line):
        line = line.replace(separator[1], "\t")
    word, *rest = line.split("\t", 1) if "\t" in line else line.split(maxsplit=1)
    phones = split_phones("".join(rest))
    numbers = next((index for index, field in enumerate(phones) if not _PROBABILITY.fullmatch(field)), len(phones))
    if not 0 < len(phones) - numbers <= MAX_PHONES_IN_WORD:
        raise SegnetError(
            f"{word[:40]!r} has {len(phones) - numbers} phones; give a word from 1 to {MAX_PHONES_IN_WORD}"
        )
    probability = float(phones[0].replace(",", ".")) if numbers else 1.0
    return _VARIANT.sub("", word.strip()), probability, phones[numbers:]
