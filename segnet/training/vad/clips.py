"""Clips of speech and of noise as mel powers. Each is made from its waveform once, and then mixed many times."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray

from segnet.annotation import Seconds
from segnet.dsp.frames import frame_time
from segnet.models.vad import History, VadNetwork
from segnet.training.audio import SAMPLE_RATE, AudioStore, change_speed
from segnet.training.augment import Augmentation, compress, reverberate
from segnet.training.noise import Noise
from segnet.training.scenes import Example

CLIP: Seconds = 8.0
"""The length of a clip of noise, and the greatest length of a clip of speech."""

Powers: TypeAlias = NDArray[np.float32]
"""(frames, bands)"""


class Clips:
    """Clips end to end: `powers` (frames, bands) and `targets` (frames,). Frame 0 is digital silence, in no clip."""

    def __init__(self, clips: Iterable[tuple[Powers, NDArray]]) -> None:
        powers, targets = zip(*clips, strict=True)
        self.powers = np.concatenate([np.zeros_like(powers[0][:1]), *powers])
        self.targets = np.concatenate([[0], *targets], dtype=np.float32)
        self.edges = np.cumsum([1, *map(len, targets)])

    def draw(self, random: Generator) -> tuple[int, int]:
        """Return the first frame of a clip, and the frame after its last."""
        index = random.integers(len(self.edges) - 1)
        return self.edges[index], self.edges[index + 1]


@torch.no_grad()
def mel_powers(network: VadNetwork, samples: NDArray) -> Powers:
    """Return what the network's front end makes of some samples, which are filled up to whole frames."""
    padded = np.pad(samples.astype(np.float32), (0, network.hop - len(samples) % network.hop))
    return network.powers(torch.from_numpy(padded).to(network.mel.window)[None], History())[0].cpu().numpy()


def speech_clips(
    network: VadNetwork,
    examples: Sequence[Example],
    store: AudioStore,
    augmentation: Augmentation,
    seconds: Seconds,
    random: Generator,
) -> Iterator[tuple[Powers, NDArray]]:
    """Give about `seconds` of excerpts, each at another speed and perhaps through a room or a codec.

    The speech in each has a mean power of 1.
    """
    weights = np.array([example.weight for example in examples])
    # Draws at even steps through the weights use more of the examples than independent draws would.
    lengths = np.minimum([example.duration for example in examples], CLIP)
    count = int(np.ceil(seconds / np.average(lengths, weights=weights)))
    for index in np.searchsorted(weights.cumsum(), (np.arange(count) + 0.5) * weights.sum() / count):
        example, speed = examples[index], round(1 + random.uniform(-1, 1) * augmentation.speed, 2)
        spare = example.duration - lengths[index]
        start = float(np.clip(random.uniform(-2, spare + 2), 0, spare))
        samples = change_speed(store.read(example.recording, example.duration, start, start + lengths[index]), speed)
        powers = mel_powers(network, _transmit(samples, augmentation, random))
        times = start + speed * frame_time(np.arange(len(powers)), network.hop, SAMPLE_RATE)
        targets = example.targets(times)["speech"]
        # With little speech in the excerpt, its background stays well below the speech of the other clips.
        level = np.average(_totals(network, powers), weights=targets + 1e-3) * (1 if targets.sum() > 5 else 30)
        yield powers / np.float32(level + 1e-20), targets


def noise_clips(
    network: VadNetwork, noise: Noise, augmentation: Augmentation, seconds: Seconds, random: Generator
) -> Iterator[tuple[Powers, NDArray]]:
    """Give about `seconds` of noise. Each clip has a mean power of 1."""
    for _ in range(int(np.ceil(seconds / CLIP))):
        samples = noise.draw(int(CLIP * SAMPLE_RATE), random)
        powers = mel_powers(network, _transmit(samples, augmentation, random))[1:-1]
        yield powers / np.float32(_totals(network, powers).mean() + 1e-20), np.zeros(len(powers))


def _transmit(samples: NDArray, augmentation: Augmentation, random: Generator) -> NDArray:
    """Pass samples through a room and a codec, at times. A second pass through a room moves the source further away."""
    if random.random() < augmentation.reverberation:
        for _ in range(random.integers(1, 3)):
            samples = reverberate(samples, random)
    if random.random() < augmentation.codec:
        peak = np.abs(samples).max(initial=0) + 1e-9
        samples = compress(samples * np.float32(0.5 / peak), random)
    return samples


def _totals(network: VadNetwork, powers: Powers) -> NDArray[np.float32]:
    """Return each frame's power over all frequencies. A band holds a mean, so it counts by its width."""
    widths = 1 / network.mel.filters.amax(1).cpu().numpy()
    return powers @ (widths / widths.sum())
