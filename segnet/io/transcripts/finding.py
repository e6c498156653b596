"""Finding each recording's transcript: a file of its own, or its entry in a list for the corpus."""

import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from segnet.annotation.names import tier_kind
from segnet.errors import SegnetError
from segnet.io.files import PathLike, key_of, walk, warn
from segnet.io.labels import holds_labels, read_labels
from segnet.io.outputs import was_written
from segnet.io.pairing import match_keys
from segnet.io.transcripts import lists
from segnet.io.transcripts.forms import PROSE_SUFFIXES, read_document
from segnet.io.written import our_tiers

_LANGUAGE = re.compile(r"\.[a-z]{2,3}(?:[-_]\w+)?$")  # as in talk.en.vtt
_DATA = (".json", ".jsonl", ".tsv", ".csv", ".ctm")  # these are transcripts only under the name of a recording
_PLAIN = (".phones", *PROSE_SUFFIXES)
# Best first: what people correct by hand comes before what a recogniser writes.
_BY_HAND = (".eaf", ".textgrid", ".cha", ".trs", ".stm")
SUFFIXES = (*_PLAIN, *_BY_HAND, ".vtt", ".srt", ".sbv", ".ass", ".ssa", ".ttml", ".dfxp", ".docx", *_DATA)


def find_transcripts(folder: PathLike, keys: Iterable[str] = ()) -> dict[str, Path]:
    """Map each key below a folder to its best transcript file: `.phones`, `.txt`, `.lab`, and then the timed forms.

    Files that belong to one of `keys`, by `match_keys`, are listed under it. `folder` may be a single file.
    """
    root, keys = Path(folder), list(keys)
    if root.is_file():
        return {keys[0]: root} if len(keys) == 1 else match_keys({root.stem: root}, keys)
    files = _matched_files(root, keys)
    wanted = set(keys) or {key for key, paths in files.items() if any(p.suffix.lower() not in _DATA for p in paths)}
    found = {key: _best(paths) for key, paths in files.items() if key in wanted}
    # A timed file without audio counts as a transcript only if the paired ones are of its type.
    used = {path.suffix.lower() for path in found.values()}
    for key in files.keys() - wanted:
        like = [path for path in files[key] if _is_plain(path) or path.suffix.lower() in used - {*_PLAIN, *_DATA}]
        if like := [path for path in like if not was_written(path)]:
            found[key] = min(like, key=_rank)
    return dict(sorted(found.items()))


def find_texts(source: PathLike, keys: Sequence[str], encoding: str | None = None) -> dict[str, Path | str]:
    """Do as `find_transcripts`, and give a recording that has no file of its own the text that a list has for it."""
    root, wanted = Path(source), set(keys)
    found = find_transcripts(root, keys)
    missing = wanted if root.is_file() else wanted - found.keys()
    if not missing:
        return dict(found)
    paired = {found[key] for key in wanted - missing}
    paths = [root] if root.is_file() else [path for path in walk(root) if path not in paired and not was_written(path)]
    entries = _entries([path for path in paths if path.suffix.lower() in lists.SUFFIXES], root, keys, encoding)
    used = {entries[key].origin for key in missing & entries.keys()}
    spare = [entry for key, entry in entries.items() if entry.origin in used and key not in wanted]
    if spare and len(keys) > 1:
        warn(f"{spare[0].origin}: no audio for {len(spare):,} of its texts, such as '{spare[0].name}'")
    own = {
        key: path
        for key, path in found.items()
        if path not in used and (key in wanted or not path.name.endswith(".trans.txt"))
    }
    return own | {key: entries[key].text for key in keys if key in missing and key in entries}


class _Entry(NamedTuple):
    origin: Path
    name: str
    text: Path | str


