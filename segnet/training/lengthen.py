"""Changing the length of sounds but not their pitch, as hesitation, fast speech and singing do.

Each function also returns, for each new sample, the index of the old one that it came from, so that targets can follow.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from segnet.dsp.compiled import vectorised
from segnet.training.audio import SAMPLE_RATE

SHORTEST_PERIOD, LONGEST_PERIOD = 100, 220
"""In samples. A high voice fits two or more of its periods into this range."""
EDGE = 240
"""The samples at each end of a sound that stay as they are, so that its boundaries stay sharp."""


def lengthen(
    samples: NDArray[np.float32], spans: NDArray[np.int64], extra: NDArray[np.int64]
) -> tuple[NDArray[np.float32], NDArray[np.int64]]:
    """Add about `extra` samples to each of `spans` (n, 2), which are in order, by repeating its pitch periods."""
    margin = np.maximum((spans[:, 1] - spans[:, 0]) // 4, EDGE)
    middles = np.stack([spans[:, 0] + margin, spans[:, 1] - margin], axis=1)
    usable = (middles[:, 0] <= middles[:, 1]) & (spans[:, 0] >= 0) & (spans[:, 1] <= len(samples))
    return _insert_periods(samples, middles[usable], extra[usable])


@vectorised
def _insert_periods(
    samples: NDArray[np.float32], middles: NDArray[np.int64], extra: NDArray[np.int64]
) -> tuple[NDArray[np.float32], NDArray[np.int64]]:
    """Insert periods evenly over each middle. Each fades from the period after its place to the one before (PICOLA)."""
    size = len(samples) + extra.sum() + LONGEST_PERIOD * len(extra)
    longer, origins = np.empty(size, np.float32), np.empty(size, np.int64)
    read = written = 0
    for index in range(len(extra)):
        added = 0
        while added < extra[index]:
            place = middles[index, 0] + (middles[index, 1] - middles[index, 0]) * added // extra[index]
            while read < place:
                longer[written], origins[written] = samples[read], read
                read, written = read + 1, written + 1
            period, least = 0, np.float64(np.inf)
            for lag in range(SHORTEST_PERIOD, LONGEST_PERIOD):
                before, after, error = samples[place - lag : place], samples[place : place + lag], np.float32(0)
                for k in range(lag):
                    error += (before[k] - after[k]) * (before[k] - after[k])
                if error / lag < least:
                    period, least = lag, np.float64(error / lag)
            for k in range(period):
                faded = samples[place + k] + (samples[place - period + k] - samples[place + k]) * k / period
                longer[written + k], origins[written + k] = faded, place
            written, added = written + period, added + period
    end = written + len(samples) - read
    longer[written:end], origins[written:end] = samples[read:], np.arange(read, len(samples))
    return longer[:end], origins[:end]


def bend_pitch(samples: NDArray[np.float32], random: Generator) -> tuple[NDArray[np.float32], NDArray[np.int64]]:
    """Resample at a rate that wanders by a semitone or two, at times with vibrato, and let the level wander too."""
    steps = np.arange(2 * len(samples))
    knots = np.cumsum(random.uniform(0.04, 0.4, 2 + len(steps) // 600)) * SAMPLE_RATE
    semitones = np.interp(steps, knots, random.normal(0, 1.2, len(knots)).clip(-3, 3))
    semitones += random.choice([0, 0.5]) * np.sin(steps * np.float32(2 * np.pi * random.uniform(4, 7) / SAMPLE_RATE))
    places = np.cumsum(np.exp2(semitones / 12))
    places = places[places < len(samples) - 1]
    gains = np.interp(places, knots, np.exp(random.normal(0, 0.2, len(knots))))
    return (gains * np.interp(places, steps[: len(samples)], samples)).astype(np.float32), places.astype(np.int64)


@vectorised
def change_tempo(samples: NDArray[np.float32], tempo: float) -> tuple[NDArray[np.float32], NDArray[np.int64]]:
    """Make speech `tempo` times as fast, at the same pitch, by waveform similarity overlap-add (WSOLA)."""
    hop, reach = 160, 96
    count = int((len(samples) - 2 * hop - reach) / (hop * tempo))
    if count < 1:
        return samples, np.arange(len(samples))
    changed, origins = np.empty(count * hop, np.float32), np.empty(count * hop, np.int64)
    continuation = 0
    for frame in range(count):
        wanted = int(frame * hop * tempo)
        fading = samples[continuation : continuation + hop]
        chosen, least = wanted, np.float64(np.inf)
        for start in range(max(wanted - reach, 0), wanted + reach):
            candidate, error = samples[start : start + hop], np.float32(0)
            for k in range(hop):
                error += (fading[k] - candidate[k]) * (fading[k] - candidate[k])
            if error < least:
                chosen, least = start, np.float64(error)
        for k in range(hop):
            changed[frame * hop + k] = fading[k] + (samples[chosen + k] - fading[k]) * k / hop
            origins[frame * hop + k] = wanted + int(k * tempo)
        continuation = chosen + hop
    return changed, origins
