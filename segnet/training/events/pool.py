"""Features and targets of changed copies of the marked stretches, from which batches are cut.

The changes are mild, and assume no speech: a little speed, spectral tilt and faint noise. Nothing is masked in time,
and no reverberation is added, since that would move or hide the edges that are marked.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import soxr
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from torch import Tensor

from segnet import io
from segnet.annotation import Interval
from segnet.errors import SegnetError
from segnet.models.events import LEVEL_RADIUS, EventFeatures, Specification, Target
from segnet.training.events.examples import Stretch

MOST_VALUES, MOST_COPIES = 60_000_000, 8
"""The limits of the features that are kept, and of the copies of each stretch."""
BATCH_FRAMES = 4096
BUMP = 1.2
"""The deviation, in frames, of the bump that marks an edge."""
SNR = (20.0, 50.0)
UNKNOWN = -1


class Clip(NamedTuple):
    """A stretch with the audio around it: `features` (size, frames), and for each tier `classes` and `edges`.

    `classes` (tiers, frames) is 0 where there is no event and `UNKNOWN` outside the stretch, whose frames are `known`.
    `edges` (tiers, 2, frames) has a bump at each start and end.
    """

    features: Tensor
    classes: Tensor
    edges: Tensor
    known: range


class Batch(NamedTuple):
    features: Tensor
    classes: Tensor
    edges: Tensor
    counts: Tensor


@dataclass(frozen=True)
class Copier:
    specification: Specification
    features: EventFeatures
    speed: float

    def clips(self, stretches: Sequence[Stretch], random: Generator) -> list[list[Clip]]:
        """Return the copies of each stretch. Of very many stretches, some get none."""
        first = self.clip(stretches[0], self._audio(stretches[0]), None)
        frames = sum(each.span.duration for each in stretches) / self.specification.step
        values = len(first.features) * (frames + 2 * self.specification.reach * len(stretches))
        copies = min(MOST_VALUES / values, MOST_COPIES)
        clips = []
        for stretch in stretches:
            count = int(copies + random.random())
            audio = self._audio(stretch) if count else None
            clips.append([self.clip(stretch, audio, random if copy else None) for copy in range(count) if audio])
        return clips

    def _audio(self, stretch: Stretch) -> tuple[NDArray[np.float32], float]:
        """Return the samples of a stretch and of what is around it, and the time of the first."""
        assert stretch.utterance.annotation is not None
        margin = LEVEL_RADIUS + self.specification.reach * self.specification.step
        start, end = max(stretch.span.start - margin, 0.0), stretch.span.end + margin
        part = stretch.utterance.recording.part(start, min(end, stretch.utterance.annotation.duration))
        return io.read_audio(part, self.specification.sample_rate), start

    @torch.no_grad()
    def clip(self, stretch: Stretch, audio: tuple[NDArray[np.float32], float], random: Generator | None) -> Clip:
        samples, origin = audio
        if not samples.any():
            raise SegnetError(f"{stretch.utterance.recording.path}: silent at {origin:.1f} s, where it has marks")
        speed = 1.0
        if random is not None:
            speed = 1 + random.uniform(-self.speed, self.speed)
            samples = _changed(samples, speed, random)
        features = self.features(torch.from_numpy(samples)[None], torch.tensor([len(samples)]))[0][0]

        times = origin + np.arange(features.shape[1]) * self.specification.step * speed
        known = range(*np.searchsorted(times, [stretch.span.start, stretch.span.end]).tolist())
        kept = slice(max(known.start - self.specification.reach, 0), known.stop + self.specification.reach)
        pairs = zip(self.specification.targets, stretch.events, strict=True)
        classes, edges = zip(*(self._targets(*pair, times[kept], stretch.span) for pair in pairs), strict=True)
        known = range(known.start - kept.start, known.stop - kept.start)
        return Clip(features[:, kept].half(), torch.tensor(np.array(classes)), torch.tensor(np.array(edges)), known)

    def _targets(
        self, target: Target, events: Sequence[Interval], times: NDArray[np.float64], span: Interval
    ) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
        classes, edges = np.zeros(len(times), np.int64), np.zeros((2, len(times)), np.float32)
        widening = 2 * self.specification.step * target.is_points
        for event in events:
            label = 1 + target.labels.index(event.label) if event.label in target.labels else UNKNOWN
            classes[(times >= event.start - widening) & (times < event.end + widening)] = label
            distances = (times - np.array([[event.start], [event.end]])) / self.specification.step
            edges = np.maximum(edges, np.exp(-0.5 * (distances / BUMP) ** 2), dtype=np.float32)
        classes[(times < span.start) | (times >= span.end)] = UNKNOWN
        return classes, edges


def _changed(samples: NDArray[np.float32], speed: float, random: Generator) -> NDArray[np.float32]:
    samples = soxr.resample(samples, speed * 1000, 1000) if speed != 1 else samples
    tilt = random.uniform(-0.25, 0.25)
    tilted = np.convolve(samples, [tilt, 1, tilt], "same")  # symmetric, so that no edge moves
    noise = random.normal(size=len(samples)) * tilted.std() * 10 ** (-random.uniform(*SNR) / 20)
    return (tilted + noise * (random.random() < 0.6)).astype(np.float32)


class Pool:
    """Cuts batches from clips. With `whole_windows`, each item has all the known frames of its clip."""

    def __init__(self, clips: Sequence[Clip], reach: int, whole_windows: bool) -> None:
        self.clips = [clip for clip in clips if len(clip.known) > 1]
        lengths = np.array([len(clip.known) for clip in self.clips])
        self.whole_windows = whole_windows
        self.margin = reach // 2
        self.known_frames = int(lengths.max()) if whole_windows else max(3 * reach, 128)
        # Half of the items have an event, however rare events are.
        has_event = np.array([bool((clip.classes > 0).any()) for clip in self.clips])
        weights = np.ones(len(lengths)) if whole_windows else lengths
        self.chances = (weights / weights.sum() + weights * has_event / max((weights * has_event).sum(), 1)) / 2
        self.chances /= self.chances.sum()
        typical = int(np.minimum(lengths, self.known_frames).mean()) + 2 * self.margin
        self.batch_size = max(BATCH_FRAMES // typical, 4)

    def batch(self, random: Generator) -> Batch:
        items = [
            self._item(self.clips[n], random) for n in random.choice(len(self.clips), self.batch_size, p=self.chances)
        ]
        counts = torch.tensor([item[0].shape[-1] for item in items])
        width = -(-int(counts.max()) // 32) * 32  # few sizes, for which the convolutions are set up just once

        def stacked(place: int, padding: int) -> Tensor:
            parts = [item[place] for item in items]
            whole = parts[0].new_full((len(parts), *parts[0].shape[:-1], width), padding)
            for row, part in zip(whole, parts, strict=True):
                row[..., : part.shape[-1]] = part
            return whole

        return Batch(stacked(0, 0).float(), stacked(1, UNKNOWN), stacked(2, 0), counts)

    def _item(self, clip: Clip, random: Generator) -> tuple[Tensor, Tensor, Tensor]:
        first = clip.known.start + int(random.integers(max(len(clip.known) - self.known_frames, 0) + 1))
        stop = min(first + self.known_frames, clip.known.stop)
        before, after = random.integers(self.margin // 2, self.margin * 3 // 2 + 1, size=2).tolist()
        frames = slice(max(first - before, 0), stop + after)
        return clip.features[:, frames], clip.classes[:, frames], clip.edges[..., frames]
