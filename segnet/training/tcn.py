"""The recipe that trains or fine-tunes `tcn` and `wav2vec2`."""

import math
from dataclasses import replace
from typing import Any

import torch

from segnet.annotation import Seconds
from segnet.errors import SegnetError
from segnet.models.encoder import FrozenEncoder
from segnet.models.heads import BINARY_HEADS
from segnet.models.tcn import TCN
from segnet.models.weights import Weights, load_weights
from segnet.training.augment import Augmentation
from segnet.training.data import Pool, SpeechData
from segnet.training.fit import fit
from segnet.training.run import Run, Source, Trained
from segnet.training.scenes import Example, Scenes, share_out
from segnet.training.task import Case
from segnet.training.tcn_targets import TcnTargets, convention_of, head_tiers, no_speech_targets
from segnet.training.tcn_task import TcnTask
from segnet.training.teacher import Teacher

EPOCH_STEPS = 250
VALIDATIONS = 5


def train_tcn(
    run: Run,
    *,
    network: dict[str, Any],
    augment: dict[str, Any],
    steps: int | None,
    batch_seconds: Seconds,
    learning_rate: float | None,
    weight_decay: float,
    masking: float,
    pool: int | None,
    teacher: str | None,
    loaders: int,
    encoder: dict[str, Any] | None = None,
) -> Trained:
    """Train on every source of `run`, from its weights if it has any. `configs/model/tcn.yaml` explains the keys."""
    settings = dict(locals(), run=None)
    torch.manual_seed(run.seed)
    start = load_weights(run.weights, "wav2vec2" if encoder else "tcn") if run.weights else None
    model, frozen, config = _build(start, network, encoder)
    frozen = frozen and frozen.to(run.frozen_dtype)
    tutor = Teacher(teacher, run.frozen_dtype) if teacher else None
    examples = [example for source in run.sources for example in _examples(source, tutor)]
    heads = {head for example in examples for head in example.targets.heads} | set(
        start.decoding["thresholds"] if start else ()
    )
    conventions = {convention_of(source.train) for source in run.sources if source.train.inventory}
    convention = max(conventions, default=start.decoding["convention"] if start else "phonemic")

    steps = steps or _default_steps(sum(example.duration for example in examples) / batch_seconds, start is not None)
    epochs = math.ceil(steps / EPOCH_STEPS)
    cases = [case for source in run.sources for case in _cases(source)]
    task = TcnTask(
        model,
        frozen,
        config,
        [head for head in BINARY_HEADS if head in heads],
        convention,
        cases,
        steps,
        learning_rate or (5e-4 if start else 4e-3),
        weight_decay,
        masking,
    )
    scenes = Scenes(examples, no_speech_targets(), Augmentation(**augment), TCN.hop, batch_seconds, run.seed)
    batches = (
        Pool(scenes, pool, task.features, ("tcn", config["network"]["features"], config.get("encoder")))
        if pool
        else scenes
    )
    data = SpeechData(batches, len(task.cases), math.ceil(steps / epochs), loaders)
    fit(task, data, run, epochs, settings, validate_every=epochs + 1 if frozen else math.ceil(epochs / VALIDATIONS))
    trained = task.conclude()
    return replace(trained, metrics=trained.metrics | {"steps": steps})


def _build(
    start: Weights | None, network: dict[str, Any], encoder: dict[str, Any] | None
) -> tuple[TCN, FrozenEncoder | None, dict[str, Any]]:
    """Return the network, its encoder if it has one, and the config that describes both."""
    if start is not None:
        frozen = FrozenEncoder(**start.config["encoder"]) if encoder else None
        return start.build(TCN, "network"), frozen, start.config
    if encoder is None:
        return TCN(**network), None, {"network": network}
    frozen = FrozenEncoder(**encoder)
    network = network | {"encoder_size": frozen.size}
    return TCN(**network), frozen, {"network": network, "encoder": encoder}


def _default_steps(steps_per_pass: float, fine_tuning: bool) -> int:
    """Make 40 passes over the audio, within limits that keep a small corpus useful and a large one affordable."""
    least, most = (200, 2000) if fine_tuning else (300, 20_000)
    return min(max(round(40 * steps_per_pass), least), most)


def _examples(source: Source, teacher: Teacher | None) -> list[Example]:
    corpus, examples = source.train, []
    convention = convention_of(corpus)
    for utterance in corpus.utterances:
        tiers = head_tiers(utterance.annotation, corpus.inventory, convention) if utterance.annotation else {}
        if utterance.annotation is None or not tiers:
            raise SegnetError(
                f"{utterance.recording.path}: no timed labels to learn from; with text alone, use model=pipeline"
            )
        taught = None
        if teacher and corpus.inventory and "phonemic" in tiers:
            tiers, taught = teacher.teach(utterance.recording, tiers, corpus.inventory, source.machine_labels)
        targets = TcnTargets(tiers, corpus.inventory, taught, timed=bool(teacher) or not source.machine_labels)
        examples.append(Example(utterance.recording, utterance.annotation.duration, targets))
    return share_out(examples, source.share)


def _cases(source: Source) -> list[Case]:
    """Speech that only follows from the phones is too easy to find to count towards the score."""
    corpus, convention = source.validation, convention_of(source.train)
    cases = []
    for utterance in corpus.utterances:
        if utterance.annotation:
            tiers = head_tiers(utterance.annotation, corpus.inventory, convention)
            if "speech" not in utterance.annotation and len(tiers) > 1:
                del tiers["speech"]
            cases.append(Case(utterance, tiers))
    return cases
