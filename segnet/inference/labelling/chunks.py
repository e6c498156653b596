"""Cutting a recording of any length into overlapping chunks, and joining their curves again."""

import math
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from segnet.annotation import Seconds
from segnet.errors import SegnetError
from segnet.methods.base import Curves, Method

MIN_STEP: Seconds = 60.0
STEPS_PER_CONTEXT = 30  # which keeps what is computed twice under a fifteenth
MOST_IN_MEMORY = 100_000_000
"""The bytes of one recording's curves above which they may go to a temporary file."""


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

    def own_frames(self, curves: Curves, chunk: Chunk, with_level: bool = False) -> Curves:
        """Drop the frames of a chunk's curves that are its neighbours' to give, and perhaps add the curve `level`."""
        first = self.margin // self.hop if chunk.start else 0
        stop = None if chunk.is_last else (self.step + self.margin) // self.hop
        if with_level:
            curves = curves | {"level": frame_levels(chunk.samples, self.hop, next(iter(curves.values())).shape[-1])}
        return {name: curve[..., first:stop] for name, curve in curves.items()}


def frame_levels(samples: np.ndarray, hop: int, frames: int) -> np.ndarray:
    """Return the level in decibels of the `hop` samples around each frame. A constant offset does not count."""
    padded = np.pad(samples, (hop // 2, max(frames * hop - len(samples), 0)), "edge" if len(samples) else "constant")
    return 10 * np.log10(padded[: frames * hop].reshape(frames, hop).var(axis=1) + 1e-12)


class StoredCurve:
    """A curve in a temporary file. `curve[..., first:stop]` reads some of its frames."""

    def __init__(self, like: np.ndarray) -> None:
        self.dtype, self.shape = like.dtype, (*like.shape[:-1], 0)
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def __len__(self) -> int:
        return self.shape[0]

    def extend(self, part: np.ndarray) -> None:
        try:
            self._file.write(part.T.tobytes())
            self._file.flush()
        except OSError as error:
            raise SegnetError(
                f"{tempfile.gettempdir()}: {error.strerror}; a long recording needs room there, or set TMPDIR"
            ) from error
        self.shape = (*self.shape[:-1], self.shape[-1] + part.shape[-1])

    def __getitem__(self, key: tuple[Any, slice]) -> np.ndarray:
        first, stop, _ = key[-1].indices(self.shape[-1])
        frames = np.empty((max(stop - first, 0), *self.shape[:-1]), self.dtype)
        self._file.seek(first * math.prod(self.shape[:-1]) * self.dtype.itemsize)
        self._file.readinto(frames.reshape(-1).view(np.uint8).data)
        return np.ascontiguousarray(frames.T)


class CurveJoiner:
    """Joins the curves of consecutive chunks. If `may_store`, those of a long recording become `StoredCurve`s."""

    def __init__(self, may_store: bool = False) -> None:
        self.room = MOST_IN_MEMORY if may_store else math.inf
        self.parts: list[Curves] = []
        self.stored: dict[str, Any] = {}

    def add(self, curves: Curves) -> None:
        self.parts.append(curves)
        self.room -= sum(curve.nbytes for curve in curves.values())
        if self.room < 0:
            self.stored = self.stored or {name: StoredCurve(curve) for name, curve in curves.items()}
            for part in self.parts:
                for name, curve in part.items():
                    self.stored[name].extend(curve)
            self.parts.clear()

    def result(self) -> Curves:
        return self.stored or join_curves(self.parts)


def join_curves(parts: list[Curves]) -> Curves:
    """Join consecutive curves. The parts are emptied as it goes, so that not all is in memory twice."""
    return {name: _joined([part.pop(name) for part in parts]) for name in list(parts[0])}


def _joined(arrays: list[np.ndarray]) -> np.ndarray:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays, axis=-1)
