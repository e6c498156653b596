"""Orthography profiles, which give each grapheme its IPA, and what the keys `language` and `spelling` ask for."""

import csv
import re
import unicodedata
from dataclasses import replace
from pathlib import Path

from segnet.errors import SegnetError, suggest
from segnet.io.files import PathLike, naming, warn
from segnet.io.limits import MAX_INVENTORY_BYTES
from segnet.io.text import read_text
from segnet.phonetics import INVENTORIES
from segnet.text.dictionary import Pronunciation, normalise, same_marks
from segnet.text.languages import LETTERS, SOURCES, Language, find_language, language_code, missing_extras
from segnet.text.spelling import Letters, Profile, split_label

_GRAPHEME_COLUMNS = ("grapheme", "graphemes", "orth", "orthography", "letter")
_SOUND_COLUMNS = ("ipa", "bipa", "segments", "phon", "phoneme", "phonemes", "phones", "mapping")
_SILENT = ("null", "∅", "+", "_", "#", "-", ".")
_TONE = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹˥˦˧˨˩]")
_INHERIT = ("inherit", "letters")


def load_language(language: str | None, spelling: PathLike | None, encoding: str | None = None) -> Language | None:
    """Return the rules that `spelling` names, or else those of `language`, or None if neither is given."""
    if not spelling or spelling in ("epitran", "espeak"):
        if spelling and not language:
            raise SegnetError(f"spelling={spelling} needs to know the language; add a code such as language=de")
        found = find_language(language, str(spelling) if spelling else None) if language else None
        if found and found.source == LETTERS.source:
            warn(
                f"there are no spelling rules for language={language}, so its letters get their IPA values, as with "
                f"spelling=letters; {missing_extras(found.code)}spelling=FILE gives the letters your own values"
            )
        return found
    if spelling == "letters":
        rules = LETTERS
    elif str(spelling).isalpha() and not Path(spelling).exists():
        raise SegnetError(f"spelling={spelling} is neither a file nor a name; {suggest(str(spelling), SOURCES)}")
    else:
        rules = read_profile(Path(spelling), encoding)
    return replace(rules, code=language_code(language)) if language else rules


def read_profile(path: Path, encoding: str | None = None) -> Language:
    """Read a table with the columns `Grapheme` and `IPA`, or with no header and those two first."""
    text = read_text(path, encoding, limit=MAX_INVENTORY_BYTES)
    written: dict[str, Pronunciation] = {}
    inherits = False
    with naming(path):
        for number, grapheme, sound in _rows(text):
            if (grapheme, sound) == _INHERIT:
                inherits = True
            elif written.setdefault(grapheme, phones := _phones(sound, number)) != phones:
                raise SegnetError(f"line {number}: the grapheme {grapheme!r} is given two values; keep one")
        if not any(written.values()):
            raise SegnetError("no graphemes; write a grapheme, a tab and its IPA on each line")
    # A capital counts as a letter of its own where its small letter has another value.
    differing = "".join(each for each, phones in written.items() if written.get(normalise(each), phones) != phones)
    capitals = "".join(sorted({letter for letter in differing if letter.isupper()}))
    table = {"".join(c if c in capitals else normalise(c) for c in each): phones for each, phones in written.items()}
    marks = {letter for each, phones in table.items() if phones for letter in each.strip("^$")}
    signs = "".join(sorted(mark for mark in marks if unicodedata.category(mark)[0] in "PS"))
    if inherits:
        own = {unicodedata.normalize("NFD", each): " ".join(phones) for each, phones in table.items()}
        return replace(LETTERS, guess=Letters(own), source=path.name, signs=LETTERS.signs + signs, capitals=capitals)
    return replace(LETTERS, guess=Profile(table), source=path.name, signs=signs, capitals=capitals)


def _rows(text: str) -> list[tuple[int, str, str]]:
    """Return each line's number, grapheme and sound."""
    lines = {number: line for number, line in enumerate(text.splitlines(), 1) if line.strip(" \t,;")}
    lines = {number: line for number, line in lines.items() if not re.match("# |sep=", line)}
    separator = next((mark for mark in "\t;," if 2 * sum(mark in line for line in lines.values()) > len(lines)), "")
    rows = {number: [cell.strip() for cell in _cells(line, separator)] for number, line in lines.items()}
    graphemes, sounds = 0, 1
    for number, cells in list(rows.items())[:3]:  # a title may come before the header
        names = [cell.lower() for cell in cells]
        if column := next((name for name in _GRAPHEME_COLUMNS if name in names), None):
            graphemes = names.index(column)
            sounds = next((names.index(name) for name in _SOUND_COLUMNS if name in names), -1)
            if sounds < 0 and len(names) != 2:
                raise SegnetError(f"line {number}: no column is named IPA; give that name to the one with the phones")
            sounds = sounds if sounds >= 0 else 1 - graphemes
            rows = {later: cells for later, cells in rows.items() if later > number}
            break
    padded = ((number, cells + [""] * (1 + max(graphemes, sounds))) for number, cells in rows.items())
    return [(number, same_marks(cells[graphemes]), cells[sounds]) for number, cells in padded if cells[graphemes]]


def _cells(line: str, separator: str) -> list[str]:
    if not separator or separator not in line:
        return line.split(maxsplit=1)
    # A single `"` is a grapheme, and not the start of a quoted cell.
    return (
        next(csv.reader([line[:1000].replace("\0", "")], delimiter=separator))
        if line.count('"') > 1
        else line.split(separator)
    )


def _phones(sound: str, number: int) -> Pronunciation:
    phones: list[str] = []
    for label in sound.split():
        label = label.strip("/[]").rpartition("/")[2]  # in `á/a`, the part before the slash is a note
        label = _TONE.sub("", label)
        if label.lower() in _SILENT or not label:
            continue
        guess = split_label(label)
        is_mark = len(label) == 1 and f"a{label}" in INVENTORIES["ipa"] and not label.isdigit()
        if guess.dropped or not (guess.pronunciations or is_mark):
            raise SegnetError(f"line {number}: {label[:40]!r} is not IPA; write phones with spaces between, or NULL")
        phones += guess.pronunciations[0] if guess.pronunciations else [label]
    return tuple(phones)
