"""Reading and writing timed labels in any format."""

import re
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from segnet.annotation import Annotation, Seconds
from segnet.errors import SegnetError, suggest
from segnet.io.collections import is_collection, read_recording
from segnet.io.files import PathLike, atomic_write, naming, read_bytes
from segnet.io.formats import audacity, ctm, elan, festival, htk, json_labels, rttm, subtitles, table, textgrid, timit
from segnet.io.formats.common import Context
from segnet.io.limits import MAX_TEXT_BYTES
from segnet.io.text import decode
from segnet.io.tiers import find_tier, matching_tiers, tier_kind


@dataclass(frozen=True, slots=True)
class _Writer:
    """`kinds` is given for a format that holds one tier: those that it takes by default, best first."""

    suffix: str
    render: Callable[[Annotation, Context], Iterator[str]]
    kinds: tuple[str, ...] = ()


_FINEST_FIRST = ("phones", "words", "syllables", "speech")
_WRITERS = {
    "textgrid": _Writer(".TextGrid", textgrid.render),
    "timit": _Writer(".phn", timit.render, _FINEST_FIRST),
    "htk": _Writer(".lab", htk.render, _FINEST_FIRST),
    "festival": _Writer(".lab", festival.render, _FINEST_FIRST),
    "audacity": _Writer(".txt", audacity.render, _FINEST_FIRST),
    "rttm": _Writer(".rttm", rttm.render),
    "ctm": _Writer(".ctm", ctm.render, ("words", "phones", "syllables", "speech")),
    "csv": _Writer(".csv", table.render),
    "json": _Writer(".json", json_labels.render),
    "elan": _Writer(".eaf", elan.render),
    "srt": _Writer(".srt", subtitles.render_srt),
    "vtt": _Writer(".vtt", subtitles.render_vtt),
}
_PARSERS: dict[str, Callable[[str, Context], Annotation]] = {
    **dict.fromkeys(timit.TIERS, timit.parse),
    ".csv": table.parse,
    ".tsv": table.parse,
    ".json": json_labels.parse,
}
_SHARED_SUFFIXES = (".lab", ".txt", ".csv", ".tsv", ".json")  # files that are not labels have these too
_HEAD_BYTES = 4096


def read_labels(path: PathLike, *, sample_rate: int | None = None, encoding: str | None = None) -> Annotation:
    """Read a label file, with labels and tier names as it has them.

    `sample_rate` is for times that are counted in samples. Where a format states no duration, it is the last time.
    `file/recording` picks one recording from an RTTM, CTM or master label file of many.
    """
    path = Path(path)
    if is_collection(path):
        return read_recording(path, encoding)
    content = read_bytes(path, MAX_TEXT_BYTES)
    context = Context(path, sample_rate)
    with naming(path):
        if path.suffix.lower() == ".textgrid" or textgrid.recognises(content):
            return textgrid.parse(content, encoding, context)
        if path.suffix.lower() == ".eaf" or elan.recognises(content):
            return elan.parse(content, encoding)
        text = decode(content, encoding)
        parse = _PARSERS.get(path.suffix.lower()) or _parser_by_content(text, path.suffix.lower())
        if parse is None:
            raise SegnetError(
                f"starts with {text.lstrip()[:30]!r}, not with times and a label between tabs or spaces, nor with a "
                "header such as start,end,label; correct it, or if it is a transcript, give it as transcripts="
            )
        return parse(text, context)


def write_labels(
    annotation: Annotation,
    path: PathLike,
    format: str | None = None,
    *,
    tier: str | int | None = None,
    sample_rate: int | None = None,
    audio: Path | None = None,
    file: BinaryIO | None = None,
    origin: Seconds = 0.0,
) -> None:
    """Write labels as UTF-8, whole or not at all, in the format named or else that of the suffix.

    `tier` picks the only tier to write, `sample_rate` is for TIMIT's times, and `audio` is linked from an ELAN file.
    `origin` is the time in `audio` at which the labels start, if they are those of a segment.
    `file` takes the content in place of `path`, and is meant for what `Outputs.write(path)` gives.
    """
    path = Path(path)
    if (format := format or format_of(path)) is None:
        raise SegnetError(f"{path}: its suffix names no label format; give format=, one of {', '.join(_WRITERS)}")
    writer = _writer(format)
    with nullcontext(file) if file else atomic_write(path) as target:
        target.writelines(_encoded(annotation, writer, tier, Context(path, sample_rate, audio, origin)))


def format_of(path: Path) -> str | None:
    """Return the format that a file's suffix stands for, if any. For `.lab` it is HTK's."""
    suffix = ".phn" if path.suffix.lower() in timit.TIERS else path.suffix.lower()
    return next((name for name, writer in _WRITERS.items() if writer.suffix.lower() == suffix), None)


def label_suffix(format: str, tier: str | int | None = None) -> str:
    """Return the suffix of a format's files. Raises for a format that is not known, with the nearest that is."""
    writer = _writer(format)
    if writer is not _WRITERS["timit"]:
        return writer.suffix
    by_tier = {kind: suffix for suffix, kind in timit.TIERS.items()}
    return by_tier.get(tier_kind(str(tier)) or "", writer.suffix)


def holds_labels(path: Path) -> bool:
    """Tell timed labels from transcripts, metadata and notes with the same suffix, by the start of the file."""
    suffix = path.suffix.lower()
    if suffix not in _SHARED_SUFFIXES:
        return suffix != ".phones"
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError:
        return False
    # All that matters here is ASCII, which this leaves alike in every encoding.
    text = re.sub(rb"\A(\xef\xbb\xbf|\xff\xfe|\xfe\xff)|\0", b"", head).decode("latin-1").replace("\r", "\n")
    if suffix == ".json":
        return json_labels.recognises(text)
    if suffix in (".csv", ".tsv"):
        return table.recognises(text)
    return bool(text.strip()) and (textgrid.recognises(head) or _parser_by_content(text, suffix) is not None)


def _parser_by_content(text: str, suffix: str) -> Callable[[str, Context], Annotation] | None:
    head = text[:_HEAD_BYTES]
    if not head.strip() or audacity.recognises(head):
        return audacity.parse
    if table.recognises(head):
        return table.parse
    if suffix == ".txt":  # where a transcript may start with two numbers, as TIMIT's do
        return None
    if htk.recognises(head):
        return htk.parse
    return festival.parse if festival.recognises(head) else None


def _writer(format: str) -> _Writer:
    name = str(format).lower()
    if name not in _WRITERS:
        raise SegnetError(f"format={format} is not known; {suggest(name, _WRITERS)}")
    return _WRITERS[name]


def _selected(annotation: Annotation, writer: _Writer, path: Path, name: str | int | None) -> Annotation:
    """Keep only the tier that the user named, or the best one where the format holds no more."""
    if name is None and not writer.kinds:
        return annotation
    kinds = (timit.TIERS.get(path.suffix.lower(), ""), *writer.kinds)
    present = (kind for kind in kinds if matching_tiers(annotation, kind))
    return replace(annotation, tiers=(find_tier(annotation, next(present, "phones"), name),))


def _encoded(annotation: Annotation, writer: _Writer, tier: str | int | None, context: Context) -> Iterator[bytes]:
    with naming(context.path):
        pieces = writer.render(_selected(annotation, writer, context.path, tier), context)
        while batch := "".join(islice(pieces, 4096)):
            yield batch.encode(errors="replace")
