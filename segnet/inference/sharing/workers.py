"""Sharing files among processes, so that every core and every GPU is busy and none is oversubscribed.

A worker takes a group of files from reading to writing, so only names and outcomes pass between processes. With
GPUs, the workers send their batches to the main process to be computed: see `serving`.
"""

import multiprocessing
import os
import signal
import socket
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, ProcessPoolExecutor, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from multiprocessing.sharedctypes import Synchronized
from types import ModuleType

import torch

from segnet.annotation import Seconds
from segnet.errors import SegnetError
from segnet.inference.labelling.annotator import Annotator
from segnet.inference.labelling.batches import Batcher, batch_limit, precision_type
from segnet.inference.labelling.labeller import Labeller, Outcome, Task
from segnet.inference.sharing.process import tuned_process
from segnet.inference.sharing.schedule import make_groups
from segnet.inference.sharing.serving import RemoteBatcher, portable, serve, socket_pairs
from segnet.io.cores import core_count
from segnet.methods.base import Method

CAN_FORK = sys.platform == "linux"
MAX_THREADS = 4  # beyond this, the threads of one process wait for the interpreter
BATCHES_PER_GROUP = 8
MIN_AUDIO_PER_WORKER: Seconds = 60.0
MIN_AUDIO_PER_GPU_WORKER: Seconds = 600.0

Advance = Callable[[Seconds], None]
Finished = tuple[list[Outcome], list[tuple[str, type[Warning]]]]


@dataclass(frozen=True)
class Workers:
    """A method and the hardware to run it on. `cores` is by default all of them."""

    method: Method
    devices: list[torch.device]
    cores: int | None = None
    precision: str = "float32"
    batch_seconds: Seconds | None = None

    @property
    def on_gpus(self) -> bool:
        return self.devices[0].type != "cpu"

    @property
    def batch_limit(self) -> Seconds:
        return batch_limit(self.devices[0], self.batch_seconds)

    def label(
        self, labeller: Labeller, tasks: list[Task], progress: AbstractContextManager[Advance]
    ) -> Iterator[Outcome]:
        """Yield each task's outcome as it is known. `progress` is entered once the workers have started."""
        precision_type(self.precision)
        cores, audio = self.cores or core_count(), sum(task.rough_duration for task in tasks)
        least = MIN_AUDIO_PER_GPU_WORKER if self.on_gpus else MIN_AUDIO_PER_WORKER
        processes = max(1, min(cores, len(tasks), self.cores or int(audio / least)))
        threads = min(cores // processes, MAX_THREADS)
        groups = make_groups(tasks, lambda task: task.rough_duration, processes, BATCHES_PER_GROUP * self.batch_limit)
        with tuned_process():
            if processes > 1:
                yield from self._in_processes(labeller, groups, processes, threads, progress)
                return
            annotator = self.annotator(threads)
            with progress as advance:
                for group in groups:
                    yield from labeller.label(group, annotator, advance)

    def annotator(self, threads: int, line: socket.socket | None = None) -> Annotator:
        """Set the method up on the first device, or to have its batches computed at the other end of `line`."""
        if line is not None:
            return Annotator(RemoteBatcher(self.method, line, self.batch_limit), threads)
        return Annotator(Batcher(self.method, self.devices[0], self.precision, self.batch_seconds), threads)

    def _in_processes(
        self,
        labeller: Labeller,
        groups: Iterator[list[Task]],
        processes: int,
        threads: int,
        progress: AbstractContextManager[Advance],
    ) -> Iterator[Outcome]:
        # A fork starts at once and shares the model's memory, but is unsafe on other systems. No worker uses a GPU.
        context = multiprocessing.get_context("fork" if CAN_FORK else "spawn")
        started, done = context.Value("i", 0), context.Value("d", 0.0)
        self.method.cpu()
        with ExitStack() as stack:
            ours, theirs = stack.enter_context(socket_pairs(processes if self.on_gpus else 0))
            serving = stack.enter_context(ExitStack())  # ends after the workers have
            arguments = self, labeller, threads, theirs, started, done
            pool = stack.enter_context(_pool(ProcessPoolExecutor(processes, context, _start, arguments)))
            with _script_hidden(self.method):
                running = {pool.submit(_work, group) for group in islice(groups, 2 * processes)}
            # Only now that the workers are forked may this process start threads and use the GPUs.
            serving.enter_context(serve(ours, self.method, self.devices, self.precision, self.batch_limit))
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
def _script_hidden(method: Method) -> Iterator[None]:
    """Keep a worker that is spawned from running the caller's script again, unless that defines the method."""
    script = sys.modules["__main__"]
    if not CAN_FORK and not any(type(each).__module__ == "__main__" for each in method.modules()):
        sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


@contextmanager
def _pool(pool: ProcessPoolExecutor) -> Iterator[ProcessPoolExecutor]:
    """Stop the workers at once if the run is given up, where an executor would let them finish."""
    others = set(multiprocessing.active_children())
    with pool:
        try:
            yield pool
        except BrokenExecutor as error:
            message = (
                "a worker was killed, perhaps for want of memory; run again with fewer workers=, which does the rest"
            )
            if not CAN_FORK:
                message += '; a script that defines its own method must call segnet under `if __name__ == "__main__":`'
            raise SegnetError(message) from error
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


_worker: tuple[Labeller, Annotator, Synchronized]  # set in each worker process


def _start(
    workers: Workers,
    labeller: Labeller,
    threads: int,
    lines: list[socket.socket],
    started: Synchronized,
    done: Synchronized,
) -> None:
    global _worker
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C for all
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # a cluster's launcher may have set a handler
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with started.get_lock():
        number, started.value = started.value, started.value + 1
    _worker = labeller, workers.annotator(threads, lines[number] if lines else None), done


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work(group: list[Task]) -> Finished:
    labeller, annotator, done = _worker

    def advance(seconds: Seconds) -> None:
        with done.get_lock():
            done.value += seconds

    with tuned_process(), warnings.catch_warnings(record=True) as warned:
        outcomes = [
            replace(outcome, error=portable(outcome.error)) if outcome.error else outcome
            for outcome in labeller.label(group, annotator, advance)
        ]
    return outcomes, [(str(each.message), each.category) for each in warned]
