"""Speech, syllable and phone tiers that nest: a syllable's edges are phone edges, and both lie inside speech."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.annotation import Interval, Seconds, Tier

OUTWARDS: Seconds = 0.04
INWARDS: Seconds = 0.015
"""How far an edge of speech may move to meet a phone boundary. One further in more likely ends the first phone."""
SHORTEST_PHONE: Seconds = 0.01
SHORTEST_SYLLABLE: Seconds = 0.05
SAME_BOUNDARY: Seconds = 0.03
"""Two heads' peaks that are this close stand for one boundary."""
TWO_VOWELS_PRIOR, NO_VOWEL_PRIOR = 1.0, -0.5


class Edges(NamedTuple):
    """Times in order, with a confidence for each."""

    times: NDArray[np.float64]
    confidences: NDArray[np.floating]

    def take(self, index: NDArray) -> "Edges":
        return Edges(self.times[index], self.confidences[index])

    def join(self, other: "Edges") -> "Edges":
        both = Edges(np.concatenate([self.times, other.times]), np.concatenate([self.confidences, other.confidences]))
        return both.take(np.argsort(both.times))

    def apart_from(self, other: "Edges", distance: Seconds) -> "Edges":
        """Return the edges that have none of `other` nearer than `distance`."""
        if not len(other.times):
            return self
        return self.take(np.abs(other.times[nearest(self.times, other.times)] - self.times) >= distance)

    def intervals(self, starts: NDArray, ends: NDArray, labels: Sequence[str]) -> list[Interval]:
        """Make the intervals that run from the edges at the indices `starts` to those at `ends`."""
        times, confidences = self.times.tolist(), self.confidences.astype(np.float64).round(3).tolist()
        return [
            Interval(times[start], times[end], label, None, (confidences[start], confidences[end]))
            for start, end, label in zip(starts.tolist(), ends.tolist(), labels, strict=True)
        ]


def nearest(times: NDArray, among: NDArray) -> NDArray[np.intp]:
    """Return, for each time, the index of the nearest in `among`, which is in order and not empty."""
    return np.searchsorted((among[1:] + among[:-1]) / 2, times)


def snap_speech(speech: Edges, boundaries: Edges, duration: Seconds) -> Edges:
    """Move each start and end of speech to a phone boundary near it, whose time is the more exact."""
    if not len(boundaries.times):
        return speech
    near = boundaries.take(nearest(speech.times, boundaries.times))
    gaps = np.diff(speech.times, prepend=-np.inf, append=np.inf)
    outwards = (near.times > speech.times) == (np.arange(len(speech.times)) % 2 == 1)
    reach = np.minimum(np.where(outwards, OUTWARDS, INWARDS), np.minimum(gaps[1:], gaps[:-1]) / 3)
    moves = (np.abs(near.times - speech.times) <= reach) & (speech.times > 0) & (speech.times < duration)
    return Edges(np.where(moves, near.times, speech.times), np.where(moves, near.confidences, speech.confidences))


def speech_intervals(speech: Edges) -> Tier:
    """Make the speech tier from its starts and ends, which alternate."""
    starts = np.arange(0, len(speech.times), 2)
    return Tier("speech", speech.intervals(starts, starts + 1, ["speech"] * len(starts)))


def cut_speech(speech: Edges, boundaries: Edges) -> tuple[Edges, NDArray[np.bool_]]:
    """Cut speech at the boundaries inside it. Return all the edges, and whether the span after each is speech."""
    if not len(speech.times):
        return speech, np.zeros(0, bool)
    inside = np.searchsorted(speech.times, boundaries.times) % 2 == 1
    edges = speech.join(boundaries.take(inside).apart_from(speech, SHORTEST_PHONE))
    return edges, np.searchsorted(speech.times, edges.times, side="right") % 2 == 1


def syllable_breaks(
    times: NDArray, logits: NDArray, spoken: NDArray[np.bool_], vowels: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Say which edges part two syllables, from each edge's logit over its threshold and the kind of span after it.

    Two vowels with consonants between them are nearly always two syllables, however the network spreads its doubt over
    the edges there, so the likeliest of those edges is favoured. An edge that leaves a side with no vowel is not.
    Of two edges nearer than `SHORTEST_SYLLABLE`, only the likelier is a break.
    """
    prior = np.full(len(logits), NO_VOWEL_PRIOR)
    pauses = np.cumsum(~spoken).tolist()
    for first, second in pairwise(np.flatnonzero(vowels).tolist()):
        if pauses[first] == pauses[second]:
            best = first + 1 + logits[first + 1 : second + 1].argmax()
            prior[best] = TWO_VOWELS_PRIOR if second > first + 1 else 0
    scores = np.where(spoken & np.roll(spoken, 1), logits + prior, np.inf)
    breaks = scores > 0
    found = np.flatnonzero(breaks)
    close = np.diff(times[found]) < SHORTEST_SYLLABLE
    earlier, later = found[:-1][close], found[1:][close]
    breaks[np.where(scores[earlier] < scores[later], earlier, later)] = False
    return breaks


def group_syllables(edges: Edges, spoken: NDArray[np.bool_], breaks: NDArray[np.bool_]) -> Tier:
    """Group the `spoken` spans after `edges` into syllables, which end at pauses and at `breaks`."""
    before = np.roll(spoken, 1)  # the span after the last edge is never spoken
    starts, ends = np.flatnonzero(spoken & (breaks | ~before)), np.flatnonzero(before & (breaks | ~spoken))
    return Tier("syllables", edges.intervals(starts, ends, ["syllable"] * len(starts)))
