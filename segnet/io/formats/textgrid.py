"""Praat TextGrids: read in the long, short, chronological and binary forms, and written in the long one."""

import re
import struct
import unicodedata
import warnings
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import TypeAlias

from segnet.annotation import Annotation, Interval, Point, PointTier, Seconds, Tier
from segnet.errors import SegnetError
from segnet.io.files import warn
from segnet.io.formats.common import (
    NUMBER,
    Context,
    build_annotation,
    build_tier,
    format_number,
    one_line,
    parse_number,
    time_range,
)
from segnet.io.text import UnknownEncodingError, decode

_BINARY_HEADER = b"ooBinaryFile\x08TextGrid"
_REMEDY = "open it in Praat and save it again, or correct it in an editor"
# Every text form is the same run of strings and numbers. Names, indices and comments between them are passed over.
_TOKEN = re.compile(
    rf"""(?: [\s=:]++ | [^\W\d][\w?]*+ | \[[^]\n]*+] | <\w++> | ![^\n]*+ )*+
         (?: "(?P<text>(?:[^"]++|"")*+)" | (?P<number>{NUMBER})(?![^\s!]) | (?P<other>.) | \Z )""",
    re.VERBOSE,
)
_SLIVER = 1e-9
_Grid: TypeAlias = tuple[Seconds, Seconds, list["_TierDraft"]]


def recognises(content: bytes) -> bool:
    head = content[:400].replace(b"\0", b"")
    return head.startswith(_BINARY_HEADER) or b'"ooTextFile' in head or b'"Praat chronological' in head


def parse(content: bytes, encoding: str | None, context: Context) -> Annotation:
    _, end, drafts = _read(content, encoding, context)
    return build_annotation((draft.build() for draft in drafts), end)


def extend(
    content: bytes, encoding: str | None, annotation: Annotation, context: Context, replaced: Collection[str]
) -> Iterator[str]:
    """Yield a TextGrid with the annotation's tiers added.

    The tiers named in `replaced` go, or give their places to those of their names.

    Every other tier keeps its exact labels and all its boundaries, also those between two empty intervals.
    """
    with warnings.catch_warnings(action="ignore"):  # given once already, when the file was read
        start, end, drafts = _read(content, encoding, context)
    new = {tier.name: tier for tier in annotation.tiers}
    kept = (new.pop(_tidy(draft.name), None) if _tidy(draft.name) in replaced else draft for draft in drafts)
    tiers = [each for each in kept if each is not None]
    tiers += new.values()
    first, last = time_range(replace(annotation, duration=0.0))
    earliest = min((tier[0].start for tier in annotation.interval_tiers if tier), default=start)
    start, end = min(start, first) if earliest < start else start, max(end, last)
    yield _header(start, end, len(tiers))
    for number, tier in enumerate(tiers, 1):
        if isinstance(tier, Tier | PointTier):
            yield from _render_tier(number, tier.name, tier, start, end)
        else:
            yield from tier.render(number)


def _read(content: bytes, encoding: str | None, context: Context) -> _Grid:
    if content.startswith(_BINARY_HEADER):
        return _parse_tiers(_BinaryValues(content))
    values = _TextValues(_decode(content, encoding, context))
    header = _tidy(values.text()).lower() if values.next_is("text") else ""
    if header.startswith("praat chronological"):
        return _parse_chronological(values)
    if not header.startswith("ootextfile") or _tidy(values.text()).lower() != "textgrid":
        raise SegnetError("not a Praat TextGrid; save the TextGrid alone from Praat, as a text file")
    return _parse_tiers(values)


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip()


def _decode(content: bytes, encoding: str | None, context: Context) -> str:
    """Latin-1 is the one code page that Praat writes, so it is the reading of a file that could be in it."""
    try:
        return decode(content, encoding, compose=False)
    except UnknownEncodingError:
        if re.search(rb"[\x80-\x9f]|[\xa0-\xff]{4}", content):
            raise
        warn(f"{context.path}: not Unicode, so read as Praat's Latin-1; if labels look wrong, give encoding=")
        return decode(content, "latin-1")


