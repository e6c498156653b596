"""Joining the annotations of a recording's channels into one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from segnet.annotation import Annotation, Interval, PointTier, Seconds, Tier
from segnet.errors import SegnetError, suggest
from segnet.io.levels import STEP, crosstalk
from segnet.phonetics.transcript import Line, Transcript

_SHORTEST_SPEECH: Seconds = 0.06


def named_channels(names: Mapping[str, int], lines: Sequence[Line]) -> dict[str | None, int]:
    """Return the user's choice of channels for the speakers of one transcript."""
    speakers = {line.speaker for line in lines if line.speaker}
    if not speakers & names.keys():
        advice = suggest(next(iter(names)), speakers) if speakers else "it names no speakers, so use channel="
        raise SegnetError(f"its transcript has none of the speakers in speaker_channels=; {advice}")
    return {speaker: names[speaker] for speaker in speakers & names.keys()}


def only_for(transcript: Transcript, speakers: set[str | None]) -> Transcript:
    """Keep the words of some speakers. The others' turns stay, without words, to tell of crosstalk."""
    lines = [
        line if line.speaker in speakers else replace(line, tokens=(), elsewhere=True) for line in transcript.lines
    ]
    words = Transcript.from_lines(lines, transcript.inventory).words
    return replace(transcript, words=words, lines=tuple(lines), set_aside=())


def join_speakers(parts: Sequence[tuple[set[str | None], Annotation]], transcript: Transcript) -> Annotation:
    """Take each speaker's tiers from the alignment of that speaker's channel."""
    tiers = [
        tier
        for speaker in dict.fromkeys(line.speaker for line in transcript.lines)
        for speakers, annotation in parts
        if speaker in speakers
        for tier in annotation.tiers
        if tier.speaker == (speaker or None)
    ]
    worst = min((annotation for _, annotation in parts), key=lambda each: (each.doubt is None, each.confidence or 0.0))
    return replace(
        worst,
        tiers=tuple(tiers),
        unsaid_words=tuple(word for _, each in parts for word in each.unsaid_words),
        set_aside=(*transcript.set_aside, *(piece for _, each in parts for piece in each.set_aside)),
        to_check=tuple(sorted((place for _, each in parts for place in each.to_check), key=lambda place: place.start)),
    )


def join_channels(annotations: Sequence[Annotation], levels: np.ndarray) -> Annotation:
    """Name each channel's tiers after it, and remove from them what is crosstalk."""
    tiers = [
        _of_speaker(tier, f"channel {number}")
        for number, (annotation, foreign) in enumerate(zip(annotations, crosstalk(levels), strict=True))
        for tier in _without(annotation, foreign)
    ]
    return Annotation(tuple(tiers), annotations[0].duration)


def _of_speaker(tier: Tier | PointTier, speaker: str) -> Tier | PointTier:
    return Tier.of(tier.name, tier, speaker) if isinstance(tier, Tier) else PointTier.of(tier.name, tier, speaker)


def _without(annotation: Annotation, foreign: np.ndarray) -> Iterable[Tier | PointTier]:
    def frames(interval: Interval) -> slice:
        first = min(int(interval.start / STEP), len(foreign) - 1)
        return slice(first, max(round(interval.end / STEP), first + 1))

    def own_parts(interval: Interval) -> Iterable[Interval]:
        span = frames(interval)
        edges = (np.flatnonzero(np.diff(np.r_[True, foreign[span], True])) + span.start) * STEP
        for start, end in edges.reshape(-1, 2).tolist():
            is_last = end > min(span.stop, len(foreign)) * STEP - STEP / 2
            part = replace(interval, start=max(start, interval.start), end=interval.end if is_last else end)
            if part.duration >= min(_SHORTEST_SPEECH, interval.duration):
                yield part

    for tier in annotation.tiers:
        if isinstance(tier, PointTier):
            yield replace(
                tier, points=tuple(p for p in tier.points if not foreign[frames(Interval(p.time, p.time, ""))][0])
            )
        else:
            yield tier.with_intervals(part for interval in tier for part in own_parts(interval))
