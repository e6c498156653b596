"""Tiers that labels lack, made by rule from those that they have."""

from collections.abc import Iterable

from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.annotation.names import tier_kind
from segnet.phonetics.inventory import Inventory
from segnet.phonetics.labels import spoken
from segnet.phonetics.syllables import syllabify

_ROUNDING: Seconds = 1e-6


def speech_around(intervals: Iterable[Interval], min_pause: Seconds = 0.0, name: str = "speech") -> Tier:
    """Join intervals, which may overlap, into stretches of speech. A gap under `min_pause` is closed."""
    spans: list[list[Seconds]] = []
    for interval in sorted(intervals, key=lambda each: each.start):
        if spans and interval.start - spans[-1][1] < max(min_pause - _ROUNDING, _ROUNDING):
            spans[-1][1] = max(spans[-1][1], interval.end)
        else:
            spans.append([interval.start, interval.end])
    return Tier(name, (Interval(start, end, name) for start, end in spans))


def speech_of(annotation: Annotation, min_pause: Seconds) -> Tier | None:
    """Return where any speaker speaks, by the kind of tier that shows it best."""
    for kind in ("speech", "phones", "words", "syllables"):
        if tiers := [tier for tier in annotation.interval_tiers if tier_kind(tier.name) == kind]:
            return speech_around((interval for tier in tiers for interval in spoken(tier, annotation)), min_pause)
    return None


def with_speech(annotation: Annotation, min_pause: Seconds) -> Annotation:
    """Add a `speech` tier if there is none."""
    speech = None if "speech" in annotation else speech_of(annotation, min_pause)
    return annotation if speech is None else annotation.with_tier(speech)


def with_syllables(annotation: Annotation, inventory: Inventory, rule: str | None) -> Annotation:
    """Make the `syllables` tier from the phones. With no `rule`, one that is there and filled in is kept."""
    if "phones" not in annotation or (rule is None and "syllables" in annotation and annotation["syllables"]):
        return annotation
    words = spoken(annotation["words"], annotation) if "words" in annotation else None
    return annotation.with_tier(syllabify(annotation["phones"], inventory, rule or "maximal_onset", words))
