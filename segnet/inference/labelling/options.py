"""The keys of `infer` that decide a result, in records. A result is made again when any field of them changes."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from segnet import io
from segnet.errors import SegnetError
from segnet.inference.choice import with_files
from segnet.io.files import PathLike
from segnet.io.formats import subtitles


@dataclass(frozen=True)
class Options:
    def fingerprint(self) -> str:
        """Sum up every field, and the content of the files that they name."""
        return io.fingerprint(with_files(asdict(self)))

    def changed(self) -> list[str]:
        """Name the fields that are not at their defaults."""
        return [each.name for each in fields(self) if getattr(self, each.name) not in (each.default, None)]


@dataclass(frozen=True)
class Reading(Options):
    """How text is read and pronounced."""

    transcript_tier: str | Sequence[str] | None = None
    transcript_format: str | None = None
    dictionary: PathLike | None = None
    language: str | None = None
    spelling: PathLike | None = None
    stress: bool = False
    inventory: str = "auto"
    encoding: str | None = None

    def reader(self) -> io.TranscriptReader:
        keys = asdict(self)
        return io.TranscriptReader(tier=keys.pop("transcript_tier"), format=keys.pop("transcript_format"), **keys)

    def stored(self) -> dict[str, Any]:
        """Return the keys that decide pronunciations, with paths that hold in any working folder."""
        keys = with_files({name: getattr(self, name) for name in self.changed() if not name.startswith("transcript")})
        return {name: str(value.resolve()) if isinstance(value, Path) else value for name, value in keys.items()}


@dataclass(frozen=True)
class Layout(Options):
    """What a label file holds. `tiers` names the only kinds of tier to write, in order."""

    format: str = "textgrid"
    tiers: tuple[str, ...] = ()
    mark_doubts: bool = False
    line_length: int = subtitles.LINE_LENGTH
    dependent_tiers: bool = False
    graphemes: bool = False

    def __post_init__(self) -> None:
        io.label_suffix(self.format)
        if len(self.tiers) > 1 and not self.holds_many_tiers:
            raise SegnetError(f"format={self.format} holds one tier; give tier= one name, or choose format=textgrid")
        if self.dependent_tiers and self.format != "elan":
            raise SegnetError("dependent_tiers=true is for ELAN files; also give format=elan")

    @property
    def holds_many_tiers(self) -> bool:
        return self.format in ("textgrid", "json", "csv", "elan")

    @property
    def suffix(self) -> str:
        return io.label_suffix(self.format, self.tiers[0] if self.tiers else None)
