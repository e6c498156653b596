"""Other rooms, microphones and channels for the same speech. None of them moves a boundary."""

import io
from dataclasses import dataclass

import numpy as np
import soundfile
import soxr
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import fft

from segnet.training.audio import SAMPLE_RATE
from segnet.training.noise import Noise

Samples = NDArray[np.float32]

CODECS = (("WAV", "ULAW", 8000), ("WAV", "GSM610", 8000), ("WAV", "IMA_ADPCM", 16_000), ("OGG", "VORBIS", 16_000))


@dataclass(frozen=True)
class Augmentation:
    """How often each change is made to a scene, from 0 to 1, and how strong it is.

    `speed` is the largest change of speed, as a share. `snr` is the range of signal-to-noise ratios, in decibels.
    `no_speech` is how often a scene is noise alone. `noise_folder` holds recordings of noise and music to add to the
    synthetic ones.

    The next three apply to each utterance in a scene. `drawn_out` lengthens a few vowels and nasals by 150 to 700 ms,
    and half of the time uses one alone, as a filler. `slow` lengthens all of them, as in careful speech or singing.
    `quiet` lowers the utterance by 6 to 20 dB, as if its speaker sat further away than the others.
    """

    speed: float = 0.0
    colour: float = 0.0
    reverberation: float = 0.0
    noise: float = 0.0
    snr: tuple[float, float] = (0.0, 30.0)
    telephone: float = 0.0
    codec: float = 0.0
    gain: float = 0.0
    no_speech: float = 0.0
    noise_folder: str | None = None
    drawn_out: float = 0.0
    slow: float = 0.0
    quiet: float = 0.0

    def style(self, random: Generator) -> str | None:
        """Choose how an utterance's sounds are lengthened, if at all."""
        limits = np.cumsum([self.drawn_out / 2, self.drawn_out / 2, self.slow])
        return ("filler", "drawn_out", "slow", None)[np.searchsorted(limits, random.random(), side="right")]

    def apply(self, samples: Samples, noise: Noise, random: Generator) -> Samples:
        """Pass samples through a room, add noise, and pass the sum through a channel."""
        if random.random() < self.reverberation:
            samples = reverberate(samples, random)
        if random.random() < self.noise:
            samples = samples + noise.draw(len(samples), random) * _level(samples) * _ratio(-random.uniform(*self.snr))
        coloured, narrow = random.random() < self.colour, random.random() < self.telephone
        if coloured or narrow:
            samples = equalise(samples, random, coloured, narrow)
        samples = samples * np.float32(0.5 / (np.abs(samples).max() + 1e-9))
        if random.random() < self.codec:
            samples = transcode(samples, *CODECS[random.integers(len(CODECS))])
        if random.random() < self.gain:
            samples = misrecord(samples, random)
        return samples.astype(np.float32)


def _ratio(decibels: float) -> float:
    return float(10 ** (decibels / 20))


def _level(samples: Samples) -> float:
    """Return the RMS of what is not near silence."""
    power = np.square(samples[: len(samples) // 320 * 320]).reshape(-1, 320).mean(axis=1)
    return float(np.sqrt(power[power >= 1e-3 * power.max()].mean())) if len(power) else 0.0


def reverberate(samples: Samples, random: Generator) -> Samples:
    """Add a room's tail: noise that decays by 60 dB in 0.1 to 0.8 s, from 2 dB above the direct sound to 15 below."""
    length = int(random.uniform(0.1, 0.8) * SAMPLE_RATE)
    response = random.standard_normal(length, dtype=np.float32) * np.logspace(0, -3, length, dtype=np.float32)
    response[: random.integers(30, 200)] = 0
    response *= _ratio(random.uniform(-15, 2)) / np.linalg.norm(response)
    response[0] = 1
    size = fft.next_fast_len(len(samples) + length, real=True)
    return fft.irfft(fft.rfft(samples, size) * fft.rfft(response, size), size)[: len(samples)]


def equalise(samples: Samples, random: Generator, coloured: bool, narrow: bool) -> Samples:
    """Filter with no delay: by a random smooth curve if `coloured`, and to a telephone's band if `narrow`."""
    size = fft.next_fast_len(len(samples) + 512, real=True)
    hertz = np.linspace(0, SAMPLE_RATE / 2, size // 2 + 1, dtype=np.float32)
    knots = np.array([0, 150, 300, 600, 1000, 1600, 2500, 4000, 6000, 8000])
    decibels = coloured * (random.normal(0, 3, len(knots)) + random.normal(0, 6) * np.linspace(-1, 1, len(knots)))
    gains = np.interp(hertz, knots, 10 ** (decibels / 20)).astype(np.float32)
    if narrow:
        low, high = random.choice([1, 300]), random.choice([3500, 3950, 3950, 5400])
        gains *= np.clip(hertz / low, 0, 1) ** 4 * np.clip((high - hertz) / 250, 0, 1) ** 2
    return fft.irfft(fft.rfft(samples, size) * gains, size)[: len(samples)]


def transcode(samples: Samples, container: str, codec: str, rate: int) -> Samples:
    """Encode and decode."""
    file = io.BytesIO()
    soundfile.write(file, soxr.resample(samples, SAMPLE_RATE, rate), rate, codec, format=container)
    file.seek(0)
    with soundfile.SoundFile(file) as sound:
        decoded = soxr.resample(sound.read(sound.frames, dtype="float32"), rate, SAMPLE_RATE)[: len(samples)]
    return np.pad(decoded, (0, len(samples) - len(decoded)))


def misrecord(samples: Samples, random: Generator) -> Samples:
    """Record in 16 bits with a gain so low that rounding is heard or so high that it clips, and at times a click."""
    samples = samples * _ratio(random.uniform(-55, -25) if random.random() < 0.6 else random.uniform(6, 22))
    if random.random() < 0.3:
        start = random.integers(len(samples))
        samples[start : start + random.integers(1, 30)] = random.choice([-1, 1])
    return np.round(samples.clip(-1, 1) * 32767) / 32767
