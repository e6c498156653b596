"""Audio to time things on, made by repeating real sentences, and the timing of one run from files to TextGrids."""

import itertools
import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import soundfile
import torch
from threadpoolctl import threadpool_limits

import segnet
from benchmarks.peers import RATE, Peer
from segnet import io
from segnet.annotation import Seconds
from segnet.methods.registry import build_method


@dataclass(frozen=True)
class Workload:
    """A folder of 16-bit WAV files."""

    folder: Path
    duration: Seconds

    @property
    def files(self) -> list[Path]:
        return sorted(self.folder.glob("*.wav"))


Label = Callable[[Workload, Path], None]
"""Labels a workload, and writes TextGrids to a folder."""


@dataclass
class Material:
    """Makes workloads in `scratch` from a folder of sentences with transcripts. `scale` shrinks them all."""

    source: Path
    scratch: Path
    scale: float
    rounds: int = 1

    @cached_property
    def sentences(self) -> list[tuple[np.ndarray, Path]]:
        recordings, _ = io.find_recordings(self.source)
        return [(io.read_audio(each, RATE), each.path.with_suffix(".txt")) for each in recordings]

    @cached_property
    def long(self) -> Workload:
        return self.one_file(1800)

    @cached_property
    def short(self) -> Workload:
        return self.many_files(2000)

    @cached_property
    def few(self) -> Workload:
        return self.many_files(160)

    @cached_property
    def warm_up(self) -> Workload:
        return self.many_files(8 / self.scale)

    def one_file(self, seconds: Seconds) -> Workload:
        folder, left = self.folder(), round(seconds * self.scale * RATE)
        with soundfile.SoundFile(folder / "long.wav", "w", RATE, 1, "PCM_16") as file:
            for samples, _ in itertools.cycle(self.sentences):
                if (wanted := left - file.frames) <= 0:
                    break
                file.write(samples[:wanted])
        return Workload(folder, left / RATE)

    def many_files(self, count: float) -> Workload:
        folder, total = self.folder(), 0
        chosen = itertools.islice(itertools.cycle(self.sentences), max(1, round(count * self.scale)))
        for number, (samples, transcript) in enumerate(chosen):
            soundfile.write(folder / f"{number}.wav", samples, RATE, "PCM_16")
            shutil.copy(transcript, folder / f"{number}.txt")
            total += len(samples)
        return Workload(folder, total / RATE)

    def folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.scratch))

    def speed(self, label: Label, workload: Workload, cores: int = 1, enough: Seconds = 2.0) -> float:
        """Return how many times faster than real time `label` is, once it has started. `enough` is as in `timed`."""
        with one_core() if cores == 1 else nullcontext():
            label(self.warm_up, self.folder())
            return workload.duration / timed(lambda: label(workload, self.folder()), enough)


def with_method(name: str, cores: int = 1, device: str = "cpu", align: bool = False, **keys: str) -> Label:
    """Label as `segnet infer` does, with a method that is already loaded."""
    method = build_method(name, **keys)

    def label(workload: Workload, out: Path) -> None:
        transcripts = workload.folder if align else None
        segnet.infer(workload.folder, out, method=method, transcripts=transcripts, workers=cores, device=device)

    return label


def with_peer(peer: Peer) -> Label:
    def label(workload: Workload, out: Path) -> None:
        for path in workload.files:
            peer(path, out / f"{path.stem}.TextGrid")

    return label


def timed(work: Callable[[], object], enough: Seconds = 2.0) -> Seconds:
    """Return the least time that `work` takes, in up to five tries or until `enough` has been spent.

    On one core the time is the processor's, which other programs disturb less than they do the clock's.
    """
    clock = time.process_time if len(os.sched_getaffinity(0)) == 1 else time.perf_counter
    times: list[Seconds] = []
    while not times or (len(times) < 5 and sum(times) < enough):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


@contextmanager
def one_core() -> Iterator[None]:
    """Keep this process to one core and one thread."""
    cores, threads = os.sched_getaffinity(0), torch.get_num_threads()
    os.sched_setaffinity(0, {max(cores)})
    torch.set_num_threads(1)
    try:
        with threadpool_limits(1, "blas"):
            yield
    finally:
        os.sched_setaffinity(0, cores)
        torch.set_num_threads(threads)
