"""One speaker's text placed in a recording: each piece goes through the four stages."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.align.adaptation import Voice, columns_heard
from segnet.align.anchors import Outline, Piece, cut_pieces
from segnet.align.background import Columns, measure_background, sample_phones
from segnet.align.calibration import Calibration, calibrated, guess_calibration, measure_calibration
from segnet.align.confidence import of_both_edges
from segnet.align.cues import Cues, measure_cues, rate_edges
from segnet.align.edges import Settled, settle_edges
from segnet.align.evidence import Evidence
from segnet.align.held import held_frames
from segnet.align.paths import Path, search
from segnet.align.series import Values
from segnet.align.settings import SETTINGS
from segnet.align.slots import Slot
from segnet.align.strays import without_strays
from segnet.align.tiers import Said
from segnet.align.trellis import Scores
from segnet.annotation import Interval, Seconds


class Untranscribed(NamedTuple):
    """A stretch between two words, and the `seconds` of speech in it."""

    span: Interval
    seconds: Seconds


@dataclass
class Placed:
    """What a search found: the words that were `said`, and the `untranscribed` speech.

    Each phone of a word with a pronunciation has, in order, its shortfall from the model's best guess in a mean frame,
    and the shortfall that is `allowed` there. Their ratio is its misfit.
    """

    said: list[Said] = field(default_factory=list)
    untranscribed: list[Untranscribed] = field(default_factory=list)
    shortfalls: list[float] = field(default_factory=list)
    allowed: list[float] = field(default_factory=list)


class Found(NamedTuple):
    """A `path`, the `slots` that it was searched with, and each frame's lead of `speech` and `allowed` shortfall."""

    path: Path
    slots: Sequence[Slot]
    speech: Scores
    allowed: NDArray[np.floating]


Rater = Callable[[Cues], tuple[Values, Values]]


def place_near_lines(evidence: Evidence, slots: Sequence[Slot], duration: Seconds) -> Placed:
    """Do as `place` for one of several speakers. One who seldom talks is looked for only near their lines' times."""
    margin = SETTINGS.speaker_margin
    groups: list[list[Slot]] = []
    spans: list[list[Seconds]] = []
    for slot in slots if all(slot.is_timed for slot in slots) else ():
        if not spans or slot.start - margin > spans[-1][1]:
            groups.append([])
            spans.append([max(slot.start - margin, 0.0), 0.0])
        groups[-1].append(slot)
        spans[-1][1] = max(spans[-1][1], min(slot.end + margin, duration))
    if not spans or spans[-1][0] >= spans[-1][1] or sum(end - start for start, end in spans) > duration / 2:
        return place(evidence, slots, duration)

    placed = Placed()
    for group, (start, end) in zip(groups, spans, strict=True):
        first = round(start / evidence.step)
        origin = first * evidence.step
        moved = [slot._replace(start=slot.start - origin, end=slot.end - origin) for slot in group]
        place(evidence.crop(first, round(end / evidence.step)), moved, end - origin, origin=origin, placed=placed)
    return placed


def place(
    evidence: Evidence,
    slots: Sequence[Slot],
    duration: Seconds,
    rate: Rater = rate_edges,
    origin: Seconds = 0.0,
    placed: Placed | None = None,
) -> Placed:
    """Find where each slot was said, if it was, `rate` the edges, and add them to `placed`.

    `origin` is added to the times of the result.
    """
    sample = sample_phones(evidence, slots)
    outline = cut_pieces(evidence, slots)
    pooled = Voice.pooled(evidence, evidence.pool) if evidence.pool else None

    def find(piece: Piece, voice: Voice | None) -> Found:
        cropped, start = evidence.crop(piece.first, piece.stop), piece.first * evidence.step
        if not evidence.is_relative:
            return _search_as_scored(cropped, piece.slots, start)
        if voice is None or not voice.is_enough(cropped):
            voice = pooled
        adapted = cropped if voice is None else voice.adapt(cropped)
        return _search_calibrated(adapted, piece.slots, start, sample, outline.calibration)

    placed = placed or Placed()
    for piece, voice in zip(outline.pieces, _voices(evidence, outline, find), strict=True):
        end = duration if piece.stop == len(evidence) else piece.stop * evidence.step
        found = find(piece, voice)
        if origin:
            found = found._replace(slots=[s._replace(start=s.start + origin, end=s.end + origin) for s in found.slots])
        settle_and_rate(found, origin + piece.first * evidence.step, origin + end, rate, placed)
    return placed


def _voices(evidence: Evidence, outline: Outline, find: Callable[[Piece, Voice], Found]) -> Sequence[Voice | None]:
    """Give each piece the voice of all the others, so that its own mistakes do not confirm themselves.

    The first round learns from the coarse search, and each later one from a fine search with the round before.
    """
    if outline.path is None or evidence.cepstra is None or not evidence.is_relative:
        return [None] * len(outline.pieces)
    coarse = columns_heard(outline.path, round(outline.path.evidence.step / evidence.step))
    voices = _of_others([Voice.heard(evidence, coarse[first:stop], first) for first, stop, _ in outline.pieces])
    for _ in range(SETTINGS.adaptation_rounds - 1):
        own = []
        for piece, voice in zip(outline.pieces, voices, strict=True):
            own.append(Voice.heard(evidence, columns_heard(find(piece, voice).path), piece.first))
        voices = _of_others(own)
    return voices


