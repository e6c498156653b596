"""What a wrong text and the best possible text would score on a recording: the two ends of the scale of fit.

A right text scores far lower in noise, or in a language that the model never heard, than in clean English, so no fixed
score tells it from a wrong one. Its place between these two ends, its *fit*, changes much less: 0 is no better than
chance, and 1 is as good as a free phone loop.
"""

from collections.abc import Callable, Sequence
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.align.evidence import BLOCK, Evidence
from segnet.align.graph import UNKNOWN_SHARE
from segnet.align.slots import Slot
from segnet.align.trellis import Scores
from segnet.annotation import Seconds
from segnet.dsp.compiled import compiled

DECOYS, DECOY_PHONES, LEAST_SAMPLE = 3, 32, 24
MOST_STEPS = 12
SMOOTHING: Seconds = 0.08
WINDOW: Seconds = 5.0
"""The filler's cost for a frame of speech is a mean over this time to each side."""
LEAST_FILLER = 0.45
"""That cost is at least this share of the average phone's, or the filler would take the middle of a long vowel."""


class Background(NamedTuple):
    """What a text's scores are held against, at each frame.

    `chance` is what a wrong text earns, and `room` how much more the phone loop does. In both, each phone earns
    `bonus`, at which the wrong text runs at the speaker's rate. `average` is the mean score of the text's phones, and
    `speech` is the lead of the likeliest phone over a pause.
    """

    chance: Scores
    room: Scores
    average: Scores
    speech: Scores
    bonus: float = 0.0

    def set_filler(self, evidence: Evidence, fit: float) -> None:
        """Score the filler as a text of that fit, so that only words which fit better can take speech from it."""
        scores, topology, radius = evidence.read(), evidence.topology, round(WINDOW / evidence.step)
        pause, spoken = scores[:, topology.pause[0].column], self.speech > 0
        anything = pause + self.speech
        wanted = _nearby(spoken * (anything - self.chance - fit * self.room), radius)
        least = _nearby(spoken * (anything - self.average), radius) * LEAST_FILLER * (1 - fit) ** 2
        cost = np.where(least > 0, np.maximum(wanted, least), 1.0) / np.maximum(_nearby(spoken, radius), 1)
        scores[:, topology.filler[0].column] = np.maximum(pause, anything - cost)
        scores[:, topology.unknown[0].column] = anything - UNKNOWN_SHARE * cost


