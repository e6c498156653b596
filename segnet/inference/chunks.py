"""Cutting a recording of any length into overlapping chunks, and joining their curves again."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from segnet.annotation import Seconds
from segnet.methods.base import Curves, Method

MIN_STEP: Seconds = 60.0
STEPS_PER_CONTEXT = 30  # which keeps what is computed twice under a fifteenth


@dataclass(frozen=True, slots=True)
class Chunk:
    """Samples that begin at `start` of their recording. A recording that is short enough is a single chunk."""

    samples: np.ndarray
    start: int
    is_last: bool


@dataclass(frozen=True, slots=True)
class Chunking:
    """Chunks start `step` samples apart, and each pair of neighbours shares twice `margin`. Both are whole frames."""

    step: int
    margin: int
    hop: int

    @classmethod
    def of(cls, method: Method) -> "Chunking":
        """Choose the chunks for a method, so that each sees the whole context of the part that is taken from it."""
        step = max(MIN_STEP, STEPS_PER_CONTEXT * method.context)
        frames, overlap = (math.ceil(seconds * method.sample_rate / method.hop) for seconds in (step, method.context))
        return cls(frames * method.hop, overlap * method.hop, method.hop)

    def split(self, blocks: Iterable[np.ndarray]) -> Iterator[Chunk]:
        """Regroup a stream of blocks, holding little more than one chunk at a time."""
        size = self.step + 2 * self.margin
        held: list[np.ndarray] = []
        count = start = 0
        for block in blocks:
            held.append(block)
            count += len(block)
            while count > size + self.margin:  # a tail that is shorter stays with the last chunk
                samples = _joined(held)
                yield Chunk(samples[:size], start, is_last=False)
                held, count, start = [samples[self.step :]], count - self.step, start + self.step
        yield Chunk(_joined(held), start, is_last=True)

    def own_frames(self, curves: Curves, chunk: Chunk) -> Curves:
        """Drop the frames of a chunk's curves that are its neighbours' to give."""
        first = self.margin // self.hop if chunk.start else 0
        stop = None if chunk.is_last else (self.step + self.margin) // self.hop
        return {name: curve[..., first:stop] for name, curve in curves.items()}


def join_curves(parts: list[Curves]) -> Curves:
    """Join consecutive curves. The parts are emptied as it goes, so that not all is in memory twice."""
    return {name: _joined([part.pop(name) for part in parts]) for name in list(parts[0])}


def _joined(arrays: list[np.ndarray]) -> np.ndarray:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays, axis=-1)
