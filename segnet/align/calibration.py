"""Stage 1: set the filler's score and the penalties by how well the text fits this recording."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from segnet.align.background import Background
from segnet.align.evidence import Evidence
from segnet.align.paths import Path
from segnet.align.series import Values, moving_sum
from segnet.align.settings import SETTINGS
from segnet.align.slots import Slot
from segnet.align.trellis import Scores


class Calibration(NamedTuple):
    """A text's phones in each second of speech, and its fit, if that has been measured."""

    rate: float
    fit: float | None = None


def guess_calibration(evidence: Evidence, speech: Scores, slots: Sequence[Slot]) -> Calibration:
    """Guess the rate from the length of the text, before any search."""
    speech_time = max(int(np.count_nonzero(speech > 0)), 1) * evidence.step
    rate = sum(slot.size for slot in slots) / speech_time
    return Calibration(_within(rate, SETTINGS.usual_rates))


def measure_calibration(path: Path, background: Background) -> Calibration:
    """Measure the rate of a path's phones, and the median fit of their passages."""
    speech_time = float(path.totals(background.speech > 0)[path.known].sum()) * path.evidence.step
    if not speech_time:
        return Calibration(SETTINGS.usual_rates[1], SETTINGS.fits[0])
    over_wrong = lead(path, background)[path.known]
    best_over_wrong = path.totals(background.best - background.wrong)[path.known]
    passages = np.arange(0, max(len(over_wrong) - SETTINGS.fit_phones // 2, 1), SETTINGS.fit_phones)
    fits = np.add.reduceat(over_wrong, passages) / np.add.reduceat(best_over_wrong, passages).clip(min=1e-3)
    rate = min(len(over_wrong) / speech_time, SETTINGS.most_rate)
    return Calibration(rate, _within(float(np.median(fits)), SETTINGS.fits))


def lead(path: Path, background: Background, fit: float = 0.0) -> Values:
    """Return how much more each sound scores than a text of that fit does in the same frames."""
    at_starts = path.evidence.boundary[path.starts] + background.bonus * path.known
    return path.scores + at_starts - path.totals(background.expected(fit))


def calibrated(evidence: Evidence, background: Background, fit: float | None) -> Evidence:
    """Return the evidence with the filler and the penalties that suit a text of that fit."""
    skip_scale = _within((SETTINGS.usual_fit / (fit or SETTINGS.usual_fit)) ** 2, SETTINGS.skip_scales)
    usual = evidence.topology.penalties
    penalties = replace(
        usual,
        word_skip=skip_scale * usual.word_skip,
        sentence_skip=skip_scale * usual.sentence_skip,
        phone_skip=skip_scale * usual.phone_skip,
    )
    topology = replace(evidence.topology, penalties=penalties, phone_bonus=background.bonus)
    filler_fit = SETTINGS.first_filler if fit is None else SETTINGS.filler_share * fit
    return replace(evidence, scores=_with_filler(evidence, background, filler_fit), topology=topology)


def _with_filler(evidence: Evidence, background: Background, fit: float) -> Scores:
    """Score the filler as a text of that fit, so that only words which fit better can take speech from it."""
    scores, topology = evidence.read().copy(), evidence.topology
    radius = round(SETTINGS.filler_window / evidence.step)
    is_speech = background.speech > 0
    pause = scores[:, topology.pause[0].column]
    best_phone = pause + background.speech

    wanted = moving_sum(is_speech * (best_phone - background.expected(fit)), radius)
    of_mean_phone = moving_sum(is_speech * (best_phone - background.average), radius)
    floor = of_mean_phone * SETTINGS.least_filler * (1 - fit) ** 2
    total_cost = np.where(floor > 0, np.maximum(wanted, floor), 1.0)
    speech_frames = np.maximum(moving_sum(is_speech, radius), 1)
    cost_per_frame = total_cost / speech_frames

    scores[:, topology.filler[0].column] = np.maximum(pause, best_phone - cost_per_frame)
    scores[:, topology.unknown[0].column] = best_phone - SETTINGS.unknown_share * cost_per_frame
    return scores


def _within(value: float, limits: tuple[float, float]) -> float:
    return min(max(value, limits[0]), limits[1])
