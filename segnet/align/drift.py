"""Times that are late or early by a slowly changing amount, as those of subtitles for another cut of a film are."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from segnet.align.background import Background
from segnet.align.calibration import lead, measure_calibration
from segnet.align.evidence import Evidence
from segnet.align.paths import search
from segnet.align.settings import SETTINGS
from segnet.align.slots import Slot
from segnet.annotation import Seconds


def without_drift(coarse: Evidence, background: Background, slots: Sequence[Slot]) -> list[Slot]:
    """Move all times by as much as nearby lines were found outside theirs. Returns nothing if that is little."""
    found = list(_shifts(coarse, background, slots))
    shifts = [shift for _, shift in found]
    radius = SETTINGS.drift_lines // 2
    drift = [np.median(shifts[max(line - radius, 0) : line + radius + 1]) for line in range(len(shifts))]
    if max(map(abs, drift), default=0) < SETTINGS.least_drift:
        return []
    moves = np.interp([slot.start for slot in slots], [time for time, _ in found], drift).tolist()
    return [slot._replace(start=slot.start + by, end=slot.end + by) for slot, by in zip(slots, moves, strict=True)]


def _shifts(coarse: Evidence, background: Background, slots: Sequence[Slot]) -> Iterator[tuple[Seconds, Seconds]]:
    """Search with little help from the times. Yield the start of each long line that fits, and how far off it lies.

    Lines that overlap another speaker's do not count.
    """
    penalties = replace(coarse.topology.penalties, most_off_time=0.01)
    clear = [slot for slot in slots if not slot.overlapped]
    path = search(coarse.with_penalties(penalties), clear)
    text_fit = max(measure_calibration(path, background).fit or 0.0, SETTINGS.usual_fit)
    leads = lead(path, background, SETTINGS.anchor_fit * text_fit)

    phones = np.flatnonzero(path.slots >= 0)
    line_numbers = np.array([slot.line for slot in clear], int)[path.slots[phones]]
    for line in np.split(phones, np.flatnonzero(np.diff(line_numbers)) + 1):
        if len(line) >= SETTINGS.drift_phones and leads[line[0] : line[-1] + 1].sum() > 0:
            slot = clear[path.slots[line[0]]]
            start, end = path.starts[line[[0, -1]]] * coarse.step
            yield slot.start, max(end - slot.end, 0) - max(slot.start - start, 0)
