"""Other rooms, microphones and channels for the same speech. None of them moves a boundary."""

import io
from dataclasses import dataclass

import numpy as np
import soundfile
import soxr
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import fft
from torchaudio import functional

from segnet.training.audio import SAMPLE_RATE
from segnet.training.noise import Noise

Samples = NDArray[np.float32]

CODECS = (("WAV", "GSM610", 8000), ("WAV", "IMA_ADPCM", 16_000), ("OGG", "VORBIS", 16_000))
TELEPHONE_RATE = 8000


@dataclass(frozen=True)
class Room:
    """The range of reverberation times in seconds, and of the reverberation's level over the direct sound in dB."""

    times: tuple[float, float]
    levels: tuple[float, float]


ROOM, HALL = Room((0.1, 0.8), (-15, 2)), Room((0.7, 1.8), (-2, 8))


@dataclass(frozen=True)
class Augmentation:
    """How often each change is made to a scene, from 0 to 1, and how strong it is.

    `speed` is the largest change of speed, as a share. `snr` is the range of signal-to-noise ratios, in decibels.
    `no_speech` is how often a scene is noise alone. `noise_folder` holds recordings of noise and music to add to the
    synthetic ones. `hall` is a long and loud reverberation. `talker` adds a second talker, 3 to 15 dB down.
    `interjections` puts short loud sounds that are not speech, such as breaths, into pauses.

    The next four apply to each utterance in a scene. `drawn_out` lengthens a few vowels and nasals by 150 to 700 ms,
    and half of the time uses one alone, as a filler. `slow` lengthens all of them, as in careful speech or singing.
    `quiet` lowers the utterance by 6 to 20 dB, as if its speaker sat further away than the others.
    `tempo` makes it up to 1.7 times as fast, or less often down to half as fast, at the same pitch.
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
    tempo: float = 0.0
    hall: float = 0.0
    talker: float = 0.0
    interjections: float = 0.0

    def style(self, random: Generator) -> str | None:
        """Choose how an utterance's sounds are lengthened, if at all."""
        limits = np.cumsum([self.drawn_out / 2, self.drawn_out / 2, self.slow])
        return ("filler", "drawn_out", "slow", None)[np.searchsorted(limits, random.random(), side="right")]

    def apply(self, samples: Samples, noise: Noise, random: Generator) -> Samples:
        """Pass samples through a room, add noise, and pass the sum through a channel."""
        place = random.random()
        if place < self.reverberation + self.hall:
            samples = reverberate(samples, random, HALL if place < self.hall else ROOM)
        if random.random() < self.noise:
            samples = mix(samples, noise.draw(len(samples), random), random.uniform(*self.snr))
        coloured, narrow = random.random() < self.colour, random.random() < self.telephone
        if coloured or narrow:
            samples = equalise(samples, random, coloured, narrow)
        samples = samples * np.float32(0.5 / (np.abs(samples).max() + 1e-9))
        if random.random() < self.codec:
            samples = compress(samples, random)
        if random.random() < self.gain:
            samples = misrecord(samples, random)
        return samples.astype(np.float32)


def _ratio(decibels: float) -> float:
    return float(10 ** (decibels / 20))


def active_level(samples: Samples) -> float:
    """Return the RMS of what is not near silence."""
    power = np.square(samples[: len(samples) // 320 * 320]).reshape(-1, 320).mean(axis=1)
    return float(np.sqrt(power[power >= 1e-3 * power.max()].mean())) if len(power) else 0.0


def mix(samples: Samples, other: Samples, snr: float) -> Samples:
    """Add `other`, so many decibels below the samples. The pauses of either do not count towards its level."""
    if not (active_level(samples) and active_level(other)):
        return samples
    snr_with_pauses = snr - _pause_loss(samples) + _pause_loss(other)
    mixed = functional.add_noise(torch.from_numpy(samples), torch.from_numpy(other), torch.tensor(snr_with_pauses))
    return mixed.numpy()


def _pause_loss(samples: Samples) -> float:
    """Return by how many decibels the pauses lower the mean power."""
    return float(10 * np.log10(active_level(samples) ** 2 / np.square(samples).mean()))


def reverberate(samples: Samples, random: Generator, room: Room = ROOM) -> Samples:
    """Add a room's tail: noise that decays exponentially."""
    length = int(random.uniform(*room.times) * SAMPLE_RATE)
    response = random.standard_normal(length, dtype=np.float32) * np.logspace(0, -3, length, dtype=np.float32)
    response[: random.integers(30, 200)] = 0
    response *= _ratio(random.uniform(*room.levels)) / np.linalg.norm(response)
    response[0] = 1
    # Zeros make the length of the convolution one for which the FFT is fast.
    size = fft.next_fast_len(len(samples) + length - 1, real=True)
    response = np.pad(response, (0, size - len(samples) - length + 1))
    return functional.fftconvolve(torch.from_numpy(samples), torch.from_numpy(response))[: len(samples)].numpy()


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


def compress(samples: Samples, random: Generator) -> Samples:
    """Pass samples through µ-law at 8 kHz, or through one of the other codecs."""
    choice = random.integers(len(CODECS) + 1)
    if choice < len(CODECS):
        return transcode(samples, *CODECS[choice])
    narrow = torch.from_numpy(soxr.resample(samples, SAMPLE_RATE, TELEPHONE_RATE)).clamp(-1, 1)
    decoded = functional.mu_law_decoding(functional.mu_law_encoding(narrow, 256), 256)
    return _restored(decoded.numpy(), TELEPHONE_RATE, len(samples))


def _restored(decoded: Samples, rate: int, length: int) -> Samples:
    """Return to the training rate and the first length."""
    samples = soxr.resample(decoded, rate, SAMPLE_RATE)[:length]
    return np.pad(samples, (0, length - len(samples)))


def transcode(samples: Samples, container: str, codec: str, rate: int) -> Samples:
    """Encode and decode."""
    file = io.BytesIO()
    soundfile.write(file, soxr.resample(samples, SAMPLE_RATE, rate), rate, codec, format=container)
    file.seek(0)
    with soundfile.SoundFile(file) as sound:
        return _restored(sound.read(sound.frames, dtype="float32"), rate, len(samples))


def misrecord(samples: Samples, random: Generator) -> Samples:
    """Record in 16 bits with a gain so low that rounding is heard or so high that it clips, and at times a click."""
    samples = samples * _ratio(random.uniform(-55, -25) if random.random() < 0.6 else random.uniform(6, 22))
    if random.random() < 0.3:
        start = random.integers(len(samples))
        samples[start : start + random.integers(1, 30)] = random.choice([-1, 1])
    return np.round(samples.clip(-1, 1) * 32767) / 32767
