"""A coarse search of a whole recording, which cuts it into short pieces at pauses where the text is surely in place.

Each piece is then searched alone. Memory therefore stays small, and no mistake reaches beyond its piece.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.align.background import Background, measure_background, sample_phones, speech_lead
from segnet.align.evidence import Evidence
from segnet.align.paths import USUAL_FIT, Calibration, Path, calibrated_search, first_calibration
from segnet.align.slots import Slot
from segnet.annotation import Seconds

SHORTEST: Seconds = 6.0
LONGEST: Seconds = 120.0
"""A piece is cut at the first anchor after `SHORTEST`, and at any gap after `LONGEST`."""
ANCHOR_PAUSE: Seconds = 0.14
ANCHOR_SOUNDS, ANCHOR_FIT = 15, 0.6
"""So many sounds on each side of an anchor must have this share of the text's usual fit."""
MARGIN: Seconds = 10.0
"""How much of a long gap stays with the words on each side of it."""
SPARE_WORDS, WORDS_PER_SECOND = 20, 4
"""How many of the words that the coarse search left out get a second chance, from each end of their run."""
DRIFT_LINES, DRIFT_PHONES = 7, 12
"""Drift is the median over so many lines, of those that have so many phones."""
LEAST_DRIFT: Seconds = 0.2


class Piece(NamedTuple):
    """The frames from `first` up to `stop`, and the slots that may be said in them."""

    first: int
    stop: int
    slots: Sequence[Slot]


def cut_pieces(evidence: Evidence, slots: Sequence[Slot]) -> tuple[list[Piece], Calibration]:
    """Return pieces that cover the recording, with any drift taken out of the slots' times."""
    coarse = evidence.coarsen()
    speech = speech_lead(coarse)
    background = measure_background(
        coarse, speech, sample_phones(coarse, slots), first_calibration(coarse, speech, slots).rate
    )
    path = calibrated_search(coarse, background, slots, None)
    if all(slot.is_timed for slot in slots) and (moved := _without_drift(coarse, background, slots)):
        other = calibrated_search(coarse, background, moved, None)
        gain = other.gains(coarse, background).sum() - path.gains(coarse, background).sum()
        if gain > 2 * coarse.topology.filler_cost:
            path, slots = other, moved
    calibration = path.calibration(coarse, background)
    surplus = _surplus(path, coarse, background, calibration.fit)
    factor, hopeful = round(coarse.step / evidence.step), _hopeful(path, coarse.step, len(slots))
    cuts = [(frame * factor, slot) for frame, slot in _cuts(path, surplus, coarse.step, len(slots))]
    ends = pairwise([(0, 0), *cuts, (len(evidence), len(slots))])
    return [
        Piece(a, b, [slots[k] for k in range(low, high) if hopeful[k]]) for (a, low), (b, high) in ends
    ], calibration


def _surplus(path: Path, coarse: Evidence, background: Background, fit: float | None) -> NDArray[np.float64]:
    """Return how much more each sound earns than it must to be sure of its place, in a text of that fit."""
    return path.gains(coarse, background) - ANCHOR_FIT * (fit or 0.0) * path.totals(background.room)


def _cuts(path: Path, surplus: NDArray[np.float64], step: Seconds, count: int) -> Iterator[tuple[int, int]]:
    """Yield the frame of each cut, with the number of the first slot after it."""
    surplus = np.r_[0, np.cumsum(surplus)]
    before = np.maximum.accumulate(path.slots)
    after = np.minimum.accumulate(np.where(path.slots < 0, count, path.slots)[::-1])[::-1]
    stops = np.r_[path.starts[1:], len(path.states)]
    shortest, longest, pause, margin = (round(time / step) for time in (SHORTEST, LONGEST, ANCHOR_PAUSE, MARGIN))
    last = 0
    for gap in np.flatnonzero((path.slots < 0) & (before < after)).tolist():
        first, stop, slot = int(path.starts[gap]), int(stops[gap]), int(after[gap])
        middle, nothing_left_out = (first + stop) // 2, slot == before[gap] + 1
        low, high = max(gap - ANCHOR_SOUNDS, 0), min(gap + 1 + ANCHOR_SOUNDS, len(stops))
        is_sure = surplus[gap] > surplus[low] and surplus[high] > surplus[gap + 1]
        is_anchor = is_sure and nothing_left_out and stop - first >= pause and not path.units[gap].filler
        if stop - first > (3 * margin if nothing_left_out else longest):
            frames = [*range(first + margin, stop - margin, longest), stop - margin]
        elif middle - last >= (shortest if is_anchor else longest) and stops[-1] - middle >= shortest // 2:
            frames = [middle]
        else:
            continue
        last = frames[-1]
        yield from ((frame, slot) for frame in frames)


def _hopeful(path: Path, step: Seconds, count: int) -> NDArray[np.bool_]:
    """Mark the slots that the fine search should try: all but the middle of a long run that was left out."""
    hopeful, said = np.ones(count, bool), np.flatnonzero(path.slots >= 0)
    slots, frames = np.r_[-1, path.slots[said], count], np.r_[0, path.starts[said], len(path.states)]
    for run in np.flatnonzero(np.diff(slots) > 2 * SPARE_WORDS):
        spare = SPARE_WORDS + int(WORDS_PER_SECOND * min((frames[run + 1] - frames[run]) * step, LONGEST))
        hopeful[slots[run] + 1 + spare : max(slots[run + 1] - spare, 0)] = False
    return hopeful


def _without_drift(coarse: Evidence, background: Background, slots: Sequence[Slot]) -> list[Slot]:
    """Find the longer lines with little help from their times, and move all times by as much as those lie outside.

    Lines that overlap another speaker's do not count. Returns nothing if the times need no moving.
    """
    weak = replace(coarse.topology, penalties=replace(coarse.topology.penalties, most_off_time=0.01))
    clear = [slot for slot in slots if not slot.overlapped]
    path = calibrated_search(replace(coarse, topology=weak), background, clear, None)
    phones = np.flatnonzero(path.slots >= 0)
    surplus = _surplus(path, coarse, background, max(path.calibration(coarse, background).fit or 0.0, USUAL_FIT))
    lines = np.array([slot.line for slot in clear], int)[path.slots[phones]]
    times, shifts = [], []
    for line in np.split(phones, np.flatnonzero(np.diff(lines)) + 1):
        if len(line) >= DRIFT_PHONES and surplus[line[0] : line[-1] + 1].sum() > 0:
            slot, (start, end) = clear[path.slots[line[0]]], path.starts[line[[0, -1]]] * coarse.step
            times.append(slot.start)
            shifts.append(max(end - slot.end, 0) - max(slot.start - start, 0))
    half = DRIFT_LINES // 2
    drift = [np.median(shifts[max(k - half, 0) : k + half + 1]) for k in range(len(shifts))]
    if max(map(abs, drift), default=0) < LEAST_DRIFT:
        return []
    moves = np.interp([slot.start for slot in slots], times, drift).tolist()
    return [slot._replace(start=slot.start + by, end=slot.end + by) for slot, by in zip(slots, moves, strict=True)]
