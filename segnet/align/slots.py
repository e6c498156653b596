"""The tokens of a transcript that may be said, in order, each with what its place in the text tells the search."""

import re
from collections.abc import Iterator, Sequence
from enum import IntEnum
from math import inf
from typing import NamedTuple

import numpy as np

from segnet.align.settings import SETTINGS
from segnet.annotation import Seconds
from segnet.phonetics.transcript import Line, Token, Transcript

SENTENCE_END = re.compile(r"[.!?…:;。！？؟۔।։።]\W*$")


class Gap(IntEnum):
    """What lies between two tokens. At an `OPEN` gap the transcript expects a sound or another speaker.

    A `CLOSED` gap can hold nothing, not even a pause.
    """

    CLOSED = -1
    WORD = 0
    SENTENCE = 1
    OPEN = 2


class Slot(NamedTuple):
    """Token number `index` of line number `line`, with the gaps on both sides and the times of its line.

    An `optional` token may be left out. An `overlapped` one is in a line during which another speaker talks.
    """

    token: Token
    line: int = 0
    index: int = 0  # type: ignore[assignment]
    before: Gap = Gap.WORD
    after: Gap = Gap.WORD
    start: Seconds = -inf
    end: Seconds = inf
    optional: bool = False
    overlapped: bool = False

    @property
    def place(self) -> tuple[int, int]:
        """Where the token is in the text. Places sort in the text's order."""
        return self.line, self.index

    @property
    def is_timed(self) -> bool:
        return self.start > -inf and self.end < inf

    @property
    def size(self) -> int:
        """The number of phones in the usual reading. A word with no pronunciation counts its letters."""
        return sum(len(w.pronunciations[0] if w.pronunciations else w.text) for w in self.token.readings[0])


def is_timed(line: Line) -> bool:
    return line.start is not None and line.end is not None


def speakers_of(lines: Sequence[Line]) -> dict[str | None, list[int]]:
    """Return the numbers of each speaker's lines. Unless timed lines have several names, all belong to None."""
    speakers: dict[str | None, list[int]] = {}
    for number, line in enumerate(lines):
        speakers.setdefault(line.speaker or None, []).append(number)
    named = [name for name in speakers if name is not None]
    are_apart = (len(named) > 1 or any(line.elsewhere for line in lines)) and any(map(is_timed, lines))
    return speakers if are_apart else {None: list(range(len(lines)))}


def all_slots(transcript: Transcript) -> list[Slot]:
    """Return the whole transcript as one series. Only tokens that were read from text are optional."""
    if transcript.lines:
        return line_slots(transcript, range(len(transcript.lines)))
    last = len(transcript.words) - 1
    return [
        Slot(Token(word.text, ((word,),)), 0, index, Gap(index == 0), Gap(index == last))
        for index, word in enumerate(transcript.words)
    ]


def line_slots(transcript: Transcript, numbers: Sequence[int]) -> list[Slot]:
    """Return the slots of the lines with these `numbers`. The other lines are taken as other speakers'."""
    lines, are_optional = transcript.lines, transcript.has_words
    others = _Turns([lines[number] for number in sorted(set(range(len(lines))).difference(numbers))])
    slots: list[Slot] = []
    gap, near = Gap.SENTENCE, SETTINGS.turn_gap

    def widen(to: Gap) -> Gap:
        if slots and slots[-1].after < to:
            slots[-1] = slots[-1]._replace(after=to)
        return max(gap, to)

    for number in numbers:
        line = lines[number]
        start, end = -inf if line.start is None else line.start, inf if line.end is None else line.end
        overlapped = others.during(start, end) > min(near, (end - start) / 2)
        gap = widen(Gap.OPEN if others.during(start - near, start + near) else Gap.SENTENCE)
        for index, token in enumerate(line.tokens):
            if token.readings:
                slots.append(Slot(token, number, index, gap, Gap.WORD, start, end, are_optional, overlapped))
                gap = Gap.WORD
            if (token.sound and not token.readings) or overlapped:
                gap = widen(Gap.OPEN)
            elif SENTENCE_END.search(token.written):
                gap = widen(Gap.SENTENCE)
        gap = widen(Gap.OPEN if others.during(end - near, end + near) else Gap.SENTENCE)
    return slots


class _Turns:
    """The time that some lines cover."""

    def __init__(self, lines: Sequence[Line]) -> None:
        spans = sorted((line.start or 0.0, line.end or 0.0) for line in lines if is_timed(line))
        self.times, self.totals = np.array([(0.0, 0.0), *self._running_totals(spans)]).T.copy()

    @staticmethod
    def _running_totals(spans: Sequence[tuple[Seconds, Seconds]]) -> Iterator[tuple[Seconds, Seconds]]:
        reached = total = 0.0
        for start, end in spans:
            if end > (start := max(start, reached)):
                yield start, total
                reached, total = end, total + end - start
                yield end, total

    def during(self, start: Seconds, end: Seconds) -> Seconds:
        """Return how much of the time from `start` to `end` is covered."""
        before, after = np.interp((start, end), self.times, self.totals)
        return float(after - before)
