"""Batches of scenes: utterances cut or joined to one length, augmented, with a target for every frame."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from torch import Tensor
from torch.utils.data import Dataset

from segnet.annotation import Seconds
from segnet.dsp.frames import frame_count, frame_time, pad_batch
from segnet.io import Recording, find_recordings
from segnet.training.audio import SAMPLE_RATE, AudioStore, change_speed
from segnet.training.augment import Augmentation
from segnet.training.noise import Noise

Batch: TypeAlias = dict[str, Tensor]
Scene: TypeAlias = tuple[NDArray[np.float32], dict[str, NDArray]]
Targets: TypeAlias = Callable[[NDArray[np.float64]], dict[str, NDArray]]
"""Gives each head's target at any times of an utterance, before its start and after its end too."""

IGNORE = -1
"""The target where the labels say nothing."""

SCENE_LENGTHS = (1.0, 2.0, 4.0, 4.0, 8.0)
"""In seconds. The short ones teach the network isolated words, and the long ones what a pause sounds like."""


@dataclass(frozen=True)
class Example:
    """An utterance to learn from. `weight` is in proportion to how often it is drawn."""

    recording: Recording
    duration: Seconds
    targets: Targets
    weight: float = 1.0


def share_out(examples: Sequence[Example], share: float) -> list[Example]:
    """Weigh a corpus's examples so that they fill about `share` of the scenes' time, however long each one is."""
    typical = max(SCENE_LENGTHS) / 4
    draws = [max(example.duration / typical, 1.0) for example in examples]
    seconds = sum(draw * min(example.duration, typical) for draw, example in zip(draws, examples, strict=True))
    return [replace(example, weight=share * draw / seconds) for draw, example in zip(draws, examples, strict=True)]


class Scenes(Dataset):
    """An endless series of batches, each a function of the seed and its index alone.

    A batch holds `waveforms`, `lengths` and each target (batch, frames), and about `batch_seconds` of audio.
    `no_speech` gives the targets of a scene that is noise alone.
    """

    def __init__(
        self,
        examples: Sequence[Example],
        no_speech: Targets,
        augmentation: Augmentation,
        hop: int,
        batch_seconds: Seconds,
        seed: int,
    ) -> None:
        self.examples, self.no_speech, self.augmentation = examples, no_speech, augmentation
        self.hop, self.batch_seconds, self.seed = hop, batch_seconds, seed
        self.cumulative = np.cumsum([example.weight for example in examples])
        self.store = AudioStore()
        folder = augmentation.noise_folder
        self.noise = Noise(find_recordings(folder)[0] if folder else (), self.store)

    def __getitem__(self, index: int) -> Batch:
        random = np.random.default_rng([self.seed, index])
        length = min(random.choice(SCENE_LENGTHS), self.batch_seconds)
        scenes = [self._scene(int(length * SAMPLE_RATE), random) for _ in range(round(self.batch_seconds / length))]
        waveforms, lengths = pad_batch([torch.from_numpy(samples) for samples, _ in scenes])
        frames = frame_count(waveforms.shape[1], self.hop)
        batch = {"waveforms": waveforms, "lengths": lengths}
        for name, first in scenes[0][1].items():
            rows = np.full((len(scenes), frames), IGNORE, first.dtype)
            for row, (_, targets) in zip(rows, scenes, strict=True):
                row[: len(targets[name])] = targets[name]
            batch[name] = torch.from_numpy(rows)
        return batch

    def _scene(self, samples: int, random: Generator) -> Scene:
        if random.random() < self.augmentation.no_speech:
            audio, targets = self.noise.draw(samples, random), self.no_speech(self._times(samples))
        else:
            audio, targets = self._speech(samples, random)
        return self.augmentation.apply(audio, self.noise, random), targets

    def _speech(self, samples: int, random: Generator) -> Scene:
        """Fill most of a scene with utterances, some with digital silence around them."""
        pieces: list[Scene] = []
        left = samples
        while left > 0.4 * samples:
            pieces.append(self._piece(left, random, padded=bool(pieces) or random.random() < 0.25))
            left -= len(pieces[-1][0])
        audio, targets = zip(*pieces, strict=True)
        return np.concatenate(audio), {name: np.concatenate([part[name] for part in targets]) for name in targets[0]}

    def _piece(self, room: int, random: Generator, padded: bool) -> Scene:
        example = self.examples[np.searchsorted(self.cumulative, random.uniform(0, self.cumulative[-1]))]
        speed = round(1 + random.uniform(-1, 1) * self.augmentation.speed, 2)
        before = int(min(random.uniform(0.15, 1.2) * SAMPLE_RATE, room / 3)) if padded else 0
        wanted = min(example.duration, speed * (room - before) / SAMPLE_RATE)
        start = float(np.clip(random.uniform(-0.3, example.duration - wanted + 0.3), 0, example.duration - wanted))
        audio = change_speed(self.store.read(example.recording, example.duration, start, start + wanted), speed)
        audio = audio * np.float32(random.uniform(0.5, 1) / (np.abs(audio).max(initial=0) + 1e-9))
        after = int(random.uniform(0, 0.6) * SAMPLE_RATE) if padded else 0
        total = min(room, self.hop * frame_count(before + len(audio) + after + 1, self.hop))
        audio = np.pad(audio, (before, total))[:total]
        times = start + speed * (self._times(total) - before / SAMPLE_RATE)
        # The silence put around a cut is silence, not the speech that was cut away.
        times[(times < start) & (start > 0)] = -np.inf
        times[(times > start + wanted) & (start + wanted < example.duration)] = np.inf
        return audio, example.targets(times)

    def _times(self, samples: int) -> NDArray[np.float64]:
        return frame_time(np.arange(frame_count(samples, self.hop)), self.hop, SAMPLE_RATE)
