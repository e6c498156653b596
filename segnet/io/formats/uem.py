"""NIST UEM files: `recording channel start end`, in seconds. They say which parts of each recording to score."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from segnet.annotation import Interval, Tier
from segnet.errors import SegnetError
from segnet.io.files import PathLike, naming, walk
from segnet.io.formats.common import parse_lines, parse_number, split_fields
from segnet.io.formats.rttm import union
from segnet.io.pairing import match_keys
from segnet.io.text import read_text


def read_uem(path: PathLike, keys: Iterable[str] = (), encoding: str | None = None) -> dict[str, Tier]:
    """Return the parts to score of each recording, from a UEM file or from all those below a folder.

    Parts that overlap are joined, whatever their channels. A recording that is one of `keys` is listed under that
    key, and any other under its id.
    """
    root = Path(path)
    files = [file for file in walk(root) if file.suffix.lower() == ".uem"] if root.is_dir() else [root]
    parts = defaultdict(list)
    for file in files:
        folder = PurePosixPath(file.parent.relative_to(root).as_posix() if root.is_dir() else "")
        text = read_text(file, encoding)
        with naming(file):
            for name, part in parse_lines(text, _parse_line):
                parts[(folder / name).as_posix()].append(part)
    if not parts:
        raise SegnetError(f"{root}: lists nothing to score; give a UEM file, or a folder of .uem files")
    return match_keys({name: union("scored", own) for name, own in parts.items()}, keys)


def _parse_line(line: str) -> tuple[str, Interval]:
    *name, _, start, end = split_fields(line, "recording channel start end", 4)
    part = Interval(parse_number(start), parse_number(end), "scored")
    if part.end < part.start:
        raise SegnetError(f"the part at {part.start:g} s ends at {part.end:g} s; write its start and then its end")
    return " ".join(name), part
