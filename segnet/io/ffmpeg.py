"""Audio that libsndfile cannot read, decoded by the programs `ffprobe` and `ffmpeg`."""

import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Generator
from pathlib import Path
from typing import Any

import numpy as np

from segnet.errors import SegnetError

_LOCAL_ONLY = ("-v", "error", "-protocol_whitelist", "file")
_NOT_AUDIO = "not audio in any known format; check the file, or convert it to WAV or FLAC"
_ENTRIES = "stream=sample_rate,channels,start_time,duration:format=format_name,start_time:frame=pts_time"
# In these containers a packet's time is known to the millisecond after a seek. The others are read from their start.
_SEEKABLE = frozenset({"mp4", "matroska", "mp3", "aac", "ac3", "wv", "avi", "asf"})
_PRE_ROLL = 1  # seconds that are decoded before a segment, since a lossy decoder needs the frames before it


class FFmpegDecoder:
    """The first sound track of a file. If it starts late or has gaps it is padded, so that times are the video's."""

    def __init__(self, path: Path, block_frames: int) -> None:
        if not (shutil.which("ffmpeg") and shutil.which("ffprobe")):
            raise SegnetError(
                "not audio, or a form that needs FFmpeg (M4A, video, some MP3 and SPHERE), which is not installed; "
                "install it, or convert the file to WAV or FLAC"
            )
        self._input, self._block_frames = (*_LOCAL_ONLY, "-i", f"file:{path}"), block_frames
        found = self._probe()
        container, stream = found["format"], found["streams"][0]
        self.sample_rate, self.channels = int(stream.get("sample_rate", 0)), int(stream.get("channels", 0))
        if not (self.sample_rate and self.channels):
            raise SegnetError(_NOT_AUDIO)
        self.frames = round(_exact_duration(container, stream) * self.sample_rate) or None
        self.damaged = False
        self._delay = round(_codec_delay(container, stream, found.get("frames", [])) * self.sample_rate)
        self._can_seek = not _SEEKABLE.isdisjoint(container["format_name"].split(","))

    def blocks(self, start: int, stop: int | None) -> Generator[np.ndarray, None, None]:
        command = self._command(start, min(filter(None, (stop, self.frames)), default=None))
        with tempfile.TemporaryFile() as log, subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log) as run:
            assert run.stdout is not None
            frames = 0
            while content := run.stdout.read(self._block_frames * self.channels * 4):
                frames = len(content) // (self.channels * 4)
                yield np.frombuffer(content, "<f4", frames * self.channels).reshape(frames, self.channels).copy()
            self.damaged = bool(run.wait() or os.fstat(log.fileno()).st_size)
            if self.damaged and not frames:
                log.seek(0)
                cause = log.readline(200).decode(errors="replace").rpartition("] ")[2].strip()
                raise SegnetError(f"FFmpeg cannot decode its sound ({cause}); convert it to WAV with another program")

    def _probe(self) -> dict[str, Any]:
        options = ("-select_streams", "a:0", "-read_intervals", "%+#4", "-show_entries", _ENTRIES, "-of", "json")
        probe = subprocess.run(["ffprobe", *self._input, *options], stdin=subprocess.DEVNULL, capture_output=True)
        if probe.returncode:
            raise SegnetError(_NOT_AUDIO)
        found = json.loads(probe.stdout)
        if not found.get("streams"):
            raise SegnetError("has no sound track; check that it is the file you meant")
        return found

    def _command(self, start: int, stop: int | None) -> list[str]:
        skipped = max(0, start // self.sample_rate - _PRE_ROLL) if self._can_seek else 0
        shift = self._delay - skipped * self.sample_rate
        trim = f"atrim=start_sample={start + shift}" + (f":end_sample={stop + shift}" if stop else "")
        filters = f"aresample={self.sample_rate}:async=1:first_pts=0,{trim}"
        output = ("-map", "0:a:0", "-af", filters, "-ac", str(self.channels), "-f", "f32le", "-")
        return ["ffmpeg", "-nostdin", *(("-ss", str(skipped)) if skipped else ()), *self._input, *output]


def _exact_duration(container: dict[str, str], stream: dict[str, str]) -> float:
    """Return the length of a sound track without the encoder's padding. Only MP4 states it; for the rest it is 0."""
    if "mp4" not in container["format_name"] or not float(stream.get("duration", 0)):
        return 0.0
    return float(stream.get("start_time", 0)) - float(container.get("start_time", 0)) + float(stream["duration"])


def _codec_delay(container: dict[str, str], stream: dict[str, str], frames: list[dict[str, str]]) -> float:
    """Return the time from FFmpeg's zero to the first true sample, where the sound track is the first to start.

    FFmpeg counts from the first packet. In WebM, that starts with 6.5 ms which the Opus decoder drops.
    """
    start = float(container.get("start_time", 0))
    if "matroska" not in container["format_name"] or not frames or float(stream.get("start_time", 0)) > start:
        return 0.0
    return max(0.0, float(frames[0].get("pts_time", start)) - start)
