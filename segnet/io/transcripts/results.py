"""Adding to an alignment what its transcript knows: who spoke, and within which of the user's utterances."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.annotation.names import SPEAKERS_TIER
from segnet.phonetics.transcript import Line, Transcript

_LEAST_PHONE: Seconds = 0.01


def with_speakers(annotation: Annotation, transcript: Transcript) -> Annotation:
    """Add a tier that says who spoke each line, where several speakers share one set of tiers."""
    lines = transcript.lines
    if "utterances" not in annotation or any(line.start is not None for line in lines):
        return annotation
    heard = [(utterance, lines[utterance.line or 0]) for utterance in annotation["utterances"]]
    said_aloud = {line.speaker for utterance, line in heard if utterance.label != line.text}  # so no name after all
    names = {line.speaker for line in lines} - said_aloud - {None}
    if len(names) < 2:
        return annotation
    turns = (Interval(each.start, each.end, line.speaker or "") for each, line in heard if line.speaker in names)
    return annotation.with_tier(Tier(SPEAKERS_TIER, turns))


def within_lines(annotation: Annotation, transcript: Transcript) -> Annotation:
    """Squeeze the words that lie outside their line's times into them. The rest of the line stays where it is."""
    knots: dict[str | None, list[tuple[Seconds, Seconds, int]]] = {}
    warps = {}
    for words, phones in zip(annotation.of_kind("text"), annotation.of_kind("phones"), strict=True):
        by_line = defaultdict(list)
        for token in words:
            by_line[token.line or 0].append(token)
        edges = np.array(phones.edges)
        knots[words.speaker] = [(tokens[0].start, tokens[-1].end, line) for line, tokens in by_line.items()]
        for start, end, line in knots[words.speaker]:
            inner = edges[np.searchsorted(edges, start, "right") : np.searchsorted(edges, end, "left")]
            warps[line] = _warp([start, *inner.tolist(), end], transcript.lines[line])

    def squeezed(tier: Tier) -> Tier:
        spans = knots[tier.speaker]
        starts = [start for start, _, _ in spans]
        moved = []
        for interval in tier:
            _, _, line = spans[int(np.searchsorted(starts, interval.start, "right")) - 1]
            start, end = np.interp((interval.start, interval.end), *warps[line]).tolist()
            moved.append(replace(interval, start=start, end=end))
        return tier.with_intervals(moved)

    kinds = ("words", "syllables", "phones", "text", "utterances")
    tiers = (squeezed(tier) if isinstance(tier, Tier) and tier.kind in kinds else tier for tier in annotation.tiers)
    return replace(annotation, tiers=tuple(tiers))


def _warp(edges: Sequence[Seconds], line: Line) -> tuple[Sequence[Seconds], Sequence[Seconds]]:
    """Return the edges of a line's phones, and where they go if each phone is to keep a little time inside it."""
    start, end = line.start or 0.0, line.end or edges[-1]
    least = min(_LEAST_PHONE, (end - start) / len(edges))
    steps = least * np.arange(len(edges))
    return edges, np.clip(edges, start + steps, end - steps[::-1]).tolist()
