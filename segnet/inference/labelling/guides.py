"""Finding each recording's guide, which is its transcript or alignment, and listing what is left on either side."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from segnet import io
from segnet.errors import SegnetError
from segnet.io.discovery import read_manifest
from segnet.io.files import naming, warn
from segnet.io.manifests import is_kaldi, is_lhotse
from segnet.io.pairing import match_keys
from segnet.io.transcripts import find_texts
from segnet.reporting import Failures, count

NOTICES = re.compile(r"readme|licen[cs]e|copying|notes?|credits|metadata|prompts", re.IGNORECASE)


@dataclass(frozen=True)
class Guides:
    """The files under `source`, or the texts of a manifest, by key. `kind` is "transcript", or one of labels."""

    source: Path
    kind: str
    by_key: Mapping[str, Path | str]

    @classmethod
    def find(cls, source: Path, kind: str, recordings: list[io.Recording], encoding: str | None) -> "Guides":
        """Pair the recordings with what `source` holds."""
        keys = [recording.key for recording in recordings]
        if not source.exists():
            raise SegnetError(f"{source}: no such file or folder; check the path")
        found: Mapping[str, Path | str]
        if kind != "transcript":
            found = io.find_labels(source, "phones", keys)
        elif is_kaldi(source) or _is_lhotse_manifest(source):
            found = match_keys(read_manifest(source, encoding).texts, keys)
        else:
            found = find_texts(source, keys, encoding)
        if keys and found.keys().isdisjoint(keys):
            held = f", only to others such as {next(iter(found))}" if found else ""
            raise SegnetError(
                f"{source}: has no {kind} that belongs to a recording such as {keys[0]}{held}; "
                "give each the relative path and stem of its audio"
            )
        return cls(source, kind, found)

    def report_missing(self, recordings: list[io.Recording], failures: Failures) -> None:
        """Count each recording that has no guide as a failure."""
        for each in recordings:
            if each.key not in self.by_key:
                failures.add(each.path, f"has no {self.kind}; add one for '{each.key}' to {self.source}")

    def report_spare(
        self, audio: Path, recordings: list[io.Recording], other_files: Iterable[Path], failures: Failures
    ) -> None:
        """List the guides that have no recording in `audio`. `other_files`, such as a dictionary, are not guides.

        One that lies among paired files, when a whole folder was asked for, is a failure. Others were not asked for.
        """
        if len(recordings) == 1 and audio.is_file():
            return
        keys = {recording.key for recording in recordings}
        files = {key: path for key, path in self.by_key.items() if isinstance(path, Path)}
        given = {path.resolve() for path in (audio, *other_files)}
        spare = [
            path
            for key, path in files.items()
            if key not in keys and not NOTICES.fullmatch(path.stem) and path.resolve() not in given
        ]
        used = {path.parent for key, path in files.items() if key in keys} if audio.is_dir() else set()
        for path in spare:
            if path.parent in used:
                failures.add(path, f"{path}: this {self.kind} has no audio; add the audio, or remove it")
        if others := [path for path in spare if path.parent not in used]:
            warn(f"no audio in {audio} for {count(len(others), self.kind)}, such as {others[0]}")


def _is_lhotse_manifest(path: Path) -> bool:
    """Whisper's and NeMo's files have the same suffixes."""
    if not is_lhotse(path) or path.suffix.lower() == ".gz":
        return is_lhotse(path)
    with naming(path), path.open("rb") as file:
        return re.search(rb'"(?:recording_id|supervisions|sources|tracks)"\s*:', file.read(4096)) is not None
