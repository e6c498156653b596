"""Giving the user's subtitles the times at which their words were said."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

import numpy as np

from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.io.formats.subtitles import STYLE, Subtitle, divide, lengthened, pieces_of, width, wrapped
from segnet.io.transcripts.cues import Cue
from segnet.io.transcripts.prose import spoken_lines
from segnet.text.markup import paired_tags, without_formatting, without_stamps

_LEAST_ROOM: Seconds = 0.3


def retimed(cues: Sequence[Cue], annotation: Annotation, line_length: int) -> list[Subtitle]:
    """Keep each cue's text, line breaks and italics. Only one that is too long is wrapped again or divided.

    A cue that was not heard, such as `[music]`, moves with its neighbours, and is left out if they leave it no time.
    """
    heard = defaultdict(list)
    for number, prefix, line in _heard_lines(cues, annotation):
        heard[number].append((prefix, line))
    paired = paired_tags("\n".join(cue.text for cue in cues))
    subtitles, numbers = [], sorted(heard)
    spans = [(min(line.start for _, line in heard[n]), max(line.end for _, line in heard[n])) for n in numbers]
    given = np.array([cues[number].start or 0.0 for number in numbers])
    shifts = np.array([start for start, _ in spans]) - given
    for number, cue in enumerate(cues):
        rows = _rows(cue.text, paired)
        text = "\n".join(rows)
        if len(rows) > 2 or any(width(row) > line_length for row in rows):
            text = wrapped(re.findall(r"(?:<[^<>]*>|\S)+ *", " ".join(rows)), line_length) or ""
        place = bisect_left(numbers, number)
        if number in heard and text:
            subtitles.append(Subtitle(*spans[place], text, cue.speaker or ""))
        elif number in heard:
            for prefix, line in heard[number]:
                tokens = [token for token in annotation[f"{prefix}text"] if line.start <= token.start < line.end]
                subtitles += divide(pieces_of(tokens, [line]), line_length, cue.speaker or "")
        elif rows:
            shift = float(np.interp(cue.start or 0.0, given, shifts)) if numbers else 0.0
            start = max((cue.start or 0.0) + shift, spans[place - 1][1] if place else 0.0)
            end = min((cue.end or 0.0) + shift, spans[place][0] if place < len(spans) else annotation.duration)
            if end - start >= _LEAST_ROOM:
                subtitles.append(Subtitle(start, end, text or "\n".join(rows), cue.speaker or ""))
    return lengthened(subtitles, annotation.duration)


def _heard_lines(cues: Sequence[Cue], annotation: Annotation) -> Iterator[tuple[int, str, Interval]]:
    """Yield each aligned line, after the number of its cue and the start of its speaker's tier names."""
    names, lines = set(annotation), defaultdict(list)
    for number, line, _ in spoken_lines(cues):
        prefix = f"{line.speaker} - "
        lines[prefix if f"{prefix}utterances" in names else ""].append((number, line.text))
    for prefix, written in lines.items():
        if f"{prefix}utterances" in names:
            for index, heard in matched_lines([text for _, text in written], annotation[f"{prefix}utterances"]):
                yield written[index][0], prefix, heard


def matched_lines(texts: Sequence[str], utterances: Tier) -> Iterator[tuple[int, Interval]]:
    """Yield each aligned line with its place among the texts, some of which may not have been heard."""
    if len(texts) == len(utterances):
        yield from enumerate(utterances)
        return
    for first, other, size in SequenceMatcher(None, texts, utterances.labels, autojunk=False).get_matching_blocks():
        yield from ((first + step, utterances[other + step]) for step in range(size))


def _rows(text: str, paired: frozenset[str]) -> list[str]:
    """Return a cue's lines with no markup but the styles that players show."""
    styles = [style[0] for style in STYLE.finditer(text)]
    plain = without_formatting(STYLE.sub("\ue000", text.replace("\ue000", "")), paired)
    rows = "\n".join(map(without_stamps, plain.split("\n")))
    styled = re.sub("\ue000", lambda _: styles.pop(0), rows)
    return [row for row in styled.split("\n") if row]
