"""Pronouncing dictionaries in the forms of CMUdict, Kaldi and the Montreal Forced Aligner."""

import re
from collections import Counter, defaultdict
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from segnet.errors import SegnetError
from segnet.io.files import PathLike, naming, warn
from segnet.io.inventories import load_inventory, unquoted
from segnet.io.limits import MAX_DICTIONARY_BYTES, MAX_PHONES_IN_WORD, MAX_PRONUNCIATIONS
from segnet.io.profiles import load_language
from segnet.io.text import numbered_lines, read_text
from segnet.phonetics import INVENTORIES, Inventory, Manner, choose_inventory
from segnet.phonetics.inventory import XSAMPA, detect_inventory
from segnet.phonetics.xsampa import split_xsampa
from segnet.text.dictionary import Dictionary, Pronunciation, normalise
from segnet.text.lexicon import Lexicon
from segnet.text.spelling import split_ipa, split_label

_VARIANT = re.compile(r"(?<=.)(?:\(\d+\)|~(?:n|v|adj|v_pres|v_past))$")  # the second kind is TIMIT's
_OUTPUT_SYMBOL = re.compile(r"^\s*\[[^\[\]\s]*\](?=\s+\S)")  # what HTK and Julius print for the word
_NUMBER = re.compile(r"(?:\d*[.,]\d+|\d)(?:e[-+]?\d+)?", re.IGNORECASE)
_CELL_SEPARATOR = re.compile(r"[^\s,;]+ ?([,;])(?!\d{3})")  # as a spreadsheet saves it; `1,000` is a word
_COMMENT = re.compile(r"^(?:;[;\s]|;$|#).*|\s#\s.*")
_SLASHED = re.compile(
    r"(?P<word>[^/\[]{1,200}?)[\s,;]\s*+(?P<ways>(?:(?:/[^/]++/|\[[^\[\]]*[^\x00-\x7f][^\[\]]*\])[\s,;]*+)+)"
)
_TIED = re.compile("(t(?=[ʃɕ])|d(?=[ʒʑ])|ʈ(?=ʂ)|[aeoɔ](?=ɪ)|[aoə](?=ʊ))")  # affricates and diphthongs
_STRESS_AND_TONE = re.compile("[ˈˌ⁰¹²³⁴⁵⁶˥˦˧˨˩]")
_ONLY_IN_XSAMPA = re.compile(r'[A-Z{}@?&"%\\`]|^\d')
_SINGERS_PAUSES = ("SP", "AP")  # a silence and a breath
_PROSODY = frozenset("ˈˌ.‿-'")
# Bad entries are left out if they are few. Many mean that the file is not what it was taken for.
_FEW, _FEW_SHARE = 3, 0.05


class _Entry(NamedTuple):
    line: int
    word: str
    numbers: list[str]
    phones: list[str]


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
    return Lexicon(words, load_language(language, spelling, encoding), phones, stress)


def read_dictionary(
    path: PathLike, inventory: PathLike | Inventory = "auto", encoding: str | None = None
) -> Dictionary:
    """Read a dictionary with a word and its phones on each line. Probabilities between the two set their order."""
    entries, phones = read_entries(path, inventory, encoding)
    dotless_i = 20 * sum("ı" in word or "İ" in word for word in entries) > len(entries)
    merged: dict[str, list[Pronunciation]] = defaultdict(list)
    for word, pronunciations in entries.items():
        merged[normalise(word, dotless_i)] += pronunciations
    likeliest = {word: list(dict.fromkeys(ways))[:MAX_PRONUNCIATIONS] for word, ways in merged.items()}
    return Dictionary(likeliest, phones, dotless_i)


def read_entries(
    path: PathLike, inventory: PathLike | Inventory = "auto", encoding: str | None = None
) -> tuple[dict[str, list[Pronunciation]], Inventory]:
    """Do as `read_dictionary`, and return the words as they are spelt in the file."""
    text = read_text(path, encoding, limit=MAX_DICTIONARY_BYTES)
    lines = list(numbered_lines(text))
    usual_tabs = Counter(line.count("\t") for _, line in lines).most_common(1)[0][0] if lines else 0
    rows = [entry for number, line in lines for entry in _parse_line(number, line, usual_tabs)]
    named = None if str(inventory).lower() == "auto" else load_inventory(inventory, encoding=encoding)
    rows = _with_runs_split(rows, named)
    known = named or _detect(rows)
    with naming(Path(path)):
        rows = _without_faults(_with_digits_as_phones(rows, known), known, path)
        entries: dict[str, list[Pronunciation]] = {row.word: [] for row in rows}
        for row in sorted(rows, key=lambda row: -float(row.numbers[0].replace(",", ".")) if row.numbers else -1.0):
            if said := tuple(phone for phone in row.phones if known[phone].manner is not Manner.SILENCE):
                entries[row.word].append(said)
        if not any(entries.values()):
            raise SegnetError("no pronunciations; write a word and its phones on each line")
    return {word: ways for word, ways in entries.items() if ways}, known


def split_phones(text: str) -> list[str]:
    """Split phones at white space, and leave out marks of stress and syllable that stand alone."""
    return [label for label in text.split() if label not in _PROSODY]


