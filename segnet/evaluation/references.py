"""From the keys of `evaluate` to the tiers that are scored against."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from segnet import io
from segnet.annotation import Annotation, Seconds, Tier
from segnet.annotation.names import tier_kind
from segnet.corpora.assembly import KINDS, fitted
from segnet.corpora.label_folder import LabelFolder
from segnet.corpora.labelled import list_recordings
from segnet.errors import SegnetError, suggest
from segnet.evaluation.comparison import MANNERLESS
from segnet.io.files import PathLike, is_inside, naming, warn
from segnet.io.recording import audio_beside
from segnet.phonetics import Inventory, join_closures
from segnet.phonetics.derived_tiers import with_speech, with_syllables
from segnet.phonetics.syllables import SYLLABLE_RULES
from segnet.reporting import Failures, count, listed, log


@dataclass(frozen=True)
class TierRules:
    """Which tiers are scored, and how those that the reference lacks are made. Each is a key of `evaluate`."""

    tier: str | None
    kind: str | None
    syllable_rule: str | None
    join_closures: bool
    inventory: str
    min_pause: Seconds

    def __post_init__(self) -> None:
        for key, value, choices in (("kind", self.kind, KINDS), ("syllable_rule", self.syllable_rule, SYLLABLE_RULES)):
            if value is not None and value not in choices:
                raise SegnetError(f"{key}={value}: no such {key.replace('_', ' ')}; {suggest(str(value), choices)}")

    @property
    def only(self) -> str | None:
        """The kind of the one tier to score, or None for all."""
        if self.kind or self.tier is None:
            return self.kind
        return kind if (kind := tier_kind(str(self.tier))) in KINDS else "phones"

    def read_reference(self, folder: LabelFolder, key: str) -> Annotation:
        if self.only and (self.kind or self.tier not in KINDS):
            return folder.read_tier(key, self.only, self.tier)
        return folder.read(key)

    def read_hypothesis(self, folder: LabelFolder, key: str) -> Annotation:
        """`tier` names the reference's tier. It is tried on a hypothesis only where the kind alone leaves a doubt."""
        if self.only is None:
            return folder.read(key)
        try:
            return folder.read_tier(key, self.only)
        except SegnetError:
            return folder.read_tier(key, self.only, self.tier)

    def complete(self, labels: Annotation, inventory: Inventory | None) -> Annotation:
        """Add by rule the tiers that a reference lacks, and keep those that are scored."""
        if inventory and "phones" in labels:
            if self.join_closures:
                labels = labels.with_tier(Tier("phones", join_closures(labels["phones"], inventory)))
            labels = with_syllables(labels, inventory, self.syllable_rule)
        labels = with_speech(labels, self.min_pause)
        return replace(labels, tiers=tuple(tier for tier in labels.tiers if self.only in (None, tier.name)))


@dataclass(frozen=True)
class References:
    """The references by key, with the audio of those that have any. `folder` also has those that are not scored.

    `checked` has the checked stretches of each file that lists them.
    """

    folder: LabelFolder
    annotations: dict[str, Annotation]
    recordings: dict[str, io.Recording]
    inventory: Inventory | None
    checked: dict[str, Tier] = field(default_factory=dict)

    @classmethod
    def read(
        cls, folder: LabelFolder, keys: list[str], audio: dict[str, io.Recording], rules: TierRules, failures: Failures
    ) -> "References":
        """Read the references of `keys`."""
        read = {}
        for key in keys:
            with failures.catch(folder.paths[key]):
                read[key] = _fit(rules.read_reference(folder, key), audio.get(key), folder.paths[key])
        if not read:
            raise SegnetError(f"{folder.root}: no labels to score against; give a folder of label files as reference=")
        checked = {key: folder.checked[key] for key in read if key in folder.checked}
        is_needed = bool(rules.syllable_rule or rules.join_closures)
        inventory = phone_inventory(rules.inventory, read.values(), folder.root, is_needed)
        if folder.root.is_dir() and (unlabelled := sorted(audio.keys() - folder.paths.keys())):
            warn(f"{folder.root}: no labels for {count(len(unlabelled), 'recording')}: {listed(unlabelled)}")
        return cls(
            folder, {key: rules.complete(each, inventory) for key, each in read.items()}, audio, inventory, checked
        )


def phone_inventory(
    name: str, annotations: Iterable[Annotation], source: Path, needed: bool = False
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


def find_audio(
    reference: Path, audio: PathLike | None, encoding: str | None, failures: Failures
) -> dict[str, io.Recording]:
    """List the recordings in `audio`, or else any that lie with the references."""
    if audio is not None:
        return list_recordings(audio, encoding, failures)
    if source := audio_beside(reference) if reference.is_file() else reference:
        with suppress(SegnetError):  # labels can be scored without their audio
            return list_recordings(source, encoding, failures)
    return {}


def keys_to_score(folder: LabelFolder, hypotheses: Sequence[Path], skip: Sequence[object], tuning: bool) -> list[str]:
    """Leave out hypotheses that lie among the references, and the stems in `skip`."""
    if not folder.root.is_dir():
        return list(folder.paths)
    inner = [path for path in hypotheses if is_inside(path, folder.root)]
    keys = [key for key, path in folder.paths.items() if not any(is_inside(path, each) for each in inner)]
    stems = sorted({str(stem).casefold() for stem in skip})
    kept = [key for key in keys if PurePosixPath(key).name.casefold() not in stems]
    if len(kept) < len(keys) and not tuning:
        left_out = count(len(keys) - len(kept), "file")
        log.info(f"leaving out {left_out} named {' or '.join(stems)}; skip=[] scores them too")
    return _without_test_data(kept, folder) if tuning else kept


def _without_test_data(keys: list[str], folder: LabelFolder) -> list[str]:
    name = folder.root.resolve().name
    kept = [key for key in keys if "test" not in f"{name}/{key}".lower().split("/")[:-1]]
    if keys and not kept:
        raise SegnetError(
            f"{folder.root}: a sweep does not tune on a folder named test; give validation data as reference="
        )
    if len(kept) < len(keys):
        log.info(f"leaving out {count(len(keys) - len(kept), 'file')} in a folder named test, as this is a sweep")
    return kept


def _fit(labels: Annotation, recording: io.Recording | None, path: Path) -> Annotation:
    """Give labels the duration of their audio. Speaker turns are often cut from longer ones, and may run over."""
    if recording is None:
        return labels
    duration = io.audio_info(recording).duration
    tiers = {tier.name: tier.crop(0, duration) if tier.name == "speech" else tier for tier in labels.interval_tiers}
    with naming(path):
        return fitted(tiers, duration)
