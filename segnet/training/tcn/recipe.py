"""The recipe that trains or fine-tunes `tcn` and `wav2vec2`."""

import math
from dataclasses import replace
from typing import Any, cast

import torch

from segnet.annotation import Seconds
from segnet.models.encoder import FrozenEncoder
from segnet.models.heads import BINARY_HEADS
from segnet.models.tcn import TCN
from segnet.models.weights import Weights, load_weights
from segnet.training.augment import Augmentation
from segnet.training.data import Pool, SpeechData
from segnet.training.fit import fit
from segnet.training.run import Run, Source, Trained, check_positive
from segnet.training.scenes import Example, Scenes, share_out
from segnet.training.task import Case
from segnet.training.tcn.examples import corpus_examples
from segnet.training.tcn.module import Schedule, TcnTask
from segnet.training.tcn.targets import TcnTargets, convention_of, head_tiers, no_speech_targets
from segnet.training.tcn.teacher import Teacher

EPOCH_STEPS = 250
VALIDATIONS = 5
SPEECH_THRESHOLD = 0.3
THRESHOLDS = [step / 5 for step in range(-11, 2)]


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
    teacher: str | list[str] | None,
    loaders: int,
    encoder: dict[str, Any] | None = None,
) -> Trained:
    """Train on every source of `run`, from its weights if it has any. `configs/model/tcn.yaml` explains the keys."""
    settings = dict(locals(), run=None)
    check_positive(steps=steps, batch_seconds=batch_seconds, pool=pool)
    torch.manual_seed(run.seed)
    start = _starting_weights(run.weights, encoder is not None) if run.weights else None
    model, frozen, config = _build(start, network, encoder)
    frozen = frozen and frozen.to(run.frozen_dtype)
    # The starting weights are their own teacher, so that the convention which a corpus lacks is not forgotten.
    examples = _examples(run, teacher or run.weights)
    cases = [case for source in run.sources for case in _cases(source)]
    timed = (source.train for source in run.sources if any(each.annotation for each in source.train.utterances))
    conventions = {convention_of(corpus) for corpus in timed if corpus.inventory}
    convention = max(conventions, default=start.decoding["convention"] if start else "phonemic")

    steps = steps or _default_steps(sum(example.duration for example in examples) / batch_seconds, start is not None)
    epochs = math.ceil(steps / EPOCH_STEPS)
    schedule = Schedule(steps, learning_rate or (5e-4 if start else 4e-3), weight_decay)
    task = TcnTask(model, frozen, config, convention, cases, _thresholds(examples, cases, start), schedule, masking)
    scenes = Scenes(examples, no_speech_targets(), Augmentation(**augment), TCN.hop, batch_seconds, run.seed)
    key = ("tcn", config["network"]["features"], config.get("encoder"))
    batches = Pool(scenes, pool, task.features, key) if pool else scenes
    data = SpeechData(batches, len(task.cases), math.ceil(steps / epochs), loaders)
    # An encoder is slow, so it hears the validation audio only once, at the end.
    fit(task, data, run, epochs, settings, validate_every=epochs + 1 if frozen else math.ceil(epochs / VALIDATIONS))
    trained = task.conclude()
    return replace(trained, metrics=trained.metrics | {"steps": steps})


def _thresholds(examples: list[Example], cases: list[Case], start: Weights | None) -> dict[str, list[float]]:
    """Return the thresholds to try for each trained head. One that no case can judge keeps the threshold it had."""
    stored = start.decoding["thresholds"] if start else {}
    trained = {head for example in examples for head in cast(TcnTargets, example.targets).heads}
    judged = {head for case in cases for head in case.references}
    tried = {
        head: [SPEECH_THRESHOLD] if head == "speech" else THRESHOLDS
        for head in BINARY_HEADS
        if head in {*trained, *stored}
    }
    return tried | {head: [value] for head, value in stored.items() if head not in judged}


def _starting_weights(name: str, with_encoder: bool) -> Weights:
    """A head over an encoder may also start from `tcn` weights."""
    weights = load_weights(name)
    return weights if weights.method == "tcn" else load_weights(name, "wav2vec2" if with_encoder else "tcn")


def _build(
    start: Weights | None, network: dict[str, Any], encoder: dict[str, Any] | None
) -> tuple[TCN, FrozenEncoder | None, dict[str, Any]]:
    """Return the network, its encoder if it has one, and the config that describes both."""
    if start is not None and ("encoder" in start.config or encoder is None):
        frozen = FrozenEncoder(**start.config["encoder"]) if encoder else None
        return start.build(TCN, "network"), frozen, start.config
    if encoder is None:
        return TCN(**network), None, {"network": network}
    frozen = FrozenEncoder(**encoder)
    network = (start.config["network"] if start else network) | {"encoder_size": frozen.size}
    model = TCN(**network)
    if start is not None:  # tcn weights, to which the encoder at first adds nothing
        model.load_state_dict({name: torch.zeros_like(x) for name, x in model.state_dict().items()} | start.tensors)
    return model, frozen, {"network": network, "encoder": encoder}


def _default_steps(steps_per_pass: float, fine_tuning: bool) -> int:
    """Make 40 passes over the audio, within limits that keep a small corpus useful and a large one affordable."""
    least, most = (200, 2000) if fine_tuning else (300, 20_000)
    return min(max(round(40 * steps_per_pass), least), most)


def _examples(run: Run, teacher_weights: str | list[str] | None) -> list[Example]:
    teacher = Teacher(teacher_weights, run.frozen_dtype) if teacher_weights else None
    return [
        example
        for source in run.sources
        for example in share_out(
            corpus_examples(source.train, teacher if source.taught else None, source.machine_labels), source.share
        )
    ]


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