def _entries(paths: list[Path], root: Path, keys: Sequence[str], encoding: str | None) -> dict[str, _Entry]:
    """Read files as lists, and key their entries by the recordings that they name."""
    entries: dict[str, _Entry] = {}
    for path in paths:
        try:
            texts = lists.read_list(path, encoding)
        except SegnetError as error:
            if root.is_file() and len(keys) > 1:
                raise
            if path.name.startswith("metadata.") or path.name.endswith(".trans.txt"):  # others may be anything
                warn(str(error))
            continue
        if len(keys) == 1 and _is_own_text(path, PurePosixPath(keys[0]).name, texts, encoding):
            continue
        folder = PurePosixPath() if root.is_file() else PurePosixPath(key_of(path, root)).parent
        for name, text in texts.items():
            entries.setdefault((folder / name).as_posix(), _Entry(path, name, text))
    matched, wanted = match_keys(entries, keys), set(keys)
    # A list may lie in a folder beside the audio, or have the paths of another machine.
    by_stem = defaultdict(list)
    for key in matched.keys() - wanted:
        by_stem[PurePosixPath(key).name].append(key)
    stems = Counter(PurePosixPath(key).name for key in keys)
    for key in wanted - matched.keys():
        if stems[stem := PurePosixPath(key).name] == len(by_stem[stem]) == 1:
            matched[key] = matched.pop(by_stem[stem][0])
    return matched


def _is_own_text(path: Path, stem: str, texts: Mapping[str, Path | str], encoding: str | None) -> bool:
    """Say whether a file is one recording's text, in which a line may well start with the recording's name.

    If that name is a word, a list must set it off by a tab or a bar, or give it an audio suffix.
    """
    if path.suffix.lower() not in PROSE_SUFFIXES or any(isinstance(text, Path) for text in texts.values()):
        return False
    if path.stem.casefold() == stem.casefold() and stem.isalnum():
        return True
    return stem.isalpha() and not lists.sets_off(path, stem, encoding)


def _matched_files(root: Path, keys: list[str]) -> dict[str, list[Path]]:
    """Group the files by key. Plain ones are matched first and our results last, as their names may be alike."""
    files = defaultdict(list)
    for path in walk(root):
        if path.suffix.lower() in SUFFIXES and not (path.suffix.lower() == ".lab" and holds_labels(path)):
            files[key_of(path, root)].append(path)
    matched: dict[str, list[Path]] = {}
    kinds = {key: min((not _is_plain(path)) + was_written(path) for path in paths) for key, paths in files.items()}
    for kind in sorted(set(kinds.values())):
        group = {key: paths for key, paths in files.items() if kinds[key] == kind}
        matched = match_keys(group, [key for key in keys if key not in matched]) | matched
    missing, in_languages = set(keys) - matched.keys(), defaultdict(list)
    for key in matched.keys() - set(keys):
        in_languages[_LANGUAGE.sub("", key)].append(key)
    for key, names in match_keys(in_languages, missing).items():
        if key in missing and len(names) == 1 and _LANGUAGE.search(names[0]):
            matched[key] = matched.pop(names[0])
    return matched


def _is_plain(path: Path) -> bool:
    return path.suffix.lower() in _PLAIN and not holds_labels(path)


def _rank(path: Path) -> tuple[bool, int]:
    return not _is_plain(path), SUFFIXES.index(path.suffix.lower())


def _best(paths: list[Path]) -> Path:
    paths = sorted(paths, key=_rank)
    if len(paths) == 1 or (_is_plain(paths[0]) and not was_written(paths[0])):
        return paths[0]
    return min(paths, key=lambda path: _is_result(path) or _is_other_data(path))


def _is_other_data(path: Path) -> bool:
    try:
        return path.suffix.lower() in _DATA and not read_document(path, encoding="latin-1").cues
    except SegnetError:
        return True


def _is_result(path: Path) -> bool:
    """Say whether a file has only what an aligner wrote. The user's own file with our tiers added has more."""
    if path.suffix.lower() not in (".textgrid", ".eaf"):
        return was_written(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            names = [tier.name for tier in read_labels(path).interval_tiers]
    except SegnetError:  # reading it as the transcript says why
        return False
    ours = our_tiers(path, names, by_names=True)
    return all(name in ours or tier_kind(name) for name in names)
