"""The recipe that trains the MLP."""

from typing import Any

import torch
from lightning.pytorch.callbacks import EarlyStopping

from segnet.annotation import Seconds
from segnet.training.checkpoints import settings_to_resume
from segnet.training.data import SpeechDataModule
from segnet.training.fit import fit
from segnet.training.mlp.module import MlpModule
from segnet.training.run import Run, Trained, check_positive


def train_mlp(
    run: Run,
    *,
    method: str,
    features: dict[str, Any],
    hidden: int,
    trainable: bool,
    augment: dict[str, Any],
    epochs: int,
    epoch_steps: int,
    patience: int,
    batch_seconds: Seconds,
    learning_rate: float,
    weight_decay: float,
    pool: int,
    kind_weight: float = 1.0,
) -> Trained:
    """Train on the phones of every corpus of `run`. The keys are those of `configs/model/mlp.yaml`."""
    settings = settings_to_resume(run, dict(locals(), run=None))
    check_positive(epochs=epochs, pool=pool)
    torch.manual_seed(run.seed)
    module = MlpModule(
        run.weights,
        method=method,
        features={"mel": False} | settings["features"],
        hidden=hidden,
        trainable=trainable,
        learning_rate=learning_rate,
        weight_decay=weight_decay,
        kind_weight=settings.get("kind_weight", 1.0),
    )
    data = SpeechDataModule(
        run.sources, batch_seconds=batch_seconds, epoch_steps=epoch_steps, augment=augment, pool=pool, seed=run.seed
    )
    can_stop = any(split.scored for split in run.sources)
    return fit(module, data, run, epochs, settings, [EarlyStopping("score", mode="max", patience=patience)] * can_stop)
