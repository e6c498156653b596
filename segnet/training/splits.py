"""From the `corpus` and `validation` keys to the parts to train on and to validate on."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from segnet.corpora import Corpus, Utterance, split_by_speaker
from segnet.corpora.stretches import in_stretches
from segnet.errors import SegnetError, SegnetWarning, suggest
from segnet.keys import Choice, call_target
from segnet.keys.files import config_names, group_config

LABEL_KEYS = ("labels", "transcripts")
READ_BY_EVERY_SPEAKER = ("sa1", "sa2")
"""TIMIT's two sentences that a model has heard in training, whichever speakers are held out."""


@dataclass(frozen=True)
class Split:
    """One corpus, in a part to train on and a part to validate on.

    Attributes:
        train: The part to train on.
        validation: The part that chooses the thresholds and gives the score. It may have no utterances.
        share: The corpus's weight when batches are drawn from several.
        machine_labels: Whether an aligner placed its boundaries, so that a teacher's are to be preferred.
        taught: False keeps the teacher from labelling it.
        licence: The corpus's own terms.
    """

    train: Corpus
    validation: Corpus
    share: float = 1.0
    machine_labels: bool = False
    taught: bool = True
    licence: str | None = None

    @property
    def scored(self) -> tuple[Utterance, ...]:
        """The validation utterances that count: all but TIMIT's `sa1` and `sa2`, unless there are no others."""
        held = self.validation.utterances
        names = (each.recording.path.name.lower().partition(".")[0] for each in held)
        return tuple(each for each, name in zip(held, names, strict=True) if name not in READ_BY_EVERY_SPEAKER) or held


def as_splits(corpus: Corpus | Split | Sequence[Corpus | Split], validation: float | Corpus, seed: int) -> list[Split]:
    """Split each corpus that is not yet split. `validation` is a share of the speakers, or a corpus of its own."""
    splits = []
    for each in corpus if isinstance(corpus, list | tuple) else [corpus]:
        if not isinstance(each, Corpus | Split):
            raise SegnetError(f"corpus={each!r}: not a corpus; read one with a function of segnet.corpora")
        splits.append(each if isinstance(each, Split) else Split(*_hold_out(each, validation, seed)))
        validation = 0 if isinstance(validation, Corpus) and isinstance(each, Corpus) else validation
    if not splits:
        raise SegnetError("corpus=[]: give at least one corpus")
    return splits


def load_splits(corpus: Choice, validation: dict[str, Any], seed: int) -> list[Split]:
    """Read one corpus, or each part of a mix, and set its validation part aside."""
    root, labels, share = validation["root"], validation["labels"], validation["share"]
    if labels is not None and (root is None or "parts" in corpus.settings):
        raise SegnetError("validation.labels= is for the audio of validation.root=, and not for a mix; leave it out")
    if corpus.instance is not None:
        if root is not None:
            raise SegnetError("validation.root= needs a layout; with a corpus object, give Split(corpus, held_out)")
        return as_splits(corpus.instance, share, seed)
    if "parts" in corpus.settings:
        return _mix(corpus.settings, root, share, seed)
    train = corpus.build()
    if root is None:
        return [Split(*_hold_out(train, share, seed))]
    return [Split(train, _validation_corpus(corpus.settings, train, root, labels))]


def _hold_out(corpus: Corpus, validation: float | Corpus, seed: int) -> tuple[Corpus, Corpus]:
    if isinstance(validation, Corpus):
        return corpus, validation
    if not validation:
        return corpus, replace(corpus, utterances=())
    return split_by_speaker(in_stretches(corpus), validation, seed)


def _validation_corpus(settings: dict[str, Any], train: Corpus, root: str | Path, labels: str | None = None) -> Corpus:
    """Read `root` in the layout of `train`.

    The training set's folder of labels serves only if no name is in both sets, so that none gets another's labels.
    """
    if "root" not in settings:  # the demo corpus
        settings = group_config("corpus", "textgrid")[0] | {"inventory": settings.get("inventory", "auto")}
    settings = settings | {"root": root}
    key = next((key for key in LABEL_KEYS if key in settings), None)
    if key is None:
        if labels is not None:
            raise SegnetError(f"validation.labels= does not apply to corpus={train.name}; leave it out")
        return call_target(settings)
    if labels is None and settings[key] is not None:
        with warnings.catch_warnings(action="ignore", category=SegnetWarning), suppress(SegnetError):
            if _keys(call_target(settings)).isdisjoint(_keys(train)):
                labels = settings[key]
    return call_target(settings | {key: labels})


def _keys(corpus: Corpus) -> set[str]:
    return {utterance.recording.key for utterance in corpus.utterances}


def _mix(settings: dict[str, Any], held_root: str | None, share: float, seed: int) -> list[Split]:
    """Under `held_root`, each part validates on its own folder. If none is there, the first part takes the whole."""
    parts: dict[str, dict[str, Any]] = settings["parts"]
    held: dict[str, Path] = {}
    if held_root is not None:
        folders = {name: Path(held_root, keys.get("folder", ".")) for name, keys in parts.items()}
        held = {name: path for name, path in folders.items() if path.exists() and path.is_relative_to(held_root)}
        held = held or {next(iter(parts)): Path(held_root)}
        parts = {name: keys | {"validation": 0} for name, keys in parts.items()}
    return [_part(name, Path(settings["root"]), held.get(name), share, seed, **keys) for name, keys in parts.items()]


def _part(
    name: str,
    root: Path,
    held_root: Path | None,
    usual_validation: float,
    seed: int,
    /,
    layout: str = "textgrid",
    folder: str = ".",
    share: float = 1.0,
    validation: float | None = None,
    machine_labels: bool = False,
    taught: bool = True,
    licence: str | None = None,
    **keys: Any,
) -> Split:
    layouts = [each for each in config_names("corpus") if each != "mix"]
    if layout not in layouts:
        raise SegnetError(f"corpus.parts.{name}: no layout '{layout}'; {suggest(layout, layouts)}")
    settings, _ = group_config("corpus", layout)
    for key in keys.keys() - settings.keys():
        raise SegnetError(f"corpus.parts.{name}: no key '{key}'; {suggest(key, settings)}")
    settings |= keys | ({"root": root / folder} if "root" in settings else {})
    corpus = replace(call_target(settings), name=name)
    if validation is None:
        validation = usual_validation * any(each.annotation or each.transcript for each in corpus.utterances)
    held = validation if held_root is None else _validation_corpus(settings, corpus, held_root)
    return Split(*_hold_out(corpus, held, seed), share, machine_labels, taught, licence)
