"""Batches of speech in noise, mixed as mel powers. That costs a small part of what mixing waveforms does."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from torch.utils.data import Dataset

from segnet.annotation import Seconds
from segnet.io import find_recordings
from segnet.models.vad import VadNetwork
from segnet.training.audio import SAMPLE_RATE, AudioStore
from segnet.training.augment import Augmentation
from segnet.training.noise import Noise
from segnet.training.scenes import Batch, Example
from segnet.training.vad.clips import Clips, mel_powers, noise_clips, speech_clips

FRAMES = 300
"""The length of a mixture: 6 s."""
FRAME_RATE = VadNetwork.sample_rate / VadNetwork.hop


class Mixtures(Dataset):
    """An endless series of batches, each a function of the seed and its index alone.

    A batch holds `powers` (batch, frames, bands) and the target `speech` (batch, frames). It is mixed from
    `clip_seconds` of speech and half as much noise, which are kept in memory.
    """

    def __init__(
        self,
        network: VadNetwork,
        examples: Sequence[Example],
        augmentation: Augmentation,
        clip_seconds: Seconds,
        batch_seconds: Seconds,
        seed: int,
        store: AudioStore,
    ) -> None:
        self.augmentation, self.seed = augmentation, seed
        self.size = max(round(batch_seconds * FRAME_RATE / FRAMES), 1)
        random, folder = np.random.default_rng(seed), augmentation.noise_folder
        noise = Noise(find_recordings(folder)[0] if folder else (), store)
        self.speech = Clips(speech_clips(network, examples, store, augmentation, clip_seconds, random))
        self.noise = Clips(noise_clips(network, noise, augmentation, clip_seconds / 2, random))
        # The power of a sum is not the sum of the powers: it also has a term that depends on the phases. That term is
        # measured on two white noises, as a correlation from -1 to 1 for each frame and band.
        first, second = random.standard_normal((2, 10 * FRAMES * network.hop), np.float32)
        self.white, other, both = (mel_powers(network, each)[1:-1] for each in (first, second, first + second))
        self.correlations = (both - self.white - other) / (2 * np.sqrt(self.white * other))
        self.hertz = (network.mel.filters.argmax(1) * SAMPLE_RATE / len(network.mel.window)).cpu().numpy()

    def __getitem__(self, index: int) -> Batch:
        random = np.random.default_rng([self.seed, index])
        powers, targets = zip(*(self._mixture(random) for _ in range(self.size)), strict=True)
        return {"powers": torch.from_numpy(np.stack(powers)), "speech": torch.from_numpy(np.stack(targets))}

    def _mixture(self, random: Generator) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        how = self.augmentation
        if random.random() < how.no_speech:
            powers, targets = self._noise(random), np.zeros(FRAMES, np.float32)
        else:
            powers, targets = self._speech(random)
            if random.random() < how.noise:
                powers = self._add(powers, self._noise(random) * _ratio(-random.uniform(*how.snr)), random)
        if random.random() < 0.5:  # the steady background of a room
            background = self._excerpt(self.white, random) * self._colour(random, 4, slope=random.uniform(-45, 0))
            powers = powers + background * _ratio(-random.uniform(25, 60))
        if random.random() < how.telephone:
            low, high = random.choice([1, 300]), random.choice([3500, 3950, 3950, 5400])
            gains = np.clip(self.hertz / low, 0, 1) ** 8 * np.clip((high - self.hertz) / 250, 0, 1) ** 4
            powers = powers * (gains + _ratio(-random.uniform(35, 90)))
        if random.random() < how.gain:  # the rounding of a quiet recording
            powers = powers + self._excerpt(self.white, random) * _ratio(-random.uniform(15, 50))
        return (powers * _ratio(-random.uniform(10, 50))).astype(np.float32), targets

    def _speech(self, random: Generator) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """Join clips, with or without digital silence between them."""
        parts, targets, length = [], [], 0
        while length < FRAMES:
            pause = int(random.uniform(0.1, 2.5) * FRAME_RATE) * (random.random() < 0.65)
            start, stop = self.speech.draw(random)
            if not length and not pause and random.random() < 0.3:
                start = int(random.integers(start, stop))
            frames = np.r_[np.zeros(pause, np.intp), self._pace(start, stop, random)][: FRAMES - length]
            quieter = random.uniform(6, 20) if random.random() < self.augmentation.quiet else random.uniform(-3, 3)
            colour = self._colour(random, 3, random.normal(0, 10)) if random.random() < self.augmentation.colour else 1
            parts.append(self.speech.powers[frames] * (colour * _ratio(-quieter)))
            targets.append(self.speech.targets[frames])
            length += len(frames)
        return np.concatenate(parts), np.concatenate(targets)

    def _pace(self, start: int, stop: int, random: Generator) -> NDArray[np.intp]:
        """List the frames of a clip of speech. At times its loud frames, which are mostly vowels, are repeated."""
        if random.random() < self.augmentation.drawn_out:
            return self._draw_out(start, stop, random)
        if random.random() >= self.augmentation.slow:
            return np.arange(start, stop)
        level = self.speech.powers[start:stop].mean(1)
        repeats = 1 + (level > level.mean()) * random.uniform(0.3, 2.5)
        return start + np.searchsorted(repeats.cumsum(), np.arange(int(repeats.sum())), side="right")

    def _draw_out(self, start: int, stop: int, random: Generator) -> NDArray[np.intp]:
        """Hold one vowel for 0.2 to 0.7 s. Half of the time it is used alone, as a filler."""
        level = self.speech.powers[start:stop, : len(self.hertz) // 2].mean(1) * self.speech.targets[start:stop]
        steady = np.minimum(np.minimum(level[:-2], level[1:-1]), level[2:]).astype(np.float64)
        if not steady.any():
            return np.arange(start, stop)
        middle = start + 1 + random.choice(len(steady), p=steady / steady.sum())
        held = np.sort(middle + random.integers(-1, 2, random.integers(10, 35)))
        if random.random() < 0.5:
            return np.r_[held, np.zeros(random.integers(5, 30), np.intp)]
        return np.r_[max(start, middle - 100) : middle - 1, held, middle + 2 : stop]

    def _noise(self, random: Generator) -> NDArray[np.float32]:
        """Return one noise, or at times two at once. Each is altered enough that a few recordings stand for many."""
        powers = self._one_noise(random)
        if random.random() < 0.25:
            powers = self._add(powers, self._one_noise(random) * _ratio(-random.uniform(0, 20)), random)
        return powers

    def _one_noise(self, random: Generator) -> NDArray[np.float32]:
        if random.random() < 0.12:
            return self._rustle(random)
        start, stop = self.noise.draw(random)
        pace = np.exp(random.uniform(-0.4, 0.5)) if random.random() < 0.5 else 1
        steps = (np.arange(FRAMES) * pace).astype(np.intp) * (-1 if random.random() < 0.15 else 1)
        frames = start + (random.integers(stop - start) + steps) % (stop - start)
        if random.random() < 0.25:  # another noise takes over, or one starts or stops
            change, (start, _) = random.integers(FRAMES), self.noise.draw(random)
            others = (start + np.arange(FRAMES)) * (random.random() < 0.6)
            frames = np.where((np.arange(FRAMES) < change) == (random.random() < 0.5), frames, others)
        return self.noise.powers[frames] * self._colour(random, random.uniform(0, 7), random.normal(0, 12))

    def _rustle(self, random: Generator) -> NDArray[np.float32]:
        """Return coloured noises that swell and fade, as breath, wind, paper and a handled microphone do."""
        gains = np.zeros((FRAMES, len(self.hertz)), np.float32)
        for _ in range(random.integers(1, 4)):
            counts = FRAMES // random.integers([1, 6], [5, 40])
            fast, slow = (_curve(random, random.uniform(0, 11), count, FRAMES) for count in counts)
            part = (10 ** ((fast + slow) / 10))[:, None] * self._colour(random, 5, random.uniform(-60, 10))
            gains += part * (_ratio(-random.uniform(0, 20)) / part.mean())
        return self._excerpt(self.white, random) * (gains / gains.mean())

    def _colour(self, random: Generator, ripple: float, slope: float) -> NDArray[np.float32]:
        """Return a gain for each band. `ripple` is its deviation and `slope` its rise over all bands, in decibels."""
        bands = len(self.hertz)
        decibels = _curve(random, ripple, int(random.integers(4, 14)), bands) + slope * np.linspace(-0.3, 0.7, bands)
        return (10 ** (decibels / 10)).astype(np.float32)

    def _add(self, first: NDArray, second: NDArray, random: Generator) -> NDArray[np.float32]:
        return np.abs(first + second + 2 * np.sqrt(first * second) * self._excerpt(self.correlations, random))

    def _excerpt(self, frames: NDArray[np.float32], random: Generator) -> NDArray[np.float32]:
        start = random.integers(len(frames) - FRAMES)
        return frames[start : start + FRAMES]


def _curve(random: Generator, deviation: float, knots: int, length: int) -> NDArray:
    """Return straight lines between random values."""
    return np.interp(np.linspace(0, knots - 1, length), np.arange(knots), random.normal(0, deviation, knots))


def _ratio(decibels: float) -> float:
    """Return the ratio of two powers."""
    return float(10 ** (decibels / 10))