def sample_phones(evidence: Evidence, slots: Sequence[Slot]) -> NDArray[np.intp]:
    """Return the columns of the text's phones, or of a sample of them. A short text is padded with common phones."""
    words = (word for slot in slots[:: 1 + len(slots) // 500] for word in slot.token.readings[0] if word.pronunciations)
    columns = [evidence.topology.phones[label][0].column for word in words for label in word.pronunciations[0]]
    return np.array(columns + list(evidence.common)[: max(LEAST_SAMPLE - len(columns), 0)], np.intp)


def speech_lead(evidence: Evidence) -> Scores:
    """Return by how much any speech fits each frame better than a pause does. Call it before the filler is set."""
    scores, topology = evidence.read(), evidence.topology
    pause = scores[:, [state.column for state in topology.pause[-3:]]].max(axis=1)
    return scores[:, topology.unknown[0].column].astype(np.float32) - pause


def measure_background(evidence: Evidence, speech: Scores, sample: NDArray[np.intp], rate: float) -> Background:
    """Decode the recording with decoys and with a loop of all the phones, at `rate` phones in a second of speech.

    A decoy is made of the `sample`, backwards and in shuffled runs of three, and is repeated without end. It thus
    suffers as much as the text does from phones that the model scores badly.
    """
    scores, topology = evidence.read(), evidence.topology
    chains, generator = list(topology.phones.values()), np.random.default_rng(0)
    runs = np.resize(sample[::-1], (max(len(sample), DECOY_PHONES) // 3 + 1, 3))
    decoys = [generator.permutation(runs).ravel()[:DECOY_PHONES] for _ in range(DECOYS)]
    loop = np.unique([*evidence.common, *(chain[0].column for chain in chains)]).astype(np.intp)
    least, radius = min(map(len, chains), default=1), round(SMOOTHING / evidence.step / 2)

    def decoder(frames: slice | NDArray[np.intp]) -> Callable[[float, NDArray[np.intp], bool], NDArray[np.float64]]:
        piece = scores[frames].astype(np.float32, copy=False)
        return partial(
            _earnings, piece, evidence.boundary[frames], topology.pause[0].column, topology.pause_cost, least
        )

    some = np.flatnonzero(np.arange(len(scores)) // 512 % (1 + len(scores) // BLOCK) == 0)
    decode, phones = decoder(some), rate * evidence.step * np.count_nonzero(speech[some] > 0)
    # The best score with a bonus, less the bonus for so many phones, is lowest where the path has that many.
    bonus = _lowest(lambda bonus: decode(bonus, decoys[0], False).sum() - bonus * phones, topology.filler_cost / 25)
    curves, shares = (
        np.empty((3, len(scores)), np.float32),
        np.bincount(sample, minlength=scores.shape[1]) / len(sample),
    )
    for first in range(0, len(scores), BLOCK):
        frames = slice(first, first + BLOCK)
        decode = decoder(frames)
        wrong = np.mean([decode(bonus, decoy, False) for decoy in decoys], axis=0)
        room = decode(bonus, loop, True) - wrong
        curves[:, frames] = wrong, room, scores[frames] @ shares.astype(np.float32)
    chance, room = ((_nearby(curve, radius) / (2 * radius + 1)).astype(np.float32) for curve in curves[:2])
    return Background(chance, room, curves[2], speech, bonus)


def _lowest(convex: Callable[[float], float], step: float) -> float:
    """Return the multiple of `step`, from 0, at which a convex function is lowest."""
    best = convex(0.0)
    for count in range(MOST_STEPS):
        if (value := convex((count + 1) * step)) >= best:
            break
        best = value
    return count * step


def _nearby(values: NDArray, radius: int) -> NDArray[np.float64]:
    """Sum the values within `radius` frames of each."""
    totals = np.pad(values, (radius + 1, radius)).cumsum(dtype=np.float64)
    return totals[2 * radius + 1 :] - totals[: len(values)]


@compiled
def _earnings(
    scores: Scores,
    boundary: Scores,
    pause: int,
    pause_cost: float,
    least: int,
    bonus: float,
    ring: NDArray[np.intp],
    free: bool,
) -> NDArray[np.float64]:
    """Return what each frame adds to the best path round a ring of phones, or through them in any order if `free`.

    A phone lasts at least `least` frames, and a pause may follow it. A path starts and ends anywhere.
    """
    size, best, earned = len(ring), 0.0, np.empty(len(scores))
    ended, paused, ready = np.full(size, -inf), np.zeros(size), np.empty(size)
    totals, longest, entered = np.zeros(size), np.zeros(size), np.full((least, size), -inf)
    for frame in range(len(scores)):
        row, edge, before = scores[frame], boundary[frame], best
        for phone in range(size):
            ready[phone] = before if free else max(ended[phone - 1], paused[phone - 1])
        newest, oldest, best = entered[frame % least], entered[(frame + 1) % least], -inf
        for phone in range(size):  # a phone's score is kept less its column's running total
            paused[phone] = max(paused[phone], ended[phone] + edge - pause_cost) + row[pause]
            newest[phone] = ready[phone] + edge + bonus - totals[phone]
            totals[phone] += row[ring[phone]]
            longest[phone] = max(longest[phone], oldest[phone])
            ended[phone] = longest[phone] + totals[phone]
            best = max(best, ended[phone], paused[phone])
        earned[frame] = best - before
    return earned
