"""Tables of times and text: with a header or without, as from Whisper, FAVE, Audacity and ELAN."""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from segnet.errors import SegnetError
from segnet.io.text import numbered_lines
from segnet.io.transcripts.account import HEADING, OTHER_COLUMN, Account
from segnet.io.transcripts.cues import TIME, Cue, Speakers, in_seconds, parse_time
from segnet.io.transcripts.tracks import Track, choose, cues_of
from segnet.text.markup import CLOCK

DELIMITERS = "\t;|,"
TEXT_COLUMNS = "normalized_text sentence transcription transcript text utterance content annotation dialogue label word"

_COLUMNS = {
    "start": "start begin beg onset from tmin xmin in t1 offset time timestamp timecode",
    "end": "end stop offset to tmax xmax out finish t2",
    "duration": "duration dur length",
    "text": f"{TEXT_COLUMNS} words speech value caption subtitle",
    "speaker": "speaker speaker_name speaker_id speaker_label participant spk talker who name",
    "tier": "tier tier_name",
    "file": "file filename file_name path audio audio_file recording",
}
_NOT_SPEECH = "note notes comment comments remark remarks translation gloss"
_UNIT = re.compile(r"(?<!\s)\s*+[(\[].*| - .*|[ _]?(?:time|seconds|secs?|ms|msec)$|[ _]s$")
_TITLE_LINES = 10
_FRACTION = rf"(?:{CLOCK}|\d+[.,]\d+)"
_TIME_OF_DAY = re.compile(r"\s*[1-9]\d?:\d\d to ")  # the first time of a recording is in its first minute
_SPAN = re.compile(
    rf"(?P<before>[^\s\d\[(][^\[(]{{0,40}}?[\s:]\s*)??[\[(]?\s*(?P<start>{_FRACTION}|0)s?(?:\s*(?:-+>?|[–—→,]|to)\s*|\s+)"
    rf"(?P<end>{_FRACTION})s?(?![\w:.,]\d)\s*[\])]?:?\s*(?P<text>.*)"
)


_MOST_COLUMNS = 64  # in a table with no header; pairs of them are tried as the start and the end


def recognises(text: str) -> bool:
    return _layout(text) is not None or _spans(text, Account()) is not None


def parse(text: str, tiers: Sequence[str], account: Account) -> list[Cue] | None:
    """Return the cues of a table, or None if the text is not one."""
    layout = _layout(text)
    if layout is None:
        return _spans(text, account)
    check_quotes(text, layout.delimiter)
    _check(layout)
    account.set_aside(HEADING, layout.title)
    return _cues(layout, tiers, account)


class _Layout(NamedTuple):
    """A table's `rows`, the place of each of the `columns` that are known, and how many columns it has.

    `may_be_split` says that a comma in the text would move the later cells. `text_heading` stands over a text column
    that was guessed.
    """

    delimiter: str
    title: str
    rows: list[list[str]]
    columns: dict[str, int]
    width: int
    may_be_split: bool = False
    text_heading: str = ""


def _layout(text: str) -> _Layout | None:
    head = text[:8192].lstrip().split("\n")[:_TITLE_LINES]
    for delimiter in DELIMITERS:
        for skipped, line in enumerate(head):
            if delimiter not in line:
                continue
            names = next(rows_of(line, delimiter), [])
            columns = _header(names)
            if "text" in columns and "start" in columns:
                body = "".join(text.lstrip().split("\n", skipped + 1)[skipped + 1 :])
                rows, width = list(rows_of(body, delimiter)), _filled_width(names)
                may_be_split = delimiter == "," and columns["text"] < width - 1
                return _Layout(delimiter, "\n".join(head[:skipped]), rows, columns, width, may_be_split)
    for delimiter in DELIMITERS:
        if delimiter in text[:4096] and _guess_columns(list(rows_of(text[:4096], delimiter))[:20]):
            rows = [row for row in rows_of(text, delimiter) if row[0] != "\\"]  # Audacity's frequency ranges
            guessed, first = _guess_columns(rows), _title_rows(rows)
            if guessed:
                width = Counter(map(_filled_width, rows[first:])).most_common(1)[0][0]
                if delimiter == "\t":  # text holds no tab, so what follows it is another column
                    width = max(map(len, rows))
                heading = "".join(rows[first - 1][guessed["text"] :][:1]) if first else ""
                title = " ".join(cell for row in rows[:first] for cell in row)
                return _Layout(delimiter, title, rows[first:], guessed, width, text_heading=heading)
    return None


