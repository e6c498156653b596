"""Batches of scenes: utterances cut or joined to one length, augmented, with a target for every frame."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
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
from segnet.training.augment import Augmentation, active_level, mix
from segnet.training.lengthen import bend_pitch, change_tempo, lengthen
from segnet.training.noise import Noise, breath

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
    """An utterance to learn from. `weight` is in proportion to how often it is drawn.

    `sustained` (n, 2) has the start and end of each sound that a speaker could hold, such as a vowel or a nasal.
    """

    recording: Recording
    duration: Seconds
    targets: Targets
    weight: float = 1.0
    sustained: NDArray[np.float64] = field(default_factory=lambda: np.zeros((0, 2)))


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
            if _happens(self.augmentation.interjections, random):
                audio = self._with_interjections(audio, targets["speech"] == 0, random)
            if _happens(self.augmentation.talker, random):
                audio, targets = self._with_talker(audio, targets, random)
        return self.augmentation.apply(audio, self.noise, random), targets

    def _with_interjections(
        self, audio: NDArray[np.float32], is_pause: NDArray[np.bool_], random: Generator
    ) -> NDArray[np.float32]:
        """Put a breath or another short noise into each pause that has room."""
        audio, level = audio.copy(), active_level(audio)
        pauses = np.flatnonzero(np.diff(is_pause, prepend=False, append=False)).reshape(-1, 2) * self.hop
        for start, stop in pauses.clip(max=len(audio)):
            length = int(min(stop - start, SAMPLE_RATE) * random.uniform(0.5, 1))
            if length < SAMPLE_RATE / 10:
                continue
            sound = breath(length, random) if random.random() < 0.5 else self.noise.draw(length, random)
            gain = level * 10 ** (random.uniform(-25, 0) / 20) / (sound.std() + 1e-9)
            first = random.integers(start, stop - length + 1)
            audio[first : first + length] += gain * sound * np.hanning(length) ** 0.3
        return audio

    def _with_talker(self, audio: NDArray[np.float32], targets: dict[str, NDArray], random: Generator) -> Scene:
        """Add a quieter talker. Where the first one pauses there is no target, since the audio is no longer a pause."""
        other, _ = self._speech(len(audio), random)
        mixed = mix(audio, np.resize(other, len(audio)), random.uniform(3, 15))
        is_pause = targets["speech"] < 0.5
        return mixed, {name: np.where(is_pause, IGNORE, each).astype(each.dtype) for name, each in targets.items()}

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
        style = self.augmentation.style(random) if len(example.sustained) else None
        padded |= style == "filler"
        before = int(min(random.uniform(0.15, 1.2) * SAMPLE_RATE, room / 3)) if padded else 0
        tempo = _draw_tempo(random) if not style and _happens(self.augmentation.tempo, random) else 1.0
        start, end = _excerpt(example, tempo * speed * (room - before) / SAMPLE_RATE, style, random)
        audio = self.store.read(example.recording, example.duration, start, end)
        origins = np.arange(len(audio))
        if style:
            audio, origins = _restyle(audio, (example.sustained - start) * SAMPLE_RATE, style, random)
        elif tempo != 1:
            audio, origins = change_tempo(audio, tempo)
        audio = change_speed(audio, speed)
        level = random.uniform(0.5, 1) * (random.uniform(0.1, 0.5) if random.random() < self.augmentation.quiet else 1)
        audio = audio * np.float32(level / (np.abs(audio).max(initial=0) + 1e-9))
        after = int(random.uniform(0, 0.6) * SAMPLE_RATE) if padded else 0
        total = min(room, self.hop * frame_count(before + len(audio) + after + 1, self.hop))
        audio = np.pad(audio, (before, total))[:total]
        places = speed * (self._times(total) * SAMPLE_RATE - before)
        if len(origins):
            inside = places.clip(0, len(origins) - 1).astype(np.intp)
            places += origins[inside] - inside
        times = start + places / SAMPLE_RATE
        # The silence put around a cut is silence, not the speech that was cut away.
        times[(times < start) & (start > 0)] = -np.inf
        times[(times > end) & (end < example.duration)] = np.inf
        return audio, example.targets(times)

    def _times(self, samples: int) -> NDArray[np.float64]:
        return frame_time(np.arange(frame_count(samples, self.hop)), self.hop, SAMPLE_RATE)


def _happens(share: float, random: Generator) -> bool:
    """A change that is switched off draws no number, so it leaves the other changes of a seed as they are."""
    return share > 0 and random.random() < share


def _draw_tempo(random: Generator) -> float:
    return random.uniform(1.15, 1.7) if random.random() < 0.8 else random.uniform(0.5, 0.85)


def _excerpt(example: Example, most: Seconds, style: str | None, random: Generator) -> tuple[Seconds, Seconds]:
    """Choose the stretch to use. A filler is one long sound, or two in a row as in "um"."""
    if style == "filler":
        lengths = np.diff(example.sustained)[:, 0]
        first = random.choice(len(lengths), p=lengths**2 / np.square(lengths).sum())
        (start, end), following = example.sustained[first], example.sustained[first + 1 : first + 2]
        if len(following) and following[0, 0] == end and random.random() < 0.5:
            end = following[0, 1]
        return start, end
    wanted = min(example.duration, most)
    start = float(np.clip(random.uniform(-0.3, example.duration - wanted + 0.3), 0, example.duration - wanted))
    return start, start + wanted


def _restyle(
    audio: NDArray[np.float32], spans: NDArray[np.float64], style: str, random: Generator
) -> tuple[NDArray[np.float32], NDArray[np.int64]]:
    """Lengthen some of `spans`, in samples. Return the audio, and the sample that each new one came from."""
    spans = spans[(spans[:, 0] > -2) & (spans[:, 1] < len(audio) + 2)].clip(0, len(audio))
    lengths = np.diff(spans)[:, 0]
    if style == "slow":
        extra = (
            lengths * random.uniform(0.3, 2.5) * random.lognormal(0, 0.5, len(spans)) * lengths / (0.1 * SAMPLE_RATE)
        )
    else:
        chosen = random.random(len(spans)) < (1 if style == "filler" else lengths / (0.7 * SAMPLE_RATE))
        extra = chosen * random.uniform(0.15, 0.7, len(spans)) * SAMPLE_RATE
    audio, origins = lengthen(audio, spans.astype(np.int64), extra.clip(0, SAMPLE_RATE).astype(np.int64))
    if len(audio) > 1 and random.random() < 0.6:
        audio, places = bend_pitch(audio, random)
        origins = origins[places]
    if style == "filler":
        steps = np.arange(len(audio), dtype=np.float32)
        audio = audio * np.minimum(steps / random.uniform(50, 400), steps[::-1] / random.uniform(100, 1000)).clip(max=1)
    return audio, origins
