"""The threshold crossings that a transcript predicts, found all at once. Lengths and positions are in frames."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from segnet.annotation import Seconds
from segnet.methods.amplitude.crossings import Expected, Found, Power
from segnet.methods.amplitude.pair_rules import Crossing

_BEAM: Seconds = 4.0  # how far from its likeliest place a boundary is kept in play
_MAX_STRETCH = 5  # times a phone's share of the recording
_JOIN_BONUS = 5.0
_NEIGHBOURS = 5  # each phone's level is held against those of so many that follow
_UNEVENNESS_WEIGHT = 1.5
_SLOWEST = 2.0  # times the usual lengths, as in a word said with care


class _Gains(NamedTuple):
    """At each edge: the running total of what the phone before a crossing gains, and what a boundary there gains."""

    level: NDArray[np.float64]
    edge: NDArray[np.float64]


@dataclass(frozen=True)
class JointCrossings:
    """Dynamic programming over all boundaries, so that one bad crossing does not spoil those after it.

    A phone gains `level_weight` for each second that it is on the side of the threshold that its rules predict, and a
    boundary up to `edge_weight` for a step in amplitude over `edge_width`. Log lengths spread by `length_spread`.
    The speech does not match if the faults of levels, lengths and pace come to more than `tolerance`, for a word of
    five phones, and to less for a longer transcript.
    """

    step: Seconds
    window: Seconds
    level_weight: float
    edge_weight: float
    edge_width: Seconds
    length_spread: float
    tolerance: float

    def __call__(self, power: Power, expected: Expected, joins: NDArray[np.intp]) -> Found:
        pace = power.shape[1] / expected.usual.sum()
        lengths = expected.usual * pace
        edges = self._best_edges(power, expected, lengths, joins)
        faults = {
            "it is not loud and quiet where the phones should be": 1 - _agreement(power, expected, edges),
            "the phones' lengths would be too uneven": _UNEVENNESS_WEIGHT
            * np.mean(np.log(np.diff(edges) / lengths) ** 2),
            "it is too short for so many phones": min(np.log(pace), 0) ** 2,
            "it is too long for so few phones": 2 * max(np.log(pace / _SLOWEST), 0),
        }
        allowed = self.tolerance * (0.58 + 0.9 / np.sqrt(len(lengths)))  # a mean over few phones varies more
        return Found(edges, float(sum(faults.values()) / allowed), max(faults, key=faults.__getitem__))

    def _best_edges(self, power: Power, expected: Expected, lengths: NDArray, joins: NDArray[np.intp]) -> list[int]:
        frames, crossings = power.shape[1], expected.crossings()
        gains = {crossing: self._gains(power, crossing) for crossing in set(crossings)}
        at_join = _JOIN_BONUS * np.isin(np.arange(frames + 1), joins)
        longest = np.ceil(np.clip(expected.longest, 2 * lengths, _MAX_STRETCH * lengths)).astype(int)
        room_after = longest[::-1].cumsum()[::-1] - longest
        first, scores, trail = 0, np.zeros(1), []  # scores[i] is that of the best path that ends at first + i
        for index, (before, after) in enumerate(pairwise(crossings)):
            phones_left = len(lengths) - 1 - index
            span = slice(first, min(first + len(scores) + longest[index], frames + 1 - phones_left))
            level = gains[after].level[span] - gains[before].level[span]
            scores, taken = self._extend(scores, level, lengths[index], longest[index])
            scores += gains[after].edge[span] + at_join[span]
            kept = self._beam(scores, frames - room_after[index] - first)
            first, scores = first + kept.start, scores[kept]
            trail.append((first, taken[kept].astype(np.min_scalar_type(longest[index]))))
        edges = [frames]
        for first_end, taken in reversed(trail):
            edges.append(edges[-1] - int(taken[edges[-1] - first_end]))
        return edges[::-1]

    def _gains(self, power: Power, crossing: Crossing | None) -> _Gains:
        if crossing is None:
            return _Gains(*np.zeros((2, power.shape[1] + 1)))
        band, sign = power[crossing.band].astype(np.float64), 1 if crossing.falls else -1
        nearby = _moving_mean(band, round(self.window / self.step / 2))
        above = np.tanh(np.log(band / nearby) / 2 - np.log(crossing.rule.threshold))
        radius = max(round(self.edge_width / self.step / 2), 1)
        means = sliding_window_view(np.pad(np.log(band) / 2, radius, "edge"), radius).mean(axis=1)
        level = np.concatenate([[0], above.cumsum()]) * self.step * self.level_weight
        return _Gains(sign * level, sign * self.edge_weight * np.tanh(means[:-radius] - means[radius:]))

    def _extend(self, scores: NDArray, level: NDArray, usual: float, longest: int) -> tuple[NDArray, NDArray[np.intp]]:
        """Add a phone to the paths. Return the best score that ends at each frame, and the phone's length in it."""
        starts = np.full(longest + len(level), -np.inf)
        starts[longest : longest + len(scores)] = scores - level[: len(scores)]
        lengths = np.arange(longest, 0, -1)
        options = sliding_window_view(starts[:-1], longest) - (np.log(lengths / usual) / self.length_spread) ** 2 / 2
        best = options.argmax(axis=1)
        return options[np.arange(len(best)), best] + level, lengths[best]

    def _beam(self, scores: NDArray, least: int) -> slice:
        """Choose the ends to go on from. Before `least`, the phones that are left could not fill the recording."""
        least, reach = max(least, 1), round(_BEAM / self.step)
        # Paths are compared by what they missed of the most that two rules give, or the one furthest on would win.
        most = 2 * self.level_weight * self.step
        best = least + int((scores[least:] - most * np.arange(len(scores) - least)).argmax())
        return slice(max(least, best - reach), best + reach)


def _agreement(power: Power, expected: Expected, edges: list[int]) -> float:
    """Say from -1 to 1 whether, of two phones near each other, the loud one is the louder by its rule's threshold."""
    levels = np.add.reduceat(np.log(power), edges[:-1], axis=1) / np.diff(edges)
    count = len(edges) - 1
    margins = [
        (levels[crossing.band, one] - levels[crossing.band, other]) * (1 if crossing.falls else -1)
        + np.log(crossing.rule.threshold)
        for one in range(count)
        for other in range(one + 1, min(one + 1 + _NEIGHBOURS, count))
        if (crossing := expected.between(one, other))
    ]
    return float(np.tanh(margins).mean()) if margins else 0.5


def _moving_mean(x: NDArray[np.float64], radius: int) -> NDArray[np.float64]:
    window = np.ones(2 * radius + 1)
    return (np.convolve(x, window) / np.convolve(np.ones_like(x), window))[radius : radius + len(x)]
