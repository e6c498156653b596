"""The recipe that trains or fine-tunes `vad`."""

import math
from dataclasses import replace
from typing import Any

import torch

from segnet.annotation import Seconds
from segnet.training.data import EPOCH_STEPS, SpeechDataModule
from segnet.training.fit import fit
from segnet.training.run import Run, Trained
from segnet.training.vad.module import VadModule

VALIDATIONS = 5


def train_vad(run: Run, *, augment: dict[str, Any], batch_seconds: Seconds, loaders: int, **keys: Any) -> Trained:
    """Train on every corpus of `run`, from its weights if it has any. `configs/model/vad.yaml` explains the keys."""
    torch.manual_seed(run.seed)
    module = VadModule(run.weights, **keys)
    data = SpeechDataModule(run.sources, batch_seconds=batch_seconds, augment=augment, loaders=loaders, seed=run.seed)
    data.attach(module, run.device, run.frozen_dtype)
    module.steps = steps = module.usual_steps(data.steps_per_pass)
    epochs = math.ceil(steps / EPOCH_STEPS)
    data.epoch_steps = math.ceil(steps / epochs)
    settings = keys | {"augment": augment, "batch_seconds": batch_seconds}
    trained = fit(module, data, run, epochs, settings, validate_every=math.ceil(epochs / VALIDATIONS))
    return replace(trained, metrics=trained.metrics | {"steps": steps})