def _filled_width(row: list[str]) -> int:
    """Count the cells up to the last that is not empty."""
    return max(place + 1 for place, cell in enumerate(row) if cell)


def _check(layout: _Layout) -> None:
    """Raise if other cells would be taken for the speech, or a part of the speech for other cells."""
    if layout.text_heading.lower() in f"{_NOT_SPEECH} {_COLUMNS['speaker']} {_COLUMNS['file']}".split():
        raise SegnetError(f"has no text column; if '{layout.text_heading}' holds the speech, name that column text")
    too_long = next((row for row in layout.rows if any(row[layout.width :])), None)
    if too_long and layout.may_be_split:
        text = too_long[layout.columns["text"]][:30]
        raise SegnetError(f"the row of '{text}' has more cells than the header; quote text that has a comma")


def rows_of(text: str, delimiter: str) -> Iterator[list[str]]:
    """Yield the rows that are not empty. Tools that write tabs or bars do not escape quotes."""
    if delimiter in "\t|":
        rows = ([_unquoted(cell.strip()) for cell in line.split(delimiter)] for line in text.split("\n"))
    else:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        rows = ([cell.strip() for cell in row] for row in reader)
    try:
        yield from filter(any, rows)
    except csv.Error:  # a cell of this size is no cell, so this is not the delimiter
        return


def check_quotes(text: str, delimiter: str) -> None:
    """Raise if a quote that is never closed takes in the rows after it."""
    if delimiter in "\t|":
        return
    lines = [*text.split("\n"), ""]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    while (first := reader.line_num) < len(lines):
        try:
            next(reader)
        except csv.Error as error:
            if reader.line_num > first + 1:
                row = f"line {first + 1}, '{lines[first][:40]}',"
                raise SegnetError(f"{row} has a quote that is not closed; close it or remove it") from error


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if re.fullmatch(r'"(?:[^"]|"")*+"', cell) else cell


def _header(cells: list[str]) -> dict[str, int]:
    names = [(_UNIT.sub("", cell.lower()) or cell.lower()).replace(" ", "_") for cell in cells]
    columns: dict[str, int] = {}
    for role, aliases in _COLUMNS.items():
        places = (names.index(alias) for alias in aliases.split() if alias in names)
        if (place := next((place for place in places if place not in columns.values()), None)) is not None:
            columns[role] = place
    return columns


def _title_rows(rows: list[list[str]]) -> int:
    """Count the first rows that have no time, such as a header in another language."""
    return next((number for number, row in enumerate(rows[:3]) if any(map(TIME.fullmatch, row))), 0)


def _guess_columns(rows: list[list[str]]) -> dict[str, int] | None:
    """Find the columns of a table that has no header. A few faulty rows do not hide it, so that they get reported."""
    rows = [row for row in rows[_title_rows(rows) :] if row[0] != "\\"]
    width = max(Counter(map(len, rows)).most_common(1), default=(0, 0))[0]
    if width > _MOST_COLUMNS:
        return None
    cells = [[row[place] if place < len(row) else "" for row in rows] for place in range(width)]
    timed = [place for place in range(width) if sum(map(bool, map(TIME.fullmatch, cells[place]))) > 0.6 * len(rows)]
    worded = [place for place in range(width) if place not in timed and any(cells[place])]
    whole = [row for row in rows if all(place < len(row) and TIME.fullmatch(row[place]) for place in timed)]
    times = {place: [parse_time(row[place]) for row in whole] for place in timed}
    if not worded or not whole or (len(whole) == 1 and all(whole[0][place].isdecimal() for place in timed)):
        return None
    if len(timed) > 2:
        is_counter = times[timed[0]] == [round(times[timed[0]][0]) + step for step in range(len(whole))]
        is_channel = all(map(str.isdecimal, cells[timed[0]])) and len(set(cells[timed[0]])) <= len(rows) / 2
        timed = timed[1:] if is_counter or is_channel else timed
    for start, end in combinations(timed, 2):
        if sum(a + 0.001 < b for a, b in zip(times[start], times[end], strict=True)) > 0.7 * len(whole):
            filled = [place for place in worded if _is_filled(cells[place])] or worded
            after = [place for place in filled if place > end] or filled
            text = max(after, key=lambda place: (sum(cell.count(" ") for cell in cells[place]), place))
            names = [place for place in worded if _are_names(cells[place])]
            are_speakers = text in names and (len(names) > 1 or 2 * len(set(cells[text])) <= len(rows))
            if text < start and are_speakers and not any(cells[-1]):  # the text is in the last column, and is missing
                text = width - 1
            names = [place for place in names if place != text]
            columns = {"start": start, "end": end, "text": text}
            return columns | ({"tier": names[0], "speaker": names[-1]} if names else {})
    return None


