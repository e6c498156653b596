"""A piece of audio to work on, and the name under which its results go."""

from dataclasses import dataclass, replace
from pathlib import Path

from segnet.annotation import Seconds

_SOUNDFILE = ".wav .wave .flac .ogg .oga .opus .mp3 .aif .aiff .aifc .sph .nist .wv1 .wv2 .au .snd .caf .w64 .rf64 .bwf"
_FFMPEG = ".m4a .m4b .aac .wma .amr .ac3 .mp2 .mka .wv .ape .shn .spx"
_VIDEO = ".mp4 .m4v .mov .mkv .webm .avi .mpg .mpeg .wmv .mts .3gp"
AUDIO_SUFFIXES = (*_SOUNDFILE.split(), *_FFMPEG.split(), *_VIDEO.split())


@dataclass(frozen=True, slots=True)
class Recording:
    """An audio file, or its part from `start` to `end`, in which case times are counted from `start`.

    `key` is a relative path with forward slashes and no suffix. `channel` counts from 0, and None mixes them all.
    """

    key: str
    path: Path
    start: Seconds = 0.0
    end: Seconds | None = None
    channel: int | None = None
    speaker: str | None = None

    def part(self, start: Seconds, end: Seconds) -> "Recording":
        """Return the part between two times, which count from this recording's own start."""
        return replace(self, start=self.start + start, end=self.start + end)


def is_audio(path: Path) -> bool:
    return path.suffix.lower() in AUDIO_SUFFIXES


def label_file(path: Path) -> Path:
    """Return the file that holds some labels. For `all.rttm/a`, one recording in a file of many, it is `all.rttm`."""
    return next((file for file in path.parents if file.suffix and file.is_file()), path)


def audio_beside(path: Path) -> Path | None:
    """Find the audio file that has the same folder and stem as a label file."""
    if (file := label_file(path)) != path:
        path = file.parent / f"{path.relative_to(file)}{file.suffix}"
    names = (path.with_suffix(form) for suffix in _SOUNDFILE.split() for form in (suffix, suffix.upper()))
    return next((name for name in names if name.is_file()), None)
