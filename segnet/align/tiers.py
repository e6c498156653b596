"""From one speaker's aligned words to tiers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from segnet.align.graph import UNKNOWN
from segnet.align.slots import Slot
from segnet.annotation import Interval, Tier
from segnet.phonetics import syllabify
from segnet.phonetics.transcript import Line, Transcript


class Said(NamedTuple):
    """A word of the reading that was heard for a slot, with its phones."""

    slot: Slot
    word: Interval
    phones: Sequence[Interval]


class Written(NamedTuple):
    """Where token number `token` of line number `line` was heard."""

    line: int
    token: int
    interval: Interval


def build_tiers(
    transcript: Transcript, said: Sequence[Said], sounds: Sequence[Written], speaker: str | None
) -> list[Tier]:
    """Return `words`, `syllables`, `phones`, `text` and `utterances`, as far as the transcript has what they need."""
    phones = Tier("phones", (phone for each in said for phone in each.phones))
    words = Tier("words", (replace(each.word, line=each.slot.line) for each in said)) if transcript.has_words else None
    known = Tier("phones", (phone for phone in phones if phone.label != UNKNOWN))
    tiers = [syllabify(known, transcript.inventory, words=words), phones]
    if words is not None:
        tiers.insert(0, words)
    if transcript.lines:
        written = sorted([*_tokens(said), *sounds], key=lambda each: each[:2])
        tiers += [
            Tier("text", (replace(each.interval, line=each.line) for each in written)),
            Tier("utterances", _lines(written, transcript.lines)),
        ]
    return [Tier.of(tier.kind, tier, speaker) for tier in tiers]


def _tokens(said: Sequence[Said]) -> Iterator[Written]:
    for (line, index), group in groupby(said, lambda each: (each.slot.line, each.slot.index)):
        members = list(group)
        yield Written(line, index, _span([each.word for each in members], members[0].slot.token.written))


def _lines(written: Sequence[Written], lines: Sequence[Line]) -> Iterator[Interval]:
    for number, group in groupby(written, lambda each: each.line):
        utterance = _span([each.interval for each in group], lines[number].text)
        yield replace(utterance, line=number)


def _span(parts: Sequence[Interval], label: str) -> Interval:
    rated = [part.confidence for part in parts if part.confidence is not None]
    return Interval(parts[0].start, parts[-1].end, label, sum(rated) / len(rated) if rated else None)
