"""Recordings with a microphone for each speaker: whose channel is whose, and what on it is only crosstalk.

All of it works on levels (channels, frames), in decibels, and none depends on how the channels' gains were set.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations, permutations

import numpy as np

from segnet.annotation import Seconds
from segnet.phonetics.transcript import Line

RATE = 16_000
STEP: Seconds = 0.02

_CONTRAST = 6.0  # dB by which two speakers must differ in their balance between two channels
_ABOVE_CROSSTALK = 6.0  # dB by which a speaker must exceed the crosstalk that is expected
_ABOVE_NOISE = 8.0  # dB
_ECHO = (1, 5)  # frames before and after a sound in which it may be heard on another channel
_OWN_PAUSE = 12  # frames; a shorter dip within a speaker's own speech is not crosstalk


def levels_of(channels: Iterable[Iterable[np.ndarray]]) -> np.ndarray:
    """Return the level of each `STEP` of each channel, which comes as blocks of samples at `RATE`."""
    hop, rows = round(STEP * RATE), []
    for blocks in channels:
        powers, rest = [], np.empty(0, np.float32)
        for block in blocks:
            samples = np.concatenate([rest, block])
            whole = len(samples) // hop * hop
            powers.append(samples[:whole].reshape(-1, hop).var(axis=1))
            rest = samples[whole:]
        rows.append(np.concatenate([*powers, [rest.var() if len(rest) else 0.0]]))
    return 10 * np.log10(np.array(rows) + 1e-12)


def find_channels(levels: np.ndarray, lines: Sequence[Line]) -> dict[str | None, int]:
    """Return the channel of each speaker who has one, judged by the turns in which nobody else talks.

    A lone speaker is compared with what is heard outside the transcript's turns.
    """
    speakers = list(dict.fromkeys(line.speaker for line in lines))
    talks = np.zeros((len(speakers), levels.shape[1]), bool)
    for line in lines:
        talks[
            speakers.index(line.speaker), round(max(line.start or 0, 0) / STEP) : round(max(line.end or 0, 0) / STEP)
        ] = True
    above_noise = levels - np.percentile(levels, 10, axis=1, keepdims=True)
    heard, loudness = above_noise.max(axis=0) > _ABOVE_NOISE, np.sum(np.maximum(above_noise, 0), axis=0)
    alone = [own & (talks.sum(axis=0) == 1) & heard for own in talks]
    turns = [solo if solo.sum() >= 5 else own & heard for solo, own in zip(alone, talks, strict=True)]
    if len(speakers) == 1:
        turns.append(~talks[0] & heard)
    profiles = {}
    for number, frames in enumerate(turns):
        if frames.sum() >= 5:
            loud = levels[:, frames & (loudness >= np.median(loudness[frames]))]
            profiles[number] = np.median(loud - loud.mean(axis=0), axis=1)
    if len(profiles) < 2:
        return {}
    table = np.array(list(profiles.values()))
    gains = (table.max(axis=0) + table.min(axis=0)) / 2 if len(levels) == 2 else np.median(table, axis=0)
    found = {}
    for number, profile in profiles.items():
        best = int(np.argmax(profile - gains))
        if number < len(speakers) and np.ptp(profile - gains) >= _CONTRAST / 2:
            found[speakers[number]] = best
    return found


def crosstalk(levels: np.ndarray) -> np.ndarray:
    """Mark the frames (channels, frames) in which all that a channel has is explained by another's speech."""
    from scipy import ndimage

    noise = np.percentile(levels, 10, axis=1, keepdims=True)
    heard = levels > noise + _ABOVE_NOISE
    padded = np.pad(levels, ((0, 0), _ECHO[::-1]), "edge")
    fading = 3.0 * np.maximum(np.arange(_ECHO[1], -_ECHO[0] - 1, -1) - 1, 0)
    recent = (np.lib.stride_tricks.sliding_window_view(padded, len(fading), axis=1) - fading).max(axis=2)
    expected = np.full_like(levels, -np.inf)
    for (source, target), leak in _leaks(levels, heard).items():
        audible = recent[source] > noise[source] + _ABOVE_NOISE
        expected[target] = np.maximum(expected[target], np.where(audible, recent[source] + leak, -np.inf))
    own = ndimage.binary_opening(heard & (levels > expected + _ABOVE_CROSSTALK), np.ones((1, 3), bool))
    own |= ndimage.binary_closing(own, np.ones((1, _OWN_PAUSE), bool))
    own = ndimage.binary_dilation(own, np.ones((1, 5), bool))
    foreign = np.isfinite(expected)
    return (foreign | ndimage.binary_closing(foreign, np.ones((1, 2 * _OWN_PAUSE), bool))) & ~own


def _leaks(levels: np.ndarray, heard: np.ndarray) -> dict[tuple[int, int], float]:
    """Return how much louder, in decibels, one channel's speaker is on another channel."""
    leaks = {}
    for source, target in permutations(range(len(levels)), 2):
        if heard[source].any():
            loud = heard[source] & (levels[source] >= np.median(levels[source, heard[source]]))
            leaks[source, target] = float(np.percentile((levels[target] - levels[source])[loud], 15))
    for one, other in combinations(range(len(levels)), 2):
        there, back = leaks.get((one, other)), leaks.get((other, one))
        if there is not None and back is not None and there + back > -2 * _CONTRAST:
            # Both hear one voice. It belongs to the channel that is clearly louder, and else to both.
            for pair, leak in (((one, other), there - back), ((other, one), back - there)):
                if leak > -2 * _CONTRAST:
                    del leaks[pair]
    return leaks