class _TextValues:
    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = _TOKEN.finditer(text)
        self._next = next(self._tokens)

    def next_is(self, kind: str | None) -> bool:
        return self._next.lastgroup == kind

    def text(self) -> str:
        return self._take("text").replace('""', '"')

    tier_class = text

    def number(self) -> float:
        return parse_number(self._take("number"))

    def count(self) -> int:
        return int(self.number())

    def tier_count(self) -> int:
        return 0 if self.next_is(None) else self.count()

    def finish(self) -> None:
        if not self.next_is(None):
            raise self.error("more follows than the stated sizes allow")

    def error(self, cause: str) -> SegnetError:
        line = self._text.count("\n", 0, self._next.end()) + 1
        return SegnetError(f"line {line}: {cause}; {_REMEDY}")

    def _take(self, kind: str) -> str:
        token = self._next
        if token.lastgroup is None:
            raise self.error("the file ends before its stated sizes are reached")
        if token.lastgroup != kind:
            found = one_line(token[token.lastgroup])[:40]
            raise self.error(f"expected {'quoted text' if kind == 'text' else 'a number'}, but found '{found}'")
        self._next = next(self._tokens)
        return token[kind]


class _BinaryValues:
    def __init__(self, content: bytes) -> None:
        self._content = content
        self._position = len(_BINARY_HEADER)

    def text(self) -> str:
        length = self._integer(2)
        if length != 0xFFFF:
            return self._take(length).decode("latin-1")
        units = bytearray()
        for _ in range(self._integer(2)):
            units += self._take(2)
            if 0xD8 <= units[-2] < 0xDC:  # the length counts characters, and this one has a second half
                units += self._take(2)
        return units.decode("utf-16-be", errors="replace")

    def tier_class(self) -> str:
        return self._take(self._integer(1)).decode("latin-1")

    def number(self) -> float:
        return parse_number(repr(struct.unpack(">d", self._take(8))[0]))

    def count(self) -> int:
        return self._integer(4)

    def tier_count(self) -> int:
        return self.count() if self._integer(1) else 0

    def finish(self) -> None:
        if self._position < len(self._content):
            raise self.error("more follows than the stated sizes allow")

    def error(self, cause: str) -> SegnetError:
        return SegnetError(f"byte {self._position}: {cause}; save it again from Praat")

    def _integer(self, size: int) -> int:
        return int.from_bytes(self._take(size))

    def _take(self, size: int) -> bytes:
        if self._position + size > len(self._content):
            raise self.error("the file ends before its stated sizes are reached")
        self._position += size
        return self._content[self._position - size : self._position]


class _TierDraft:
    """A tier as the file has it. Reading starts with its class, name and span."""

    def __init__(self, values: _TextValues | _BinaryValues) -> None:
        self._values = values
        tier_class = values.tier_class().strip().lower()
        if tier_class not in ("intervaltier", "texttier", "pointtier"):
            raise values.error(f"'{one_line(tier_class)[:40]}' is not a class of tier")
        self._has_points = tier_class != "intervaltier"
        self.name = values.text()
        self._span = values.number(), values.number()
        self._intervals: list[Interval] = []
        self._points: list[Point] = []

    def read_item(self) -> None:
        values = self._values
        if self._has_points:
            self._points.append(Point(values.number(), values.text()))
        else:
            self._intervals.append(Interval(values.number(), values.number(), values.text()))

    def build(self) -> Tier | PointTier:
        if self._has_points:
            points = (Point(point.time, _tidy(point.label)) for point in self._points)
            return PointTier(_tidy(self.name), tuple(sorted(points, key=lambda point: point.time)))
        return build_tier(_tidy(self.name), (Interval(i.start, i.end, _tidy(i.label)) for i in self._intervals))

    def render(self, number: int) -> Iterator[str]:
        yield _tier_header(number, self.name, self._has_points, *self._span)
        if self._has_points:
            yield from _render_points(self._points)
        else:
            yield from _render_intervals(len(self._intervals), ((i.start, i.end, i.label) for i in self._intervals))


