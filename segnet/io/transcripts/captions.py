"""Subtitles: SRT, WebVTT, YouTube's SBV, and SubStation Alpha."""

import re
from dataclasses import replace
from itertools import groupby, pairwise

from segnet.errors import SegnetError
from segnet.io.transcripts.account import COMMENT, DRAWING, HEADING, REPEAT, Account
from segnet.io.transcripts.cues import Cue, parse_time
from segnet.text.markup import CLOCK, without_formatting, without_stamps

_TIME = r"-?\d+(?::\d\d?){1,2}(?:[.,:]\d+)?|\d+[.,]\d+"
_TIMING = re.compile(rf"[ \t]*({_TIME})[ \t]*(?:-{{1,2}} ?>|[–—]>|→)[ \t]*({_TIME})(?:[ \t]+[\w-]+:\S+)*[ \t]*")
_SBV_TIMING = re.compile(r"(\d+:\d\d:\d\d\.\d+),(\d+:\d\d:\d\d\.\d+)[ \t]*")
_BROKEN_TIMING = re.compile(r"\s*+[:.,]*+\d[\d:.,]*+\s*+-->|.*-->\s*\d+:\d\d")
_NOT_A_CUE = re.compile(r"(?:NOTE|STYLE|REGION)(?:\s|$)")
_VTT_HEADER = re.compile(r"^(?:\W*WEBVTT|(?:Kind|Language): .*|(?:STYLE|REGION)(?:\n.+)*|NOTE\b)", re.MULTILINE)
_DRAWING = re.compile(r"\{[^{}]*\\p[1-9][^{}]*\}([^{}]*)")
_VOICE = re.compile(r"<v(?:\.[^\s>]*)?[ \t]+([^>]*)>")
_WORD_TIME = re.compile(rf"<{CLOCK}>")
_HIGHLIGHT_GAP = 1.0  # seconds; the highlight may rest in a pause
_FLASH = 0.05  # seconds; rolling captions show a finished line again for 10 ms


def recognises(text: str) -> bool:
    head = text.lstrip()[:4096]
    return head.startswith(("WEBVTT", "[Script Info]")) or any(map(_timing, head.split("\n")))


def parse(text: str, account: Account) -> list[Cue]:
    """Return the cues, each with its line breaks. A cue with several voices becomes one for each."""
    if text.lstrip().startswith("[Script Info]"):
        events = _layers_joined(_without_repeats(_substation(text, account), account))
        return [replace(cue, text=re.sub(r"\{[^{}]*\}", "", cue.text)) for cue in events]
    rows, is_vtt = text.split("\n"), text.lstrip().startswith("WEBVTT")
    timings = {number: found for number, row in enumerate(rows) if (found := _timing(row))}
    for number, row in enumerate(rows):
        if number not in timings and _BROKEN_TIMING.match(row):
            raise SegnetError(
                f"line {number + 1}: its times cannot be read; write them as 00:01:02,500 --> 00:01:04,000"
            )
    preamble = "\n".join(rows[: min(timings, default=len(rows))])
    account.set_aside(HEADING, _VTT_HEADER.sub("", preamble))
    cues = []
    for first, stop in pairwise([*timings, len(rows)]):
        body = _body(rows[first + 1 : stop], is_vtt, stop == len(rows), account)
        cues.append(Cue(body, parse_time(timings[first][1]), parse_time(timings[first][2])))
    return [part for cue in _without_repeats(cues, account) for part in _by_voice(cue) if part.text.strip()]


def _timing(row: str) -> re.Match[str] | None:
    return _TIMING.fullmatch(row) or _SBV_TIMING.fullmatch(row)


def _body(rows: list[str], is_vtt: bool, is_last: bool, account: Account) -> str:
    """Return a cue's text from the rows up to the next timing, which end with that cue's number or name."""
    if rows and not is_last:
        is_name = is_vtt and len(rows) > 1 and not rows[-2].strip()
        if is_name or rows[-1].strip().isdecimal():
            *rows, name = rows
            account.set_aside(HEADING, name if len(name.split()) > 1 else "")
    first, *others = "\n".join(["", *rows]).split("\n\n")
    notes = [block for block in others if is_vtt and _NOT_A_CUE.match(block.lstrip())]
    account.set_aside(COMMENT, *(_VTT_HEADER.sub("", note.lstrip()) for note in notes))
    blocks = [first, *(block for block in others if block not in notes)]
    return "\n".join(row.strip() for block in blocks for row in block.split("\n") if row.strip())


