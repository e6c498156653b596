"""A coarse search of a whole recording, which cuts it into short pieces at pauses where the text is surely in place.

Each piece is then searched alone. Memory therefore stays small, and no mistake reaches beyond its piece.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.align.background import Background, measure_background, sample_phones
from segnet.align.calibration import Calibration, calibrated, guess_calibration, lead, measure_calibration
from segnet.align.drift import without_drift
from segnet.align.evidence import COARSE_STEP, Evidence
from segnet.align.paths import Path, search, too_many_phones
from segnet.align.series import Values, running_totals
from segnet.align.settings import SETTINGS
from segnet.align.slots import Slot
from segnet.annotation import Seconds


class Piece(NamedTuple):
    """The frames from `first` up to `stop`, and the slots that may be said in them."""

    first: int
    stop: int
    slots: Sequence[Slot]


class Outline(NamedTuple):
    """Pieces that cover a recording. If a coarse search cut them, its `calibration` and its `path` are given."""

    pieces: list[Piece]
    calibration: Calibration | None = None
    path: Path | None = None


def cut_pieces(evidence: Evidence, slots: Sequence[Slot]) -> Outline:
    """Cut a recording into pieces, unless it is short. Any drift is taken out of the slots' times."""
    if _is_one_piece(evidence, slots):
        return Outline([Piece(0, len(evidence), slots)])
    if not slots:
        size = round(SETTINGS.longest_piece / evidence.step)
        return Outline([Piece(first, min(first + size, len(evidence)), ()) for first in range(0, len(evidence), size)])

    path, background, slots = _coarse_search(evidence.coarsen(), slots)
    calibration = measure_calibration(path, background)
    leads = lead(path, background, SETTINGS.anchor_fit * (calibration.fit or 0.0))
    factor = round(path.evidence.step / evidence.step)
    cuts = [(frame * factor, slot) for frame, slot in _cuts(path, leads, len(slots))]
    is_hopeful = _hopeful(path, len(slots))

    pieces = []
    for (first, low), (stop, high) in pairwise([(0, 0), *cuts, (len(evidence), len(slots))]):
        pieces.append(Piece(first, stop, [slots[number] for number in range(low, high) if is_hopeful[number]]))
    return Outline(pieces, calibration, path)


def _is_one_piece(evidence: Evidence, slots: Sequence[Slot]) -> bool:
    duration = len(evidence) * evidence.step
    phones = sum(slot.size for slot in slots if slot.token.readings[0][0].pronunciations)
    may_skip = any(slot.optional for slot in slots)
    is_short = duration < SETTINGS.one_piece
    if may_skip and is_short and phones > len(evidence):
        raise too_many_phones(phones, duration)
    is_plain = len(slots) < SETTINGS.one_piece_tokens and not any(map(_may_drift, slots))
    is_too_dense = not may_skip and 1.5 * phones * COARSE_STEP > duration  # for coarse frames
    return (is_short and is_plain) or duration < 1.0 or is_too_dense


def _may_drift(slot: Slot) -> bool:
    """The times of a text may be those of another cut of the recording. Those of an alignment are its own."""
    return slot.is_timed and slot.optional


def _coarse_search(coarse: Evidence, slots: Sequence[Slot]) -> tuple[Path, Background, Sequence[Slot]]:
    """Search with the times as they are given, and again without their drift if they seem to have one."""
    speech = coarse.speech_lead()
    rate = guess_calibration(coarse, speech, slots).rate
    background = measure_background(coarse, speech, sample_phones(coarse, slots), rate)
    coarse = calibrated(coarse, background, None)
    path = search(coarse, slots)

    moved = without_drift(coarse, background, slots) if all(map(_may_drift, slots)) else []
    if moved:
        other = search(coarse, moved)
        improvement = lead(other, background).sum() - lead(path, background).sum()
        if improvement > 2 * coarse.topology.filler_cost:
            return other, background, moved
    return path, background, slots


def _cuts(path: Path, leads: Values, slot_count: int) -> Iterator[tuple[int, int]]:
    """Yield the frame of each cut, with the number of the first slot after it."""

    def in_frames(time: Seconds) -> int:
        return round(time / path.evidence.step)

    shortest, longest = in_frames(SETTINGS.shortest_piece), in_frames(SETTINGS.longest_piece)
    margin = in_frames(SETTINGS.piece_margin)
    is_gap = path.slots < 0
    slot_before = np.maximum.accumulate(path.slots)
    slot_after = np.minimum.accumulate(np.where(is_gap, slot_count, path.slots)[::-1])[::-1]
    totals = running_totals(leads)

    last_cut = 0
    for gap in np.flatnonzero(is_gap & (slot_before < slot_after)).tolist():
        first, length, slot = int(path.starts[gap]), int(path.frames[gap]), int(slot_after[gap])
        stop, middle = first + length, first + length // 2
        nothing_left_out = slot == slot_before[gap] + 1
        is_pause = length >= in_frames(SETTINGS.anchor_pause) and not path.units[gap].filler
        is_anchor = is_pause and nothing_left_out and _fits_on_both_sides(totals, gap)
        is_due = middle - last_cut >= (shortest if is_anchor else longest)
        if length > (3 * margin if nothing_left_out else longest):
            frames = [*range(first + margin, stop - margin, longest), stop - margin]
        elif is_due and len(path.states) - middle >= shortest // 2:
            frames = [middle]
        else:
            continue
        last_cut = frames[-1]
        yield from ((frame, slot) for frame in frames)


def _fits_on_both_sides(totals: Values, gap: int) -> bool:
    low = max(gap - SETTINGS.anchor_sounds, 0)
    high = min(gap + 1 + SETTINGS.anchor_sounds, len(totals) - 1)
    return bool(totals[gap] > totals[low] and totals[high] > totals[gap + 1])


def _hopeful(path: Path, slot_count: int) -> NDArray[np.bool_]:
    """Mark the slots that the fine search should try: all but the middle of a long run that was left out."""
    hopeful = np.ones(slot_count, bool)
    phones = np.flatnonzero(path.slots >= 0)
    slots = np.r_[-1, path.slots[phones], slot_count]
    times = np.r_[0, path.starts[phones], len(path.states)] * path.evidence.step
    for run in np.flatnonzero(np.diff(slots) > 2 * SETTINGS.spare_words):
        gap = min(times[run + 1] - times[run], SETTINGS.longest_piece)
        spare = SETTINGS.spare_words + int(SETTINGS.words_per_second * gap)
        hopeful[slots[run] + 1 + spare : max(slots[run + 1] - spare, 0)] = False
    return hopeful
