"""Subtitles: SRT, WebVTT, YouTube's SBV, and SubStation Alpha."""

import re
from dataclasses import replace
from itertools import pairwise

from segnet.errors import SegnetError
from segnet.io.transcripts.cues import Cue, parse_time
from segnet.text.markup import CLOCK, without_formatting, without_stamps

_TIME = r"\d+(?::\d\d?){1,2}(?:[.,:]\d+)?|\d+[.,]\d+"
_TIMING = re.compile(rf"[ \t]*({_TIME})[ \t]*(?:-{{1,2}} ?>|[–—]>|→)[ \t]*({_TIME})(?:[ \t]+[\w-]+:\S+)*[ \t]*")
_SBV_TIMING = re.compile(r"(\d+:\d\d:\d\d\.\d+),(\d+:\d\d:\d\d\.\d+)[ \t]*")
_BROKEN_TIMING = re.compile(r"\s*[\d:.,]*\d[\d:.,]*\s*-->|.*-->\s*\d+:\d\d")
_NOT_A_CUE = re.compile(r"(?:NOTE|STYLE|REGION)(?:\s|$)")
_VOICE = re.compile(r"<v(?:\.[^\s>]*)?[ \t]+([^>]*)>")
_WORD_TIME = re.compile(rf"<{CLOCK}>")
_FLASH = 0.05  # seconds; rolling captions show a finished line again for 10 ms


def recognises(text: str) -> bool:
    head = text.lstrip()[:4096]
    return head.startswith(("WEBVTT", "[Script Info]")) or any(map(_timing, head.split("\n")))


def parse(text: str) -> list[Cue]:
    """Return the cues, each with its line breaks. A cue with several voices becomes one for each."""
    if text.lstrip().startswith("[Script Info]"):
        return _substation(text)
    rows, is_vtt = text.split("\n"), text.lstrip().startswith("WEBVTT")
    timings = {number: found for number, row in enumerate(rows) if (found := _timing(row))}
    for number, row in enumerate(rows):
        if number not in timings and _BROKEN_TIMING.match(row):
            raise SegnetError(
                f"line {number + 1}: its times cannot be read; write them as 00:01:02,500 --> 00:01:04,000"
            )
    cues = []
    for first, stop in pairwise([*timings, len(rows)]):
        body = _body(rows[first + 1 : stop], is_vtt, is_last=stop == len(rows))
        cues.append(Cue(body, parse_time(timings[first][1]), parse_time(timings[first][2])))
    return [part for cue in _without_repeats(cues) for part in _by_voice(cue) if part.text.strip()]


def _timing(row: str) -> re.Match[str] | None:
    return _TIMING.fullmatch(row) or _SBV_TIMING.fullmatch(row)


def _body(rows: list[str], is_vtt: bool, is_last: bool) -> str:
    """Return a cue's text from the rows up to the next timing, which end with that cue's number or name."""
    if rows and not is_last:
        is_name = is_vtt and len(rows) > 1 and not rows[-2].strip()
        if is_name or rows[-1].strip().isdecimal():
            rows = rows[:-1]
    first, *others = "\n".join(["", *rows]).split("\n\n")
    blocks = [first, *(block for block in others if not (is_vtt and _NOT_A_CUE.match(block.lstrip())))]
    return "\n".join(row.strip() for block in blocks for row in block.split("\n") if row.strip())


def _without_repeats(cues: list[Cue]) -> list[Cue]:
    """Undo the two ways in which captions show the same words again: rolling lines, and a highlight that moves."""
    seen = [[without_stamps(without_formatting(row)) for row in cue.text.split("\n")] for cue in cues]
    shared = [0, *(_shared_rows(before, after) for before, after in pairwise(seen))]
    rolled = sum(0 < count < len(rows) for count, rows in zip(shared, seen, strict=True))
    is_rolling = rolled >= max(len(cues) / 4, 1 if any(_WORD_TIME.search(cue.text) for cue in cues) else 2)
    kept: list[Cue] = []
    for index, (cue, count) in enumerate(zip(cues, shared, strict=True)):
        rows, is_same = cue.text.split("\n"), index > 0 and seen[index] == seen[index - 1]
        if is_same and "<u>" in cue.text + cues[index - 1].text and kept:
            kept[-1] = replace(
                kept[-1], text=re.sub("</?u>", "", kept[-1].text), end=max(cue.end or 0, kept[-1].end or 0)
            )
        elif count and (cue.end or 0) - (cue.start or 0) < _FLASH:
            continue
        elif is_rolling:
            new = [row for place, row in enumerate(rows) if place >= count or _WORD_TIME.search(row)]
            kept.append(replace(cue, text=re.sub(rf"<{CLOCK}>|</?c\b[^>]*>", "", "\n".join(new))))
        else:
            kept.append(cue)
    return kept


def _shared_rows(before: list[str], after: list[str]) -> int:
    return next((count for count in range(min(len(after), 4), 0, -1) if before[-count:] == after[:count]), 0)


def _by_voice(cue: Cue) -> list[Cue]:
    unvoiced, *rest = _VOICE.split(cue.text.replace("</v>", ""))
    parts = [(None, unvoiced), *zip(rest[::2], rest[1::2], strict=True)]
    return [
        replace(cue, text=text.strip(), speaker=name and without_formatting(name).strip())
        for name, text in parts
        if not rest or any(map(str.isalnum, without_formatting(text)))
    ]


def _substation(text: str) -> list[Cue]:
    events = text.partition("[Events]")[2]
    header = re.search(r"^Format:(.*)", events, re.MULTILINE)
    columns = [name.strip().lower() for name in header[1].split(",")] if header else []
    rows = [row.split(",", len(columns) - 1) for row in re.findall(r"^Dialogue:(.*)", events, re.MULTILINE)]
    if not {"start", "end", "text"} <= set(columns) or any(len(row) != len(columns) for row in rows):
        raise SegnetError("its [Events] do not match their Format line; save it again from a subtitle editor")
    return [
        Cue(
            re.sub(r"\\[Nn]", "\n", re.sub(r"\{[^{}]*\}", "", event["text"])).replace(r"\h", " "),
            parse_time(event["start"]),
            parse_time(event["end"]),
            event.get("name", "").strip() or None,
        )
        for event in (dict(zip(columns, row, strict=True)) for row in rows)
    ]
