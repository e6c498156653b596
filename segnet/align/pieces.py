"""One speaker's text placed in a recording, piece by piece."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from segnet.align.anchors import LONGEST, Piece, cut_pieces
from segnet.align.background import measure_background, sample_phones, speech_lead
from segnet.align.confidence import confidence
from segnet.align.cues import Cues, Values, measure_cues, probabilities
from segnet.align.edges import settle_edges
from segnet.align.evidence import COARSE_STEP, Evidence
from segnet.align.held import held_frames
from segnet.align.paths import Calibration, Path, calibrated_search, first_calibration, search, too_many_phones
from segnet.align.slots import Slot
from segnet.align.strays import without_strays
from segnet.align.tiers import Said
from segnet.align.trellis import Scores
from segnet.annotation import Interval, Seconds

SHORT: Seconds = 15.0
FEW_SLOTS = 200
"""A recording is one piece, with no coarse search, if it is `SHORT` and its text is untimed and has so few slots."""
ALLOWED = 0.44
"""The share of the average phone's shortfall at which a long text is as likely wrong as right."""


@dataclass
class Placed:
    """What a search found: the words that were `said`, and the `untranscribed` speech, with its seconds.

    Each phone of a word with a pronunciation has, in order, a shortfall from the model's best guess for each of its
    frames, and the shortfall that is `allowed` there.
    """

    said: list[Said] = field(default_factory=list)
    untranscribed: list[tuple[Interval, Seconds]] = field(default_factory=list)
    shortfalls: list[float] = field(default_factory=list)
    allowed: list[float] = field(default_factory=list)


def place(
    evidence: Evidence, slots: Sequence[Slot], duration: Seconds, rate: Callable[[Cues], Values] = probabilities
) -> Placed:
    """Find where each slot was said, if it was, and `rate` the sounds of each piece."""
    placed, sample = Placed(), sample_phones(evidence, slots)
    pieces, calibration = _pieces(evidence, slots)
    for first, stop, some in pieces:
        piece, origin = evidence.crop(first, stop), first * evidence.step
        speech = speech_lead(piece)
        if evidence.common:
            path, some, allowed = _calibrated(piece, speech, sample, some, origin, calibration)
        else:
            path, allowed = search(piece, some, origin), np.full(len(piece), evidence.tolerance)
        starts = _starts(piece, path)
        times = (origin + starts * evidence.step).tolist()
        times.append(duration if stop == len(evidence) else stop * evidence.step)
        frames = np.diff(path.starts, append=len(piece))
        shortfalls, allowed = -path.scores(piece) / frames, path.totals(allowed) / frames
        misfits = shortfalls / np.maximum(allowed, 1e-3)
        chances = rate(measure_cues(piece, path, starts, misfits))
        placed.said += _words(path, some, times, misfits.clip(min=0).tolist(), chances.tolist())
        placed.shortfalls += shortfalls[path.known].tolist()
        placed.allowed += allowed[path.known].tolist()
        spoken = path.totals(speech > 0) * evidence.step
        fillers = (k for k, unit in enumerate(path.units) if unit.filler and spoken[k])
        placed.untranscribed += [(_speech_in(path, k, speech, origin, evidence.step), spoken[k]) for k in fillers]
    return placed


def _pieces(evidence: Evidence, slots: Sequence[Slot]) -> tuple[list[Piece], Calibration | None]:
    duration, phones = (
        len(evidence) * evidence.step,
        sum(slot.size for slot in slots if slot.token.readings[0][0].pronunciations),
    )
    may_skip = any(slot.optional for slot in slots)
    if may_skip and phones > len(evidence) and duration < SHORT:
        raise too_many_phones(phones, duration)
    is_small = duration < SHORT and len(slots) < FEW_SLOTS and not any(slot.is_timed for slot in slots)
    if is_small or duration < 1.0 or (not may_skip and phones * COARSE_STEP * 1.5 > duration):
        return [Piece(0, len(evidence), slots)], None
    if not slots:
        size = round(LONGEST / evidence.step)
        return [Piece(first, min(first + size, len(evidence)), ()) for first in range(0, len(evidence), size)], None
    return cut_pieces(evidence, slots)


def _calibrated(
    piece: Evidence,
    speech: Scores,
    sample: NDArray[np.intp],
    slots: Sequence[Slot],
    origin: Seconds,
    known: Calibration | None,
) -> tuple[Path, Sequence[Slot], NDArray]:
    """Return a path, the slots that it was searched with, and the shortfall that is allowed at each frame.

    If the calibration is not `known` and the path departs from the text, it is measured for a second search.
    """
    rate, fit = known or first_calibration(piece, speech, slots)
    background = measure_background(piece, speech, sample, rate)
    path = calibrated_search(piece, background, slots, fit, origin)
    departs = any(unit.filler for unit in path.units) or len(set(path.slots.tolist()) - {-1}) < len(slots)
    if known is None and departs:
        background = measure_background(piece, speech, sample, path.calibration(piece, background).rate)
        fit = path.calibration(piece, background).fit
        path = calibrated_search(piece, background, slots, fit, origin)
    if len(kept := without_strays(path, piece, background, slots)) < len(slots):
        path = calibrated_search(piece, background, kept, fit, origin)
    if (held := held_frames(path, piece, speech)).any():
        background = background._replace(speech=np.where(held, speech.clip(max=0), speech))
        path = calibrated_search(piece, background, kept, fit, origin)
    return path, kept, -ALLOWED * background.average


def _starts(piece: Evidence, path: Path) -> NDArray[np.float64]:
    """Return the frame, which may be fractional, at which each sound starts."""
    if piece.timing is None:
        return (path.starts - 0.5).clip(min=0)
    filled = {number for number, (_, word) in enumerate(path.graph.words) if word.filled_pause}
    columns = path.columns[path.starts]
    return settle_edges(piece.read(), piece.boundary, path.starts, columns, path.units, piece.timing, filled).clip(
        min=0
    )


def _words(
    path: Path, slots: Sequence[Slot], times: Sequence[Seconds], misfits: Sequence[float], chances: Sequence[float]
) -> Iterator[Said]:
    """Yield the words. Each is as sure as its least sure phone."""
    units = path.units
    for number, group in groupby(np.flatnonzero(path.slots >= 0).tolist(), key=lambda index: units[index].word):
        members, (slot, word) = list(group), path.graph.words[number]
        fit = confidence([misfits[index] for index in members]) if word.pronunciations else 0.0
        phones = [Interval(times[i], times[i + 1], units[i].label, fit * chances[i]) for i in members]
        sure = fit * min(chances[index] for index in members)
        yield Said(slots[slot], Interval(phones[0].start, phones[-1].end, word.text, sure), phones)


def _speech_in(path: Path, sound: int, speech: Scores, origin: Seconds, step: Seconds) -> Interval:
    """Return the stretch from the first to the last speech in a gap."""
    first, stop = np.r_[path.starts, len(speech)][sound : sound + 2]
    frames = first + np.flatnonzero(speech[first:stop] > 0)
    return Interval(
        origin + int(frames[0]) * step, origin + int(frames[-1]) * step, "speech that is not in the transcript"
    )
