"""How many processor cores this process may really use."""

import os
import sys
from contextlib import suppress
from math import ceil
from pathlib import Path

WINDOWS_LIMIT = 61
"""Windows waits on no more processes than this at once."""
CGROUPS = Path("/sys/fs/cgroup")


def core_count() -> int:
    """Count the cores that the process may run on, within the CPU quota of its container."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _quota() or cores, WINDOWS_LIMIT if sys.platform == "win32" else cores)


def _quota() -> int | None:
    """Read the quota of version 2 or 1 of Linux's control groups. With none, they say `max` or -1."""
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((CGROUPS / name).read_text() for name in names).split())
            if quota > 0 and period > 0:
                return ceil(quota / period)
    return None
