"""Kaldi data folders and lhotse manifests: lists of recordings, their segments and what is said in them."""

import gzip
import io
import json
import os
import re
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from segnet.annotation import Annotation
from segnet.errors import SegnetError
from segnet.io.files import naming, read_bytes, warn
from segnet.io.formats import lhotse
from segnet.io.formats.common import parse_number
from segnet.io.limits import MAX_LABEL_SECONDS, MAX_TEXT_BYTES, MEGABYTE
from segnet.io.recording import Recording
from segnet.io.text import decode, numbered_lines, read_text

_LHOTSE_NAME = re.compile(r"\.jsonl?(\.gz)?$", re.IGNORECASE)
_NEVER_RUN = "is a shell command, which segnet never runs; convert the audio to files and list their paths"


@dataclass
class Manifest:
    """Recordings, the entries that could not be used, and by key any text and timed labels."""

    recordings: list[Recording] = field(default_factory=list)
    problems: list[SegnetError] = field(default_factory=list)
    texts: dict[str, str] = field(default_factory=dict)
    annotations: dict[str, Annotation] = field(default_factory=dict)
    unusable_annotations: dict[str, str] = field(default_factory=dict)  # why; the audio and the text are still good

    @contextmanager
    def entry(self, place: str) -> Iterator[None]:
        """Note what is wrong with one entry, and go on to the next."""
        try:
            yield
        except SegnetError as error:
            self.problems.append(SegnetError(f"{place}: {error}"))


def locate(name: str, folder: Path) -> Path:
    """Find a listed file: beside the list, from the working folder, or above the list, where recipes are run from."""
    for base in (folder, Path(), *folder.absolute().parents):
        for form in (name, unicodedata.normalize("NFD", name), name.replace("\\", "/")):
            if os.path.isfile(path := base / os.path.expanduser(form)):  # noqa: PTH111, PTH113 (these never raise)
                return path
    raise SegnetError(f"'{name[:200]}' does not exist; correct the path")


def _key(name: str) -> str:
    """Check that an id, as a file name, stays inside the output folder."""
    path = PurePosixPath(name.replace("\\", "/"))
    if path.is_absolute() or ".." in path.parts or not path.parts or "\0" in name:
        raise SegnetError(f"the id '{name}' cannot name an output file; rename it")
    return path.as_posix()


def is_kaldi(path: Path) -> bool:
    return (path / "wav.scp").is_file() or (path.suffix.lower() == ".scp" and path.is_file())


def read_kaldi(path: Path, encoding: str | None = None) -> Manifest:
    """Read a data folder, or its `wav.scp`, with `segments`, `utt2spk` and `text` where they exist."""
    scp = path / "wav.scp" if path.is_dir() else path
    folder, manifest = scp.parent, Manifest()
    listed, paths = _table(scp, encoding), {}
    for name, target in listed.items():
        with manifest.entry(f"{scp}: '{name}'"):
            if target.endswith("|") or target.startswith("|"):
                raise SegnetError(_NEVER_RUN)
            paths[name] = locate(target.strip("\"'"), folder)
    speakers, texts = _table(folder / "utt2spk", encoding), _table(folder / "text", encoding)
    segments = _table(folder / "segments", encoding)
    for name, segment in (segments or {name: f"{name} 0 -1" for name in paths}).items():
        with manifest.entry(f"{folder / 'segments' if segments else scp}: '{name}'"):
            source, start, end, channel = _segment(segment)
            if source not in listed:
                raise SegnetError(f"its recording '{source}' is not in {scp.name}; add it there")
            if source in paths:
                manifest.recordings.append(
                    Recording(_key(name), paths[source], start, end, channel, speakers.get(name))
                )
                if name in texts:
                    manifest.texts[_key(name)] = texts[name]
    return manifest


def _table(path: Path, encoding: str | None) -> dict[str, str]:
    """Read lines of an id and a value. A file that is not there is an empty table."""
    table: dict[str, str] = {}
    for number, line in numbered_lines(read_text(path, encoding) if path.is_file() else ""):
        name, *rest = line.split(maxsplit=1)
        value = "".join(rest)
        if table.setdefault(name, value) != value:
            raise SegnetError(f"{path}: line {number} repeats the id '{name}'; give each entry its own")
    return table


def _segment(line: str) -> tuple[str, float, float | None, int | None]:
    fields = line.split()
    if len(fields) not in (3, 4) or not all(channel.isdecimal() for channel in fields[3:]):
        raise SegnetError("not a segment; write 'utterance recording start end'")
    start, end = parse_number(fields[1]), parse_number(fields[2])
    _check_span(start, None if end == -1 else end)
    return fields[0], start, None if end == -1 else end, int(parse_number(fields[3])) if fields[3:] else None


