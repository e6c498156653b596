"""A folder of label files, read one recording at a time."""

from collections.abc import Iterable
from pathlib import Path

from segnet import io
from segnet.annotation import Annotation, Tier
from segnet.annotation.checked import checked_stretches
from segnet.corpora.assembly import KINDS, standard_tiers
from segnet.errors import SegnetError
from segnet.io.files import PathLike, naming
from segnet.io.written import load_written, with_confidences


class LabelFolder:
    """The label files below a folder, by key. A recording's tiers may lie in several, as TIMIT's do.

    Files that belong to one of `keys` are listed under it. `checked` gathers the checked stretches of each file that
    has been read and lists them.
    """

    def __init__(self, root: PathLike, keys: Iterable[str], encoding: str | None) -> None:
        self.root, self.encoding = Path(root), encoding
        if not self.root.exists():
            raise SegnetError(f"{root}: no such file or folder; check the path")
        keys = list(keys)
        self.checked: dict[str, Tier] = {}
        self._files = {kind: io.find_labels(root, kind, keys) for kind in KINDS}
        self.paths = dict(sorted({key: path for files in self._files.values() for key, path in files.items()}.items()))

    def read(self, key: str, tier: str | None = None) -> Annotation:
        """Read a recording's tiers under their standard names. `tier` names the phones, where that is in doubt."""
        paths = self._paths_of(key)
        tiers: dict[str, Tier] = {}
        duration = 0.0
        for path in dict.fromkeys(paths.values()):
            labels = self._read(key, path)
            with naming(path):
                found = standard_tiers(labels, tier if path == paths.get("phones") else None)
            tiers |= {kind: each for kind, each in found.items() if kind not in tiers or paths.get(kind) == path}
            duration = max(duration, labels.duration)
        return Annotation(tuple(Tier(kind, tiers[kind]) for kind in KINDS if kind in tiers), duration)

    def read_as_written(self, key: str) -> Annotation:
        """Read every tier of a recording's files, under its own name, and with the confidences in our records."""
        paths = dict.fromkeys(self._paths_of(key).values())
        parts = [with_confidences(io.read_labels(path, encoding=self.encoding), load_written(path)) for path in paths]
        tiers = tuple(tier for part in parts for tier in part.tiers)
        return Annotation(tiers, max(part.duration for part in parts), to_check=parts[0].to_check)

    def read_speakers(self, key: str, tier: str | None = None) -> dict[str, Annotation]:
        """Read each speaker's tiers, such as `Anna - phones`. With one speaker or a `tier`, the name is empty."""
        labels = self.read_as_written(key)
        speakers: dict[str, dict[str, Tier]] = {}
        for each in labels.interval_tiers:
            speaker, kind = each.speaker or "", each.kind
            if kind in KINDS and each:
                speakers.setdefault(speaker, {}).setdefault(kind, Tier(kind, io.find_tier(labels, kind, each.name)))
        if tier is not None or len(speakers) < 2 or "" in speakers:
            return {"": self.read(key, tier)}
        return {name: Annotation(tuple(tiers.values()), labels.duration) for name, tiers in speakers.items()}

    def read_tier(self, key: str, kind: str, name: str | None = None) -> Annotation:
        """Read one tier as that of a kind: the one called `name`, else that of the kind, else the file's only one."""
        path = self._paths_of(key).get(kind, self.paths[key])
        labels = self._read(key, path)
        with naming(path):
            return Annotation((Tier(kind, io.find_tier(labels, kind, name)),), labels.duration)

    def _read(self, key: str, path: Path) -> Annotation:
        labels = io.read_labels(path, encoding=self.encoding)
        checked = checked_stretches(labels)
        if checked is not None:
            self.checked[key] = checked
        return labels

    def _paths_of(self, key: str) -> dict[str, Path]:
        if key not in self.paths:
            raise SegnetError(f"no labels for '{key}' in {self.root}; add them, or check the folder")
        return {kind: files[key] for kind, files in self._files.items() if key in files}
