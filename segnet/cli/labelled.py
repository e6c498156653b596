"""Where the commands that work on labels get them: from a folder of label files, or from a method."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from segnet import io
from segnet.annotation import Annotation, Seconds, Tier
from segnet.cli.console import Failures, count, progress, report
from segnet.cli.overrides import bare_key
from segnet.corpora.assembly import KINDS, standard_tiers
from segnet.errors import SegnetError
from segnet.evaluation.references import speech_of
from segnet.io.files import naming
from segnet.io.tiers import tier_kind


class LabelFolder:
    """The label files below a folder, by key. A recording's tiers may lie in several, as TIMIT's do.

    Files that belong to one of `keys` are listed under it.
    """

    def __init__(self, root: str, keys: Iterable[str], encoding: str | None) -> None:
        self.root, self._encoding = Path(root), encoding
        if not self.root.exists():
            raise SegnetError(f"{root}: no such file or folder; check the path")
        keys = list(keys)
        self._files = {kind: io.find_labels(root, kind, keys) for kind in KINDS}
        self.paths = dict(sorted({key: path for files in self._files.values() for key, path in files.items()}.items()))

    def read(self, key: str, tier: str | None = None) -> Annotation:
        """Read a recording's tiers under their standard names. `tier` names the phones, where that is in doubt."""
        paths = self._paths_of(key)
        tiers: dict[str, Tier] = {}
        duration = 0.0
        for path in dict.fromkeys(paths.values()):
            labels = io.read_labels(path, encoding=self._encoding)
            with naming(path):
                found = standard_tiers(labels, tier if path == paths.get("phones") else None)
            tiers |= {kind: each for kind, each in found.items() if kind not in tiers or paths.get(kind) == path}
            duration = max(duration, labels.duration)
        return Annotation(tuple(Tier(kind, tiers[kind]) for kind in KINDS if kind in tiers), duration)

    def read_as_written(self, key: str) -> Annotation:
        """Read every tier of a recording's files, under its own name."""
        paths = dict.fromkeys(self._paths_of(key).values())
        parts = [io.read_labels(path, encoding=self._encoding) for path in paths]
        return Annotation(tuple(tier for part in parts for tier in part.tiers), max(part.duration for part in parts))

    def read_tier(self, key: str, kind: str, name: str | None = None) -> Annotation:
        """Read one tier as that of a kind: the one called `name`, else that of the kind, else the file's only one."""
        path = self._paths_of(key).get(kind, self.paths[key])
        labels = io.read_labels(path, encoding=self._encoding)
        with naming(path):
            return Annotation((Tier(kind, io.find_tier(labels, kind, name)),), labels.duration)

    def _paths_of(self, key: str) -> dict[str, Path]:
        if key not in self.paths:
            raise SegnetError(f"no labels for '{key}' in {self.root}; add them, or check the folder")
        return {kind: files[key] for kind, files in self._files.items() if key in files}


def names_a_method() -> bool:
    """Say whether the user chose a method, or set anything of the default one's."""
    keys = {bare_key(override).partition(".")[0] for override in HydraConfig.get().overrides.task}
    return bool(keys & {"method", "weights", "convention", "sensitivity"})


def list_recordings(source: str, encoding: str | None, failures: Failures) -> dict[str, io.Recording]:
    """Find the recordings of `input` by key, and count those that cannot be used as failures."""
    recordings, problems = io.find_recordings(source, encoding)
    failures.add_all(problems)
    return {recording.key: recording for recording in recordings}


def labelled_recordings(
    config: DictConfig, recordings: dict[str, io.Recording], failures: Failures, only: str | None = None
) -> Iterator[tuple[io.Recording, Annotation]]:
    """Give each recording its tiers: from `labels`, else from the label files among the audio, else by `method`.

    `only` is the kind or name of the one tier that is wanted.
    """
    folder = _label_folder(config, recordings, failures)
    kind = tier_kind(only or "") or only
    if folder is None:
        from segnet.cli.settings import choice, load_segmenter

        segmenter = load_segmenter(config)
        if kind and kind not in segmenter.method.tiers:
            raise SegnetError(
                f"method={choice('method')} finds no {only}; choose tier= among {', '.join(segmenter.method.tiers)}"
            )
    with progress("Reading" if folder else "Labelling", len(recordings)) as advance:
        for key, recording in recordings.items():
            advance(1)
            with failures.catch(recording.path):
                if folder is None:
                    found = segmenter(recording)
                    yield recording, Annotation((found[kind],), found.duration) if kind else found
                elif kind:
                    yield recording, _read_tier(folder, key, kind, only, config.min_pause)
                else:
                    yield recording, folder.read(key, config.tier)


def _read_tier(folder: LabelFolder, key: str, kind: str, name: str | None, min_pause: Seconds) -> Annotation:
    """Aligners write no speech tier, but their other tiers show where the speech is."""
    try:
        return folder.read_tier(key, kind, None if name == kind else name)
    except SegnetError:
        if name != "speech" or (speech := speech_of(labels := folder.read(key), min_pause)) is None:
            raise
        return Annotation((speech,), labels.duration)


def _label_folder(config: DictConfig, recordings: dict[str, io.Recording], failures: Failures) -> LabelFolder | None:
    if config.labels is not None:
        if names_a_method():
            raise SegnetError("labels= and method= both say where the labels come from; give one of them")
        folder = LabelFolder(config.labels, recordings, config.encoding)
        if Path(config.input).is_dir():
            for key in sorted(folder.paths.keys() - recordings.keys()):
                failures.add(folder.paths[key], f"no audio for these labels in {config.input}; add or remove them")
        return folder
    if names_a_method() or not Path(config.input).is_dir():
        return None
    folder = LabelFolder(config.input, recordings, config.encoding)
    if paired := len(folder.paths.keys() & recordings.keys()):
        report(f"using the label files found for {count(paired, 'recording')}; method= would label the audio afresh")
    return folder if paired else None
