"""Plain text: telling it from markup and data, and finding the speaker labels in any transcript."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from segnet.errors import SegnetError
from segnet.io.transcripts.cues import Cue, Speakers
from segnet.text.markup import CLOCK, LONG_CLOCK, STAMP, paired_tags, without_formatting, without_stamps

_DOCUMENTS = {
    "XML or HTML": r"<\?xml|<!(?i:doctype)|<(?i:html|body|sami|tt|tei|trans)\b"
    r"|<([\w:]+)[^<>]*>\s*<(?![ibu]>|font|/)[^<>]+>.*</\1>\s*\Z",
    "JSON with other text around it": r"""(?>.{0,500}?[{,]\s*"\w+":\s*(?=[\d"\[{])){3}""",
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
_FORMS = "plain text, SRT, WebVTT, Whisper's JSON, a TextGrid, ELAN, STM, CHAT, or a table with start, end and text"

_NAME = r"[^\W_][\w.'’#-]*(?:,? [\w.'’#&-]+){0,3}"
_LABEL = re.compile(
    rf"(?:>>+ ?|[-–—] ?)?(?:[\[(<{{](?P<bracketed>{_NAME})[\])>}}] ?:|\[(?P<numbered>(?i:speaker|spk)[ _]?\w{{1,3}})\]"
    rf"|(?P<name>{_NAME})(?: ?[\[(][^\[\]()]{{1,40}}[\])])? ?(?::(?!\S)|:(?=[A-Z\[(])|：)) ?"
)
_HEADING = re.compile(rf"(?P<name>{_NAME}):?\s+[\[(]?{CLOCK}[\])]?:?|[\[(]?{CLOCK}[\])]?\s+(?P<after>{_NAME}):")
_LEADING_CLOCK = re.compile(rf"{CLOCK}(?:\s+-)?(?:\s+|$)")
_INLINE_LABEL = re.compile(r"(?<=[.?!…])(?<!\b[A-Z]\.)(?<!\b[DMS][rst]\.)(?<!Mrs\.)(?<!Prof\.) (?=\w+(?: \w+)?: )")
_ROLE = re.compile(r"(?i:interviewe[re]|speaker|participant|respondent|moderator|narrator)(?:[ _]?\w{1,3})?")
_CODE = re.compile(
    r"(?!(?i:chapter|part|step|section|act|verse|figure|rule|number)\b)(?:[A-Z]{1,3}|[^\W\d]+[ _]?\d{1,3})"
)


def parse(text: str) -> list[Cue]:
    """Return the lines of plain text. Raises if it is markup or data."""
    start = text.lstrip()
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
    return lines_of(text)


def refusal(kind: str) -> SegnetError:
    return SegnetError(f"is {kind}, which is not read as a transcript; save it as {_FORMS}")


def lines_of(text: str) -> list[Cue]:
    """Split text into lines. A heading such as `Anna  0:03` becomes a label, and a time that starts a line goes."""
    lines = [line for row in text.split("\n") if (line := row.strip())]
    headings = [_HEADING.fullmatch(line) for line in lines]
    names = [(heading["name"] or heading["after"]) if heading else "" for heading in headings]
    if sum(map(_is_name, names)) >= 2 and sum(map(bool, names)) <= (len(lines) + 1) / 2:
        lines = [f"[{name}]:" if _is_name(name) else line for name, line in zip(names, lines, strict=True)]
    stamped = sum(bool(_LEADING_CLOCK.match(line)) for line in lines) >= max(2, len(lines) / 4)
    clock = _LEADING_CLOCK if stamped else re.compile(rf"{LONG_CLOCK}\s+" + rf"|{CLOCK}$" * (len(lines) > 1))
    return [Cue(line[found.end() :] if (found := clock.match(line)) else line) for line in lines]


def spoken_lines(cues: Sequence[Cue]) -> Iterator[tuple[int, Cue, str]]:
    """Yield each line without formatting and speaker label, after the number of the cue that it came from.

    The third value is the start of the line if that may be a label but may also be said, as in `Note: ...`.
    """
    paired = paired_tags("\n".join(cue.text for cue in cues))
    rows = [[without_stamps(row) for row in without_formatting(cue.text, paired).split("\n")] for cue in cues]
    rows = _split_at_labels(rows)
    whole = [" ".join(filter(None, each)) for each in rows]
    marks_length = sum(len(re.findall(r"[a-zà-ɿ]:[a-zà-ɿ]", text)) for text in whole) > len(cues) / 10
    labels = _labels([row for each in rows for row in each if row], marks_length, any(cue.speaker for cue in cues))
    # Subtitles name a speaker only now and then, which does not tell who says the rest.
    opening = [text for text in whole if re.match(r"\W*\w", re.sub(r"\[[^]]*](?!:)|\([^)]*\)", "", text))][:1]
    name_turns = any(_name_in(text) in labels for text in opening) or all(cue.start is None for cue in cues)
    name_turns |= sum(_name_in(text) in labels for text in whole) > len(whole) / 2
    speaker, speakers = None, Speakers()
    for number, (cue, each) in enumerate(zip(cues, rows, strict=True)):
        turns: list[tuple[str | None, list[str]]] = [(speaker, [])]
        for row in each:
            if (label := _LABEL.match(row)) and (name := _name_in(row)) in labels:
                speaker, row = speakers.spelling(name) if name_turns else None, row[label.end() :]
                turns.append((speaker, []))
            turns[-1][1].append(row)
        for who, parts in turns:
            if text := " ".join(filter(None, parts)):
                label = None if marks_length else _LABEL.match(text)
                possible = label[0].strip() if label and _is_name(_name_in(text)) and text[label.end() :] else ""
                yield number, replace(cue, text=text, speaker=cue.speaker or who), possible


def _split_at_labels(rows: list[list[str]]) -> list[list[str]]:
    """Start a new row where a name that comes more than once, or one such as `Speaker 2`, follows a sentence."""
    parts = [[_INLINE_LABEL.split(row) for row in each] for each in rows]
    counts = Counter(_name_in(part) for each in parts for row in each for part in row)
    result: list[list[str]] = []
    for each in parts:
        result.append([])
        for first, *others in each:
            result[-1].append(first)
            for part in others:
                if _is_name(name := _name_in(part)) and (counts[name] > 1 or _ROLE.fullmatch(name)):
                    result[-1].append(part)
                else:
                    result[-1][-1] += f" {part}"
    return result


def _name_in(row: str) -> str:
    label = _LABEL.match(row)
    return (label["bracketed"] or label["numbered"] or label["name"]) if label else ""


def _is_name(name: str) -> bool:
    words = name.split()
    return bool(words) and not name.isdecimal() and (len(words) == 1 or not (words[0].islower() or words[-1].islower()))


def _labels(rows: Sequence[str], marks_length: bool, has_speakers: bool) -> set[str]:
    """Return the names that are surely labels: by their form, or because the text is laid out in turns."""
    found = [(row, name) for row in rows if (name := _name_in(row))]
    counts = Counter(name for _, name in found)
    in_turns = not (marks_length or has_speakers) and len(found) >= max(2, len(rows) / 2)
    repeats = (
        not (marks_length or has_speakers) and sum(count for count in counts.values() if count > 1) >= len(rows) / 10
    )
    return {
        name
        for row, name in found
        if row.startswith(("[", "(", "<", "{", ">>"))
        or _ROLE.fullmatch(name)
        or (_CODE.fullmatch(name) and len(rows) > 1)
        or (name.isupper() and not row.isupper() and len(rows) > 1)
        or (in_turns and (_is_name(name) or counts[name] > 1))
        or (repeats and counts[name] > 1 and _is_name(name))
    }
