"""Sound that is not speech: the user's recordings of noise and music, and synthetic ones."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import fft

from segnet.io import Recording, audio_info
from segnet.training.audio import SAMPLE_RATE, AudioStore, change_speed


class Noise:
    """Draws stretches of noise. Each folder of `recordings` is one kind, and the kinds are equally likely."""

    def __init__(self, recordings: Sequence[Recording], store: AudioStore) -> None:
        kinds: dict[Path, list[tuple[Recording, float]]] = {}
        for recording in recordings:
            kinds.setdefault(recording.path.parent, []).append((recording, audio_info(recording).duration))
        self.kinds, self.store = list(kinds.values()), store

    def draw(self, samples: int, random: Generator) -> NDArray[np.float32]:
        """Return so many samples, with a power of 1 unless they are all zero."""
        if self.kinds and random.random() < 0.7:
            noise = self._recorded(samples, random)
        else:
            noise = SYNTHETIC[random.integers(len(SYNTHETIC))](samples, random)
        return (noise / (noise.std() + 1e-9)).astype(np.float32)

    def _recorded(self, samples: int, random: Generator) -> NDArray:
        kind = self.kinds[random.integers(len(self.kinds))]
        recording, duration = kind[random.integers(len(kind))]
        speed = np.exp(random.uniform(-0.35, 0.35))
        wanted = min(duration, speed * samples / SAMPLE_RATE)
        start = random.uniform(0, duration - wanted)
        noise = change_speed(self.store.read(recording, duration, start, start + wanted), speed)
        return np.roll(np.resize(noise, samples), random.integers(samples) * (random.random() < 0.3))


def coloured_noise(samples: int, random: Generator) -> NDArray:
    """Return Gaussian noise with a slope between blue and brown, which may swell and fade."""
    size = fft.next_fast_len(samples, real=True)
    slope = (np.linspace(0, 1, size // 2 + 1, dtype=np.float32) + 0.005) ** random.uniform(-1.2, 0.3)
    noise = fft.irfft(fft.rfft(random.standard_normal(size, dtype=np.float32)) * slope, size)[:samples]
    if random.random() < 0.3:
        knots = np.exp(random.normal(0, 0.8, 2 + samples // random.integers(800, 16_000)))
        noise *= np.interp(np.linspace(0, len(knots) - 1, samples), np.arange(len(knots)), knots)
    return noise


def melody(samples: int, random: Generator) -> NDArray:
    """Return a tune on an invented instrument. A detector readily takes notes with harmonics for vowels."""
    harmonics = np.arange(1, 25)
    timbre = random.lognormal(0, 0.7, len(harmonics)) * harmonics ** -random.uniform(0, 2)
    key, pace = np.exp(random.uniform(np.log(80), np.log(700))), random.uniform(0.08, 0.5)
    decay, vibrato = random.choice([0, 3, 10]), random.choice([0, 0.004, 0.015])
    tune, start = np.zeros(samples, np.float32), 0
    while start < samples:
        step = int(pace * random.choice([1, 1, 2, 4]) * SAMPLE_RATE)
        time = np.arange(min(int(step * random.uniform(0.7, 1.3)), samples - start)) / SAMPLE_RATE
        pitch = key * 2 ** (random.integers(13) / 12)
        cycle = fft.irfft(np.r_[0, timbre * (harmonics * pitch < 7500)], 2048)
        phase = pitch * (time + vibrato * np.sin(35 * time) / 35)
        shape = np.minimum(1, np.minimum(time, time[::-1]) / random.uniform(0.005, 0.05)) * np.exp(-decay * time)
        tune[start : start + len(time)] += random.uniform(0.3, 1) * shape * cycle[(phase * 2048).astype(int) % 2048]
        start += step
    return tune


def impacts(samples: int, random: Generator) -> NDArray:
    """Return knocks, steps or drum beats over faint noise: bursts that ring at a few frequencies and die away."""
    time = np.arange(int(random.uniform(0.02, 0.4) * SAMPLE_RATE), dtype=np.float32) / SAMPLE_RATE
    hertz = np.exp(random.uniform(np.log(60), np.log(6000), (random.integers(1, 6), 1))).astype(np.float32)
    rattle = coloured_noise(len(time), random)
    burst = np.sin(2 * np.pi * hertz * time).sum(axis=0) + random.uniform(0, 2) * rattle / rattle.std()
    burst *= np.exp(-6 * time / time[-1])
    noise, start = 0.01 * random.standard_normal(samples + len(time), dtype=np.float32), random.integers(samples) // 4
    pace, unevenness = random.uniform(0.08, 0.9), random.choice([0.02, 0.6])
    while start < samples:
        noise[start : start + len(time)] += random.lognormal(0, unevenness) * burst
        start += 1 + int(pace * random.lognormal(0, unevenness) * SAMPLE_RATE)
    return noise[:samples]


def hum(samples: int, random: Generator) -> NDArray:
    """Return the hum of the mains or of a motor, with some noise."""
    pitch, harmonics = random.choice([50, 60, random.uniform(25, 300)]), np.arange(1, 25)
    cycle = fft.irfft(np.r_[0, random.lognormal(0, 1, len(harmonics)) * harmonics ** -random.uniform(0.3, 2)], 2048)
    tone = cycle[(np.arange(samples) * (2048 * pitch / SAMPLE_RATE)).astype(int) % 2048]
    noise = coloured_noise(samples, random)
    return tone / cycle.std() + random.uniform(0.02, 0.7) * noise / (noise.std() + 1e-9)


def call_tones(samples: int, random: Generator) -> NDArray:
    """Return a telephone's dial, ring, busy or key tone: one or two sines, switched on and off."""
    time = np.arange(samples) / SAMPLE_RATE
    lowest = random.uniform(340, 950)
    hertz = [lowest, lowest + random.choice([25, 40, 140, random.uniform(250, 700)])][: random.integers(1, 3)]
    tone = np.sin(2 * np.pi * np.outer(hertz, time)).sum(axis=0)
    period = np.exp(random.uniform(np.log(0.2), np.log(5)))
    is_on = (time / period) % 1 < random.uniform(0.3, 1)
    return tone * is_on + random.uniform(0.001, 0.05) * random.standard_normal(samples)


def breath(samples: int, random: Generator) -> NDArray:
    """Return noise with a few broad resonances, as in breathing. At times it comes in pulses, as in laughter."""
    size = fft.next_fast_len(samples, real=True)
    hertz = np.linspace(0, SAMPLE_RATE / 2, size // 2 + 1)
    centres = random.uniform([400, 1100, 2200, 3200], [1000, 2000, 3000, 4500])
    gains = sum(random.lognormal(0, 0.7) / np.hypot(1, (hertz - each) / random.uniform(80, 400)) for each in centres)
    noise = fft.irfft(fft.rfft(random.standard_normal(size)) * gains, size)[:samples]
    pulses_per_second = random.uniform(4, 6.5) if random.random() < 0.35 else random.uniform(0.3, 1)
    return noise * np.sin(np.pi * pulses_per_second * np.arange(samples) / SAMPLE_RATE + 0.5) ** 2


SYNTHETIC = (*[coloured_noise] * 4, *[melody] * 3, impacts, impacts, hum, call_tones, breath)
"""The kinds of synthetic noise, each as often as it should be drawn."""
