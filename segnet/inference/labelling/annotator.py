"""From recordings to annotations: read, chunk, batch, compute, decode and join, all as one stream."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, Protocol, TypeGuard, TypeVar

import numpy as np

from segnet.align.forced import force_align
from segnet.align.pool import Pool
from segnet.annotation import Annotation, Seconds
from segnet.errors import SegnetError
from segnet.inference.labelling.batches import Batcher
from segnet.inference.labelling.chunks import Chunk, Chunking, CurveJoiner
from segnet.inference.labelling.splice import Splicer
from segnet.methods.base import Curves, Method
from segnet.methods.tcn.method import TcnMethod
from segnet.phonetics import Transcript

Item = TypeVar("Item")
Result = TypeVar("Result")


class Labels(Protocol):
    """Timed labels that guide a method."""

    def refine(self, method: Method, curves: Curves, duration: Seconds) -> Annotation: ...


@dataclass(frozen=True)
class Surroundings:
    """The user's tiers of a recording, within one of which a method may search."""

    labels: Annotation

    def refine(self, method: Method, curves: Curves, duration: Seconds) -> Annotation:
        return method.decode_within(curves, duration, self.labels)


@dataclass(frozen=True)
class Pooled:
    """A transcript, and how its speaker sounds in other recordings."""

    transcript: Transcript
    pool: Pool

    def refine(self, method: Method, curves: Curves, duration: Seconds) -> Annotation:
        assert isinstance(method, TcnMethod)
        evidence = replace(method.evidence(curves, self.transcript), pool=self.pool)
        return force_align(evidence, self.transcript, duration)


Guide = Transcript | Labels


def is_one_speakers(guide: Guide | None) -> TypeGuard[Transcript]:
    """Say whether a guide is a transcript that names at most one speaker."""
    return isinstance(guide, Transcript) and len({line.speaker for line in guide.lines}) <= 1


@dataclass(frozen=True, eq=False)
class Job:
    """One recording, as blocks of samples that are read when their turn comes. `name` is for messages."""

    name: str
    blocks: Iterable[np.ndarray]
    rough_duration: Seconds
    guide: Guide | None = None


@dataclass(frozen=True, slots=True)
class _Part:
    """What came of one chunk: its annotation, its own frames of the curves, or an error."""

    job: Job
    start: Seconds
    end: Seconds
    is_last: bool
    result: Annotation | Curves | Exception


class Annotator:
    """Runs jobs in the order given, so it is fastest when they are sorted by length.

    With several `threads`, as many batches are computed and decoded at once while the calling thread reads.
    """

    def __init__(self, batcher: Batcher, threads: int = 1) -> None:
        self.batcher, self.threads = batcher, threads
        self.method = batcher.method
        self.chunking = Chunking.of(self.method)

    def annotate(
        self, jobs: Iterable[Job], advance: Callable[[Seconds], None] = lambda seconds: None
    ) -> Iterator[tuple[Job, Annotation | Exception]]:
        """Yield each job with its annotation, or with the error that it met.

        `advance` is told of progress, which for each job adds up to its rough duration.
        """
        for job, parts in groupby(_tracked(self._parts(jobs, decode=True), advance), lambda part: part.job):
            result: Annotation | Exception
            try:
                result = self.method.finish(self._whole(job, parts))
            except Exception as error:
                result = error
            yield job, result

    def curves(self, job: Job) -> tuple[Curves, Seconds]:
        """Return the curves of a whole recording, with its duration."""
        return _whole_curves(self._parts([job], decode=False))

    def _splice(self, parts: Iterator[_Part]) -> Annotation:
        first = next(parts)
        annotation, splicer, end = _result(first), None, first.end
        for part in parts:
            splicer = splicer or Splicer(annotation)
            splicer.add(_result(part), part.start)
            end = part.end
        return splicer.result(end) if splicer else annotation

    def _whole(self, job: Job, parts: Iterator[_Part]) -> Annotation:
        if job.guide is None:
            return self._splice(parts)
        curves, duration = _whole_curves(parts, self.method.reads_in_pieces)
        try:
            if isinstance(job.guide, Transcript):
                return self.method.align(curves, duration, job.guide)
            return job.guide.refine(self.method, curves, duration)
        except SegnetError as error:
            raise SegnetError(f"{job.name}: {error}") from error

    def _parts(self, jobs: Iterable[Job], decode: bool) -> Iterator[_Part]:
        batches = self.batcher.pack(
            self._chunks(jobs), lambda item: len(item[1].samples) if isinstance(item[1], Chunk) else 0
        )
        for parts in _map_ahead(lambda batch: self._compute(batch, decode), batches, self.threads):
            yield from parts

    def _chunks(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Chunk | Exception]]:
        for job in jobs:
            try:
                for chunk in self.chunking.split(job.blocks):
                    yield job, chunk
            except Exception as error:
                yield job, error

    def _compute(self, batch: list[tuple[Job, Chunk | Exception]], decode: bool) -> list[_Part]:
        waveforms = [chunk.samples for _, chunk in batch if isinstance(chunk, Chunk)]
        computed = iter(self.batcher.curves(waveforms, decode and all(job.guide is None for job, _ in batch)))
        return [
            self._part(job, chunk, next(computed), decode)
            if isinstance(chunk, Chunk)
            else _Part(job, 0, 0, True, chunk)
            for job, chunk in batch
        ]

    def _part(self, job: Job, chunk: Chunk, curves: Curves | Exception, decode: bool) -> _Part:
        rate, samples = self.method.sample_rate, len(chunk.samples)
        result: Annotation | Curves | Exception
        if isinstance(curves, Exception):
            result = curves
        elif decode and job.guide is None:
            try:
                result = self.method.decode(curves, samples / rate)
            except Exception as error:
                result = error
        else:
            result = self.chunking.own_frames(curves, chunk, job.guide is not None and self.method.reads_level)
        return _Part(job, chunk.start / rate, (chunk.start + samples) / rate, chunk.is_last, result)


def _tracked(parts: Iterator[_Part], advance: Callable[[Seconds], None]) -> Iterator[_Part]:
    told = 0.0
    for part in parts:
        reached = part.job.rough_duration if part.is_last else min(part.end, part.job.rough_duration)
        advance(reached - told)
        told = 0.0 if part.is_last else reached
        yield part


def _result(part: _Part) -> Any:
    if isinstance(part.result, Exception):
        raise part.result
    return part.result


def _whole_curves(parts: Iterator[_Part], may_store: bool = False) -> tuple[Curves, Seconds]:
    joiner = CurveJoiner(may_store)
    for part in parts:
        joiner.add(_result(part))
    return joiner.result(), part.end


def _map_ahead(function: Callable[[Item], Result], items: Iterable[Item], threads: int) -> Iterator[Result]:
    """Do as `map` on several threads. Unlike an executor's own, it takes in only as many items as keep them busy."""
    if threads == 1:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        pending: deque[Future[Result]] = deque()
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > threads:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)
