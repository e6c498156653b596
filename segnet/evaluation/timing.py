"""How fast a recording is spoken: rates, pauses and durations, from its tiers."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

from segnet.annotation import Annotation, Seconds, Tier
from segnet.evaluation.breakdown import durations_by_manner
from segnet.evaluation.references import speech_of
from segnet.phonetics import Inventory, Manner, spoken

_UNITS = {"words": "mean_word", "syllables": "mean_syllable", "phones": "mean_phone"}


def speech_statistics(
    annotation: Annotation, min_pause: Seconds, inventory: Inventory | None
) -> dict[str, float | None]:
    """Measure one recording, in seconds and in syllables a second. What its tiers do not show is None.

    Speaking time runs from the first speech to the last, and a pause is a gap in it of at least `min_pause`. The speech
    rate counts the pauses' time, and the articulation rate does not.
    """
    speech = speech_of(annotation, min_pause) or Tier("speech")
    pauses = [after.start - before.end for before, after in pairwise(speech)]
    speaking = speech[-1].end - speech[0].start if speech else 0.0
    phonation = speaking - sum(pauses)
    units = {kind: spoken(annotation[kind], annotation) for kind in _UNITS if kind in annotation}
    counts = {kind: len(units[kind]) if kind in units else None for kind in _UNITS}
    syllables = counts["syllables"]
    manners = durations_by_manner([units["phones"]], inventory) if inventory and "phones" in units else {}
    return {
        "duration": annotation.duration,
        "speaking_time": speaking,
        "phonation_time": phonation,
        **counts,
        "speech_rate": syllables / speaking if syllables is not None and speaking else None,
        "articulation_rate": syllables / phonation if syllables is not None and phonation else None,
        "pauses": len(pauses),
        "pause_time": sum(pauses, 0.0),
        "mean_pause": _mean(pauses),
        "longest_pause": max(pauses, default=None),
        **{name: _mean([each.duration for each in units.get(kind, ())]) for kind, name in _UNITS.items()},
        **{f"mean_{manner}": _mean(list(manners.get(manner, ()))) for manner in Manner if manner is not Manner.SILENCE},
    }


def _mean(values: Sequence[float]) -> float | None:
    return fmean(values) if values else None
