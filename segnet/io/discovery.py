"""From what a user gives as `input` to recordings."""

import os
from pathlib import Path

from segnet.errors import SegnetError
from segnet.io.files import PathLike, key_of, naming, walk
from segnet.io.manifests import Manifest, is_kaldi, is_lhotse, locate, read_kaldi, read_lhotse
from segnet.io.recording import AUDIO_SUFFIXES, Recording, is_audio
from segnet.io.text import numbered_lines, read_text

_LIST_SUFFIXES = (".txt", ".lst", ".list", ".flist", ".m3u", ".m3u8", ".csv", ".tsv")


def find_recordings(input: PathLike, encoding: str | None = None) -> tuple[list[Recording], list[SegnetError]]:
    """Return the recordings of a file, folder, list of paths, Kaldi folder or lhotse manifest, and any problems.

    Keys are distinct. Raises if there is nothing at all.
    """
    manifest = read_manifest(input, encoding)
    return manifest.recordings, manifest.problems


def read_manifest(input: PathLike, encoding: str | None = None) -> Manifest:
    """Do as `find_recordings`, and keep any text and labels that the input holds."""
    path = Path(input)
    if not os.path.exists(path):  # noqa: PTH110 (this one never raises)
        raise SegnetError(f"{path}: no such file or folder; check the path")
    if is_kaldi(path):
        manifest = read_kaldi(path, encoding)
    elif is_lhotse(path):
        manifest = read_lhotse(path)
    elif path.is_dir():
        manifest = _read_folder(path)
    elif _is_list(path):
        manifest = _read_list(path, encoding)
    else:
        manifest = Manifest([Recording(path.stem, path)])
    if not manifest.recordings and not manifest.problems:
        raise SegnetError(f"{path}: no audio found; give audio files such as WAV, FLAC or MP3, or a folder of them")
    _drop_clashes(manifest)
    return manifest


def _read_folder(folder: Path) -> Manifest:
    recordings = [Recording(key_of(path, folder), path) for path in walk(folder) if is_audio(path)]
    if not recordings and any(is_lhotse(path) and ".jsonl" in path.name for path in folder.iterdir()):
        return read_lhotse(folder)
    return Manifest(sorted(recordings, key=lambda found: (found.key, AUDIO_SUFFIXES.index(found.path.suffix.lower()))))


def _is_list(path: Path) -> bool:
    """A file with a suffix that says nothing is a list if it starts like text, and otherwise audio."""
    if is_audio(path):
        return False
    if path.suffix.lower() in _LIST_SUFFIXES or not path.is_file():
        return True
    with naming(path), path.open("rb") as file:
        head = file.read(4096)
    return head.startswith((b"\xff\xfe", b"\xfe\xff")) or b"\0" not in head


def _read_list(path: Path, encoding: str | None) -> Manifest:
    """Keys are relative to the deepest folder that holds every listed file."""
    manifest, files = Manifest(), []
    for number, line in numbered_lines(read_text(path, encoding)):
        if line.startswith("#") and not is_audio(Path(line)):
            continue
        with manifest.entry(f"{path}: line {number}"):
            files.append(Path(os.path.abspath(locate(_unquoted(line), path.parent))))  # noqa: PTH100 (keeps links)
    if files:
        root = Path(os.path.commonpath([file.parent for file in files]))
        manifest.recordings = [Recording(key_of(file, root), file) for file in files]
    elif manifest.problems:
        raise SegnetError(f"{manifest.problems[0]}, or give audio, a folder or a list of audio files")
    return manifest


def _unquoted(line: str) -> str:
    return line[1:-1] if line[0] == line[-1] and line[0] in "\"'" else line


def _drop_clashes(manifest: Manifest) -> None:
    """Keep the first of recordings that would share a result, and report the others unless they are the same."""
    kept: dict[str, Recording] = {}
    for recording in manifest.recordings:
        first = kept.setdefault(recording.key, recording)
        if first != recording:
            manifest.problems.append(
                SegnetError(
                    f"{recording.path}: skipped, as it shares the name '{recording.key}' with {first.path.name} "
                    "and one result would replace the other; rename or move one of them"
                )
            )
    manifest.recordings = list(kept.values())
