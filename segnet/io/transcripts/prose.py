"""Plain text: telling it from markup and data, and its lines."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

from segnet.annotation import Seconds
from segnet.errors import SegnetError
from segnet.io.transcripts.cues import Cue, parse_time
from segnet.io.transcripts.labels import NAME, ROLE, is_name
from segnet.text.markup import CLOCK, LONG_CLOCK, STAMP

_DOCUMENTS = {
    "XML or HTML": r"<\?xml|<!(?i:doctype)|<(?i:html|body|sami|tt|tei|trans)\b"
    r"|<([\w:]+)[^<>]*>\s*<(?![ibu]>|font|/)[^<>]+>.*</\1>\s*\Z",
    "JSON with other text around it": r"""(?>.{0,500}?[{,]\s*"\w+":\s*(?=[\d"\[{])){3}""",
    "RTTM, a list of timed labels with no words": r"(?:SPEAKER|SPKR-INFO) [^\n]*<NA>",
    "Scenarist's SCC": r"Scenarist_SCC|[\d:;]{11}\s+(?:[\da-f]{4}\s+){4}",
    "RTF": r"\{\\rtf",
    "PDF": r"%PDF",
    "LaTeX": r"\\documentclass|\\begin\{",
    "a Praat file": r"File type = ",
    "a label file": r"#!MLF!#",
}
# Each of these is data if it describes most lines.
_ROWS = {
    "a table or a list of timed labels": r"(?:.*?(?<![^\s,;|])\d+[.:]\d[\d.:]*(?=[\t,;|]| +\d|$)){2}"
    r"|\d+\s+\d{4,}\s+\S+$|\{\d+\}\{\d+\}"
    r"|\d+\.\d+\s+\d+\s+\S+$|[^\t]*\t[^\t]*\d[^\t]*\t|\d+\.\d+[,;|\t]",
    "a list for a corpus that does not name this recording": r"[\w./-]*\d[\w./-]*\||\S+\.(?:wav|flac|mp3|ogg|opus)\b"
    r"|[A-Za-z\d]+(?:[-_][A-Za-z\d]+)*[-_][A-Za-z]?\d{3,}\s|\( \S+ \"",
    "data of keys and values": r"(?:- +)?\"?(?:start|end|text|begin|id|speaker|duration|segments)\"? ?[:=]"
    r"|[\w.\[\]]+ ?= ?\S+$|\\\w+ ",
    "XML or HTML": r"</?(?!font|span|v\b)\w+(?: [\w:-]+=\"[^\"]*\")+ ?/?>|</?\w+>$",
}
_HEAD = 4096  # characters at each end of a text that show what kind of document it is
_FORMS = "plain text, SRT, WebVTT, Whisper's JSON, a TextGrid, ELAN, STM, CHAT, or a table with start, end and text"

_HEADING = re.compile(
    rf"(?P<name>{NAME}):?\s+[\[(]?{CLOCK}[\])]?:?|[\[(]?{CLOCK}[\])]?\s+(?P<after>{NAME}(?=:)|{ROLE}):?"
)
_LEADING_CLOCK = re.compile(rf"{CLOCK}(?!\d|\s+(?:to|until|and|or|[ap]\.?m\b)\W)(?:\s+-)?(?:\s+|$)")
_NAME_AND_STAMP = re.compile(rf"(?P<name>{NAME})\s+(?:{LONG_CLOCK}|[\[(]{CLOCK}[\])]):?\s+")
_NAME_AND_TAB = re.compile(rf"({NAME}) *+\t++[^\t]*+")
_LINE_NUMBER = re.compile(r"(\(?(\d{1,5})[.)]?)(?:(?<=[.)])\s|\t|\s\s)\s*")
_TIMIT_SAMPLES = re.compile(r"\s*0\s+[1-9]\d{4,}\s+(?=\S)")
_TIMES_OR_NUMBERS = re.compile(r"\s*(\d+\s+[1-9]\d{3,}|(?:\d+[.,]\d+|0)\s+\d+[.,]\d+)\s+(?=\S)")
_FIRST_STAMP: Seconds = 120.0  # a later one may be a time of day


def parse(text: str) -> list[Cue]:
    """Return the lines of plain text. Raises if it is markup or data."""
    start = text.lstrip()[:_HEAD] + text.rstrip()[_HEAD:][-_HEAD:]
    lines = [line for row in text.split("\n") if (line := row.strip())]
    sample = [STAMP.sub("", line[:300]).strip() for line in lines[:200]]
    kinds = [kind for kind, pattern in _DOCUMENTS.items() if re.match(pattern, start, re.DOTALL)]
    kinds += [
        kind
        for kind, pattern in _ROWS.items()
        if sum(bool(re.match(pattern, line)) for line in sample) > max(len(sample) / 2, 1)
    ]
    if kinds:
        raise refusal(kinds[0])
    if len(re.findall(r"^\d+\s+\d{4,}\s", text, re.MULTILINE)) > 1:
        return lines_of(text)
    samples, numbers = _TIMIT_SAMPLES.match(text), _TIMES_OR_NUMBERS.match(text)
    if samples:
        return lines_of(text[samples.end() :])
    if numbers:
        first, *others = lines_of(text[numbers.end() :]) or [Cue("")]
        return [replace(first, possible_label=numbers[1]), *others]
    return lines_of(text)


def verbatim(text: str) -> list[Cue]:
    return [Cue(" ".join(line.split())) for line in text.split("\n") if line.strip()]


def refusal(kind: str) -> SegnetError:
    return SegnetError(f"is {kind}, which is not read as a transcript; save it as {_FORMS}")


def lines_of(text: str) -> list[Cue]:
    """Split text into lines. A heading such as `Anna  0:03` becomes a label, and a time that starts a line goes."""
    lines = _with_labels([row.strip() for row in text.split("\n") if row.strip()])
    if numbered := _numbered(lines):
        return numbered
    is_stamped = sum(bool(_LEADING_CLOCK.match(line)) for line in lines) >= max(2, len(lines) / 4)
    clock = _LEADING_CLOCK if is_stamped else re.compile(rf"{LONG_CLOCK}\s+" + rf"|{CLOCK}$" * (len(lines) > 1))
    stamps = [clock.match(line) for line in lines]
    may_be_said = is_stamped and _may_be_times_of_day([stamp[0] for stamp in stamps if stamp])
    return [
        Cue(line[stamp.end() :], possible_label=stamp[0].strip() if may_be_said else "") if stamp else Cue(line)
        for line, stamp in zip(lines, stamps, strict=True)
    ]


def _numbered(lines: list[str]) -> list[Cue]:
    """Return the lines of a numbered list, if they are one. A reader may or may not say the numbers."""
    openings = [_LINE_NUMBER.match(line) for line in lines]
    numbers = [int(opening[2]) for opening in openings if opening]
    if sum(later == earlier + 1 for earlier, later in pairwise(numbers)) < max(len(lines) / 3, 1):
        return []
    return [
        Cue(line[opening.end() :], possible_label=opening[1]) if opening else Cue(line)
        for line, opening in zip(lines, openings, strict=True)
    ]


def _may_be_times_of_day(stamps: list[str]) -> bool:
    """Time stamps start early in the recording and rise, or else have a form that nobody says."""
    clocks = [stamp.strip(" -\t") for stamp in stamps]
    if not all(re.fullmatch(r"[1-9]\d?:\d\d", clock) for clock in clocks):
        return False
    times = list(map(parse_time, clocks))
    return times[0] > _FIRST_STAMP or times != sorted(times)


def _with_labels(lines: list[str]) -> list[str]:
    """Write as `[Anna]:` a name that heads a turn: with a time stamp, or again and again on a line of its own."""
    openings = [_NAME_AND_STAMP.match(line[:200]) for line in lines]
    if sum(bool(opening and is_name(opening["name"])) for opening in openings) >= max(2, len(lines) / 4):
        lines = [
            f"[{opening['name']}]: {line[opening.end() :]}" if opening and is_name(opening["name"]) else line
            for line, opening in zip(lines, openings, strict=True)
        ]
    if sum(_is_name_and_text(line) and " " in line for line in lines) > max(len(lines) / 2, 1):
        return [": ".join(map(str.strip, line.split("\t", 1))) if _is_name_and_text(line) else line for line in lines]
    headings = [_HEADING.fullmatch(line) if len(line) < 200 else None for line in lines]
    names = [(heading["name"] or heading["after"]) if heading else "" for heading in headings]
    if sum(map(is_name, names)) < 2:
        names = _names_alone(lines)
    if sum(map(is_name, names)) >= 2 and sum(map(bool, names)) <= (len(lines) + 1) / 2:
        return [f"[{name}]:" if is_name(name) else line for name, line in zip(names, lines, strict=True)]
    heads, texts = lines[::2], lines[1::2]
    if len(heads) == len(texts) > 1 and all(map(_is_name_alone, heads)) and not any(map(_is_name_alone, texts)):
        return [f"{head}: {text}" for head, text in zip(heads, texts, strict=True)]  # these may yet be said
    return lines


def _is_name_and_text(line: str) -> bool:
    """Say whether a line has these two cells, as the row of a table in Word may."""
    cells = _NAME_AND_TAB.fullmatch(line)
    return cells is not None and _is_name_alone(cells[1])


def _is_name_alone(line: str) -> bool:
    return (
        len(line) < 40 and line[0].isupper() and line[-1].isalnum() and bool(re.fullmatch(NAME, line)) and is_name(line)
    )


def _names_alone(lines: list[str]) -> list[str]:
    """Give each line that is one of two or more names which take turns, and nothing for the others."""
    repeated = {line for line, count in Counter(lines).items() if count > 1 and _is_name_alone(line)}
    names = [line if line in repeated else "" for line in lines]
    head_turns = any(names[:3]) and not names[-1] and not any(a and b for a, b in pairwise(names))
    return names if len(repeated) > 1 and head_turns else [""] * len(lines)
