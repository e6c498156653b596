"""The tiers that a user has taught a network with `model=events`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np
from torch import Tensor

from segnet.annotation import Annotation, Interval, Point, PointTier, Seconds, Tier
from segnet.annotation.events import events_named, events_of
from segnet.decode.events import EventDecoder, Found, Outputs
from segnet.errors import SegnetError
from segnet.methods.base import Curves, Method, sensitivity_shift
from segnet.models.events import EventNetwork, Specification, Target
from segnet.models.weights import Weights, load_weights

UNSURE = 0.5
LEAST_LISTED = 0.1
"""The events to check are those under `UNSURE`, and at least this share of all."""


class EventsMethod(Method):
    """Any tier of intervals or points that you have marked and trained on, such as voice onset time.

    `within` and `within_labels` replace those that the weights remember.
    """

    tiers: tuple[str, ...] = ("your own",)
    decoder_keys = ("sensitivity", "within", "within_labels")
    lists_doubts = True

    def __init__(
        self,
        *,
        weights: str | Path | Weights | None = None,
        sensitivity: float = 0.5,
        within: str | None = None,
        within_labels: Sequence[str] | str | None = None,
    ) -> None:
        super().__init__()
        if weights is None:
            raise SegnetError("method=events has no weights of its own; train some with `segnet train model=events`")
        self.weights = load_weights(weights, "events")
        self.network = self.weights.build(_network)
        self.specification = specification = self.network.specification
        self.sample_rate, self.hop = specification.sample_rate, specification.hop
        self.tiers = tuple(target.name for target in specification.targets)
        self.within = within or specification.within
        only = specification.within_labels if within_labels is None else within_labels
        self.within_labels = [only] if isinstance(only, str) else list(map(str, only))
        longest = max(target.longest for target in specification.targets)
        self.context = self.network.features.context + self.time(specification.reach) + min(longest, 10.0)
        shift = sensitivity_shift(sensitivity)
        self.thresholds = {name: value - shift for name, value in self.weights.decoding["thresholds"].items()}

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[dict[str, Tensor], Tensor]:
        logits, counts = self.network(waveforms, lengths)
        return dict(zip(self.tiers, logits, strict=True)), counts

    def decode(self, curves: Curves, duration: Seconds) -> Annotation:
        if self.within:
            raise SegnetError(f"{self.weights.source}: searches within the tier '{self.within}'; give it with labels=")
        return self._search(curves, duration, [Interval(0.0, duration, "")])

    def decode_within(self, curves: Curves, duration: Seconds, labels: Annotation) -> Annotation:
        if not self.within:
            return self.decode(curves, duration)
        return self._search(curves, duration, events_named(labels, self.within, self.within_labels))

    def finish(self, annotation: Annotation) -> Annotation:
        """List the least sure events, which are the ones to mark next."""
        events = [
            Interval(event.start, event.end, f"unsure {tier.name}: {event.label}", event.confidence)
            for tier in annotation.tiers
            for event in events_of(tier)
        ]
        events.sort(key=lambda event: event.confidence or 0.0)
        listed = max(sum((event.confidence or 0.0) < UNSURE for event in events), ceil(LEAST_LISTED * len(events)))
        to_check = sorted(events[:listed], key=lambda event: event.start)
        return replace(annotation, confidence=events[0].confidence if events else None, to_check=tuple(to_check))

    def panels(self, curves: Curves) -> Curves:
        panels = {}
        for target in self.specification.targets:
            outputs = Outputs(curves[target.name])
            logits = [outputs.starts] if target.is_points else [outputs.inside, outputs.starts, outputs.ends]
            title = f"P({target.name})" if target.is_points else f"P({target.name}): inside, start, end"
            panels[title] = 0.5 + 0.5 * np.tanh(np.array(logits) / 2)
        return panels

    def _search(self, curves: Curves, duration: Seconds, windows: Sequence[Interval]) -> Annotation:
        tiers: list[Tier | PointTier] = []
        for target in self.specification.targets:
            events = list(self._events(curves[target.name], target, windows, duration))
            if target.is_points:
                tiers.append(PointTier(target.name, tuple(Point(e.start, e.label, e.confidence) for e in events)))
            else:
                tiers.append(Tier(target.name, events))
        return Annotation(tuple(tiers), duration)

    def _events(
        self, logits: np.ndarray, target: Target, windows: Sequence[Interval], duration: Seconds
    ) -> Iterator[Interval]:
        step, trust = self.specification.step, self.weights.decoding["trust"][target.name]
        decoder = EventDecoder(
            self.thresholds[target.name], target.shortest / step, target.tolerance / step, target.may_touch
        )
        reached = 0.0
        for window in windows:
            first, stop = ceil(max(window.start, 0) / step), min(int(window.end / step) + 1, logits.shape[-1])
            if stop - first < 2:
                continue
            for found in _find(decoder, target, Outputs(logits[:, first:stop]), bool(self.within)):
                start = max(self.time(first + found.start), window.start, reached)
                end = min(self.time(first + found.end), window.end, duration)
                if target.is_points or end > start:
                    reached = max(start, end)
                    yield Interval(start, reached, target.labels[found.label], trust * found.confidence)


def _find(decoder: EventDecoder, target: Target, outputs: Outputs, in_window: bool) -> list[Found]:
    if target.one_per_window and in_window:
        return [decoder.one_point(outputs) if target.is_points else decoder.one_interval(outputs)]
    return decoder.points(outputs) if target.is_points else decoder.intervals(outputs)


def _network(specification: dict[str, Any], size: int) -> EventNetwork:
    return EventNetwork(Specification.of(**specification), size)
