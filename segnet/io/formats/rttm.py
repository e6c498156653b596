"""NIST RTTM speaker turns, as a `speech` tier where anyone speaks and a tier for each speaker."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import takewhile

from segnet.annotation import Annotation, Interval, Tier
from segnet.errors import SegnetError
from segnet.io.formats.common import (
    NUMBER,
    Collection,
    Context,
    build_annotation,
    format_span,
    one_word,
    parse_lines,
    parse_span,
    split_fields,
)
from segnet.io.tiers import find_tier, matching_tiers
from segnet.phonetics import spoken
from segnet.phonetics.derived_tiers import speech_around

_LAYOUT = "SPEAKER recording channel start duration <NA> <NA> speaker <NA> <NA>"
_OTHER_TYPES = "SPKR-INFO SEGMENT NOSCORE NO_RT_METADATA LEXEME NON-LEX NON-SPEECH FILLER EDIT IP SU CB A/P"


def parse(text: str, context: Context) -> Collection:
    recordings = defaultdict(list)
    for name, turn in parse_lines(text, _parse_line):
        recordings[name].append(turn)
    return {name: partial(_annotation, turns) for name, turns in (recordings or {context.path.stem: []}).items()}


def _parse_line(line: str) -> tuple[str, Interval] | None:
    fields = split_fields(line, _LAYOUT, 5)
    if fields[0].upper() in _OTHER_TYPES.split():
        return None
    if fields[0].upper() != "SPEAKER":
        raise SegnetError(f"'{fields[0][:40]}' is not a type of RTTM line; write '{_LAYOUT}'")
    at = _start_column(fields)
    name, (start, duration, *rest) = " ".join(fields[1 : at - 1]), fields[at:]
    turn = parse_span(start, duration, _speaker(rest[2:]))
    if turn.end < turn.start - 1e-9:
        raise SegnetError(f"tier 'speech': the turn at {turn.start:g} s has a negative duration; correct it")
    return name, turn


def _start_column(fields: list[str]) -> int:
    """Find the start time, which spaces in the id push to the right. The times are the last numbers before `<NA>`."""
    end = next((at for at in range(5, len(fields)) if fields[at].upper() == "<NA>"), None)
    numbers = [bool(re.fullmatch(NUMBER, field)) for field in fields[:end]] + [False]
    columns = [at for at in range(3, len(numbers) - 2) if numbers[at : at + 3] == [True, True, False]]
    columns = [at for at in columns if any(map(_is_blank, fields[at + 2 : at + 3]))][:1] or columns
    if len(columns) > 1:
        raise SegnetError(f"it is not clear which numbers are the times; write '{_LAYOUT}'")
    return columns[0] if columns else 3


def _speaker(fields: list[str]) -> str:
    """Read a name, which may have spaces, from the last columns: speaker, confidence and look-ahead time."""
    name = fields[:1] + list(takewhile(lambda field: field.upper() not in ("<NA>", "NA"), fields[1:]))
    while name[1:] and len(fields) - len(name) < 2 and re.fullmatch(NUMBER, name[-1]):
        name.pop()
    return " ".join(name) if name and name[0].upper() != "<NA>" else "speech"


def _is_blank(field: str) -> bool:
    return field in ("<NA>", "<na>", "NA", "-")


def _annotation(turns: list[Interval]) -> Annotation:
    tiers = {"speech": turns}
    for turn in turns:
        if turn.label != "speech":
            tiers.setdefault(turn.label, []).append(turn)
    return build_annotation(union(name, own) for name, own in tiers.items())


def union(name: str, turns: Iterable[Interval]) -> Tier:
    """Join intervals that touch or overlap, and label each with the tier's name."""
    return speech_around((turn for turn in turns if turn.end > turn.start), name=name)


def render(annotation: Annotation, context: Context) -> Iterator[str]:
    """Write the speakers' tiers, which are labelled with their own names, or else the speech."""
    tiers = annotation.interval_tiers
    speakers = [tier for tier in tiers if tier.name != "speech" and set(tier.labels) == {tier.name}]
    turns = [turn for tier in speakers for turn in tier] or _turns(annotation) or _speech(annotation)
    for turn in sorted(turns, key=lambda turn: turn.start):
        yield f"SPEAKER {context.recording_id} 1 {format_span(turn)} <NA> <NA> {one_word(turn.label)} <NA> <NA>\n"


def _turns(annotation: Annotation) -> list[Interval]:
    """Label each speaker's or channel's speech with its name, where each has a set of tiers such as `Ann - words`."""
    sets: dict[str, list[Tier]] = {}
    for tier in annotation.interval_tiers:
        if tier.speaker and tier.kind in ("speech", "words", "phones"):
            sets.setdefault(tier.speaker, []).append(Tier(tier.kind, tier))
    return [
        Interval(turn.start, turn.end, speaker)
        for speaker, tiers in sets.items()
        if len(sets) > 1
        for turn in _speech(Annotation(tuple(tiers), annotation.duration))
    ]


def _speech(annotation: Annotation) -> list[Interval]:
    """Without a tier for it, speech is wherever a phone, word or syllable is."""
    units = [tier for kind in ("phones", "words", "syllables") for tier in matching_tiers(annotation, kind)]
    if units and not matching_tiers(annotation, "speech"):
        return list(union("speech", (interval for tier in units for interval in spoken(tier))))
    return list(spoken(find_tier(annotation, "speech")))