def _parse_line(number: int, line: str, usual_tabs: int) -> list[_Entry]:
    """Return a line's entries. IPA between slashes may give several pronunciations."""
    line = unquoted(_COMMENT.sub("", line))
    if not line.strip(",;\t "):
        return []
    slashed = _SLASHED.fullmatch(line)
    if slashed:
        word, ways = " ".join(slashed["word"].split()), re.findall(r"[/\[]([^/\[\]]+)[/\]]", slashed["ways"])
        spaced = (split_phones(way) for way in ways)
        word = _VARIANT.sub("", word)
        return [_Entry(number, word, [], own if _are_phones(own) else _unspaced("".join(own))) for own in spaced]
    separator = _CELL_SEPARATOR.match(line)
    if separator:
        line = line.replace(separator[1], "\t")
    *cells, last = line.split("\t")
    if usual_tabs == 1 < len(cells) and " " in last.strip() and not _NUMBER.fullmatch(cells[-1].strip()):
        line = f"{' '.join(filter(None, cells))}\t{last}"  # the other tabs are inside the word
    word, *rest = line.split("\t", 1) if "\t" in line else line.split(maxsplit=1) or [""]
    fields = split_phones(_OUTPUT_SYMBOL.sub("", "".join(rest)).replace("‿", " "))
    numbers = list(takewhile(_NUMBER.fullmatch, fields))
    phones = [label for label in fields[len(numbers) :] if label not in _SINGERS_PAUSES]
    is_pause = not phones and len(fields) > len(numbers)
    return [] if is_pause else [_Entry(number, _VARIANT.sub("", word.strip()), numbers, phones)]


def _are_phones(labels: list[str]) -> bool:
    is_spaced_or_stressed = len(labels) > 1 or any(label[-1].isdigit() for label in labels)
    is_arpabet = is_spaced_or_stressed and not INVENTORIES["timit"].unknown(labels)
    return is_arpabet or all(map(_is_one_phone, labels))


def _is_one_phone(label: str) -> bool:
    return len(_unspaced(label)) < 2 or (len(label) < 4 and split_label(label).pronunciations == ((label,),))


def _unspaced(ipa: str) -> list[str]:
    """Split IPA, or what is clearly X-SAMPA, into phones. Anything else stays whole, to be reported."""
    if ipa.isascii() and _ONLY_IN_XSAMPA.search(ipa):
        return split_xsampa(ipa)
    guess = split_ipa(_STRESS_AND_TONE.sub("", _TIED.sub("\\1\u0361", ipa)))
    if guess.dropped or not guess.pronunciations:
        return [ipa]
    return [re.sub("\u0361(?=[ɪʊ])", "", phone) for phone in guess.pronunciations[0]]


def _with_runs_split(rows: list[_Entry], named: Inventory | None) -> list[_Entry]:
    """Split the pronunciations of a dictionary in which every one is a single run of IPA or of X-SAMPA."""
    texts = [row.phones[0] for row in rows if len(row.phones) == 1]
    if len(texts) < len(rows):
        return rows
    is_ascii = all(text.isascii() for text in texts)
    inventory = named or (_detect(rows) if is_ascii else INVENTORIES["ipa"])
    if inventory == XSAMPA and is_ascii:
        return [row._replace(phones=split_xsampa(row.phones[0])) for row in rows]
    if (is_ascii and inventory != INVENTORIES["ipa"]) or all(map(_is_one_phone, texts)):
        return rows
    return [row._replace(phones=_unspaced(row.phones[0])) for row in rows]


def _detect(rows: list[_Entry]) -> Inventory:
    """Choose an inventory. X-SAMPA is taken where it has more of the labels, or they mix capitals and small letters."""
    labels = [phone for row in rows for phone in row.phones]
    usual = detect_inventory(labels)
    distinct = {*labels, *(row.numbers[-1] for row in rows if row.numbers and re.fullmatch("[2-9]", row.numbers[-1]))}
    lacking, lacking_in_xsampa = (len(each.unknown(distinct)) for each in (usual, XSAMPA))
    if usual != INVENTORIES["ipa"] and 10 * lacking < len(distinct):
        return usual
    has_small_letters = any(label.islower() for label in distinct)
    has_capitals = any(label.isupper() and len(label) == 1 for label in distinct)
    return XSAMPA if has_small_letters and lacking_in_xsampa < lacking + has_capitals else usual


def _with_digits_as_phones(rows: list[_Entry], inventory: Inventory) -> list[_Entry]:
    """Tell the phone in `oeuf 9 f` from a probability: it is a digit past the numbers that most lines have."""
    sizes = Counter(len(row.numbers) * (row.numbers[:1] < ["2"]) for row in rows)
    usual = max(sizes, key=lambda size: (sizes[size], -size), default=0)
    for row in rows:
        while len(row.numbers) > usual and row.numbers[-1].isdigit() and row.numbers[-1] in inventory:
            row.phones.insert(0, row.numbers.pop())
    return rows


def _without_faults(rows: list[_Entry], inventory: Inventory, path: PathLike) -> list[_Entry]:
    lacking = inventory.unknown(phone for row in rows for phone in row.phones)
    faults = {}
    for row in rows:
        if not 0 < len(row.phones) <= MAX_PHONES_IN_WORD:
            limit = f"give a word from 1 to {MAX_PHONES_IN_WORD}"
            faults[row.line] = f"{row.word[:40]!r} has {len(row.phones)} phones; {limit}"
        elif lacking and (odd := next((phone for phone in row.phones if phone in lacking), None)):
            faults[row.line] = f"{row.word[:40]!r} has {odd[:40]!r}, which the {inventory.name} inventory lacks"
    if not faults:
        return rows
    listed = [f"line {line}: {fault}" for line, fault in list(faults.items())[:_FEW]]
    if len(faults) > max(_FEW, _FEW_SHARE * len(rows)) or 2 * len(faults) >= len(rows):
        choose_inventory(inventory, lacking.elements())
        raise SegnetError(listed[0])
    warn(f"{path}: left out {len(faults):,} of {len(rows):,} entries ({'. '.join(listed)})")
    return [row for row in rows if row.line not in faults]
