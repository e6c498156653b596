"""Audio files as blocks of samples: through libsndfile where it can, and through FFmpeg for the rest."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Protocol

import numpy as np
import soundfile

from segnet.errors import SegnetError
from segnet.io.headers import Header, RepairedWav, inspect_header

BLOCK_FRAMES = 2**17

_UNKNOWN_LENGTH = 2**62
_TAG_BYTES = 1024
_LOCAL_ONLY = ("-v", "error", "-protocol_whitelist", "file")
_NOT_AUDIO = "not audio in any known format; check the file, or convert it to WAV or FLAC"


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
            decoder = _FFmpeg(path) if stops_short else _Libsndfile(file, header)
        except soundfile.SoundFileError:
            decoder = _FFmpeg(path)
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


class _FFmpeg:
    def __init__(self, path: Path) -> None:
        if not (shutil.which("ffmpeg") and shutil.which("ffprobe")):
            raise SegnetError(
                "not audio, or a form that needs FFmpeg (M4A, video, some MP3 and SPHERE), which is not installed; "
                "install it, or convert the file to WAV or FLAC"
            )
        self._input = (*_LOCAL_ONLY, "-i", f"file:{path}")
        entries = "stream=sample_rate,channels,start_time,duration:format=format_name,start_time"
        probe = subprocess.run(
            ["ffprobe", *self._input, "-select_streams", "a:0", "-show_entries", entries, "-of", "json"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
        )
        if probe.returncode:
            raise SegnetError(_NOT_AUDIO)
        found = json.loads(probe.stdout)
        streams = found.get("streams")
        if not streams:
            raise SegnetError("has no sound track; check that it is the file you meant")
        self.sample_rate, self.channels = int(streams[0].get("sample_rate", 0)), int(streams[0].get("channels", 0))
        if not (self.sample_rate and self.channels):
            raise SegnetError(_NOT_AUDIO)
        self.frames = round(_exact_duration(found["format"], streams[0]) * self.sample_rate) or None
        self.damaged = False

    def blocks(self, start: int, stop: int | None) -> Generator[np.ndarray, None, None]:
        stop = min(filter(None, (stop, self.frames)), default=None)
        # A sound track that starts late or has gaps is padded, so that times are those of the video.
        trim = f"atrim=start_sample={start}" + (f":end_sample={stop}" if stop else "")
        filters = f"aresample={self.sample_rate}:async=1:first_pts=0,{trim}"
        output = ("-map", "0:a:0", "-af", filters, "-ac", str(self.channels), "-f", "f32le", "-")
        with (
            tempfile.TemporaryFile() as log,
            subprocess.Popen(["ffmpeg", "-nostdin", *self._input, *output], stdout=subprocess.PIPE, stderr=log) as run,
        ):
            assert run.stdout is not None
            while content := run.stdout.read(BLOCK_FRAMES * self.channels * 4):
                frames = len(content) // (self.channels * 4)
                yield np.frombuffer(content, "<f4", frames * self.channels).reshape(frames, self.channels).copy()
            self.damaged = bool(run.wait() or os.fstat(log.fileno()).st_size)


def _exact_duration(container: dict[str, str], stream: dict[str, str]) -> float:
    """Return the length of a sound track without the encoder's padding. Only MP4 states it; for the rest it is 0."""
    if "mp4" not in container["format_name"] or not float(stream.get("duration", 0)):
        return 0.0
    return float(stream.get("start_time", 0)) - float(container.get("start_time", 0)) + float(stream["duration"])
