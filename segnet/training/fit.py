"""Running Lightning's trainer, with logs and a checkpoint to resume from."""

import logging
import shutil
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import lightning
from lightning.pytorch.callbacks import ModelCheckpoint
from lightning.pytorch.loggers import CSVLogger
from lightning.pytorch.utilities.warnings import PossibleUserWarning

from segnet.io.cache import digest
from segnet.training.data import SpeechData
from segnet.training.run import Run


def fit(
    task: lightning.LightningModule,
    data: SpeechData,
    run: Run,
    epochs: int,
    settings: object,
    callbacks: Sequence[lightning.Callback] = (),
    validate_every: int = 1,
) -> None:
    """Train `task` in place. A stopped run goes on from its last epoch, if its data and `settings` are the same."""
    folder = run.out / f"checkpoint-{digest([run.sources, run.seed, run.weights, settings])[:12]}"
    last = folder / "last.ckpt"
    keeper = ModelCheckpoint(folder, filename="last", save_on_train_epoch_end=True, enable_version_counter=False)
    with _quiet():
        defaults: dict[str, Any] = {
            "max_epochs": epochs,
            "check_val_every_n_epoch": validate_every,
            "callbacks": [*callbacks, keeper],
            "logger": CSVLogger(run.out, name="logs"),
            "log_every_n_steps": min(25, data.epoch_steps),
            "enable_progress_bar": sys.stdout.isatty(),
            "enable_model_summary": False,
            "num_sanity_val_steps": 0,
            "reload_dataloaders_every_n_epochs": 1,
            "use_distributed_sampler": False,
            "default_root_dir": run.out,
        }
        trainer = lightning.Trainer(**defaults | run.trainer)
        trainer.fit(task, datamodule=data, ckpt_path=last if last.exists() else None, weights_only=True)
    if trainer.is_global_zero:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _quiet() -> Iterator[None]:
    """Hold back Lightning's tips, and its advice on settings that are not the user's to change."""
    loggers = [logging.getLogger(f"lightning.{name}") for name in ("pytorch", "fabric")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.WARNING)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PossibleUserWarning)
            warnings.filterwarnings("ignore", module=r"lightning\.")
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
