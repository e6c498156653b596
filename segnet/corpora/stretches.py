"""Parts of long recordings as utterances: those that were checked, and those that are held out."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from segnet.annotation import Annotation, Interval, PointTier, Seconds, Tier
from segnet.annotation.checked import joined
from segnet.corpora.corpus import Corpus, Utterance

STRETCHES = 10
"""The parts into which a corpus of one recording is cut, so that some can be held out."""
SHORTEST: Seconds = 1.0


def part_of(utterance: Utterance, stretch: Interval) -> Utterance:
    """Return a stretch of a labelled utterance, under a key of its own."""
    assert utterance.annotation is not None
    recording = utterance.recording
    start, end = max(stretch.start, 0.0), min(stretch.end, utterance.annotation.duration)
    part = replace(recording.part(start, end), key=f"{recording.key} at {start:.3f} s")
    tiers = tuple(tier.crop(start, end) for tier in utterance.annotation.interval_tiers)
    return replace(utterance, recording=part, annotation=Annotation(tiers, end - start))


def in_stretches(corpus: Corpus) -> Corpus:
    """Cut a corpus of one labelled recording at its pauses. Any other corpus stays as it is."""
    if len(corpus.utterances) != 1 or corpus.utterances[0].annotation is None:
        return corpus
    (utterance,) = corpus.utterances
    assert utterance.annotation is not None
    duration = utterance.annotation.duration
    cuts = [0.0, *_cuts(utterance.annotation, max(duration / STRETCHES, SHORTEST)), duration]
    if len(cuts) == 2:
        return corpus
    return replace(corpus, utterances=tuple(part_of(utterance, Interval(a, b, "")) for a, b in pairwise(cuts)))


def _cuts(labels: Annotation, length: Seconds) -> Iterator[Seconds]:
    """Yield the middle of the first pause after each `length`."""
    tiers = [tier for tier in labels.interval_tiers if tier.name != "speech"] or labels.interval_tiers
    last = 0.0
    for before, after in pairwise(joined(interval for tier in tiers for interval in tier)):
        middle = (before.end + after.start) / 2
        if middle - last >= length:
            last = middle
            yield middle


def is_plainly_not_phones(tiers: list[Tier | PointTier]) -> bool:
    """Phones touch each other, and there are many kinds of them."""
    if any(isinstance(tier, PointTier) for tier in tiers):
        return True
    pairs = [pair for tier in tiers if isinstance(tier, Tier) for pair in pairwise(tier)]
    touching = sum(after.start - before.end < 0.002 for before, after in pairs)
    labels = [each.label for tier in tiers for each in tier]
    has_few_kinds = len(labels) >= 30 and len(set(labels)) < min(12, len(labels) / 10)
    return has_few_kinds or (len(labels) > 1 and 2 * touching < max(len(pairs), 1))
