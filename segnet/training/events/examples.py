"""The marked events of a corpus, and the stretches in which the marks are complete."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from segnet.annotation import Interval, PointTier, Seconds
from segnet.annotation.checked import checked_stretches, joined
from segnet.annotation.events import events_named, inside, tiers_named
from segnet.corpora import Utterance
from segnet.errors import SegnetError
from segnet.io.files import naming, warn

LONGEST: Seconds = 4.0
LEAST_STRETCHES = 15


@dataclass(frozen=True)
class Stretch:
    """A `span` of an utterance in which every event is marked. `events` has those of each tier that touch it."""

    utterance: Utterance
    span: Interval
    events: Sequence[Sequence[Interval]]

    def own(self, tier: int) -> list[Interval]:
        """Return the events of one tier whose middles lie in the span."""
        return inside(self.events[tier], [self.span])


@dataclass(frozen=True)
class Marks:
    """Which tiers are learned, and the tier, if any, within which they are searched for."""

    tiers: Sequence[str]
    within: str | None = None
    within_labels: Sequence[str] = ()

    def usable(self, utterances: Sequence[Utterance]) -> tuple[list[Utterance], list[str]]:
        """Return the utterances that have the tiers, and a line for each other one."""
        usable, problems = [], []
        for utterance in utterances:
            try:
                self._check(utterance)
                usable.append(utterance)
            except SegnetError as error:
                problems.append(str(error))
        if utterances and not usable:
            raise SegnetError(problems[0])
        return usable, problems

    def _check(self, utterance: Utterance) -> None:
        with naming(utterance.recording.path):
            if utterance.annotation is None:
                raise SegnetError("has no labels; model=events needs corpus=textgrid")
            for name in [*self.tiers, *filter(None, [self.within])]:
                tiers_named(utterance.annotation, name)
            is_blank = not any(events_named(utterance.annotation, name) for name in self.tiers)
            if is_blank and checked_stretches(utterance.annotation) is None:
                raise SegnetError("nothing is marked in it yet; if it has no events, say so with a tier `checked`")

    def are_points(self, utterances: Sequence[Utterance]) -> list[bool]:
        labels = [each.annotation for each in utterances if each.annotation]
        return [all(isinstance(tiers_named(each, name)[0], PointTier) for each in labels) for name in self.tiers]

    def stretches(self, utterances: Sequence[Utterance]) -> list[Stretch]:
        """Return each window, or else the checked time in pieces that are short enough to hold some out."""
        stretches = [stretch for utterance in utterances for stretch in self._of(utterance)]
        if self.within:
            self._warn_of_windows(stretches, utterances)
            return stretches
        length = min(LONGEST, sum(each.span.duration for each in stretches) / LEAST_STRETCHES)
        return [piece for stretch in stretches for piece in _pieces(stretch, length)]

    def _of(self, utterance: Utterance) -> Iterator[Stretch]:
        labels = utterance.annotation
        assert labels is not None
        checked = checked_stretches(labels)
        spans = [Interval(0.0, labels.duration, "")] if checked is None else list(checked)
        if self.within:
            spans = inside(events_named(labels, self.within, self.within_labels), spans)
        whole = Stretch(utterance, Interval(0.0, labels.duration, ""), [events_named(labels, n) for n in self.tiers])
        parts = (_narrowed(whole, max(span.start, 0.0), min(span.end, labels.duration)) for span in spans)
        return (part for part in parts if part.span.duration > 0)

    def _warn_of_windows(self, windows: Sequence[Stretch], utterances: Sequence[Utterance]) -> None:
        empty = sum(not any(each.own(tier) for tier in range(len(self.tiers))) for each in windows)
        if empty > len(windows) / 2 and all(
            each.annotation and not checked_stretches(each.annotation) for each in utterances
        ):
            warn(
                f"{empty} of the {len(windows)} intervals of '{self.within}' have no mark, and are learned as having "
                "no event; if you marked only some, say which with a tier `checked`, or choose with within_labels="
            )


def hold_out(stretches: Sequence[Stretch], share: float, seed: int) -> tuple[list[Stretch], list[Stretch]]:
    """Return the stretches to train on, and others that have about `share` of the events."""
    order = random.Random(seed).sample(range(len(stretches)), len(stretches))
    marked = [number for number in order if any(stretches[number].events)]
    empty = [number for number in order if not any(stretches[number].events)]
    held_count = min(max(round(share * len(marked)), 1), len(marked) - 1) if share else 0
    held = {*marked[:held_count], *empty[: round(share * len(empty)) if held_count else 0]}
    return [each for n, each in enumerate(stretches) if n not in held], [stretches[n] for n in sorted(held)]


def _narrowed(stretch: Stretch, start: Seconds, end: Seconds) -> Stretch:
    events = [[event for event in tier if event.end >= start and event.start <= end] for tier in stretch.events]
    return replace(stretch, span=Interval(start, end, ""), events=events)


def _pieces(stretch: Stretch, length: Seconds) -> Iterator[Stretch]:
    """Cut about every `length`: between two events, or anywhere in a long gap."""
    span = stretch.span
    margin = 0.02
    events = [event for tier in stretch.events for event in tier]
    busy = joined(Interval(event.start - margin, event.end + margin, "") for event in events)
    places = [event.start for event in stretch.events[0] if event.duration and len(busy) < len(events) / 4]
    for gap_start, gap_end in zip(
        [span.start, *(each.end for each in busy)], [*(each.start for each in busy), span.end], strict=True
    ):
        count = max(int((gap_end - gap_start) / length), 1)
        places += [gap_start + (gap_end - gap_start) * (step + 0.5) / count for step in range(count)]
    cuts = [span.start]
    for place in sorted(places):
        if place - cuts[-1] >= length and span.end - place >= length / 2:
            cuts.append(place)
    return (_narrowed(stretch, start, end) for start, end in pairwise([*cuts, span.end]))
