"""Settings of the process that make a long run faster. They are put back when it ends."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

import torch
from threadpoolctl import threadpool_limits


@contextmanager
def tuned_process() -> Iterator[None]:
    """Tune the threads and the garbage collector for labelling many batches, and undo that afterwards."""
    with _one_thread(), _frozen_heap():
        yield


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
