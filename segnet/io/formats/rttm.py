"""NIST RTTM speaker turns, as a `speech` tier where anyone speaks and a tier for each speaker."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial

from segnet.annotation import Annotation, Interval, Tier
from segnet.errors import SegnetError
from segnet.io.formats.common import (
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

_LAYOUT = "SPEAKER recording channel start duration <NA> <NA> speaker <NA> <NA>"
_OTHER_TYPES = "SPKR-INFO SEGMENT NOSCORE NO_RT_METADATA LEXEME NON-LEX NON-SPEECH FILLER EDIT IP SU CB A/P"


def parse(text: str, context: Context) -> Collection:
    recordings = defaultdict(list)
    for name, turn in parse_lines(text, _parse_line):
        recordings[name].append(turn)
    return {name: partial(_annotation, turns) for name, turns in (recordings or {context.path.stem: []}).items()}


def _parse_line(line: str) -> tuple[str, Interval] | None:
    kind, name, _, start, duration, *rest = split_fields(line, _LAYOUT, 5)
    if kind.upper() in _OTHER_TYPES.split():
        return None
    if kind.upper() != "SPEAKER":
        raise SegnetError(f"'{kind[:40]}' is not a type of RTTM line; write '{_LAYOUT}'")
    turn = parse_span(start, duration, rest[2] if rest[2:] and rest[2].upper() != "<NA>" else "speech")
    if turn.end < turn.start - 1e-9:
        raise SegnetError(f"tier 'speech': the turn at {turn.start:g} s has a negative duration; correct it")
    return name, turn


def _annotation(turns: list[Interval]) -> Annotation:
    tiers = {"speech": turns}
    for turn in turns:
        if turn.label != "speech":
            tiers.setdefault(turn.label, []).append(turn)
    return build_annotation(_union(name, own) for name, own in tiers.items())


def _union(name: str, turns: Iterable[Interval]) -> Tier:
    merged: list[Interval] = []
    for turn in sorted(turns, key=lambda turn: turn.start):
        if merged and turn.start <= merged[-1].end:
            merged[-1] = Interval(merged[-1].start, max(merged[-1].end, turn.end), name)
        elif turn.end > turn.start:
            merged.append(Interval(turn.start, turn.end, name))
    return Tier(name, merged)


def render(annotation: Annotation, context: Context) -> Iterator[str]:
    """Write the speakers' tiers, which are labelled with their own names, or else the speech."""
    tiers = annotation.interval_tiers
    speakers = [tier for tier in tiers if tier.name != "speech" and set(tier.labels) == {tier.name}]
    turns = [turn for tier in speakers for turn in tier] or _speech(annotation)
    for turn in sorted(turns, key=lambda turn: turn.start):
        yield f"SPEAKER {context.recording_id} 1 {format_span(turn)} <NA> <NA> {one_word(turn.label)} <NA> <NA>\n"


def _speech(annotation: Annotation) -> list[Interval]:
    """Without a tier for it, speech is wherever a phone, word or syllable is."""
    units = [tier for kind in ("phones", "words", "syllables") for tier in matching_tiers(annotation, kind)]
    if units and not matching_tiers(annotation, "speech"):
        return list(_union("speech", (interval for tier in units for interval in spoken(tier))))
    return list(spoken(find_tier(annotation, "speech")))
