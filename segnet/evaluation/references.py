"""Reference tiers that a corpus lacks, made by rule from those that it has."""

from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.evaluation.metrics import ROUNDING
from segnet.phonetics import Inventory, spoken, syllabify

_SHOWING_SPEECH = ("speech", "phones", "words", "syllables")


def speech_of(annotation: Annotation, min_pause: Seconds) -> Tier | None:
    """Return the stretches of speech, by the tier that shows them best. Gaps under `min_pause` are closed."""
    kind = next((kind for kind in _SHOWING_SPEECH if kind in annotation), None)
    if kind is None:
        return None
    stretches: list[Interval] = []
    for interval in spoken(annotation[kind], annotation):
        joins = stretches and interval.start - stretches[-1].end < max(min_pause - ROUNDING, ROUNDING)
        stretches.append(Interval(stretches.pop().start if joins else interval.start, interval.end, "speech"))
    return Tier("speech", stretches)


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
