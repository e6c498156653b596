"""One process computes on the GPUs for all workers, which read, decode and write on every core.

A process that uses a GPU holds a context on it, of several hundred megabytes, so only a few could use it directly.
Batches go through a pair of connected sockets: shared memory is often limited to 64 MB in a container.
"""

import copy
import pickle
import socket
import threading
import traceback
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import numpy as np
import torch

from segnet.annotation import Seconds
from segnet.errors import SegnetError
from segnet.inference.labelling.batches import Batcher
from segnet.methods.base import Curves, Method

BATCHES_PER_DEVICE = 3
"""So many are under way at once, so that one is computed while others are copied."""


class RemoteBatcher(Batcher):
    """Packs batches in a worker, and has them computed by the process that `serve`s the other end of `line`."""

    def __init__(self, method: Method, line: socket.socket, batch_seconds: Seconds) -> None:
        super().__init__(method, torch.device("cpu"), "float32", batch_seconds)
        self.stream, self.turn = line.makefile("rwb"), threading.Lock()

    def curves(self, waveforms: Sequence[np.ndarray], for_decode: bool = False) -> list[Curves | Exception]:
        with self.turn:
            _send(self.stream, (waveforms, for_decode))
            results, self.max_samples = pickle.load(self.stream)
        return results


@contextmanager
def socket_pairs(count: int) -> Iterator[tuple[list[socket.socket], list[socket.socket]]]:
    """Give the server's ends and the workers' ends of so many lines."""
    with ExitStack() as stack:
        ends = [stack.enter_context(end) for _ in range(count) for end in socket.socketpair()]
        for end in ends:
            end.settimeout(None)  # a program may have set a default
        yield ends[::2], ends[1::2]


@contextmanager
def serve(
    lines: list[socket.socket], method: Method, devices: list[torch.device], precision: str, batch_seconds: Seconds
) -> Iterator[None]:
    """Compute the batches that come down `lines`, which are dealt to the devices in turn. `method` stays on the CPU."""
    places = [
        (Batcher(copy.deepcopy(method), device, precision, batch_seconds), threading.Semaphore(BATCHES_PER_DEVICE))
        for device in devices[: len(lines)]
    ]
    threads = [
        threading.Thread(target=_answer, args=(line, *places[number % len(places)]), daemon=True)
        for number, line in enumerate(lines)
    ]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        for line, thread in zip(lines, threads, strict=True):
            _hang_up(line)
            thread.join()


def portable(error: Exception) -> Exception:
    """Return an error that is sure to pickle, with the traceback as its note."""
    plain = isinstance(error, SegnetError) or type(error).__module__ == "builtins"
    result = error if plain else RuntimeError(f"{type(error).__name__}: {error}")
    result.add_note("".join(traceback.format_exception(error)))
    return result


def _answer(line: socket.socket, batcher: Batcher, room: threading.Semaphore) -> None:
    try:
        with suppress(EOFError, OSError, pickle.UnpicklingError), line.makefile("rwb") as stream:  # the run has ended
            while True:
                request = pickle.load(stream)
                with room:
                    results = batcher.curves(*request)
                results = [portable(each) if isinstance(each, Exception) else each for each in results]
                _send(stream, (results, batcher.max_samples))
    finally:
        _hang_up(line)  # so that a worker never waits for a thread that has failed


def _send(stream: Any, message: object) -> None:
    pickle.dump(message, stream, protocol=5)  # which writes an array without copying it
    stream.flush()


def _hang_up(line: socket.socket) -> None:
    with suppress(OSError):
        line.shutdown(socket.SHUT_RDWR)