def _is_filled(cells: list[str]) -> bool:
    return 2 * sum(map(bool, cells)) > len(cells)


def _are_names(cells: list[str]) -> bool:
    return _is_filled(cells) and max(map(len, cells)) <= 40 and (len(set(cells)) < len(cells) or len(cells) <= 3)


def _cues(layout: _Layout, tiers: Sequence[str], account: Account) -> list[Cue]:
    columns = layout.columns
    text_is_last = columns["text"] == max(columns.values()) >= layout.width - 1
    groups, files, speakers = defaultdict(list), set(), Speakers()
    for cells in layout.rows:
        row = {role: cells[place] for role, place in columns.items() if place < len(cells)}
        if text_is_last:  # it may hold the delimiter, without quotes
            row["text"] = ", ".join(filter(None, cells[columns["text"] :]))
            cells = cells[: columns["text"]]
        account.set_aside(OTHER_COLUMN, *(cell for place, cell in enumerate(cells) if place not in columns.values()))
        if not row.get("text"):
            continue
        try:
            start, end, length = (
                parse_time(row[role]) if row.get(role) else None for role in ("start", "end", "duration")
            )
        except SegnetError as error:
            raise SegnetError(f"the row of '{row['text'][:30]}': {error}") from error
        if end is None and start is not None and length is not None:
            end = start + length
        speaker = speakers.spelling(row.get("speaker"))
        groups[(row.get("tier", ""), speaker) if "tier" in columns else ("", None)].append(
            Cue(row["text"], start, end, speaker)
        )
        files.add(row.get("file"))
    if layout.rows and not groups:
        raise SegnetError("its text column is empty; export it again")
    if len(files) > 1:
        raise SegnetError("has the text of several recordings; give each recording a table of its own")
    cues = in_seconds([cue for group in groups.values() for cue in group])
    if "tier" not in columns:
        return cues
    scaled = iter(cues)
    tracks = [Track(name, [next(scaled) for _ in group], speaker) for (name, speaker), group in groups.items()]
    return cues_of(choose(tracks, tiers), tracks, account)


def _spans(text: str, account: Account) -> list[Cue] | None:
    """Read lines such as `[00:01.000 --> 00:04.000] text`, which Whisper prints, or `1.0 4.0 text`."""
    lines = [line for _, line in numbered_lines(text)]
    spans = [_SPAN.fullmatch(line) if _SPAN.match(line[:200]) else None for line in lines]
    found = [span for span in spans if span and _is_span(span, len(lines))]
    alone = sum(not span["text"] for span in found)  # then the text is on the next line
    if not found or len(found) + alone <= 0.6 * len(lines):
        return None
    if _TIME_OF_DAY.match(found[0].string):
        return None
    cues: list[Cue] = []
    for line, span in zip(lines, spans, strict=True):
        if span and _is_span(span, len(lines)):
            speaker = (span["before"] or "").strip(" \t:") or None
            cues.append(Cue(span["text"], parse_time(span["start"]), parse_time(span["end"]), speaker))
        elif cues:
            cues[-1] = Cue(f"{cues[-1].text}\n{line}", cues[-1].start, cues[-1].end, cues[-1].speaker)
        else:
            account.set_aside(HEADING, line)
    return cues if any(symbol.isalpha() for cue in cues for symbol in cue.text) else None


def _is_span(span: re.Match[str], lines: int) -> bool:
    """A sentence may also hold a range, as "from 9:30 to 10:15" does."""
    between = span.string[span.end("start") : span.start("end")]
    is_marked = ">" in between or span.string[: span.start("start")].rstrip().endswith("[")
    if is_marked:
        return True
    is_plain = not span["before"] and lines > 1
    return is_plain or (lines > 2 and len((span["before"] or "").split()) <= 2 and "to" not in between)
