"""Audio files as blocks of samples: through libsndfile where it can, and through FFmpeg for the rest."""

import os
import re
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Protocol

import numpy as np
import soundfile

from segnet.errors import SegnetError
from segnet.io.ffmpeg import FFmpegDecoder
from segnet.io.headers import Header, RepairedWav, inspect_header

BLOCK_FRAMES = 2**17

_UNKNOWN_LENGTH = 2**62
_TAG_BYTES = 1024


class Decoder(Protocol):
    """An open audio file. `frames` is the length that it states, if any; `damaged` is final after reading."""

    sample_rate: int
    channels: int
    frames: int | None
    damaged: bool

    def blocks(self, start: int, stop: int | None) -> Generator[np.ndarray, None, None]:
        """Yield float32 blocks of shape (frames, channels), each but the last of `BLOCK_FRAMES`."""


@contextmanager
def open_audio(path: Path) -> Iterator[Decoder]:
    """Open a file by what it holds, whatever its suffix says."""
    if not path.stat().st_size:
        raise SegnetError("the file is empty, so its duration is zero; remove it or copy it again")
    header = inspect_header(path)
    with ExitStack() as stack:
        # Given a descriptor and no name, libsndfile cannot guess at a format from the suffix.
        source = _open(path) if header.size_at is None else stack.enter_context(RepairedWav(path, header.size_at))
        decoder: Decoder
        try:
            file = stack.enter_context(_SequentialFile(source))
            stops_short = header.chained or (file.format == "MP3" and _mp3_stops_short(path))
            decoder = FFmpegDecoder(path, BLOCK_FRAMES) if stops_short else _Libsndfile(file, header)
        except soundfile.SoundFileError:
            decoder = FFmpegDecoder(path, BLOCK_FRAMES)
        yield decoder


def _open(path: Path) -> int:
    """Return a descriptor for libsndfile, which closes it even if it cannot read the file."""
    with path.open("rb") as file:
        return os.dup(file.fileno())


def _mp3_stops_short(path: Path) -> bool:
    """libsndfile reads an MP3 no further than the length that its first frame suggests, and that can be far out."""
    descriptor, size = _open(path), path.stat().st_size
    with _SequentialFile(descriptor) as file:
        try:
            file.seek(max(file.frames - 1, 0))
            file.read(1)
        except soundfile.SoundFileError:  # the audio ends sooner
            return False
        return size - os.lseek(descriptor, 0, os.SEEK_CUR) > _TAG_BYTES + size // 500


class _SequentialFile(soundfile.SoundFile):
    def seekable(self) -> bool:
        """Keep soundfile from seeking after each read, which garbles MP3 and fails at the end of a cut FLAC."""
        return False


class _Libsndfile:
    def __init__(self, file: soundfile.SoundFile, header: Header) -> None:
        self._file = file
        self.sample_rate, self.channels = file.samplerate, file.channels
        is_guess = file.frames >= _UNKNOWN_LENGTH or (file.format == "MP3" and not header.counts_frames)
        self.frames = None if is_guess else file.frames
        self.damaged = header.truncated or _log_shows_cut(file)

    def blocks(self, start: int, stop: int | None) -> Generator[np.ndarray, None, None]:
        end = min(stop or _UNKNOWN_LENGTH, self._file.frames)
        position = self._seek(start)
        is_short = self._file.subtype == "PCM_16"  # NumPy converts these several times faster than libsndfile
        while position < end:
            block = np.empty((min(BLOCK_FRAMES, end - position), self.channels), np.int16 if is_short else np.float32)
            try:
                count = len(self._file.read(out=block))
            except soundfile.SoundFileError:
                count = max(0, self._file.tell() - position)
                self.damaged = True
            if count:
                yield np.multiply(block[:count], 2**-15, dtype=np.float32) if is_short else block[:count]
            position += count
            if count < len(block):
                self.damaged |= self.frames is not None
                return

    def _seek(self, start: int) -> int:
        try:
            return self._file.seek(start) if start else 0
        except soundfile.SoundFileError as error:
            raise SegnetError(f"cannot be read from {start / self.sample_rate:g} s on; convert it to WAV") from error


def _log_shows_cut(file: soundfile.SoundFile) -> bool:
    """libsndfile shortens a cut file without a word, but for a line in its log."""
    if file.format == "WAV":
        return False
    sizes = re.findall(r"(?:SSND|data|Data Size|riff|Riff size) *: (\d+) \(should be (\d+)\)", file.extra_info)
    return any(int(stated) > int(found) + 1 for stated, found in sizes) or "end-of-stream" in file.extra_info.lower()
