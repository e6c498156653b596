"""The threshold crossings that a transcript predicts, found one by one. Lengths and positions are in frames."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.annotation import Seconds
from segnet.methods.amplitude.pair_rules import Crossing

Power = NDArray[np.floating]
"""The power behind each filter, (filters, frames)."""

_WINDOWS_SEARCHED = 4  # slow speech holds less than two phones in a window


class Expected(NamedTuple):
    """What a transcript predicts: the crossing `between` any two phones, and each one's usual and longest length."""

    between: Callable[[int, int], Crossing | None]
    usual: NDArray[np.float64]
    longest: NDArray[np.float64]

    def crossings(self) -> list[Crossing | None]:
        """Return the crossing at each edge, the two outer ones included, which have none."""
        return [None, *(self.between(index - 1, index) for index in range(1, len(self.usual))), None]


class Found(NamedTuple):
    """The first frame of each phone and then the end. Above a `misfit` of 1 the speech does not match, for `reason`."""

    edges: list[int]
    misfit: float
    reason: str


@dataclass(frozen=True)
class FirstCrossings:
    """From left to right, each boundary is the first crossing. Runs of like phones are found whole, then split.

    `window` is taken to hold two phones. The speech does not match if a crossing is missing, or if the last phone is
    longer than `longest_last`. `step` is the time from one frame to the next.
    """

    step: Seconds
    window: Seconds
    longest_last: Seconds

    def __call__(self, power: Power, expected: Expected, joins: NDArray[np.intp]) -> Found:
        """`joins` are the frames before which a pause was taken out. This search makes no use of them."""
        count = len(expected.usual)
        edges = {0: 0, count: power.shape[1]}
        missing = 0
        for stage in sorted({crossing.rule.stage for crossing in expected.crossings() if crossing}):
            for first, last in pairwise(sorted(edges)):
                missing += self._place_stage(power, expected, edges, range(first, last + 1), stage)
        known = sorted(edges)
        shares = np.concatenate([[0], expected.usual.cumsum()])
        spare = np.interp(shares, shares[known], [edges[index] - index for index in known])
        frames = (spare.round().astype(int) + np.arange(count + 1)).tolist()  # what no rule placed, in proportion
        if missing:
            return Found(frames, 1.0 + missing, f"{missing} of the {count - 1} boundaries cannot be found")
        last_phone = (frames[-1] - frames[-2]) * self.step
        return Found(frames, last_phone / self.longest_last, f"the last phone would take {last_phone:.2f} s")

    def _place_stage(self, power: Power, expected: Expected, edges: dict[int, int], span: range, stage: int) -> int:
        """Add to `edges` one stage's boundaries between two that are known. Return how many are not to be found."""
        crossings = {i: each for i in span[1:-1] if (each := expected.between(i - 1, i)) and each.rule.stage == stage}
        previous, last, missing = span[0], span[-1], 0
        for (index, crossing), following in zip(crossings.items(), [*crossings, last][1:], strict=False):
            start = edges[previous]
            width = round(self.window / self.step * (following - previous) / 2)
            band = power[crossing.band, start : min(edges[last], start + _WINDOWS_SEARCHED * width + 2)]
            frame = self._first_crossing(band, crossing, max(width, 1), index - previous)
            if frame is None or edges[last] - (start + frame) < last - index:
                missing += 1
                continue
            longest = max(expected.longest[previous:index].sum(), index - previous)
            edges[index], previous = start + int(min(frame, longest)), index
        return missing

    def _first_crossing(self, power: NDArray[np.floating], crossing: Crossing, width: int, least: int) -> int | None:
        rule = crossing.rule
        loud = power > rule.threshold**2 * power[:width].mean()
        falls, rises = (np.flatnonzero(np.diff(loud.astype(int)) == change) + 1 for change in (-1, 1))
        frames = falls if crossing.falls else rises
        frames = frames[(frames >= least) & (frames * self.step > rule.gap)]
        if len(frames) == 0:
            return None
        for rise, next_rise in pairwise([] if crossing.falls else frames):
            if (next_rise - rise) * self.step > rule.dips:
                return int(rise)
        return int(frames[0 if crossing.falls else -1])
