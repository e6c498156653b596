"""Listing, reading and writing files, with the system's errors turned into ours."""

import hashlib
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeAlias

from segnet.errors import SegnetError, SegnetWarning
from segnet.io.limits import MEGABYTE

PathLike: TypeAlias = str | os.PathLike[str]

_SYSTEM_FOLDERS = {"__MACOSX", "@eaDir", "$RECYCLE.BIN", "System Volume Information"}


@contextmanager
def naming(path: object) -> Iterator[None]:
    """Start the message of any error with the file's name. Not to be nested, or the name comes twice."""
    try:
        yield
    except SegnetError as error:
        raise SegnetError(f"{path}: {error}") from error
    except OSError as error:
        raise SegnetError(f"{path}: {error.strerror or error}; check the path and its permissions") from error


def walk(folder: Path, _parents: frozenset[Path] = frozenset()) -> Iterator[Path]:
    """Yield the files below a folder in order of name, without hidden ones. Links are followed, but not in a circle."""
    real = folder.resolve()
    if real in _parents:
        return
    with naming(folder), os.scandir(folder) as listing:
        entries = sorted(
            (entry.name, not entry.is_symlink() and entry.is_dir(), entry.is_symlink()) for entry in listing
        )
    for name, is_folder, is_link in entries:
        if name.startswith(".") or name in _SYSTEM_FOLDERS:
            continue
        path = folder / name
        if not (is_folder or (is_link and path.is_dir())):
            yield path
        elif os.access(path, os.R_OK | os.X_OK):
            yield from walk(path, _parents | {real})
        else:
            warn(f"{path}: skipped, as it cannot be opened; check its permissions")


def key_of(path: Path, root: Path) -> str:
    """Return what pairs a file with its partners: its path below `root`, without the suffix."""
    return path.relative_to(root).with_suffix("").as_posix()


def warn(message: str) -> None:
    warnings.warn(message, SegnetWarning, stacklevel=2)


def read_bytes(path: Path, limit: int) -> bytes:
    """Read a whole file, unless it has more than `limit` bytes."""
    with naming(path), path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        # A pipe or a device states no size, so it is read up to the limit.
        if size > limit or len(content := file.read((size or limit) + 1)) > limit:
            raise SegnetError(f"larger than the limit of {limit // MEGABYTE} MB; split it into several files")
        return content


def state_of(status: os.stat_result) -> tuple[int, ...]:
    """Return numbers that change whenever a file does, to key a cache by."""
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def is_inside(path: Path, folder: Path) -> bool:
    return folder.resolve() in path.resolve().parents


def as_path(path: PathLike) -> Path:
    """Do as `Path(path)`, which is slow enough to matter for small files, only if it is not one yet."""
    return path if isinstance(path, Path) else Path(path)


def short_name(path: Path) -> str:
    """Return a stand-in for a file's name that stays within the system's limit, however long the name is."""
    return hashlib.blake2b(os.fsencode(path.name), digest_size=12).hexdigest()


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Give a binary file that becomes `path` only once it is complete. Missing folders are made.

    The draft's name follows from the target's, so what a killed run left behind is taken over by the next run.
    """
    path = as_path(path)
    draft = path.parent / f".{short_name(path)}.part"
    try:
        if not path.parent.is_dir():
            path.parent.mkdir(parents=True, exist_ok=True)
        with _locked(draft) as is_empty:
            try:
                with draft.open("r+b" if is_empty else "w+b") as file:  # ext4 flushes a file that was truncated
                    yield file
                draft.replace(path)
            except BaseException:
                draft.unlink(missing_ok=True)
                raise
    except OSError as error:
        raise SegnetError(
            f"{path}: cannot be written ({error.strerror or error}); make room, or choose another place with out="
        ) from error


@contextmanager
def _locked(draft: Path) -> Iterator[bool]:
    """Make processes that write the same file take turns, where the system has locks. Says if it is empty."""
    if sys.platform == "win32":
        yield False
        return
    import fcntl

    while True:
        with draft.open("ab", buffering=0) as file:
            with suppress(OSError):  # some network file systems have no locks
                fcntl.flock(file, fcntl.LOCK_EX)
            try:
                ours = os.path.samestat(status := os.fstat(file.fileno()), draft.stat())
            except FileNotFoundError:  # the process before us has renamed it
                ours = False
            if ours:
                yield not status.st_size
                return