def _without_repeats(cues: list[Cue], account: Account) -> list[Cue]:
    """Undo the ways in which captions show the same words again: rolling or growing lines, a highlight, layers."""
    if not cues:
        return []
    seen = [[without_stamps(without_formatting(row)) for row in cue.text.split("\n")] for cue in cues]
    shared = [0, *(_shared_rows(before, after) for before, after in pairwise(seen))]
    rolled = sum(0 < count < len(rows) for count, rows in zip(shared, seen, strict=True))
    is_rolling = rolled >= max(len(cues) / 4, 1 if any(_WORD_TIME.search(cue.text) for cue in cues) else 2)
    words = [re.findall(r"[^\W_]+", " ".join(rows).casefold()) for rows in seen]
    grows = [False, *(0 < len(old) < len(new) and new[: len(old)] == old for old, new in pairwise(words))]
    is_typed = not is_rolling and sum(grows) >= max(len(cues) / 3, 3)
    kept: list[Cue] = []
    for index, (cue, count) in enumerate(zip(cues, shared, strict=True)):
        rows = cue.text.split("\n")
        is_flash = count and cue.end and 0 <= cue.end - (cue.start or 0) < _FLASH
        is_same = bool(kept) and words[index] == words[index - 1]
        if is_same and not (is_flash and is_rolling) and _shows_again(cues[index - 1], cue, len(words[index])):
            account.set_aside(REPEAT, *seen[index])
            text = kept[-1].text if cue.text == kept[-1].text else _without_highlight(kept[-1].text, cue.text)
            kept[-1] = replace(kept[-1], text=text, end=max(cue.end or 0, kept[-1].end or 0))
        elif is_typed and grows[index]:
            account.set_aside(REPEAT, *seen[index - 1])
            kept[-1] = replace(cue, start=kept[-1].start)
        elif is_flash:
            account.set_aside(REPEAT, *seen[index][:count])
        elif is_rolling:
            new = [row for place, row in enumerate(rows) if place >= count or _WORD_TIME.search(row)]
            account.set_aside(REPEAT, *(seen[index][place] for place in range(count) if rows[place] not in new))
            kept.append(replace(cue, text=re.sub(rf"<{CLOCK}>|</?c\b[^>]*>", "", "\n".join(new))))
        else:
            kept.append(cue)
    return kept


def _shows_again(before: Cue, cue: Cue, word_count: int) -> bool:
    """Say whether a cue with the words of the one before is the same speech: it has the same times, or other markup."""
    if before.speaker != cue.speaker or _VOICE.findall(before.text) != _VOICE.findall(cue.text):
        return False
    is_layer = bool(cue.end) and (before.start, before.end) == (cue.start, cue.end)
    follows_at_once = (cue.start or 0) - (before.end or 0) < (_HIGHLIGHT_GAP if word_count > 1 else _FLASH)
    is_highlight = word_count > 0 and follows_at_once and _marks(before.text) != _marks(cue.text)
    return is_layer or is_highlight or "<u>" in before.text + cue.text


def _marks(text: str) -> list[str]:
    """Return the words with their markup and capitals, but for what only starts or ends a sentence."""
    words = re.sub(r"[.,!?…]|^-", " ", text).split()
    return [word.lower() if word.istitle() else word for word in words]


def _without_highlight(one: str, other: str) -> str:
    """Take each word from the one of two copies of a text in which it is plainer."""
    first, second = (re.split(r"(\s+)", without_formatting(text)) for text in (one, other))
    if len(first) != len(second):
        return "".join(first)
    return "".join(min(pair, key=lambda word: (len(word), word.isupper())) for pair in zip(first, second, strict=True))


def _layers_joined(cues: list[Cue]) -> list[Cue]:
    """Make one cue of the lines that are shown at the same time, such as a text and its translation."""
    groups = (list(group) for _, group in groupby(cues, lambda cue: (cue.start, cue.end, cue.speaker)))
    return [replace(group[0], text="\n".join(cue.text for cue in group)) for group in groups]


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


def _substation(text: str, account: Account) -> list[Cue]:
    events = "".join(re.findall(r"(?ms)^[ \t]*\[Events\](.*?)(?=^\[[\w +]+\]$|\Z)", text))
    header = re.search(r"^Format:(.*)", events, re.MULTILINE)
    columns = [name.strip().lower() for name in header[1].split(",")] if header else []
    rows = [row.split(",", len(columns) - 1) for row in re.findall(r"(?mi)^[ \t]*Dialogue:(.*)", events)]
    if not {"start", "end", "text"} <= set(columns) or any(len(row) != len(columns) for row in rows):
        raise SegnetError("its [Events] do not match their Format line; save it again from a subtitle editor")
    other_rows = re.findall(r"(?mi)^(?![ \t]*+(?:Dialogue|Format):).+", events)
    account.set_aside(COMMENT, *(row.split(",", len(columns) - 1)[-1] for row in other_rows))
    cues = []
    for row in rows:
        event = dict(zip(columns, row, strict=True))
        account.set_aside(DRAWING, *_DRAWING.findall(event["text"]))
        account.set_aside(COMMENT, *re.findall(r"\{([^\\{}][^{}]*)\}", event["text"]))
        shown = re.sub(r"\{(?!\\)[^{}]*\}", "", _DRAWING.sub("", event["text"]))
        shown = re.sub(r"\\[Nn]", "\n", shown).replace(r"\h", " ")
        if without_formatting(shown).strip():
            speaker = event.get("name", "").strip() or None
            cues.append(Cue(shown, parse_time(event["start"]), parse_time(event["end"]), speaker))
    return sorted(cues, key=lambda cue: cue.start or 0.0) if all(cue.end for cue in cues) else cues
