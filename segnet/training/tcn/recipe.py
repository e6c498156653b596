"""The recipe that trains or fine-tunes `tcn` and `wav2vec2`."""

import math
from dataclasses import replace
from typing import Any

import torch

from segnet.annotation import Seconds
from segnet.errors import SegnetError
from segnet.training.checkpoints import settings_to_resume
from segnet.training.data import EPOCH_STEPS, SpeechDataModule
from segnet.training.fit import fit
from segnet.training.run import Run, Trained, check_positive
from segnet.training.tcn.module import TcnModule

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
    teacher: str | list[str] | None,
    loaders: int,
    encoder: dict[str, Any] | None = None,
    trim_pauses: bool = True,
    aligner: dict[str, Any] | None = None,
) -> Trained:
    """Train on every corpus of `run`, from its weights if it has any. `configs/model/tcn.yaml` explains the keys."""
    settings = settings_to_resume(run, dict(locals(), run=None))
    check_positive(pool=pool)
    torch.manual_seed(run.seed)
    module = TcnModule(
        run.weights,
        network=settings["network"],
        encoder=encoder,
        steps=steps,
        learning_rate=learning_rate,
        weight_decay=weight_decay,
        masking=masking,
        teacher=teacher,
        trim_pauses=trim_pauses,
        aligner=aligner,
    )
    if module.name == "wav2vec2" and encoder is None:
        raise SegnetError(f"{run.weights}: weights for another method; train them with model=wav2vec2")
    data = SpeechDataModule(
        run.sources,
        batch_seconds=batch_seconds,
        augment=settings["augment"],
        pool=pool or 0,
        loaders=loaders,
        seed=run.seed,
    )
    data.attach(module, run.device, run.frozen_dtype)
    module.steps = steps = module.usual_steps(data.steps_per_pass)
    epochs = math.ceil(steps / EPOCH_STEPS)
    data.epoch_steps = math.ceil(steps / epochs)
    # An encoder is slow, so it runs on the validation audio only once, at the end.
    validate_every = epochs + 1 if encoder else math.ceil(epochs / VALIDATIONS)
    trained = fit(module, data, run, epochs, settings, validate_every=validate_every)
    return replace(trained, metrics=trained.metrics | {"steps": steps})
