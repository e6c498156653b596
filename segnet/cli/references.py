"""From the `reference` key of `segnet evaluate` to the tiers that are scored against."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from omegaconf import DictConfig

from segnet import io
from segnet.annotation import Annotation, Tier
from segnet.cli.console import Failures, count, listed, report
from segnet.cli.labelled import LabelFolder, list_recordings
from segnet.cli.sweeps import is_sweeping
from segnet.corpora.assembly import KINDS, fitted
from segnet.errors import SegnetError, suggest
from segnet.evaluation.comparison import MANNERLESS
from segnet.evaluation.references import with_speech, with_syllables
from segnet.io.files import is_inside, naming, warn
from segnet.io.recording import audio_beside
from segnet.io.tiers import tier_kind
from segnet.phonetics import Inventory, join_closures
from segnet.phonetics.syllables import SYLLABLE_RULES


@dataclass(frozen=True)
class References:
    """The references by key, with the audio of those that have any. `known` also has the keys that were set aside."""

    annotations: dict[str, Annotation]
    recordings: dict[str, io.Recording]
    known: frozenset[str]
    inventory: Inventory | None


def hypothesis_folders(config: DictConfig) -> list[str]:
    return [config.hypothesis] if isinstance(config.hypothesis, str) else list(config.hypothesis or [])


def only_kind(config: DictConfig) -> str | None:
    """Return the kind of the one tier to score, or None for all."""
    if config.kind is not None and config.kind not in KINDS:
        raise SegnetError(f"kind={config.kind}: no such kind of tier; {suggest(str(config.kind), KINDS)}")
    if config.kind or config.tier is None:
        return config.kind
    return kind if (kind := tier_kind(config.tier)) in KINDS else "phones"


def load_references(config: DictConfig, failures: Failures) -> References:
    """Read the references, and add by rule the tiers that they lack."""
    if config.syllable_rule not in (None, *SYLLABLE_RULES):
        raise SegnetError(
            f"syllable_rule={config.syllable_rule}: no such rule; {suggest(str(config.syllable_rule), SYLLABLE_RULES)}"
        )
    only = only_kind(config)
    recordings = _find_audio(config, failures)
    folder = LabelFolder(config.reference, recordings, config.encoding)
    read = {}
    for key in _keys_to_score(config, folder):
        with failures.catch(folder.paths[key]):
            by_name = only and (config.kind or config.tier not in KINDS)
            labels = folder.read_tier(key, only, config.tier) if only and by_name else folder.read(key)
            read[key] = _fit(labels, recordings.get(key), folder.paths[key])
    if not read:
        raise SegnetError(f"{config.reference}: no labels to score against; give a folder of label files as reference=")
    inventory = phone_inventory(
        config.inventory, read.values(), config.reference, config.syllable_rule or config.join_closures
    )
    annotations = {key: _complete(config, labels, inventory, only) for key, labels in read.items()}
    if folder.root.is_dir() and (unlabelled := sorted(recordings.keys() - folder.paths.keys())):
        warn(f"{config.reference}: no labels for {count(len(unlabelled), 'recording')}: {listed(unlabelled)}")
    return References(annotations, recordings, frozenset(folder.paths), inventory)


def phone_inventory(
    name: str, annotations: Iterable[Annotation], source: str, needed: bool = False
) -> Inventory | None:
    """Load the inventory of the phones. Where none was named or `needed`, unknown phones get a warning and None."""
    labels = [label for each in annotations if "phones" in each for label in each["phones"].labels]
    try:
        with naming(source):
            return io.load_inventory(name, labels) if labels and MANNERLESS.isdisjoint(labels) else None
    except SegnetError as error:
        if needed or name != "auto":
            raise
        warn(f"no syllables or manners can be told from the phones of {error}")
        return None


def _find_audio(config: DictConfig, failures: Failures) -> dict[str, io.Recording]:
    if config.audio is not None:
        return list_recordings(config.audio, config.encoding, failures)
    reference = Path(config.reference)
    if source := audio_beside(reference) if reference.is_file() else reference:
        with suppress(SegnetError):  # labels can be scored without their audio
            return list_recordings(str(source), config.encoding, failures)
    return {}


def _keys_to_score(config: DictConfig, folder: LabelFolder) -> list[str]:
    if not folder.root.is_dir():
        return list(folder.paths)
    inner = [path for path in map(Path, hypothesis_folders(config)) if is_inside(path, folder.root)]
    keys = [key for key, path in folder.paths.items() if not any(is_inside(path, each) for each in inner)]
    stems = [config.skip] if isinstance(config.skip, str | int) else config.skip or []
    skip = {str(stem).casefold() for stem in stems}
    kept = [key for key in keys if PurePosixPath(key).name.casefold() not in skip]
    if len(kept) < len(keys) and not is_sweeping():
        names = " or ".join(sorted(skip))
        report(f"leaving out {count(len(keys) - len(kept), 'file')} named {names}; skip=[] scores them too")
    return _without_test_data(kept, folder) if is_sweeping() and config.get("method") else kept


def _without_test_data(keys: list[str], folder: LabelFolder) -> list[str]:
    name = folder.root.resolve().name
    kept = [key for key in keys if "test" not in f"{name}/{key}".lower().split("/")[:-1]]
    if keys and not kept:
        raise SegnetError(
            f"{folder.root}: a sweep does not tune on a folder named test; give validation data as reference="
        )
    if len(kept) < len(keys):
        report(f"leaving out {count(len(keys) - len(kept), 'file')} in a folder named test, as this is a sweep")
    return kept


def _fit(labels: Annotation, recording: io.Recording | None, path: Path) -> Annotation:
    """Give labels the duration of their audio. Speaker turns are often cut from longer ones, and may run over."""
    if recording is None:
        return labels
    duration = io.audio_info(recording).duration
    tiers = {tier.name: tier.crop(0, duration) if tier.name == "speech" else tier for tier in labels.interval_tiers}
    with naming(path):
        return fitted(tiers, duration)


def _complete(config: DictConfig, labels: Annotation, inventory: Inventory | None, only: str | None) -> Annotation:
    if inventory and "phones" in labels:
        if config.join_closures:
            labels = labels.with_tier(Tier("phones", join_closures(labels["phones"], inventory)))
        labels = with_syllables(labels, inventory, config.syllable_rule)
    labels = with_speech(labels, config.min_pause)
    return replace(labels, tiers=tuple(tier for tier in labels.tiers if only in (None, tier.name)))
