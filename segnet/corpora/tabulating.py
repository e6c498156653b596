"""`table`: a row for each interval of a tier, with what is around it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from segnet import io
from segnet.annotation import Annotation, Interval, PointTier, Seconds, Tier
from segnet.annotation.checked import checked_stretches, joined
from segnet.annotation.events import events_of, holding, inside, middle
from segnet.annotation.names import split_name
from segnet.annotation.sameness import Times
from segnet.corpora.label_folder import LabelFolder
from segnet.errors import SegnetError, suggest
from segnet.io.files import PathLike, naming, warn
from segnet.io.transcripts.reader import name_list
from segnet.io.written import Written, load_written
from segnet.keys import command
from segnet.phonetics import Inventory, Manner, spoken, syllabify
from segnet.reporting import Failures, count, log

CLASSES: dict[str, set[Manner]] = {f"{manner}s": {manner} for manner in Manner if manner is not Manner.SILENCE}
CLASSES["consonants"] = set(Manner) - {Manner.VOWEL, Manner.SILENCE}
_STRESS_MARKS = {"ˈ": 1, "ˌ": 2}
_TOUCHING: Seconds = 0.001


@dataclass(frozen=True, slots=True)
class Row:
    """One interval or point. A field is None where the labels do not say.

    Attributes:
        file: The key of the label file.
        speaker: Whose tier it is in, if the tiers are named for speakers.
        tier: The kind of that tier.
        label: Its label.
        start: Its start, in seconds.
        end: Its end.
        duration: Its duration.
        word: The word that holds its middle.
        word_start: That word's start.
        word_end: That word's end.
        syllable: The syllable that holds its middle.
        stress: That syllable's stress: 1, 2 or 0.
        position: Its place among the intervals of its word: initial, medial, final or only.
        index: The same as a number, from 1.
        previous: The label before it, or None after a pause.
        next: The label after it, or None before a pause.
        previous_word: The word before its word, across any pause.
        next_word: The word after its word.
        overlap: Whether another speaker talks during it.
        confidence: The probability that it is in place, unless it has been edited since.
        start_margin: The seconds by which its start may be off.
        end_margin: The seconds by which its end may be off.
        checked: Whether a person has checked it, or has placed both its edges.
    """

    file: str
    speaker: str | None
    tier: str
    label: str
    start: Seconds
    end: Seconds
    duration: Seconds
    word: str | None
    word_start: Seconds | None
    word_end: Seconds | None
    syllable: str | None
    stress: int | None
    position: str | None
    index: int | None
    previous: str | None
    next: str | None
    previous_word: str | None
    next_word: str | None
    overlap: bool
    confidence: float | None
    start_margin: Seconds | None
    end_margin: Seconds | None
    checked: bool


@dataclass(frozen=True)
class TableResult:
    """The `rows`, which `pandas.DataFrame(result.rows)` takes, and the CSV file `out` if one was written."""

    rows: tuple[Row, ...]
    out: Path | None


@command
def table(
    input: PathLike,
    out: PathLike | None = None,
    *,
    tier: str | Sequence[str] = "phones",
    label: str | Sequence[str] | None = None,
    inventory: str = "auto",
    encoding: str | None = None,
    overwrite: bool = False,
    **keys: Any,
) -> TableResult:
    """Make a row for each interval of `tier` in the label files of `input`, and write them to the CSV file `out`.

    The arguments are the keys of `segnet table`.
    """
    path, outputs, failures = Path(out) if out else None, io.Outputs(overwrite), Failures()
    if path is not None:
        if path.is_dir():
            raise SegnetError(f"out={out}: give the name of a file, such as phones.csv")
        outputs.check(path)
    folder = LabelFolder(input, (), encoding)
    files = [key for key, file in folder.paths.items() if not _is_a_list(file, path)]
    if not files:
        raise SegnetError(f"{input}: has no label files; give the results of an aligner")

    rows: list[Row] = []
    for key in files:
        with failures.catch(folder.paths[key]), naming(folder.paths[key]):
            file = _File(key, folder.read_as_written(key), load_written(folder.paths[key]), inventory)
            rows += [row for name in name_list(tier) for row in file.rows(name, name_list(label))]
    if label and not rows:
        warn(f"label={label}: no interval has this label; the classes are {', '.join(CLASSES)}")
    if path is not None:
        with outputs.write(path) as output:
            output.writelines(line.encode(errors="replace") for line in csv_of(rows))
        log.info(f"wrote {count(len(rows), 'row')} to {path}")
    return failures.finish(TableResult(tuple(rows), path))


def csv_of(rows: Sequence[Row]) -> Iterator[str]:
    """Write true and false as R and pandas both read them."""

    def cell(value: object) -> object:
        return str(value).upper() if isinstance(value, bool) else round(value, 6) if isinstance(value, float) else value

    names = [each.name for each in fields(Row)]
    return io.csv_lines([names, *([cell(getattr(row, name)) for name in names] for row in rows)])


def _is_a_list(file: Path, out: Path | None) -> bool:
    """Say whether a file is a table that was written here before."""
    if file.suffix != ".csv" or not file.is_file():
        return False
    with file.open("rb") as content:
        return file == out or content.readline().startswith(b"file,speaker,tier,label,start,end,duration,word,")


class _File:
    def __init__(self, key: str, labels: Annotation, written: Written | None, inventory: str) -> None:
        self.key, self.labels, self.written, self.inventory = key, labels, written, inventory
        self.checked = checked_stretches(labels) or Tier("")
        # Where the user's file had such a tier already, ours is the later one.
        self.tiers = {(tier.speaker, tier.kind): tier for tier in labels.interval_tiers if tier}

    def rows(self, name: str, wanted: Sequence[str]) -> Iterator[Row]:
        for tier in self._named(name):
            yield from (row for row in self._rows(tier) if not wanted or self._is_wanted(row, wanted))

    def _named(self, name: str) -> list[Tier | PointTier]:
        kind = split_name(name)[1]
        of_kind = {tier.speaker: tier for tier in self.labels.tiers if tier.kind == kind and name == kind}
        found = list(of_kind.values()) or [tier for tier in self.labels.tiers if tier.name == name]
        if not found:
            raise SegnetError(f"has no tier '{name}'; {suggest(name, {tier.kind for tier in self.labels.tiers})}")
        return found

    def _own(self, speaker: str | None, kind: str) -> Tier:
        tier = self.tiers.get((speaker, kind))
        return Tier(kind) if tier is None else spoken(tier, self.labels)

    @cached_property
    def _phone_set(self) -> Inventory:
        labels = [label for tier in self.labels.of_kind("phones") for label in spoken(tier).labels]
        return io.load_inventory(self.inventory, labels)

    def _is_wanted(self, row: Row, wanted: Sequence[str]) -> bool:
        if row.label in wanted or row.label.rstrip("012") in wanted:
            return True
        manners = {manner for name in wanted for manner in CLASSES.get(name.removesuffix("s") + "s", ())}
        return bool(manners) and row.tier == "phones" and self._phone_set[row.label].manner in manners

    def _syllables(self, speaker: str | None, words: Tier, phones: Tier) -> Tier:
        syllables = self._own(speaker, "syllables")
        if not syllables and phones:
            with suppress(SegnetError):  # the phones are of no known set
                syllables = syllabify(phones, self._phone_set, words=words or None)
        return syllables

    def _rows(self, tier: Tier | PointTier) -> Iterator[Row]:
        is_speech = isinstance(tier, Tier) and tier.kind in ("words", "syllables", "phones")
        events = list(spoken(tier, self.labels)) if isinstance(tier, Tier) and is_speech else events_of(tier)
        words, phones = self._own(tier.speaker, "words"), self._own(tier.speaker, "phones")
        syllables = self._syllables(tier.speaker, words, phones)
        has_stress = any(_stress([phone]) for phone in phones)
        theirs = (
            each for (who, kind), each in self.tiers.items() if who != tier.speaker and kind in ("words", "phones")
        )
        others = joined(interval for each in theirs if each.speaker and tier.speaker for interval in spoken(each))
        fixed = Times(self.written.fixed.get(self._own(tier.speaker, "phones").name, []) if self.written else [])

        for number, event in enumerate(events):
            is_in_word = tier.kind not in ("utterances", "speech")
            place = holding(words, middle(event)) if is_in_word else None
            word = None if place is None else words[place]
            in_syllable = (
                holding(syllables, middle(event)) if is_in_word and tier.kind not in ("words", "text") else None
            )
            syllable = None if in_syllable is None else syllables[in_syllable]
            siblings = _within(events, word) if word else range(0)
            before, after = events[max(number - 1, 0) : number], events[number + 1 : number + 2]
            is_placed = event.start in fixed and event.end in fixed
            margins = event.margins or (None, None)
            yield Row(
                file=self.key,
                speaker=tier.speaker,
                tier=tier.kind,
                label=event.label,
                start=event.start,
                end=event.end,
                duration=event.duration,
                word=word.label if word else None,
                word_start=word.start if word else None,
                word_end=word.end if word else None,
                syllable=syllable.label if syllable else None,
                stress=_stress([phones[n] for n in _within(phones, syllable)]) if syllable and has_stress else None,
                position=_position(number, siblings) if word else None,
                index=number - siblings.start + 1 if word else None,
                previous=next((e.label for e in before if not is_speech or event.start - e.end < _TOUCHING), None),
                next=next((e.label for e in after if not is_speech or e.start - event.end < _TOUCHING), None),
                previous_word=words[place - 1].label if place else None,
                next_word=words[place + 1].label if place is not None and place + 1 < len(words) else None,
                overlap=_overlaps(others, event),
                confidence=event.confidence,
                start_margin=margins[0],
                end_margin=margins[1],
                checked=is_placed or bool(inside([event], self.checked)),
            )


def _within(events: Sequence[Interval], span: Interval) -> range:
    return range(bisect_left(events, span.start, key=middle), bisect_right(events, span.end, key=middle))


def _position(number: int, siblings: range) -> str:
    is_first, is_last = number == siblings.start, number == siblings.stop - 1
    return "only" if is_first and is_last else "initial" if is_first else "final" if is_last else "medial"


def _stress(phones: Sequence[Interval]) -> int:
    """Read a syllable's stress from ARPAbet's digits or IPA's marks."""
    for label in (phone.label for phone in phones):
        if (
            len(label) == 3
            and label[:2].isalpha()
            and label[:2].isascii()
            and label[0] in "AEIOUaeiou"
            and label[2] in "12"
        ):
            return int(label[2])
        for mark in _STRESS_MARKS.keys() & set(label):
            return _STRESS_MARKS[mark]
    return 0


def _overlaps(stretches: Sequence[Interval], event: Interval) -> bool:
    place = bisect_right(stretches, event.start + _TOUCHING, key=lambda each: each.end)
    return place < len(stretches) and stretches[place].start < event.end - _TOUCHING
