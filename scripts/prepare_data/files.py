"""Which recordings each set has, where their originals are, and how they are saved."""

import shutil
from collections import defaultdict
from pathlib import Path, PurePosixPath

import numpy as np
import soundfile

from segnet import io
from segnet.annotation import Annotation, Seconds, Tier
from segnet.errors import SegnetError
from segnet.io.files import walk

RATE = 16_000
_OPUS_LEVEL = 0.944  # libsndfile's setting for 20 kbit/s


def listed(name: str) -> list[PurePosixPath]:
    """Return the paths in DATA, without suffix, of the recordings of one set."""
    rows = (line.split() for line in table("splits.txt") if line.startswith((f"{name}/", f"{name} ")))
    return [PurePosixPath(folder, stem) for folder, *stems in rows for stem in stems]


def table(name: str) -> list[str]:
    lines = Path(__file__).with_name(name).read_text(encoding="utf-8").splitlines()
    return [line for line in lines if not line.startswith("#")]


class Download:
    """A folder that the user downloaded. Its files are found by name, whatever the layout and the case."""

    def __init__(self, root: Path) -> None:
        if not root.is_dir():
            raise SegnetError(f"{root}: is not a folder; unpack the download, and give its folder")
        self.root = root
        self.files = sorted(walk(root))
        self._by_name = defaultdict(list)
        for path in self.files:
            self._by_name[path.name.lower()].append(path)

    def all(self, *names: str, within: str = "") -> list[Path]:
        """Return the files that have one of the names, and the word `within` in their folders."""
        paths = (path for name in names for path in self._by_name[name.lower()])
        return [path for path in paths if within in path.relative_to(self.root).parent.as_posix().lower()]

    def file(self, name: str, within: str = "") -> Path:
        """Return the one file of this name."""
        found = self.all(name, within=within)
        if not found:
            raise SegnetError(f"{self.root}: has no {name}{within and f' for {within}'}; unpack the whole download")
        if any(other.read_bytes() != found[0].read_bytes() for other in found[1:]):
            raise SegnetError(f"{self.root}: has both {found[0]} and {found[-1]}; give a folder with only one of them")
        return found[0]

    def audio(self, stem: str, within: str = "") -> Path:
        """Return a recording, in the least compressed form that is there."""
        names = [f"{stem}.{suffix}" for suffix in ("wav", "flac", "ogg", "mp3", "opus")]
        return self.file(next((name for name in names if self.all(name, within=within)), names[0]), within)


def copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def convert(source: Path, target: Path, rate: int = RATE) -> Seconds:
    """Save audio as mono FLAC or Opus, by the suffix of `target`, and return its duration."""
    samples = io.read_audio(source, rate)
    save_audio(samples, target, rate)
    return len(samples) / rate


def save_audio(samples: np.ndarray, target: Path, rate: int = RATE) -> None:
    with io.atomic_write(target) as file:
        if target.suffix == ".opus":
            soundfile.write(file, samples, rate, "OPUS", format="OGG", compression_level=_OPUS_LEVEL)
        else:
            whole_numbers = np.clip(np.round(samples * 2**15), -(2**15), 2**15 - 1).astype(np.int16)
            soundfile.write(file, whole_numbers, rate, format="FLAC")


def save_text(text: str, target: Path) -> None:
    with io.atomic_write(target) as file:
        file.write(f"{text}\n".encode())


def save_tiers(target: Path, duration: Seconds, *tiers: Tier) -> None:
    io.write_labels(Annotation(tiers, duration), target)
