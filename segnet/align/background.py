"""What a wrong text and the best possible text would score on a recording: the two ends of the scale of fit.

A right text scores far lower in noise, or in a language that the model never heard, than in clean English, so no fixed
score tells it from a wrong one. Its place between these two ends, its *fit*, changes much less: 0 is no better than
chance, and 1 is as good as a free phone loop.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.align.evidence import BLOCK, Evidence
from segnet.align.series import moving_sum
from segnet.align.settings import SETTINGS
from segnet.align.slots import Slot
from segnet.align.trellis import Scores
from segnet.dsp.compiled import compiled

Columns = NDArray[np.intp]
MOST_BONUS_STEPS = 12


class Background(NamedTuple):
    """What a text's scores are held against, at each frame.

    `wrong` is what a wrong text scores, and `best` what the phone loop does. In both, each phone earns `bonus`, at
    which the wrong text runs at the speaker's rate. `average` is the mean score of the text's phones, and `speech` is
    the lead of the likeliest phone over a pause.
    """

    wrong: Scores
    best: Scores
    average: Scores
    speech: Scores
    bonus: float

    def expected(self, fit: float) -> Scores:
        """Return what a text of that fit scores."""
        return self.wrong + fit * (self.best - self.wrong)


def sample_phones(evidence: Evidence, slots: Sequence[Slot]) -> Columns:
    """Return the columns of the text's phones, or of a sample of them. A short text is padded with common phones."""
    some_slots = slots[:: 1 + len(slots) // 500]
    words = [word for slot in some_slots for word in slot.token.readings[0] if word.pronunciations]
    columns = [evidence.topology.phones[label][0].column for word in words for label in word.pronunciations[0]]
    lacking = max(SETTINGS.least_sample - len(columns), 0)
    return np.array([*columns, *evidence.common[:lacking]], np.intp)


def measure_background(evidence: Evidence, speech: Scores, sample: Columns, rate: float) -> Background:
    """Decode the recording with decoys and with a loop of all the phones, at `rate` phones in a second of speech."""
    scores = evidence.read()
    decoys = sample[_decoy_places(len(sample))]
    own_columns = {chain[0].column for chain in evidence.topology.phones.values()}
    loop = np.array(sorted(own_columns.union(evidence.common)), np.intp)
    bonus = _phone_bonus(evidence, speech, decoys[0], rate)
    shares = (np.bincount(sample, minlength=scores.shape[1]) / len(sample)).astype(np.float32)

    wrong, best, average = np.empty((3, len(scores)), np.float32)
    for first in range(0, len(scores), BLOCK):
        frames = slice(first, first + BLOCK)
        decoder = _Decoder(evidence, frames)
        wrong[frames] = sum(decoder.in_order(decoy, bonus) for decoy in decoys) / len(decoys)
        best[frames] = decoder.in_any_order(loop, bonus)
        average[frames] = decoder.scores @ shares

    radius = round(SETTINGS.smoothing / evidence.step / 2)
    wrong, best = ((moving_sum(curve, radius) / (2 * radius + 1)).astype(np.float32) for curve in (wrong, best))
    return Background(wrong, best, average, speech, bonus)


@lru_cache(maxsize=256)
def _decoy_places(size: int) -> Columns:
    """Return the places (decoys, phones) in a sample of that size from which the decoys are made.

    A decoy is the sample backwards, in shuffled runs of three. It thus suffers as much as the text does from phones
    that the model scores badly.
    """
    generator = np.random.default_rng(0)
    run_count = max(size, SETTINGS.decoy_phones) // 3 + 1
    runs = np.resize(np.arange(size)[::-1], (run_count, 3))
    return np.array([generator.permutation(runs).ravel()[: SETTINGS.decoy_phones] for _ in range(SETTINGS.decoys)])


def _phone_bonus(evidence: Evidence, speech: Scores, decoy: Columns, rate: float) -> float:
    """Return the bonus for each phone at which the decoy runs at `rate`.

    The best score with a bonus, less the bonus for so many phones, is convex. It is lowest where the path has as many.
    """
    frames: slice | Columns = slice(None)
    if len(evidence) >= BLOCK:  # some stretches, spread over the recording, are enough
        stretches = np.arange(len(evidence)) // 512
        frames = np.flatnonzero(stretches % (1 + len(evidence) // BLOCK) == 0)
    decoder = _Decoder(evidence, frames)
    phone_count = rate * evidence.step * np.count_nonzero(speech[frames] > 0)

    step, lowest = SETTINGS.bonus_step * evidence.topology.filler_cost, inf
    for count in range(MOST_BONUS_STEPS):
        bonus = count * step if count else 0.0
        value = decoder.in_order(decoy, bonus).sum() - bonus * phone_count
        if not value < lowest:
            return (count - 1) * step if count > 1 else 0.0
        lowest = value
    return bonus


class _Decoder:
    """Gives what each of some frames adds to the best path through a ring of phones, which is repeated without end."""

    def __init__(self, evidence: Evidence, frames: slice | Columns) -> None:
        topology = evidence.topology
        self.scores = evidence.read()[frames].astype(np.float32, copy=False)
        least_frames = min(map(len, topology.phones.values()), default=1)
        self._model = evidence.boundary[frames], topology.pause[0].column, topology.pause_cost, least_frames

    def in_order(self, ring: Columns, bonus: float) -> NDArray[np.float64]:
        return _decode_ring(self.scores, *self._model, bonus, ring, False)

    def in_any_order(self, ring: Columns, bonus: float) -> NDArray[np.float64]:
        return _decode_ring(self.scores, *self._model, bonus, ring, True)


@compiled
def _decode_ring(
    scores: Scores, boundary: Scores, pause: int, pause_cost: float, least: int, bonus: float, ring: Columns, free: bool
) -> NDArray[np.float64]:
    """A phone lasts at least `least` frames, and a pause may follow it. A path starts and ends anywhere."""
    size, best, added = len(ring), 0.0, np.empty(len(scores))
    ended, paused, ready = np.full(size, -inf), np.zeros(size), np.zeros(size + 1)
    totals, longest, entered = np.zeros(size), np.zeros(size), np.full((least, size), -inf)
    # Short loops become SIMD instructions, and one long loop does not.
    for frame in range(len(scores)):
        row, edge, of_pause, before = scores[frame], boundary[frame], scores[frame, pause], best
        newest, oldest = entered[frame % least], entered[(frame + 1) % least]
        ready[0] = ready[size]
        for phone in range(size):  # a phone's score is kept less its column's running total
            newest[phone] = (before if free else ready[phone]) + edge + bonus - totals[phone]
        for phone in range(size):
            paused[phone] = max(paused[phone], ended[phone] + edge - pause_cost) + of_pause
        for phone in range(size):
            totals[phone] += row[np.uint32(ring[phone])]
        for phone in range(size):
            longest[phone] = max(longest[phone], oldest[phone])
            ended[phone] = longest[phone] + totals[phone]
        best = -inf
        for phone in range(size):
            ready[phone + 1] = max(ended[phone], paused[phone])
            best = max(best, ready[phone + 1])
        added[frame] = best - before
    return added