def _of_others(own: Sequence[Voice]) -> list[Voice]:
    whole = sum(own[1:], own[0])
    return [whole - each for each in own]


def _search_as_scored(piece: Evidence, slots: Sequence[Slot], origin: Seconds) -> Found:
    return Found(search(piece, slots, origin), slots, piece.speech_lead(), np.full(len(piece), piece.tolerance))


def _search_calibrated(
    piece: Evidence, slots: Sequence[Slot], origin: Seconds, sample: Columns, known: Calibration | None
) -> Found:
    """Calibrate and search. The search is repeated once if it left a sentence astray or split a drawn-out sound."""
    speech = piece.speech_lead()
    rate, fit = known or guess_calibration(piece, speech, slots)
    background = measure_background(piece, speech, sample, rate)
    path = search(calibrated(piece, background, fit), slots, origin)

    if any(unit.filler for unit in path.units):
        text_fit = fit or measure_calibration(path, background).fit
        kept = without_strays(path, calibrated(piece, background, text_fit), background, slots)
        is_held = held_frames(path, speech)
        if len(kept) < len(slots) or is_held.any():
            no_filler_there = background._replace(speech=np.where(is_held, speech.clip(max=0), speech))
            path, slots = search(calibrated(piece, no_filler_there, text_fit), kept, origin), kept
    return Found(path, slots, speech, -SETTINGS.allowed_shortfall * background.average)


def settle_and_rate(found: Found, start: Seconds, end: Seconds, rate: Rater, placed: Placed) -> None:
    """Add a piece's words and untranscribed speech to `placed`."""
    path = found.path
    settled = _settle(path)
    starts = (path.starts - 0.5).clip(min=0) if settled is None else settled.starts
    times = [*(start + starts * path.evidence.step).tolist(), end]

    shortfalls = -path.scores / path.frames
    allowed = path.totals(found.allowed) / path.frames
    misfits = shortfalls / np.maximum(allowed, 1e-3)
    chances, margins = rate(measure_cues(path, starts, misfits, settled))

    edges = _Edges(times, chances.tolist(), margins.tolist())
    placed.said += _words(path, found.slots, edges, np.maximum(misfits, 0).tolist())
    placed.shortfalls += shortfalls[path.known].tolist()
    placed.allowed += allowed[path.known].tolist()
    placed.untranscribed += _untranscribed(path, found.speech, start)


def _settle(path: Path) -> Settled | None:
    piece = path.evidence
    if piece.timing is None:
        return None
    filled_pauses = {number for number, (_, word) in enumerate(path.graph.words) if word.filled_pause}
    columns = path.columns[path.starts]
    return settle_edges(piece.read(), piece.boundary, path.starts, columns, path.units, piece.timing, filled_pauses)


class _Edges(NamedTuple):
    """The time, the confidence and the margin of each sound's start, and of the last one's end."""

    times: list[Seconds]
    chances: list[float]
    margins: list[Seconds]

    def interval(self, first: int, stop: int, label: str, confidence: float, line: int | None = None) -> Interval:
        margins = self.margins[first], self.margins[stop]
        return Interval(self.times[first], self.times[stop], label, confidence, line=line, margins=margins)


def _words(path: Path, slots: Sequence[Slot], edges: _Edges, misfits: Sequence[float]) -> Iterator[Said]:
    """Yield the words. Each is as sure as its least sure phone."""
    units = path.units
    for number, group in groupby(np.flatnonzero(path.slots >= 0).tolist(), key=lambda sound: units[sound].word):
        sounds = list(group)
        slot_number, word = path.graph.words[number]
        slot = slots[slot_number]
        is_known = bool(word.pronunciations)
        confidences = [of_both_edges(*edges.chances[sound : sound + 2]) if is_known else 0.0 for sound in sounds]
        phones = [
            edges.interval(sound, sound + 1, units[sound].label, confidence)
            for sound, confidence in zip(sounds, confidences, strict=True)
        ]
        interval = edges.interval(sounds[0], sounds[-1] + 1, word.text, min(confidences), slot.line)
        yield Said(slot, interval, phones, fmean(misfits[sound] for sound in sounds) if is_known else None)


def _untranscribed(path: Path, speech: Scores, origin: Seconds) -> Iterator[Untranscribed]:
    """Yield the stretch from the first to the last speech in each filler."""
    step = path.evidence.step
    for unit, first, length in zip(path.units, path.starts.tolist(), path.frames.tolist(), strict=True):
        if not unit.filler:
            continue
        frames = first + np.flatnonzero(speech[first : first + length] > 0)
        if len(frames):
            start, end = origin + int(frames[0]) * step, origin + int(frames[-1]) * step
            yield Untranscribed(Interval(start, end, "speech that is not in the transcript"), len(frames) * step)
