"""From a start, an end and a class output at each frame to intervals or points. Places are fractional frames."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.decode.peaks import find_peaks, refine_peaks

Curve = NDArray[np.floating]

TEMPERATURE = 1.5
"""Divides the scores of an edge's places, since a network that has seen few examples is too sure."""
CLASS_WEIGHT = 0.15
"""How much each frame's class counts beside the start and end outputs. Neighbouring frames say much the same."""


class Found(NamedTuple):
    start: float
    end: float
    label: int
    confidence: float


class Outputs:
    """The logits (outputs, frames) of one tier: start, end, no event, and each label."""

    def __init__(self, logits: Curve) -> None:
        logits = logits.astype(np.float64)
        self.starts, self.ends = logits[0], logits[1]
        any_label = np.logaddexp.reduce(logits[3:], axis=0)
        self.inside = any_label - logits[2]
        self.labels = np.exp(logits[3:] - any_label)

    def label(self, start: float, end: float) -> tuple[int, float]:
        """Return the likeliest label of a span, and its mean probability."""
        first = min(max(round(start), 0), len(self.inside) - 1)
        means = self.labels[:, first : max(round(end), first) + 1].mean(axis=1)
        return int(means.argmax()), float(means.max())


@dataclass(frozen=True)
class EventDecoder:
    """Finds the events of one tier. Lengths are in frames.

    Attributes:
        threshold: The logit above which a frame is in an event, or a peak is a point.
        shortest: The least length of an interval, or the least distance between points.
        tolerance: An event's confidence is the probability that its edges are within this.
        may_touch: Whether a run of frames in events is split where another starts.
    """

    threshold: float
    shortest: float
    tolerance: float
    may_touch: bool = False

    def points(self, outputs: Outputs) -> list[Found]:
        peaks = find_peaks(outputs.starts, distance=max(round(self.shortest), 1), height=self.threshold)
        found = []
        for peak, place in zip(peaks.tolist(), refine_peaks(outputs.starts, peaks).tolist(), strict=True):
            label, is_label = outputs.label(place, place)
            found.append(Found(place, place, label, is_label * _sigmoid(outputs.starts[peak] - self.threshold)))
        return found

    def one_point(self, outputs: Outputs) -> Found:
        place, is_near = self._median(outputs.starts / TEMPERATURE)
        label, is_label = outputs.label(place, place)
        return Found(place, place, label, is_near * is_label)

    def intervals(self, outputs: Outputs) -> list[Found]:
        changes = np.flatnonzero(np.diff(outputs.inside > self.threshold, prepend=False, append=False))
        runs = self._bridged(changes.reshape(-1, 2).tolist())
        found: list[Found] = []
        for number, (first, stop) in enumerate(runs):
            low = (runs[number - 1][1] + first) // 2 if number else 0
            high = (stop + runs[number + 1][0]) // 2 if number + 1 < len(runs) else len(outputs.inside)
            found += self._of_run(outputs, first, stop, low, high)
        return [each for each in found if each.end - each.start >= self.shortest]

    def one_interval(self, outputs: Outputs) -> Found:
        """Take the medians of the joint posterior of a start and a later end."""
        totals = CLASS_WEIGHT * (outputs.inside.cumsum() - outputs.inside / 2)
        starts, ends = (outputs.starts - totals) / TEMPERATURE, (outputs.ends + totals) / TEMPERATURE
        gap = min(max(round(self.shortest), 1), len(starts) - 1)
        starts, ends = starts[: len(starts) - gap], ends[gap:]
        start, start_is_near = self._median(starts + np.logaddexp.accumulate(ends[::-1])[::-1])
        end, end_is_near = self._median(ends + np.logaddexp.accumulate(starts))
        label, is_label = outputs.label(start, end + gap)
        is_there = _sigmoid(outputs.inside[max(round(start), 0) : round(end + gap) + 1].max() + 2)
        return Found(start, max(end + gap, start + 0.5), label, start_is_near * end_is_near * is_label * is_there)

    def _bridged(self, runs: list[list[int]]) -> list[list[int]]:
        """In a tier whose events never touch, a gap of a frame or two is a flicker."""
        kept: list[list[int]] = []
        for run in runs:
            if kept and not self.may_touch and run[0] - kept[-1][1] <= 2:
                kept[-1][1] = run[1]
            else:
                kept.append(run)
        return [run for run in kept if run[1] - run[0] >= self.shortest / 2]

    def _of_run(self, outputs: Outputs, first: int, stop: int, low: int, high: int) -> list[Found]:
        """Place the edges of a run between `low` and `high`, and split it where another event starts."""
        reach = max(round(2 * self.tolerance), 2)
        inner = self._inner_edges(outputs, first, stop) if self.may_touch else []
        first_middle = (first + (round(inner[0][0]) if inner else stop)) // 2
        last_middle = (stop + (round(inner[-1][0]) if inner else first)) // 2
        start = self._edge(
            outputs.starts, -outputs.inside, max(first - reach, low), min(first + reach, first_middle + 1)
        )
        end = self._edge(outputs.ends, outputs.inside, max(stop - reach, last_middle), min(stop + reach, high))
        found = []
        for (a, a_is_near), (b, b_is_near) in pairwise([start, *inner, end]):
            label, is_label = outputs.label(a, b)
            is_there = _sigmoid(outputs.inside[max(round(a), 0) : max(round(b), round(a), 0) + 1].mean() / TEMPERATURE)
            found.append(Found(a, b, label, a_is_near * b_is_near * is_label * is_there))
        return found

    def _inner_edges(self, outputs: Outputs, first: int, stop: int) -> list[tuple[float, float]]:
        both = (outputs.starts[first:stop] + outputs.ends[first:stop]) / 2
        least = max(round(self.shortest), 2)
        peaks = find_peaks(both, distance=least, height=-1.5)
        peaks = peaks[(peaks >= least) & (peaks <= len(both) - least)]
        places = first + refine_peaks(both, peaks)
        return [(place, _sigmoid(logit + 1.5)) for place, logit in zip(places.tolist(), both[peaks], strict=True)]

    def _edge(self, logits: Curve, before: Curve, low: int, high: int) -> tuple[float, float]:
        """Place an edge between two frames, given each frame's log odds of lying `before` it."""
        frames = slice(min(low, len(logits) - 1), max(high, low + 1))
        totals = CLASS_WEIGHT * (before[frames].cumsum() - before[frames] / 2)
        place, is_near = self._median((logits[frames] + totals) / TEMPERATURE)
        return frames.start + place, is_near * _sigmoid(logits[frames].max() + 3)

    def _median(self, scores: Curve) -> tuple[float, float]:
        """Return the median of a distribution with these log weights, and the probability within tolerance of it."""
        weights = np.exp(scores - scores.max())
        totals = np.r_[0, weights.cumsum()] / weights.sum()
        places = np.arange(len(totals)) - 0.5
        median = float(np.interp(0.5, totals, places))
        low, high = np.interp([median - self.tolerance, median + self.tolerance], places, totals)
        return median, float(high - low)


def _sigmoid(logit: float) -> float:
    return float(0.5 + 0.5 * np.tanh(logit / 2))
