"""Arrays that are slow to compute, kept on disk under the fingerprint of all that they depend on.

The folder is `$SEGNET_CACHE`, or else `segnet` in the user's cache folder. Deleting it loses only time.
Beyond `$SEGNET_CACHE_GB` gigabytes, the entries that were used longest ago are removed.
"""

import os
import zipfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from segnet.errors import SegnetError
from segnet.io import atomic_write, fingerprint

USUAL_GIGABYTES = 10
SPARE = 0.05
"""The share of the limit that is freed at once, and that a process writes before it measures the folder again."""

_HEADER_BYTES = 512
_room: dict[tuple[Path, float], float] = {}


def cache_folder() -> Path:
    """Return where the cache is."""
    if folder := os.environ.get("SEGNET_CACHE"):
        return Path(folder)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "segnet"


def cached(key_parts: Iterable[object], compute: Callable[[], dict[str, NDArray]]) -> dict[str, NDArray]:
    """Return what `compute` gave for these key parts before, or call it. A cache that cannot be used is passed over."""
    path = cache_folder() / f"{fingerprint(*key_parts)}.npz"
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), np.load(path) as stored:
        arrays = dict(stored)
        with suppress(OSError):
            path.touch()
        return arrays
    arrays, limit = compute(), _limit()
    if (size := sum(np.asarray(array).nbytes for array in arrays.values())) < limit:
        with suppress(OSError, SegnetError), atomic_write(path) as file:
            np.savez(file, allow_pickle=False, **arrays)
        _room[path.parent, limit] = _room.get((path.parent, limit), 0) - size - _HEADER_BYTES * len(arrays)
        if _room[path.parent, limit] < 0:
            _room[path.parent, limit] = min(_trim(path.parent, limit), SPARE * limit)
    return arrays


def _limit() -> float:
    text = os.environ.get("SEGNET_CACHE_GB") or str(USUAL_GIGABYTES)
    with suppress(ValueError):
        if float(text) >= 0:
            return float(text) * 1e9
    raise SegnetError(f"SEGNET_CACHE_GB={text}: give a number of gigabytes, or 0 for no cache")


def _trim(folder: Path, limit: float) -> float:
    """Remove the entries that were used longest ago if there are too many, and return the bytes that are free."""
    entries = []
    for path in folder.glob("[0-9a-f]" * 64 + ".npz"):
        with suppress(OSError):  # another process may have removed it
            status = path.stat()
            entries.append((status.st_mtime_ns, status.st_size, path))
    total = sum(size for _, size, _ in entries)
    if total > limit:
        for _, size, path in sorted(entries):
            if total <= (1 - SPARE) * limit:
                break
            with suppress(OSError):
                path.unlink()
            total -= size
    return limit - total
