"""Whether the length that an audio file states can be believed. libsndfile takes it on trust."""

import io
import re
import struct
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

from segnet.errors import SegnetError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_PLACEHOLDERS = 0x7FFF0000  # programs that write to a pipe state about 2 or 4 GB, as they cannot know the size
_MAX_CHUNKS = 100
_MAX_OGG_PAGE = 2**16
_TRAILER = re.compile(rb"\0?(?:ID3|TAG|APETAGEX)")
_CHUNK_NAME = re.compile(rb"[A-Za-z_][\w ]{3}")


class Header(NamedTuple):
    truncated: bool = False  # the file ends before its stated length
    size_at: int | None = None  # WAV: the place of a size that leaves samples out
    chained: bool = False  # Ogg: the stated length is only that of the first of several streams
    counts_frames: bool = False  # MP3: a length is stated at all


def inspect_header(path: Path) -> Header:
    with path.open("rb") as file:
        head = file.read(1024)
        size = file.seek(0, io.SEEK_END)
        if head.startswith(b"RIFF") and head[8:12] == b"WAVE":
            return _inspect_wav(file, size)
        if head.startswith(b"NIST_1A"):
            return _inspect_sphere(head, size)
        if head.startswith(b"OggS"):
            return _inspect_ogg(file, head, size)
        return _inspect_mp3(file, head)


def _inspect_ogg(file: BinaryIO, head: bytes, file_size: int) -> Header:
    file.seek(max(file_size - _MAX_OGG_PAGE, 0))
    serials = re.findall(rb"OggS\0[\0-\7].{8}(.{4})", file.read(), re.DOTALL)
    return Header(chained=any(serial != head[14:18] for serial in serials))


def _inspect_mp3(file: BinaryIO, head: bytes) -> Header:
    if head.startswith(b"ID3"):  # a tag, with its size in four groups of seven bits
        file.seek(10 + sum(byte << shift for byte, shift in zip(head[6:10], (21, 14, 7, 0), strict=False)))
        head = file.read(1024)
    return Header(counts_frames=b"Xing" in head or b"Info" in head)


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
    coding = re.search(rb"sample_coding -s\d+ (\S*embedded\S*)", head)
    if coding and not coding[1].lower().startswith(b"pcm,embedded-shorten"):  # the only one that FFmpeg unpacks
        raise SegnetError(
            f"is SPHERE that is compressed as {coding[1].decode('latin-1')}, which neither segnet nor FFmpeg reads; "
            "unpack it with the LDC's program, as in `sph2pipe -p -f wav in.sph out.wav`"
        )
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
