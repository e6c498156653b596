"""Arrays that are slow to compute, kept on disk under a digest of all that they depend on.

The folder is `$SEGNET_CACHE`, or else `segnet` in the user's cache folder. Deleting it loses only time.
"""

import hashlib
import os
import zipfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from segnet.errors import SegnetError
from segnet.io import atomic_write


def cache_folder() -> Path:
    """Return where the cache is."""
    if folder := os.environ.get("SEGNET_CACHE"):
        return Path(folder)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "segnet"


def digest(parts: Iterable[object]) -> str:
    """Return a name for some arrays, by their content, and other values, by their `repr`."""
    hasher = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            hasher.update(np.ascontiguousarray(part).data)
            part = (part.shape, part.dtype)
        hasher.update(repr(part).encode() + b"\0")
    return hasher.hexdigest()


def cached(key_parts: Iterable[object], compute: Callable[[], dict[str, NDArray]]) -> dict[str, NDArray]:
    """Return what `compute` gave for these key parts before, or call it. A cache that cannot be used is passed over."""
    path = cache_folder() / f"{digest(key_parts)}.npz"
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), np.load(path) as stored:
        return dict(stored)
    arrays = compute()
    with suppress(OSError, SegnetError), atomic_write(path) as file:
        np.savez(file, allow_pickle=False, **arrays)
    return arrays
