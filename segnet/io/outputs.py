"""Writing results so that a run can be resumed, and nobody's work is written over.

Each result has a record in a hidden folder beside it: a digest of what was written, and the fingerprint of what it
was made from. The record is saved before the result takes its name, and still lists the content that is about to be
replaced, so a run can die at any moment. Results share no file, so any number of processes can write one folder.
"""

import hashlib
import json
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

import numpy as np

from segnet.errors import SegnetError
from segnet.io.files import PathLike, as_path, atomic_write, naming, short_name, state_of
from segnet.io.limits import MEGABYTE
from segnet.io.recording import Recording

RECORDS = ".segnet"
_VERSION = 1
_MAX_HASHED_BYTES = 16 * MEGABYTE


def fingerprint(*sources: object) -> str:
    """Sum up what a result is made from: settings as JSON would hold them, arrays, recordings, and `Path`s of files.

    A small file counts by its content, and a large one by its size and the time of its last change.
    """
    return hashlib.sha256(json.dumps(sources, sort_keys=True, default=_describe).encode()).hexdigest()


@dataclass(frozen=True, slots=True)
class Outputs:
    """The guard on a command's results. With `overwrite`, nothing is skipped and nothing is protected."""

    overwrite: bool = False

    def is_done(self, path: PathLike, made_from: str) -> bool:
        """Tell whether `path` is already there, made from this `fingerprint`. Raise if it may not be replaced."""
        return not self.overwrite and made_from in self._replaceable(as_path(path)).values()

    def check(self, path: PathLike) -> None:
        """Raise if `path` may not be replaced, so that a command can stop before it does the work."""
        self._replaceable(Path(path))

    @contextmanager
    def write(self, path: PathLike, made_from: str = "") -> Iterator[BinaryIO]:
        """Do as `atomic_write`, but refuse to replace a file that is not ours or was edited."""
        path = as_path(path)
        with atomic_write(path) as file:
            yield file
            file.seek(0)
            contents = self._replaceable(path) | {_digest(file): made_from}
            record = json.dumps({"version": _VERSION, "name": path.name, "contents": contents})
            _save_record(_record_path(path), record.encode())

    def _replaceable(self, path: Path) -> dict[str, str]:
        """Return the digest and fingerprint of the file now at `path`, if it is ours."""
        with naming(path):
            if not path.exists():
                return {}
            with path.open("rb") as file:
                digest = _digest(file)
        contents = _recorded(path)
        if digest in contents:
            return {digest: contents[digest]}
        if self.overwrite:
            return {}
        cause = "was edited since segnet wrote it" if contents else "exists, and segnet did not write it"
        raise SegnetError(f"{path}: {cause}; choose another out=, or replace it with overwrite=true")


def was_written(path: Path) -> bool:
    """Say whether a file of this name is one of our results, edited since or not."""
    return _record_path(path).is_file()


def is_as_written(path: Path) -> bool:
    """Tell whether segnet wrote this file, and it has not been edited since."""
    with suppress(SegnetError):
        return bool(Outputs()._replaceable(path))
    return False


def _record_path(path: Path) -> Path:
    return path.parent.joinpath(RECORDS, short_name(path))


def _save_record(path: Path, content: bytes) -> None:
    """Write a first record in place, which is faster. If it is cut short, its result is not there yet either."""
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileNotFoundError:
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
    except FileExistsError:
        with atomic_write(path) as draft:
            draft.write(content)


def _recorded(path: Path) -> dict[str, str]:
    """Map each content that we gave a file to its fingerprint. A record that cannot be read vouches for nothing."""
    try:
        record = json.loads(_record_path(path).read_bytes())
        return dict(record["contents"]) if record["version"] == _VERSION else {}
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _digest(file: BinaryIO) -> str:
    digest = hashlib.sha256()
    while block := file.read(2**16):
        digest.update(block)
    return digest.hexdigest()


def _describe(source: object) -> object:
    if isinstance(source, Recording):
        return [source.path, source.start, source.end, source.channel]
    if isinstance(source, np.ndarray):
        return [hashlib.sha256(np.ascontiguousarray(source).data).hexdigest(), source.shape, source.dtype.str]
    if not isinstance(source, Path):
        raise TypeError(f"cannot take the fingerprint of a {type(source).__name__}")
    try:
        if source.parent.is_file():  # one recording's labels within a file of many
            return [source.parent, source.name]
        status = source.stat()
        if status.st_size > _MAX_HASHED_BYTES or not stat.S_ISREG(status.st_mode):
            return [status.st_size, status.st_mtime_ns]
        return _file_digest(source, state_of(status))
    except OSError:  # whatever reads the file reports this
        return None


@lru_cache(maxsize=64)
def _file_digest(path: Path, _state: tuple[int, ...]) -> str:
    """Cached while the file stays as it is, since many results can come from one dictionary or one long recording."""
    with path.open("rb") as file:
        return _digest(file)
