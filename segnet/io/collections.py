"""Label files that can hold many recordings: RTTM, CTM and HTK's master label files. `file/id` names one of them."""

import re
from functools import lru_cache
from pathlib import Path

from segnet.annotation import Annotation
from segnet.errors import SegnetError
from segnet.io.files import naming, state_of
from segnet.io.formats import ctm, htk, rttm
from segnet.io.formats.common import Collection, Context, one_word
from segnet.io.recording import label_file
from segnet.io.text import read_text

_PARSERS = {".rttm": rttm.parse, ".ctm": ctm.parse, ".mlf": htk.parse_master}
_CACHED_FROM_BYTES = 4096


def is_collection(path: Path) -> bool:
    """Say whether a path names such a file, or a recording in one."""
    return label_file(path).suffix.lower() in _PARSERS


def recordings_in(path: Path) -> list[str]:
    """Name the recordings in a file. Any code page will do for their ids."""
    return list(_collection(path, "latin-1")) if path.suffix.lower() in _PARSERS else []


def read_recording(path: Path, encoding: str | None) -> Annotation:
    """Read the recording that `file/id` names. Without an id, it is the only one, or the one with the file's name."""
    file = label_file(path)
    recordings = _collection(file, encoding)
    name = file.stem if file == path else path.relative_to(file).as_posix()
    found = [name] if name in recordings else [key for key in recordings if _ends_with(key, name)]
    if file == path and len(recordings) == 1:
        found = list(recordings)
    if len(found) != 1:
        cause = f"has no recording '{name}'" if file != path and not found else f"holds {len(recordings)} recordings"
        example = file / next(iter(found or recordings), "NAME")
        raise SegnetError(f"{file}: {cause}; name one after the file, as in {example}")
    with naming(path):
        return recordings[found[0]]()


def _ends_with(key: str, name: str) -> bool:
    """An id may have `_` where the audio's name has a space, and folders that `name` leaves out."""
    return f"/{one_word(key)}".endswith(f"/{one_word(name)}")


def _collection(path: Path, encoding: str | None) -> Collection:
    with naming(path):
        status = path.stat()
    if status.st_size < _CACHED_FROM_BYTES:
        return _parse.__wrapped__(path, encoding, ())
    return _parse(path, encoding, state_of(status))


@lru_cache(maxsize=4)
def _parse(path: Path, encoding: str | None, _state: tuple[int, ...]) -> Collection:
    """Cached while the file stays as it is, since it is asked for once for each of its recordings."""
    text, suffix = read_text(path, encoding), path.suffix.lower()
    with naming(path):
        recordings = _PARSERS[suffix](text, Context(path))
    return {_safe(name.split("/") if suffix == ".mlf" else [name]): read for name, read in recordings.items()}


def _safe(parts: list[str]) -> str:
    """An id becomes the path of a result, so it must not lead out of the output folder."""
    return "/".join(re.sub(r"[/\\]|^\.+$|^$|(?<=^[A-Za-z]):", "_", part) for part in parts)
