"""What the label formats share: numbers, lines, and the step from a file's intervals to a sound tier."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import TypeAlias, TypeVar

from segnet.annotation import Annotation, Interval, PointTier, Seconds, Tier
from segnet.errors import SegnetError
from segnet.io.limits import MAX_LABEL_LENGTH, MAX_LABEL_SECONDS
from segnet.io.text import numbered_lines
from segnet.phonetics import is_silence

T = TypeVar("T")
# The recordings of one file. Each is built when it is asked for, so that a fault in one spares the others.
Collection: TypeAlias = dict[str, Callable[[], Annotation]]

NUMBER = r"[-+]?(?:\d++(?:[.,]\d*+)?|\.\d++)(?:[eE][-+]?\d++)?"
UNNAMED = "labels"  # the name of a tier whose file does not say what it holds

_NUMBER = re.compile(NUMBER)
_COMMENT = re.compile(r";;|#(?![A-Z/0]{3,}[!?]?\s)")  # but not a spreadsheet's #DIV/0! in place of a time
_ROUNDING = 0.001
_PAUSE_ROUNDING = 0.02  # aligners that work in frames overrun the pause at the end of a file by up to this


@dataclass(frozen=True, slots=True)
class Context:
    """The file that is read or written, with what its format may need to know of the audio."""

    path: Path
    sample_rate: int | None = None
    audio: Path | None = None
    origin: Seconds = 0.0  # the time in `audio` from which the labels are counted

    @property
    def recording_id(self) -> str:
        return one_word(self.path.stem)


def parse_number(text: str) -> float:
    """Read a finite number, with a decimal point or comma."""
    if not _NUMBER.fullmatch(text) or abs(number := float(text.replace(",", "."))) > 1e18:
        raise SegnetError(f"'{one_line(text)[:40]}' is not a time; write a plain number")
    return number + 0.0  # turns -0 into 0


def format_number(number: float) -> str:
    """Write the shortest digits that read back as the same number, with no exponent, which many readers lack."""
    text = repr(float(number))
    return format(Decimal(text), "f") if "e" in text else text.removesuffix(".0")


def format_span(interval: Interval) -> str:
    """Write a start and a duration, with at least the three decimals that is usual and at most seven."""
    start, end = round(interval.start, 7), round(interval.end, 7)
    return " ".join(re.sub(r"0{1,4}$", "", f"{time:.7f}") for time in (start, end - start))


def parse_span(start: str, duration: str, label: str, confidence: float | None = None) -> Interval:
    time = parse_number(start)
    return Interval(time, round(time + parse_number(duration), 9), label, confidence)


def one_line(label: str) -> str:
    return " ".join(label.split())


def one_word(label: str) -> str:
    return "_".join(label.split()) or "_"


def parse_lines(text: str, parse: Callable[[str], T | None]) -> Iterator[T]:
    """Yield what `parse` makes of each line, other than None, and give its errors the line's number."""
    for number, line in numbered_lines(text):
        try:
            if not _COMMENT.match(line) and (result := parse(line)) is not None:
                yield result
        except SegnetError as error:
            raise SegnetError(f"line {number}: {error}") from error


def split_fields(line: str, layout: str, at_least: int, at_most: int = 0) -> list[str]:
    """Split a line at white space. The last of `at_most` fields takes the rest of the line."""
    fields = line.split(maxsplit=at_most - 1)
    if len(fields) < at_least:
        raise SegnetError(f"'{one_line(line)[:40]}' has too few fields; write '{layout}'")
    return fields


def build_tier(name: str, intervals: Iterable[Interval], rounding: Seconds = _ROUNDING) -> Tier:
    """Put intervals in order, mend overlaps that come from rounding, and leave out those of no length."""
    kept: list[Interval] = []
    previous = None
    for interval in sorted(intervals, key=lambda interval: (interval.start, interval.end)):
        if fault := _fault(interval, previous, rounding):
            raise SegnetError(f"tier '{one_line(name)}': {fault}")
        if interval.end <= interval.start:
            continue
        previous = interval
        if interval.label:
            if kept and kept[-1].end > interval.start:
                kept[-1] = replace(kept[-1], end=interval.start)
            kept.append(interval)
    return Tier(name, (interval for interval in kept if interval.end > interval.start))


def _fault(interval: Interval, previous: Interval | None, rounding: Seconds) -> str | None:
    start, end = interval.start, interval.end
    if len(interval.label) > MAX_LABEL_LENGTH:
        return f"the label at {start:g} s is longer than the limit of {MAX_LABEL_LENGTH:,} characters; split it"
    if end < start - (rounding if interval.label else _PAUSE_ROUNDING):
        return f"the interval at {start:g} s is reversed, ending at {end:g} s; correct its times"
    if previous is None or end <= start:
        return None
    if previous.end - start > (rounding if previous.label and interval.label else _PAUSE_ROUNDING):
        return f"intervals overlap from {start:g} s to {previous.end:g} s; correct their times"
    return None


def build_annotation(tiers: Iterable[Tier | PointTier], duration: Seconds = 0.0) -> Annotation:
    """Return an annotation that lasts at least to its last label."""
    annotation = Annotation(tuple(tiers), duration)
    start, end = time_range(annotation)
    if not -MAX_LABEL_SECONDS <= start <= end <= MAX_LABEL_SECONDS:
        raise SegnetError(
            f"its times reach {max(end, -start):g} s, past the limit of {MAX_LABEL_SECONDS // 3600} hours; "
            "check their unit"
        )
    return replace(annotation, duration=end)


def time_range(annotation: Annotation) -> tuple[Seconds, Seconds]:
    """Return the span from 0 to the duration, widened to hold every label."""
    times = [0.0, annotation.duration]
    for tier in annotation.tiers:
        if isinstance(tier, PointTier):
            times += [point.time for point in tier.points]
        elif tier:
            times += [tier[0].start, tier[-1].end]
    return min(times), max(times)


def with_pauses(annotation: Annotation) -> Iterator[Interval]:
    """Yield the only tier with its gaps filled. One that already ends with a labelled pause needs no other."""
    tier = annotation.interval_tiers[0]
    return tier.with_pauses(0 if tier and is_silence(tier[-1].label) else annotation.duration)


def distinctly_named(tiers: Iterable[Tier | PointTier]) -> Iterator[Tier | PointTier]:
    """Number the tiers that repeat a name, for formats that tell tiers apart by it."""
    taken = set()
    for tier in tiers:
        name, number = tier.name or UNNAMED, 1
        while name in taken:
            number += 1
            name = f"{tier.name or UNNAMED} {number}"
        taken.add(name)
        yield tier if name == tier.name else tier.renamed(name)
