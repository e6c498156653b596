"""Moving the edges of a teacher's pauses to where the sound starts and stops.

A teacher that learned from closely cut sentences lets the first and last phone run on into the silence around them.
The level of the audio shows those edges better than the teacher does, so pseudo-labels are trimmed by it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from segnet.annotation import Interval, Seconds, Tier
from segnet.models.tcn import TCN
from segnet.training.tcn.targets import FRAME_SHIFT

SHORTEST_GAP: Seconds = 0.03
WINDOW: Seconds = 0.015
ONSET_DEPTH, OFFSET_DEPTH = 21.0, 18.0
"""A phone beside a pause starts, or ends, so many decibels under its own peak."""
FAINT_DEPTH, NEARBY = 40.0, 300
"""A sound is faint if it is so many decibels under the loudest one within so many frames."""
SPILL = 3
"""The frames of a phone in which its neighbour's level is still seen."""

Levels = NDArray[np.floating]


def frame_levels(samples: NDArray[np.float32]) -> Levels:
    """Return the level of each frame, in decibels."""
    power = np.square(samples - samples.mean(), dtype=np.float64)
    return 10 * np.log10(uniform_filter1d(power, round(WINDOW * TCN.sample_rate))[:: TCN.hop].clip(1e-14))


def trim_at_pauses(phones: Tier, levels: Levels) -> Tier:
    """Cut the quiet start from each phone that follows a pause, and the quiet end from each that comes before one."""
    trimmed = []
    for phone, first, last in zip(phones, *_beside_pauses(phones), strict=True):
        if first:
            phone = replace(phone, start=phone.start + _quiet_lead(levels[_frames(phone)], ONSET_DEPTH))
        if last:
            phone = replace(phone, end=phone.end - _quiet_lead(levels[_frames(phone)][::-1], OFFSET_DEPTH))
        trimmed.append(phone)
    return Tier(phones.name, trimmed)


def drop_faint(phones: Tier, levels: Levels) -> Tier:
    """Remove the faint sounds beside pauses, such as breaths. This is for phones that no transcript vouches for."""

    def is_faint(phone: Interval) -> bool:
        frames = _frames(phone)
        loudest = levels[max(frames.start - NEARBY, 0) : frames.stop + NEARBY].max()
        return levels[frames][1 : 1 - SPILL].max(initial=-np.inf) < loudest - FAINT_DEPTH

    while len(kept := _without_outer(phones, is_faint)) < len(phones):
        phones = kept
    return phones


def _without_outer(phones: Tier, unwanted: Callable[[Interval], bool]) -> Tier:
    outer = np.logical_or(*_beside_pauses(phones))
    return Tier(phones.name, (each for each, out in zip(phones, outer, strict=True) if not (out and unwanted(each))))


def _beside_pauses(phones: Tier) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Say for each phone whether a pause comes before it, and whether one comes after it."""
    starts, ends = [each.start for each in phones], [each.end for each in phones]
    gaps = np.r_[starts, np.inf] - np.r_[-np.inf, ends] > SHORTEST_GAP
    return gaps[:-1], gaps[1:]


def _frames(phone: Interval) -> slice:
    return slice(round(phone.start / FRAME_SHIFT), round(phone.end / FRAME_SHIFT))


def _quiet_lead(levels: Levels, depth: float) -> Seconds:
    """Return how long the levels take to come within `depth` of their peak."""
    own = levels[:-SPILL]
    return FRAME_SHIFT * int(np.argmax(own >= own.max() - depth)) if len(own) else 0.0
