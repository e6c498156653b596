"""A setting of the memory allocator. It cannot be undone, so only the command line makes it, in its own process."""

import os
import platform
import sys

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3  # from glibc's malloc.h
MEGABYTE = 2**20


def keep_freed_memory() -> None:
    """Have glibc keep more freed memory for the next batch than it would by itself."""
    if sys.platform != "linux" or platform.libc_ver()[0] != "glibc":
        return
    import ctypes

    libc = ctypes.CDLL(None)
    for name, option, size in (("MMAP", M_MMAP_THRESHOLD, 32 * MEGABYTE), ("TRIM", M_TRIM_THRESHOLD, 256 * MEGABYTE)):
        libc.mallopt(option, size)
        os.environ.setdefault(f"MALLOC_{name}_THRESHOLD_", str(size))  # for workers that are started afresh
