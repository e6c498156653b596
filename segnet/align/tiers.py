"""From one speaker's aligned words to tiers."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from segnet.align.slots import Slot
from segnet.annotation import Interval, Tier
from segnet.phonetics import syllabify
from segnet.phonetics.labels import UNKNOWN
from segnet.phonetics.transcript import Line, Transcript


class Said(NamedTuple):
    """A word of the reading that was heard for a slot, with its phones, and their mean `misfit` if they are known."""

    slot: Slot
    word: Interval
    phones: Sequence[Interval]
    misfit: float | None = None


class Written(NamedTuple):
    """Where token number `token` of line number `line` was heard."""

    line: int
    token: int
    interval: Interval


def build_tiers(
    transcript: Transcript, said: Sequence[Said], sounds: Sequence[Written], speaker: str | None
) -> list[Tier]:
    """Return `words`, `syllables`, `phones`, `text` and `utterances`, as far as the transcript has what they need."""
    phones = Tier.of("phones", (phone for each in said for phone in each.phones), speaker)
    words = Tier.of("words", (each.word for each in said), speaker) if transcript.has_words else None
    known = phones.with_intervals(phone for phone in phones if phone.label != UNKNOWN)
    syllables = Tier.of("syllables", syllabify(known, transcript.inventory, words=words), speaker)
    tiers = [syllables, phones] if words is None else [words, syllables, phones]
    if transcript.lines and transcript.has_words:
        written = sorted([*_tokens(said), *sounds], key=lambda each: each[:2])
        tiers.append(Tier.of("text", (each.interval for each in written), speaker))
        tiers.append(Tier.of("utterances", _lines(written, transcript.lines), speaker))
    return tiers


def _tokens(said: Sequence[Said]) -> Iterator[Written]:
    for (line, index), group in groupby(said, lambda each: each.slot.place):
        members = list(group)
        yield Written(line, index, _span([each.word for each in members], members[0].slot.token.written, line))


def _lines(written: Sequence[Written], lines: Sequence[Line]) -> Iterator[Interval]:
    for number, group in groupby(written, lambda each: each.line):
        heard, line = list(group), lines[number]
        opening = line.tokens[heard[0].token]
        text = (
            f"{opening.written} {line.text}"
            if opening.aside and not line.text.startswith(opening.written)
            else line.text
        )
        yield _span([each.interval for each in heard], text, number)


def _span(parts: Sequence[Interval], label: str, line: int) -> Interval:
    rated = [part.confidence for part in parts if part.confidence is not None]
    confidence = sum(rated) / len(rated) if rated else None
    return Interval(parts[0].start, parts[-1].end, label, confidence, line=line)