def _parse_tiers(values: _TextValues | _BinaryValues) -> _Grid:
    start, end = values.number(), values.number()
    drafts = []
    for _ in range(values.tier_count()):
        drafts.append(draft := _TierDraft(values))
        for _ in range(values.count()):
            draft.read_item()
    values.finish()
    return start, end, drafts


def _parse_chronological(values: _TextValues) -> _Grid:
    start, end = values.number(), values.number()
    drafts = {number: _TierDraft(values) for number in range(1, values.count() + 1)}
    while not values.next_is(None):
        number = values.count()
        if number not in drafts:
            raise values.error(f"there is no tier {number}")
        drafts[number].read_item()
    return start, end, list(drafts.values())


def render(annotation: Annotation, context: Context) -> Iterator[str]:
    start, end = time_range(annotation)
    if end - start < _SLIVER:
        raise SegnetError("a TextGrid cannot have a duration of zero; keep the audio beside labels that are empty")
    tiers = annotation.tiers or (Tier("speech"),)  # Praat does not work with a TextGrid of no tiers
    yield _header(start, end, len(tiers))
    for number, tier in enumerate(tiers, 1):
        yield from _render_tier(number, tier.name, tier, start, end)


def _header(start: Seconds, end: Seconds, tiers: int) -> str:
    return (
        f'File type = "ooTextFile"\nObject class = "TextGrid"\n\nxmin = {format_number(start)} \n'
        f"xmax = {format_number(end)} \ntiers? <exists> \nsize = {tiers} \nitem []: \n"
    )


def _tier_header(number: int, name: str, has_points: bool, start: Seconds, end: Seconds) -> str:
    return (
        f'    item [{number}]:\n        class = "{"TextTier" if has_points else "IntervalTier"}" \n'
        f"        name = {_quoted(name)} \n"
        f"        xmin = {format_number(start)} \n        xmax = {format_number(end)} \n"
    )


def _render_tier(number: int, name: str, tier: Tier | PointTier, start: Seconds, end: Seconds) -> Iterator[str]:
    yield _tier_header(number, name, isinstance(tier, PointTier), start, end)
    if isinstance(tier, PointTier):
        yield from _render_points(tier.points)
    else:
        yield from _render_intervals(sum(1 for _ in _tiling(tier, start, end)), _tiling(tier, start, end))


def _render_intervals(size: int, intervals: Iterable[tuple[Seconds, Seconds, str]]) -> Iterator[str]:
    yield f"        intervals: size = {size} \n"
    reached, xmax = None, ""
    for number, (start, end, label) in enumerate(intervals, 1):
        xmin = xmax if start == reached else format_number(start)
        reached, xmax = end, format_number(end)
        yield (
            f"        intervals [{number}]:\n            xmin = {xmin} \n            xmax = {xmax} \n"
            f"            text = {_quoted(label)} \n"
        )


def _tiling(tier: Tier, time: Seconds, end: Seconds) -> Iterator[tuple[Seconds, Seconds, str]]:
    """Yield the times and label of each interval and pause. Praat loses intervals after one of no length."""
    for interval in tier:
        if interval.start - time >= _SLIVER:
            yield time, (time := interval.start), ""
        if interval.end - time >= _SLIVER:
            yield time, (time := end if end - interval.end < _SLIVER else interval.end), interval.label
    if time < end:
        yield time, end, ""


def _render_points(points: Collection[Point]) -> Iterator[str]:
    yield f"        points: size = {len(points)} \n"
    for number, point in enumerate(points, 1):
        yield (
            f"        points [{number}]:\n            number = {format_number(point.time)} \n"
            f"            mark = {_quoted(point.label)} \n"
        )


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
