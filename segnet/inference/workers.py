"""Sharing files among processes, so that every core and every GPU is busy and none is oversubscribed.

A worker takes a group of files from reading to writing, so only names and outcomes pass between processes. A GPU
has several workers: while one decodes and writes, the batch of another is computed.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from multiprocessing.sharedctypes import Synchronized

import torch
from threadpoolctl import threadpool_limits

from segnet.annotation import Seconds
from segnet.errors import SegnetError
from segnet.inference.annotator import Annotator
from segnet.inference.batches import Batcher, batch_limit, precision_type
from segnet.inference.devices import core_count
from segnet.inference.labeller import FileLabeller, Outcome, Task
from segnet.inference.schedule import make_groups
from segnet.methods.base import Method

CAN_FORK = sys.platform == "linux"
WORKERS_PER_GPU = 4  # each holds its own CUDA context
MAX_THREADS = 4  # beyond this, the threads of one process wait for the interpreter
BATCHES_PER_GROUP = 8
MIN_AUDIO_PER_WORKER: Seconds = 60.0

Advance = Callable[[Seconds], None]
Finished = tuple[list[Outcome], list[tuple[str, type[Warning]]]]


@dataclass(frozen=True)
class Workers:
    """A method and the hardware to run it on. `cores` is by default all of them, or a few for each GPU."""

    method: Method
    devices: list[torch.device]
    cores: int | None = None
    precision: str = "float32"
    batch_seconds: Seconds | None = None

    def label(
        self, labeller: FileLabeller, tasks: list[Task], progress: AbstractContextManager[Advance]
    ) -> Iterator[Outcome]:
        """Yield each task's outcome as it is known. `progress` is entered once the workers have started."""
        precision_type(self.precision)
        on_cpu = self.devices[0].type == "cpu"
        cores = self.cores or (core_count() if on_cpu else min(core_count(), WORKERS_PER_GPU * len(self.devices)))
        audio = sum(task.rough_duration for task in tasks)
        processes = max(1, min(cores, len(tasks), self.cores or int(audio / MIN_AUDIO_PER_WORKER)))
        threads = min(cores // processes, MAX_THREADS)
        limit = BATCHES_PER_GROUP * batch_limit(self.devices[0], self.batch_seconds)
        groups = make_groups(tasks, lambda task: task.rough_duration, processes, limit)
        with _one_thread(), _frozen_heap():
            if processes > 1:
                yield from self._in_processes(labeller, groups, processes, threads, progress)
                return
            annotator = self.annotator(0, threads)
            with progress as advance:
                for group in groups:
                    yield from labeller.label(group, annotator, advance)

    def annotator(self, worker: int, threads: int) -> Annotator:
        """Set the method up on the device that is this worker's."""
        device = self.devices[worker % len(self.devices)]
        return Annotator(Batcher(self.method, device, self.precision, self.batch_seconds), threads)

    def _in_processes(
        self,
        labeller: FileLabeller,
        groups: Iterator[list[Task]],
        processes: int,
        threads: int,
        progress: AbstractContextManager[Advance],
    ) -> Iterator[Outcome]:
        # A fork starts at once and shares the model's memory, but is unsafe with a GPU and on other systems.
        context = multiprocessing.get_context("fork" if CAN_FORK and self.devices[0].type == "cpu" else "spawn")
        started, done = context.Value("i", 0), context.Value("d", 0.0)
        with _pool(ProcessPoolExecutor(processes, context, _start, (self, labeller, threads, started, done))) as pool:
            running: set[Future[Finished]] = {pool.submit(_work, group) for group in islice(groups, 2 * processes)}
            shown = 0.0
            with progress as advance:
                while running:
                    finished, running = wait(running, timeout=0.25, return_when=FIRST_COMPLETED)
                    running |= {pool.submit(_work, group) for group in islice(groups, len(finished))}
                    before, shown = shown, done.get_obj().value  # not under its lock, which a killed worker may hold
                    advance(shown - before)
                    for outcomes, warned in (future.result() for future in finished):
                        for message, category in warned:
                            warnings.warn(message, category, stacklevel=1)
                        yield from outcomes


@contextmanager
def _pool(pool: ProcessPoolExecutor) -> Iterator[ProcessPoolExecutor]:
    """Stop the workers at once if the run is given up, where an executor would let them finish."""
    others = set(multiprocessing.active_children())
    with pool:
        try:
            yield pool
        except BrokenExecutor as error:
            raise SegnetError(
                "a worker was killed, perhaps for want of memory; run again with fewer workers=, which does the rest"
            ) from error
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


@contextmanager
def _one_thread() -> Iterator[None]:
    """Keep torch and NumPy to the thread that calls them: whole batches in parallel are faster than shared ones."""
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with threadpool_limits(1, "blas"):
            yield
    finally:
        torch.set_num_threads(before)


@contextmanager
def _frozen_heap() -> Iterator[None]:
    """Spare the garbage collector torch's many objects: a pass over them takes as long as labelling 100 files."""
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()


_worker: tuple[FileLabeller, Annotator, Synchronized]  # set in each worker process


def _start(workers: Workers, labeller: FileLabeller, threads: int, started: Synchronized, done: Synchronized) -> None:
    global _worker
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C for all
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # a cluster's launcher may have set a handler
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with started.get_lock():
        number, started.value = started.value, started.value + 1
    _worker = labeller, workers.annotator(number, threads), done


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work(group: list[Task]) -> Finished:
    labeller, annotator, done = _worker

    def advance(seconds: Seconds) -> None:
        with done.get_lock():
            done.value += seconds

    with _one_thread(), warnings.catch_warnings(record=True) as warned:
        outcomes = [_portable(outcome) for outcome in labeller.label(group, annotator, advance)]
    return outcomes, [(str(each.message), each.category) for each in warned]


def _portable(outcome: Outcome) -> Outcome:
    """Give an outcome an error that is sure to pickle, with the traceback as its note."""
    if (error := outcome.error) is None:
        return outcome
    plain = isinstance(error, SegnetError) or type(error).__module__ == "builtins"
    portable = error if plain else RuntimeError(f"{type(error).__name__}: {error}")
    portable.add_note("".join(traceback.format_exception(error)))
    return replace(outcome, error=portable)


Workforce = Workers