def _check_span(start: float, end: float | None) -> None:
    if not 0 <= start < MAX_LABEL_SECONDS or (end is not None and not start < end < MAX_LABEL_SECONDS):
        raise SegnetError(f"runs from {start:g} s to {end} s; correct its times")


def is_lhotse(path: Path) -> bool:
    return bool(_LHOTSE_NAME.search(path.name)) and path.is_file()


def read_lhotse(path: Path) -> Manifest:
    """Read a manifest of cuts, recordings or supervisions, or a folder of them.

    The last two go in pairs whose names differ in that word alone. Each supervision is one recording of ours; a cut
    or a recording that has none is taken whole.
    """
    files = sorted(filter(is_lhotse, path.iterdir())) if path.is_dir() else _with_partner(path)
    files = [file for file in files if "cuts" in file.name] or files
    items = [(file, item) for file in files for item in _items(file)]
    sources = {str(item.get("id")): item for _, item in items if "sources" in item}
    supervised = {str(item.get("recording_id")) for _, item in items}
    manifest = Manifest()
    for file, item in items:
        with manifest.entry(f"{file}: '{item.get('id')}'"):
            try:
                if "sources" not in item or str(item["id"]) not in supervised:
                    _add_item(manifest, item, sources, file.parent)
            except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
                raise SegnetError(f"not a lhotse recording, supervision or cut ({error!r}); export it again") from error
    if unusable := manifest.unusable_annotations:
        key, cause = next(iter(unusable.items()))
        warn(f"{path}: the alignments of {len(unusable)} of its supervisions are not used; the first, '{key}': {cause}")
    return manifest


def _with_partner(path: Path) -> list[Path]:
    swapped = (path.name.replace("recordings", "supervisions"), path.name.replace("supervisions", "recordings"))
    return sorted({partner for name in swapped if (partner := path.with_name(name)).is_file()})


def _items(path: Path) -> list[dict[str, Any]]:
    content = read_bytes(path, MAX_TEXT_BYTES)
    with naming(path):
        try:
            if content.startswith(b"\x1f\x8b"):
                content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_TEXT_BYTES + 1)
            if len(content) > MAX_TEXT_BYTES:
                raise SegnetError(f"unpacks to more than the limit of {MAX_TEXT_BYTES // MEGABYTE} MB; split it")
            text = decode(content).strip()
            items = json.loads(text) if text.startswith("[") else [json.loads(line) for _, line in numbered_lines(text)]
            return [dict(item) for item in items]
        except (ValueError, TypeError, RecursionError, EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise SegnetError(f"not a lhotse manifest ({error}); export it again as JSON lines") from error


def _add_item(manifest: Manifest, item: dict[str, Any], sources: dict[str, Any], folder: Path) -> None:
    if "sources" in item:
        _add_segment(manifest, {"id": item["id"]}, item, 0.0, folder)
    elif "recording_id" in item:
        if item["recording_id"] not in sources:
            raise SegnetError("its recording is not listed; keep the recordings manifest beside this one")
        _add_segment(manifest, item, sources[item["recording_id"]], 0.0, folder)
    elif "tracks" in item:
        raise SegnetError("is a mix of cuts; save its audio with lhotse first")
    else:
        start, duration, recording = float(item["start"]), float(item["duration"]), item["recording"]
        for supervision in item.get("supervisions") or [{"id": item["id"], "duration": duration}]:
            _add_segment(manifest, {"channel": item.get("channel"), **supervision}, recording, start, folder)


def _add_segment(manifest: Manifest, item: dict[str, Any], audio: dict[str, Any], offset: float, folder: Path) -> None:
    if any(transform["name"] != "Resample" for transform in audio.get("transforms") or ()):
        raise SegnetError("its audio is transformed as it is loaded; save the audio with lhotse first")
    channel = item.get("channel")
    channel = channel[0] if isinstance(channel, list) and len(channel) == 1 else channel
    source = next((source for source in audio["sources"] if channel in source["channels"]), audio["sources"][0])
    if source["type"] != "file":
        raise SegnetError(_NEVER_RUN if source["type"] == "command" else "its audio is not a file; save it as one")
    start = round(offset + float(item.get("start", 0)), 9)
    end = round(start + float(item["duration"]), 9) if "duration" in item else None
    _check_span(start, end)
    index = source["channels"].index(channel) if channel in source["channels"] and source["channels"][1:] else None
    key, speaker = _key(str(item["id"])), item.get("speaker")
    recording = Recording(key, locate(source["source"], folder), start, end, index, speaker and str(speaker))
    if item.get("alignment"):
        try:
            manifest.annotations[key] = lhotse.parse(item["alignment"], start, end, lhotse.is_excerpt(item, audio))
        except SegnetError as error:
            manifest.unusable_annotations[key] = str(error)
    if item.get("text"):
        manifest.texts[key] = str(item["text"])
    manifest.recordings.append(recording)
