"""Checks of the length that a WAV or SPHERE header states against the length of the file."""

import io
import re
import struct
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_PLACEHOLDERS = 0x7FFF0000  # programs that write to a pipe state about 2 or 4 GB, as they cannot know the size
_MAX_CHUNKS = 100
_TRAILER = re.compile(rb"\0?(?:ID3|TAG|APETAGEX)")
_CHUNK_NAME = re.compile(rb"[A-Za-z_][\w ]{3}")


class Header(NamedTuple):
    """`truncated`: the file ends before its stated length. `size_at`: the place of a size that leaves samples out."""

    truncated: bool = False
    size_at: int | None = None


def inspect_header(path: Path) -> Header:
    with path.open("rb") as file:
        head = file.read(1024)
        size = file.seek(0, io.SEEK_END)
        if head.startswith(b"RIFF") and head[8:12] == b"WAVE":
            return _inspect_wav(file, size)
    return _inspect_sphere(head, size) if head.startswith(b"NIST_1A") else Header()


def _inspect_wav(file: BinaryIO, file_size: int) -> Header:
    position = 12
    for _ in range(_MAX_CHUNKS):
        if position + 8 > file_size:
            break
        file.seek(position)
        name, size = struct.unpack("<4sI", file.read(8))
        end = position + 8 + size
        if name == b"data":
            if end > file_size:
                return Header(truncated=size < _PLACEHOLDERS)
            file.seek(end)
            return Header(size_at=position + 4 if _is_samples(file.read(9), file_size - end) else None)
        position = end + size % 2
    return Header()


def _is_samples(head: bytes, size: int) -> bool:
    """Tell whether what follows the stated samples is more of them, as when a recorder lost power, or metadata."""
    if size < 512 or _TRAILER.match(head):
        return False
    chunk = head.removeprefix(b"\0")
    return not (_CHUNK_NAME.match(chunk) and int.from_bytes(chunk[4:8], "little") <= size)


def _inspect_sphere(head: bytes, file_size: int) -> Header:
    fields = {name: int(value) for name, value in re.findall(rb"(\w+) -i (\d+)", head)}
    stated = fields.get(b"sample_count", 0) * fields.get(b"sample_n_bytes", 0) * fields.get(b"channel_count", 1)
    return Header(truncated=b"embedded" not in head and stated > file_size - len(head))


class RepairedWav(io.FileIO):
    """A WAV file that reads as if the size at `size_at` reached to its end. The file itself is left alone."""

    def __init__(self, path: Path, size_at: int) -> None:
        super().__init__(path)
        self._size_at = size_at
        self._size = struct.pack("<I", min(path.stat().st_size - size_at - 4, 0xFFFFFFFF))

    def readinto(self, buffer: "WriteableBuffer") -> int:
        offset = self._size_at - self.tell()
        count = super().readinto(buffer) or 0
        for index, byte in enumerate(self._size, offset):
            if 0 <= index < count:
                memoryview(buffer)[index] = byte
        return count
