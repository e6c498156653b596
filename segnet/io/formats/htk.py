"""HTK labels: `start end label`, in units of 100 ns, one recording a file or many in a master label file."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import PurePosixPath
from typing import NamedTuple

from segnet.annotation import Annotation, Interval
from segnet.errors import SegnetError
from segnet.io.formats.common import (
    NUMBER,
    Collection,
    Context,
    build_annotation,
    build_tier,
    one_line,
    parse_lines,
    parse_number,
    split_fields,
    with_pauses,
)
from segnet.phonetics import is_silence

_UNITS_PER_SECOND = 10_000_000
_SHORTEST_MEAN = 0.002  # labels that would be shorter than this on average are not in HTK's unit
_LINE = re.compile(r"\s*(?:#.*\n\s*)*\d+[ \t]+\d+[ \t]+\S")
_TRANSCRIPT = re.compile(r"\s*\d+[ \t]+\d+[ \t]+[^\s\"]\S*[ \t]+[^\s\d+-].*\s*")
_FIELD = re.compile(r'"(?:[^"\\]|\\.)++"(?!\S)|\S+')
_ESCAPE = re.compile(rb"\\([0-3][0-7]{2}|[\\\"'])")
_TRIPHONE = re.compile(r"[^-+]+-([^-+]+)\+[^-+]+(?:=.*)?|[^-+^]+\^[^-+]+-([^-+]+)\+.*")


class _Row(NamedTuple):
    start: float
    end: float
    label: str
    word: str  # the word that starts here, if the file says


def recognises(head: str) -> bool:
    """Two whole numbers and a label, but not a transcript: a few digits, or TIMIT's two numbers and a sentence."""
    has_times = _LINE.match(head) and re.search(r"^\s*\d+[ \t]+\d{3}", head, re.MULTILINE)
    return bool(has_times) and not _TRANSCRIPT.fullmatch(head) and not re.search(r"^#\s*$", head, re.MULTILINE)


def parse(text: str, context: Context) -> Annotation:
    first_alternative = text.partition("\n///")[0]
    return _annotation(list(parse_lines(first_alternative, _parse_line)), context)


def parse_master(text: str, context: Context) -> Collection:
    """Recordings go by their stems. If two in different folders share one, all go by their paths instead."""
    entries: dict[tuple[str, ...], list[list[_Row]]] = {}
    rows: list[_Row] | None = None
    for item in parse_lines(text, lambda line: line if line.startswith(('"', "///")) else _parse_line(line)):
        if isinstance(item, str):
            rows = []
            if item != "///":  # which starts an alternative transcription
                entries.setdefault(_path_parts(item), []).append(rows)
        elif rows is None:
            raise SegnetError('labels come before any recording is named; start each with a line such as "*/a.lab"')
        else:
            rows.append(item)
    names = [parts[-1] for parts in entries]
    if len(set(names)) < len(names):
        shared = next(at for at in count() if len({parts[: at + 1] for parts in entries}) > 1)
        names = ["/".join(parts[min(shared, len(parts) - 1) :]) for parts in entries]
    return {name: partial(_sole_entry, own, context) for name, own in zip(names, entries.values(), strict=True)}


def _path_parts(pattern: str) -> tuple[str, ...]:
    """Return the folders and the stem of a pattern such as `"*/a/sa1.lab"`."""
    path = PurePosixPath(pattern.strip('"').replace("\\", "/"))
    return (*(folder for folder in path.parent.parts if folder not in ("/", "*", "..")), path.stem)


def _sole_entry(entries: list[list[_Row]], context: Context) -> Annotation:
    if any(rows != entries[0] for rows in entries):
        raise SegnetError('is listed more than once, with different labels; add the folders, as in "*/ann/a.lab"')
    return _annotation(entries[0], context)


def _parse_line(line: str) -> _Row | None:
    if line == ".":  # ends a recording
        return None
    start, end, rest = split_fields(line, "start end label", 3, 3)
    label, *others = _FIELD.findall(rest)
    words = [field for field in others if not re.fullmatch(NUMBER, field)]
    return _Row(parse_number(start), parse_number(end), _phone(_unescaped(label)), _unescaped("".join(words[-1:])))


def _unescaped(field: str) -> str:
    """HTK quotes with backslashes, and writes each byte beyond ASCII in octal."""
    field = field[1:-1] if len(field) > 2 and field[0] == field[-1] == '"' else field
    content = _ESCAPE.sub(lambda match: bytes([int(match[1], 8)]) if match[1].isdigit() else match[1], field.encode())
    return content.decode(errors="replace")


def _phone(label: str) -> str:
    """Take the phone out of a triphone such as `a-b+c`, or of an HTS full-context label."""
    match = _TRIPHONE.fullmatch(label)
    return (match[1] or match[2]) if match else label


def _annotation(rows: list[_Row], context: Context) -> Annotation:
    unit = _UNITS_PER_SECOND
    if rows and 0 < max(row.end for row in rows) / unit < _SHORTEST_MEAN * len(rows):
        if not context.sample_rate:
            raise SegnetError(
                "its times are too small for HTK's unit of 100 ns; give sample_rate= if they count samples, "
                "or sample_rate=1000 for milliseconds"
            )
        unit = context.sample_rate
    tiers = [build_tier("phones", (Interval(row.start / unit, row.end / unit, row.label) for row in rows))]
    words: list[Interval] = []
    for row in rows:
        if row.word:
            words.append(Interval(row.start / unit, row.end / unit, row.word))
        elif words and not is_silence(row.label):
            words[-1] = replace(words[-1], end=row.end / unit)
    return build_annotation([build_tier("words", words), *tiers] if words else tiers)


def render(annotation: Annotation, context: Context) -> Iterator[str]:
    for interval in with_pauses(annotation):
        start, end = round(interval.start * _UNITS_PER_SECOND), round(interval.end * _UNITS_PER_SECOND)
        label = (one_line(interval.label) or "sil").replace("\\", "\\\\").replace('"', '\\"')
        if end > start:
            yield f'{start} {end} "{label}"\n' if " " in label or label[0] == "'" else f"{start} {end} {label}\n"
