"""Settings of the process that make a long run faster. They are put back when it ends."""

import ctypes
import gc
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import torch
from threadpoolctl import threadpool_limits

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3  # from glibc's malloc.h
MEGABYTE = 2**20


@contextmanager
def tuned_process() -> Iterator[None]:
    """Tune the threads, the garbage collector and the memory allocator for labelling many batches."""
    with _one_thread(), _frozen_heap(), _kept_memory():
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


@contextmanager
def _kept_memory() -> Iterator[None]:
    """Have glibc keep one batch's memory for the next. Taking it from the system again cost a sixth of `tcn`'s time."""
    if sys.platform != "linux" or platform.libc_ver()[0] != "glibc":
        yield
        return
    libc = ctypes.CDLL(None)
    libc.mallopt(M_MMAP_THRESHOLD, 32 * MEGABYTE)
    libc.mallopt(M_TRIM_THRESHOLD, 256 * MEGABYTE)
    try:
        yield
    finally:
        libc.mallopt(M_TRIM_THRESHOLD, 64 * MEGABYTE)  # both are now where glibc raises them to by itself
