"""Forced alignment: from any model's scores and a transcript to words, syllables and phones."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from segnet.align.confidence import discount, weak_places
from segnet.align.doubt import Verdict, judge, talking_at_once
from segnet.align.evidence import Evidence
from segnet.align.paths import Path, search
from segnet.align.pieces import place, place_near_lines
from segnet.align.settings import SETTINGS
from segnet.align.slots import all_slots, line_slots, speakers_of
from segnet.align.sounds import find_sounds, loud_pauses
from segnet.align.tiers import Said, build_tiers
from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.annotation.checked import joined
from segnet.annotation.events import inside
from segnet.phonetics import Inventory, Transcript, Word
from segnet.phonetics.labels import UNKNOWN
from segnet.phonetics.transcript import Line, Token


def force_align(evidence: Evidence, transcript: Transcript, duration: Seconds | None = None) -> Annotation:
    """Place a transcript's words, syllables and phones, and rate the result.

    Args:
        evidence: A model's scores for each phone of the transcript.
        transcript: If it was read from text, words that were not said are left out, its times guide the search, and
            each of several speakers with times gets a set of tiers. If it is a list of phones, every one is kept.
        duration: The length of the recording. By default it is that of the frames.
    """
    duration = len(evidence) * evidence.step if duration is None else duration
    speakers = speakers_of(transcript.lines)
    is_alone = len(speakers) == 1
    if not is_alone:
        usual = evidence.topology.penalties
        evidence = evidence.with_penalties(replace(usual, off_time=SETTINGS.among_speakers * usual.off_time))
    voices = [
        _align_speaker(evidence, transcript, duration, speaker, numbers, is_alone)
        for speaker, numbers in speakers.items()
        if is_alone or any(transcript.lines[number].tokens for number in numbers)
    ]

    verdicts = [voice.verdict for voice in voices]
    worst = min(verdicts, key=lambda verdict: verdict.confidence, default=Verdict(1.0, None, [], [], []))
    to_check = [span for verdict in verdicts for span in verdict.to_check]
    if len(voices) > 1:
        to_check += talking_at_once([voice.said for voice in voices])
    return Annotation(
        tiers=tuple(tier for voice in voices for tier in voice.tiers),
        duration=duration,
        confidence=worst.confidence,
        doubt=worst.doubt,
        unknown_words=tuple(transcript.unknown_words),
        unsaid_words=tuple(word for verdict in verdicts for word in verdict.unsaid_words),
        to_check=tuple(sorted(to_check, key=lambda span: span.start)),
        set_aside=(*transcript.set_aside, *(piece for verdict in verdicts for piece in verdict.set_aside)),
    )


class _Voice(NamedTuple):
    tiers: list[Tier]
    said: list[Said]
    verdict: Verdict


def _align_speaker(
    evidence: Evidence,
    transcript: Transcript,
    duration: Seconds,
    speaker: str | None,
    numbers: Sequence[int],
    is_alone: bool,
) -> _Voice:
    """Align the lines with these `numbers`."""
    lines = transcript.lines
    slots = line_slots(transcript, numbers) if lines else all_slots(transcript)
    placed = place(evidence, slots, duration) if is_alone else place_near_lines(evidence, slots, duration)
    sounds = []
    if evidence.level is not None:
        sounds = list(find_sounds(lines, numbers, placed.said, evidence.level, evidence.step))

    verdict = judge(placed, slots, duration, evidence.is_relative, is_alone)
    said = discount(placed.said, verdict.to_check, verdict.doubt is not None)
    loud = []
    if evidence.level is not None and is_alone:
        named = joined([*verdict.to_check, *(sound.interval for sound in sounds)])
        loud = [each for each in loud_pauses(said, evidence.level, evidence.step) if not inside([each], named)]
    phones = [phone for each in placed.said for phone in each.phones]
    to_check = [*verdict.to_check, *loud, *weak_places(phones, verdict.to_check)]
    return _Voice(build_tiers(transcript, said, sounds, speaker), said, verdict._replace(to_check=to_check))


def realign(align: Callable[[Transcript], Annotation], phones: Tier, inventory: Inventory) -> Annotation:
    """Align the labels of `phones` afresh, near their times, and return that tier alone. `spn` is an unknown word."""
    lines = []
    for run in _runs(phones):
        words = (Word(phone.label, () if phone.label == UNKNOWN else ((phone.label,),)) for phone in run)
        tokens = tuple(Token("", ((word,),)) for word in words)
        lines.append(Line("", tokens, run[0].start - SETTINGS.turn_gap, run[-1].end + SETTINGS.turn_gap))
    aligned = align(replace(Transcript.from_lines(lines, inventory), has_words=False))
    return replace(aligned, tiers=(aligned["phones"],))


def _runs(phones: Tier) -> Iterator[Sequence[Interval]]:
    """Split the phones at their long pauses."""
    starts = [n for n, phone in enumerate(phones) if not n or phone.start - phones[n - 1].end > SETTINGS.turn_gap]
    return (phones[first:stop] for first, stop in pairwise([*starts, len(phones)]))


def find_path(evidence: Evidence, transcript: Transcript) -> Path:
    """Search for the best path through the whole transcript, in one pass and with the filler as it is scored."""
    return search(evidence, all_slots(transcript))
