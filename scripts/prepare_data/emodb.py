"""Emo-DB, with TextGrids made from its authors' label files.

In those files each time is a start, and the phones are in SAMPA. A stop has up to three rows: `t` for its closure, `!t`
for its burst and `tasp` for its aspiration.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path

from scripts.prepare_data.files import Download, convert, listed, save_text, save_tiers
from segnet import io
from segnet.annotation import Interval, Seconds, Tier

_IPA = str.maketrans("4689?@ABCDEGHIJLNORSUVXYg", "ɾɐɵœʔəɑβçðɛɣɦɪʝɫŋɔʁʃʊʋχʏɡ")
_STOPS = "ptkbdg"
_STOP_PART = re.compile(rf"(?P<burst>!)[{_STOPS}]?|[{_STOPS}](?P<aspiration>asp?)?")
_PAUSE = ("(", ".", "_")  # `_t` is the closure of a stop after a pause, whose start cannot be heard
_SAME_EDGE = 0.005  # seconds; the syllables were labelled apart from the phones

Start = tuple[Seconds, str]


def build(download: Download, data: Path) -> None:
    for key in listed("emodb"):
        duration = convert(download.audio(key.name), data / f"{key}.flac")
        phones = io.read_text(download.file(f"{key.name}xx.lablaut"), "latin-1")
        syllables = io.read_text(download.file(f"{key.name}.silb"), "latin-1")
        save_tiers(data / f"{key}.TextGrid", duration, *tiers(phones, syllables))
    closures = "\n".join(f"{stop}cl closure" for stop in _STOPS)
    save_text(f"# The phones of the tier `acoustic`.\ninherit ipa\n{closures}", data / "emodb/inventory.txt")


def tiers(lablaut: str, silb: str) -> tuple[Tier, Tier, Tier]:
    """Return `phones`, with whole stops, `syllables`, and `acoustic`, in which a closure is a phone of its own."""
    whole: list[Start] = []
    split: list[Start] = []
    stop, is_released = "", False
    for time, label, is_syllabic in _rows(lablaut):
        if not (part := _STOP_PART.fullmatch(label)):
            stop = label[1:] if label.startswith("_") else ""
            whole.append((time, "" if label.startswith(_PAUSE) else _ipa(label, is_syllabic)))
            split.append(whole[-1])
            continue
        letter, is_closure = label.lstrip("!")[:1] or stop, part.lastgroup is None
        goes_on = letter == stop and not is_closure and whole[-1][1]
        if not goes_on:
            whole.append((time, _ipa(letter)))
        if not (goes_on and is_released and part["aspiration"]):
            split.append((time, f"{letter}cl" if is_closure else _ipa(letter)))
        stop, is_released = letter, not is_closure
    phones = _tier("phones", whole)
    return phones, _syllables(silb, phones), _tier("acoustic", split)


def _rows(lablaut: str) -> Iterator[tuple[Seconds, str, bool]]:
    """Yield each phone's start and label, and whether it is syllabic. Rows that only switch a diacritic are skipped."""
    for line in lablaut.partition("\n#\n")[2].splitlines():
        if row := re.match(r"\s*(\S+)\s+\S+\s+([^\s+-]+)", line):
            yield float(row[1]), row[2], "+sil" in line


def _ipa(sampa: str, is_syllabic: bool = False) -> str:
    single = re.sub(r"(.)\1", r"\1", sampa)
    return single.translate(_IPA) + "\u0329" * (is_syllabic and single in ("m", "n", "N", "l"))


def _syllables(silb: str, phones: Tier) -> Tier:
    """Move each edge to the edge of a phone that it was meant for, and cut off what lies in a pause."""
    starts = []
    for time, label, *_ in map(str.split, silb.strip().splitlines()):
        nearest = min(phones.edges, key=lambda edge: abs(edge - float(time)))
        starts.append((nearest if abs(nearest - float(time)) <= _SAME_EDGE else float(time), label))
    found = []
    for each in _tier("syllables", ((time, "" if label.startswith(_PAUSE) else label) for time, label in starts)):
        if inside := [phone for phone in phones if phone.end > each.start and phone.start < each.end]:
            found.append(Interval(max(each.start, inside[0].start), min(each.end, inside[-1].end), each.label))
    return Tier("syllables", found)


def _tier(name: str, starts: Iterable[Start]) -> Tier:
    return Tier(name, (Interval(start, end, label) for (start, label), (end, _) in pairwise(starts) if end > start))
