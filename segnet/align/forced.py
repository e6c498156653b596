"""Forced alignment: from any model's scores and a transcript to words, syllables and phones."""

from collections.abc import Callable
from dataclasses import replace

from segnet.align.confidence import discount, weak_places
from segnet.align.doubt import judge, talking_at_once
from segnet.align.evidence import Evidence
from segnet.align.graph import UNKNOWN
from segnet.align.paths import Path, search
from segnet.align.pieces import place
from segnet.align.slots import all_slots, line_slots, speakers_of
from segnet.align.sounds import find_sounds
from segnet.align.tiers import build_tiers
from segnet.annotation import Annotation, Seconds, Tier
from segnet.phonetics import Inventory, Transcript, Word

AMONG_SPEAKERS = 4.0
"""How much more times count where a word could be placed on another speaker's speech."""


def force_align(evidence: Evidence, transcript: Transcript, duration: Seconds | None = None) -> Annotation:
    """Place a transcript's words, syllables and phones, and rate the result.

    Args:
        evidence: A model's scores for each phone of the transcript.
        transcript: If it was read from text, words that were not said are left out, its times guide the search, and
            each of several speakers with times gets a set of tiers. If it is a list of phones, every one is kept.
        duration: The length of the recording. By default it is that of the frames.
    """
    duration = len(evidence) * evidence.step if duration is None else duration
    lines, speakers = transcript.lines, speakers_of(transcript.lines)
    if len(speakers) > 1:
        penalties = replace(old := evidence.topology.penalties, off_time=AMONG_SPEAKERS * old.off_time)
        evidence = replace(evidence, topology=replace(evidence.topology, penalties=penalties))
    tiers: list[Tier] = []
    verdicts, voices = [], []
    for speaker, numbers in speakers.items():
        if len(speakers) > 1 and not any(lines[number].tokens for number in numbers):
            continue
        slots = line_slots(lines, numbers) if lines else all_slots(transcript)
        placed = place(evidence, slots, duration)
        voices.append(placed.said)
        sounds = (
            [] if evidence.level is None else find_sounds(lines, numbers, placed.said, evidence.level, evidence.step)
        )
        verdict = judge(placed, slots, duration, bool(evidence.common), len(speakers) == 1)
        said = discount(placed.said, verdict.to_check, verdict.doubt is not None)
        tiers += build_tiers(transcript, said, list(sounds), speaker)
        verdicts.append(verdict._replace(to_check=[*verdict.to_check, *weak_places(placed.said, verdict.to_check)]))
    confidence, doubt = min(
        ((each.confidence, each.doubt) for each in verdicts), key=lambda pair: pair[0], default=(1.0, None)
    )
    unsaid = tuple(word for each in verdicts for word in each.unsaid_words)
    spans = [span for each in verdicts for span in each.to_check] + talking_at_once(voices if len(voices) > 1 else [])
    to_check = sorted(spans, key=lambda span: span.start)
    return Annotation(
        tuple(tiers), duration, confidence, doubt, tuple(transcript.unknown_words), unsaid, tuple(to_check)
    )


def realign(align: Callable[[Transcript], Annotation], phones: Tier, inventory: Inventory) -> Annotation:
    """Align the labels of `phones` afresh, and return that tier alone. `spn` is aligned as an unknown word."""
    words = (Word(label, () if label == UNKNOWN else ((label,),)) for label in phones.labels)
    aligned = align(Transcript(tuple(words), inventory, has_words=False))
    return replace(aligned, tiers=(aligned["phones"],))


def find_path(evidence: Evidence, transcript: Transcript) -> Path:
    """Search for the best path through the whole transcript, in one pass and with the filler as it is scored."""
    return search(evidence, all_slots(transcript))
