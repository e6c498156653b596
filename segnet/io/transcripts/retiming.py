"""Giving the user's subtitles the times at which their words were said."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from segnet.annotation import Annotation, Interval, Seconds
from segnet.io.formats.subtitles import STYLE, Piece, Subtitle, divide, lengthened, width, wrapped
from segnet.io.transcripts.cues import Cue
from segnet.phonetics import Transcript
from segnet.text.markup import paired_tags, without_formatting, without_stamps

_LEAST_ROOM: Seconds = 0.3
_WORD = re.compile(r"(?:<[^<>]*>|\S)+ *")
_PAIRED_STYLE = re.compile(r"<(/?)(i|b|u|font)\b[^<>]*>", re.IGNORECASE)


def retimed(cues: Sequence[Cue], transcript: Transcript, annotation: Annotation, line_length: int) -> list[Subtitle]:
    """Keep each cue's text, line breaks and styles. Only one that is too long is wrapped again or divided.

    A cue that was not heard, such as `[music]`, moves with its neighbours.
    """
    tokens: defaultdict[int, list[Interval]] = defaultdict(list)
    for tier in annotation.of_kind("text"):
        for token in tier:
            tokens[transcript.lines[token.line or 0].cue].append(token)
    heard = sorted(tokens)
    spans = [(min(each.start for each in tokens[n]), max(each.end for each in tokens[n])) for n in heard]
    given = np.array([cues[number].start or 0.0 for number in heard])
    shifts = np.array([start for start, _ in spans]) - given
    paired = paired_tags("\n".join(cue.text for cue in cues))

    subtitles = []
    for number, cue in enumerate(cues):
        rows, speaker = _rows(cue.text, paired), cue.speaker or ""
        text = _fitted(rows, line_length)
        place = bisect_left(heard, number)
        if number in tokens and text:
            subtitles.append(Subtitle(*spans[place], text, speaker))
        elif number in tokens:
            in_order = sorted(tokens[number], key=lambda token: (token.line, token.start))
            subtitles += _with_closed_styles(divide(_pieces(" ".join(rows), in_order), line_length, speaker))
        elif rows:
            shift = float(np.interp(cue.start or 0.0, given, shifts)) if heard else 0.0
            free = spans[place - 1][1] if place else 0.0, spans[place][0] if place < len(spans) else annotation.duration
            start, end = _moved(cue, shift, free, annotation.duration)
            if end > start:
                subtitles.append(Subtitle(start, end, text or "\n".join(rows), speaker))
    return lengthened(subtitles, annotation.duration)


def _moved(cue: Cue, shift: Seconds, free: tuple[Seconds, Seconds], duration: Seconds) -> tuple[Seconds, Seconds]:
    """Keep a cue clear of the speech around it. If that leaves it no time, it overlaps the speech."""
    start, end = (cue.start or 0.0) + shift, (cue.end or 0.0) + shift
    if min(end, free[1]) - max(start, free[0]) >= _LEAST_ROOM:
        return max(start, free[0]), min(end, free[1])
    return max(start, 0.0), min(end, duration)


def _rows(text: str, paired: frozenset[str]) -> list[str]:
    """Return a cue's lines with no markup but the styles that players show."""
    styles = [style[0] for style in STYLE.finditer(text)]
    plain = without_formatting(STYLE.sub("\ue000", text.replace("\ue000", "")), paired)
    rows = "\n".join(map(without_stamps, plain.split("\n")))
    styled = re.sub("\ue000", lambda _: styles.pop(0), rows)
    return [row for row in styled.split("\n") if row]


def _fitted(rows: list[str], line_length: int) -> str | None:
    if len(rows) <= 2 and all(width(row) <= line_length for row in rows):
        return "\n".join(rows)
    return wrapped(_WORD.findall(" ".join(rows)), line_length)


def _pieces(text: str, tokens: Sequence[Interval]) -> list[Piece]:
    """Cut a cue's text before each token that was heard. Labels, tags and styles stay where they are."""
    shown = STYLE.sub(lambda style: "\0" * len(style[0]), text)
    cuts, found, position = [], [], 0
    for token in tokens:
        match = re.compile("\0*".join(map(re.escape, token.label))).search(shown, position)
        if match:
            space = text.rfind(" ", position, match.start())
            is_inside_style = shown[space : space + 1] == "\0"
            cuts.append(match.start() if space < 0 or is_inside_style else space + 1)
            found.append(token)
            position = match.end()
    if not found:
        return [Piece(tokens[0].start, tokens[-1].end, text)]
    limits = zip([0, *cuts[1:]], [*cuts[1:], len(text)], strict=True)
    return [Piece(token.start, token.end, text[a:b]) for token, (a, b) in zip(found, limits, strict=True)]


def _with_closed_styles(subtitles: Sequence[Subtitle]) -> Iterator[Subtitle]:
    """Close each style at the end of a part of a cue, and open it again in the next."""
    open_styles: dict[str, str] = {}
    for subtitle in subtitles:
        opening = "".join(open_styles.values())
        for tag in _PAIRED_STYLE.finditer(subtitle.text):
            if tag[1]:
                open_styles.pop(tag[2].lower(), None)
            else:
                open_styles[tag[2].lower()] = tag[0]
        closing = "".join(f"</{name}>" for name in reversed(open_styles))
        yield replace(subtitle, text=f"{opening}{subtitle.text}{closing}")
