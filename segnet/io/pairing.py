"""Finding the label file or transcript that belongs to each recording."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import TypeVar

from segnet.errors import SegnetError
from segnet.io.collections import recordings_in
from segnet.io.files import PathLike, key_of, walk, warn
from segnet.io.labels import holds_labels
from segnet.io.recording import is_audio

T = TypeVar("T")

_GENERAL = (".textgrid", ".eaf", ".json", ".csv", ".tsv")
_UNNAMED = (".lab", ".rec", ".segs", ".mlf", ".ctm", ".txt")
_SUFFIXES = {
    "phones": (".phn", *_GENERAL, *_UNNAMED),
    "words": (".wrd", *_GENERAL, *_UNNAMED),
    "syllables": (".syl", *_GENERAL, *_UNNAMED),
    "speech": (".rttm", *_GENERAL, *_UNNAMED),
}
_ANY = (*_GENERAL, ".phn", ".wrd", ".syl", ".rttm", *_UNNAMED)
# Corpora often keep each type of file in a folder of its own, as in wav/ beside lab/.
TYPE_FOLDERS = frozenset(
    "wav wavs audio flac sph lab labs label labels phn textgrid textgrids rttm rttms txt text transcripts".split()  # noqa: SIM905
)


def find_labels(
    folder: PathLike, kind: str | None, keys: Iterable[str] = (), *, suffixes: Iterable[str] | None = None
) -> dict[str, Path]:
    """Map each key below a folder to its best file of timed labels for a kind of tier, or for any kind.

    Files that belong to one of `keys`, by `match_keys`, are listed under it. `folder` may be a single file. Each
    recording in an RTTM, CTM or master label file of many gets the path `file/recording`, which `read_labels` takes.
    """
    root, keys = Path(folder), list(keys)
    files = label_files(root, tuple(suffixes or _SUFFIXES.get(kind or "", _ANY)), keys)
    return _matched({key: paths[0] for key, paths in files.items()}, keys, root)


def label_files(root: Path, suffixes: tuple[str, ...] = _ANY, keys: Iterable[str] = ()) -> dict[str, list[Path]]:
    """Map each key to all its label files, in the order of `suffixes`. `keys` are those of the audio, if known."""
    stems = {_stem(key) for key in keys}
    found = defaultdict(list)
    for key, path in _candidates(root, suffixes):
        if root.is_file() or holds_labels(path):
            for name, source in _contents(path, is_named_for_audio=not stems or _stem(key) in stems).items():
                found[(PurePosixPath(key).parent / name).as_posix()].append(source)
    return dict(found)


def _contents(path: Path, is_named_for_audio: bool) -> dict[str, Path]:
    """Name the recordings of a label file. One that is alone in its file goes by the file's name, if that fits."""
    try:
        names = recordings_in(path)
    except SegnetError as error:
        names = []
        if not is_named_for_audio:  # otherwise this is reported when the file is read
            warn(str(error))
    if not names or (len(names) == 1 and is_named_for_audio):
        return {path.stem: path}
    return {name: path / name for name in names}


def match_keys(found: Mapping[str, T], keys: Iterable[str]) -> dict[str, T]:
    """Return `found` with each key that is another spelling of one of `keys` replaced by it.

    Spellings may differ in case, Unicode form, a kept audio suffix, folders such as wav/ and lab/, or the folders
    that lead up to them, if nothing else matches. A match is made only where it is the sole one on both sides.
    """
    wanted = set(keys)
    spare = set(found) - wanted
    wanted -= set(found)
    renamed: dict[str, str] = {}
    for simplify in (_folded, _parts, _stem):
        if simplify is _stem and len(spare) < len(found):
            break
        ours, theirs = _grouped(wanted, simplify), _grouped(spare, simplify)
        for form in ours.keys() & theirs.keys():
            for key, other in _sole_pairs(ours[form], theirs[form]):
                renamed[other] = key
                wanted.remove(key)
                spare.remove(other)
    return {renamed.get(key, key): value for key, value in found.items()}


def _candidates(root: Path, suffixes: tuple[str, ...]) -> list[tuple[str, Path]]:
    """List keys and files, those with the better suffix first."""
    if root.is_file():
        return [(root.stem, root)]
    paths = [path for path in walk(root) if path.suffix.lower() in suffixes]
    paths.sort(key=lambda path: suffixes.index(path.suffix.lower()))
    return [(key_of(path, root), path) for path in paths]


def _matched(found: dict[str, Path], keys: Iterable[str], root: Path) -> dict[str, Path]:
    keys = list(keys)
    if root.is_file() and len(found) == len(keys) == 1:  # one file named for one recording needs no like name
        return dict(zip(keys, found.values(), strict=True))
    return dict(sorted(match_keys(found, keys).items()))


def _folded(key: str) -> str:
    return "_".join(unicodedata.normalize("NFC", key).casefold().split())  # RTTM and CTM ids have _ for a space


def _parts(key: str) -> tuple[str, ...]:
    *folders, name = _folded(key).split("/")
    name = Path(name).stem if is_audio(Path(name)) else name
    return (*(folder for folder in folders if folder not in TYPE_FOLDERS), name)


def _stem(key: str) -> str:
    return _parts(key)[-1]


def _grouped(keys: Iterable[str], simplify: Callable[[str], object]) -> dict[object, list[str]]:
    groups = defaultdict(list)
    for key in keys:
        groups[simplify(key)].append(key)
    return groups


def _sole_pairs(keys: list[str], others: list[str]) -> list[tuple[str, str]]:
    """Pair keys where one path is the tail of the other, and neither has a second such partner."""
    pairs = {*_tails(keys, others), *((key, other) for other, key in _tails(others, keys))}
    key_uses, other_uses = Counter(key for key, _ in pairs), Counter(other for _, other in pairs)
    return [(key, other) for key, other in pairs if key_uses[key] == other_uses[other] == 1]


def _tails(keys: list[str], others: list[str]) -> Iterator[tuple[str, str]]:
    by_path = _grouped(others, _parts)
    for key in keys:
        parts = _parts(key)
        for start in range(len(parts)):
            yield from ((key, other) for other in by_path.get(parts[start:], ()))
