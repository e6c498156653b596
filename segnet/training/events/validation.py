"""Scoring an events network on held-out stretches, and choosing its thresholds there."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from segnet.annotation import Annotation, Interval, Tier
from segnet.annotation.events import events_of, inside
from segnet.evaluation.events import EventScore, paired
from segnet.inference.segmenter import Segmenter
from segnet.methods.events import EventsMethod
from segnet.models.events import Target
from segnet.training.events.examples import Stretch

CANDIDATES = (0.0, -0.75, 0.75, -1.5, 1.5)
"""The changes of a threshold that are tried, in nats."""
CLEAR_GAIN = 2
"""The events by which another threshold must do better than the usual one. There are few to judge by."""


class Validation(NamedTuple):
    """For each tier: its threshold, the factor for its confidences, and its score."""

    thresholds: dict[str, float]
    trust: dict[str, float]
    scores: dict[str, EventScore]


def usual_threshold(target: Target) -> float:
    return -1.0 if target.is_points else 0.0


def validate(method: EventsMethod, stretches: Sequence[Stretch], is_tuned: bool) -> Validation:
    """Score the method. If it `is_tuned`, other thresholds than its own are tried too."""
    segmenter = Segmenter(method, device="cpu")
    heard = []
    for stretch in stretches:
        assert stretch.utterance.annotation is not None
        start = max(stretch.span.start - method.context, 0.0)
        end = min(stretch.span.end + method.context, stretch.utterance.annotation.duration)
        heard.append((segmenter.curves(stretch.utterance.recording.part(start, end)), start))

    def score_at(tier: int, threshold: float) -> EventScore:
        target = method.specification.targets[tier]
        method.thresholds[target.name] = threshold
        pairs = []
        for stretch, ((curves, duration), origin) in zip(stretches, heard, strict=True):
            span = _shifted(stretch.span, -origin)
            windows = Tier(method.within or "", [replace(span, label=next(iter(method.within_labels), "window"))])
            found = events_of(method.decode_within(curves, duration, Annotation((windows,), duration)).tiers[tier])
            true = [_shifted(event, -origin) for event in stretch.own(tier)]
            pairs += paired(true, inside(found, [span]), target.tolerance)
        return EventScore(pairs, target.tolerance)

    result = Validation({}, {}, {})
    for tier, target in enumerate(method.specification.targets):
        own = method.thresholds[target.name]
        changes = CANDIDATES if is_tuned and not target.one_per_window else CANDIDATES[:1]
        scores = {own + change: score_at(tier, own + change) for change in changes}
        best = max(scores, key=lambda threshold: scores[threshold].measures["f1"])
        gain = (scores[best].measures["f1"] - scores[own].measures["f1"]) * scores[own].count
        chosen = result.thresholds[target.name] = best if gain >= CLEAR_GAIN else own
        result.scores[target.name], result.trust[target.name] = scores[chosen], _trust(scores[chosen])
    return result


def _trust(score: EventScore) -> float:
    """Return the factor, at most 1, by which the mean confidence becomes the share of events that were right."""
    confidences = [found.confidence or 0.0 for _, found in score.pairs if found is not None]
    right = sum(score.is_right(*pair) for pair in score.pairs)
    return float(min((right + 1) / (np.sum(confidences) + 1.2), 1.0))


def _shifted(interval: Interval, by: float) -> Interval:
    return replace(interval, start=interval.start + by, end=interval.end + by)
