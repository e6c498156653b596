"""Running Lightning's trainer, with logs and a checkpoint to resume from."""

import logging
import math
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NoReturn

import lightning
import torch
from lightning.fabric.utilities.rank_zero import rank_zero_only
from lightning.pytorch.callbacks import Checkpoint, ModelCheckpoint
from lightning.pytorch.loggers import CSVLogger
from lightning.pytorch.plugins.environments import LightningEnvironment, SLURMEnvironment
from lightning.pytorch.utilities.exceptions import MisconfigurationException, SIGTERMException
from lightning.pytorch.utilities.warnings import PossibleUserWarning
from torch.multiprocessing import ProcessExitedException

from segnet.errors import SegnetError
from segnet.keys.commands import instantiated
from segnet.reporting import log
from segnet.training.checkpoints import checkpoint_folder
from segnet.training.cluster import srun_tasks
from segnet.training.data import SpeechDataModule
from segnet.training.module import DetectorModule
from segnet.training.run import DIVERGED, Run, Trained

if TYPE_CHECKING:
    from segnet.training.events.module import EventsModule

TERMINATED = 128 + signal.SIGTERM  # the exit status, as shells report that signal


def fit(
    module: "DetectorModule | EventsModule",
    data: Any,
    run: Run,
    epochs: int,
    settings: object,
    callbacks: Sequence[lightning.Callback] = (),
    validate_every: int = 1,
) -> Trained:
    """Train `module` in place, and score it.

    A stopped run goes on from its last epoch, if its data and `settings` are the same. A `Trainer` that the caller made
    is used as it is, and so keeps only the checkpoints that it was told to.
    """
    data.attach(module, run.device, run.frozen_dtype)
    if not isinstance(run.trainer, dict):
        with _stoppable(run.trainer):
            run.trainer.fit(module, datamodule=data)
        return module.conclude()
    folder = checkpoint_folder(run, settings)
    run.checkpoints.append(folder)
    last = folder / "last.ckpt"
    with _quiet():
        arguments: dict[str, Any] = {
            "max_epochs": epochs,
            "check_val_every_n_epoch": validate_every,
            "logger": CSVLogger(run.out, name="logs"),
            "log_every_n_steps": min(25, data.epoch_steps or 25),
            "enable_progress_bar": sys.stdout.isatty(),
            "enable_model_summary": False,
            "num_sanity_val_steps": 0,
            "default_root_dir": folder,
        }
        arguments |= instantiated(run.trainer)
        own = arguments.get("callbacks") or []
        own = list(own.values()) if isinstance(own, dict) else own  # a config may give each a name
        arguments["callbacks"] = [
            *(own if isinstance(own, list) else [own]),
            *callbacks,
            _StopAtOnce(),
            _StopIfDiverged(),
        ]
        if arguments.get("enable_checkpointing", True):
            arguments["callbacks"].append(_keeper(folder, arguments["callbacks"]))
        trainer = _trainer(arguments)
        if last.exists():
            log.info(f"going on from {last}")
        with _stoppable(trainer):
            trainer.fit(module, datamodule=data, ckpt_path=last if last.exists() else None, weights_only=True)
    return module.conclude()


def fit_object(run: Run, module: object) -> Trained:
    """Train a module that the caller made, on the batches and for the time that its model's config gives."""
    if not isinstance(module, DetectorModule):
        raise SegnetError(
            f"model={type(module).__name__}: not a model; give a name, a dict or an MlpModule or TcnModule"
        )
    if run.weights:
        raise SegnetError("weights=: model is an object, and is used as it is; give the weights when you make it")
    data = SpeechDataModule(run.sources, seed=run.seed)
    data.attach(module, run.device, run.frozen_dtype)
    epochs = math.ceil(module.usual_steps(data.steps_per_pass) / (data.epoch_steps or 1))
    return fit(module, data, run, epochs, (type(module).__name__, dict(module.hparams)))


class _LastEpoch(ModelCheckpoint):
    """Has a name of its own, since Lightning refuses two callbacks that would store their state under one."""


def _keeper(folder: os.PathLike[str], others: list[lightning.Callback]) -> ModelCheckpoint:
    kind = _LastEpoch if any(isinstance(each, Checkpoint) for each in others) else ModelCheckpoint
    return kind(os.fspath(folder), filename="last", save_on_train_epoch_end=True, enable_version_counter=False)


def _trainer(arguments: dict[str, Any]) -> lightning.Trainer:
    """Lightning takes any sign of Slurm to mean that `srun` started every process. Tell it who really does."""
    if srun_tasks(arguments) > 1:
        arguments = {"plugins": [SLURMEnvironment()]} | arguments
        if arguments.get("strategy") == "ddp_spawn":
            arguments["strategy"] = "ddp"
    elif "SLURM_NTASKS" in os.environ and "TORCHELASTIC_RUN_ID" not in os.environ:
        arguments = {"plugins": [LightningEnvironment()]} | arguments
        if "LOCAL_RANK" not in os.environ:
            rank_zero_only.rank = 0  # type: ignore[attr-defined]  # it was read from SLURM_PROCID
    try:
        return lightning.Trainer(**arguments)
    except (MisconfigurationException, TypeError, ValueError) as error:
        raise SegnetError(f"trainer: {' '.join(str(error).split())}") from error


def _exit(*_: object) -> NoReturn:
    _handle(signal.SIGTERM, signal.SIG_DFL)  # a second one ends the process with no traceback
    raise SystemExit(TERMINATED)


def _handle(number: int, handler: Any) -> None:
    if handler is not None and threading.current_thread() is threading.main_thread():
        signal.signal(number, handler)


class _StopIfDiverged(lightning.Callback):
    """Ends a run whose mean loss in an epoch is far above its first loss, or whose weights are no longer numbers."""

    GROWTH = 20

    def __init__(self) -> None:
        self.first_loss: float | None = None
        self.losses: list[torch.Tensor] = []

    def on_train_batch_end(
        self, trainer: lightning.Trainer, module: lightning.LightningModule, outputs: Any, *_: Any
    ) -> None:
        if outputs:
            self.losses.append(outputs["loss"].detach().float())
            if self.first_loss is None:
                self.first_loss = float(self.losses[0])
            if self.losses[-1].is_cpu and not self.losses[-1].isfinite():  # asking a GPU at each step would stall it
                raise SegnetError(DIVERGED)

    def on_validation_start(self, trainer: lightning.Trainer, module: lightning.LightningModule) -> None:
        self.on_train_epoch_end(trainer, module)

    def on_train_epoch_end(self, trainer: lightning.Trainer, module: lightning.LightningModule) -> None:
        limit = self.GROWTH * max(abs(self.first_loss or 0.0), 1.0)
        has_grown = bool(self.losses) and not float(torch.stack(self.losses).mean()) < limit
        self.losses.clear()
        if has_grown or not all(torch.isfinite(each).all() for each in module.parameters()):
            raise SegnetError(DIVERGED)


class _StopAtOnce(lightning.Callback):
    """Replaces Lightning's answer to SIGTERM in each process. That exits with 0, and can hang if there are several."""

    def on_train_start(self, trainer: lightning.Trainer, _: lightning.LightningModule) -> None:
        _handle(signal.SIGTERM, _exit)
        if trainer.received_sigterm:
            _exit()


@contextmanager
def _stoppable(trainer: lightning.Trainer) -> Iterator[None]:
    """Turn SIGTERM into the exit status 143, and Ctrl-C into the `KeyboardInterrupt` that Lightning hides."""
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    _handle(signal.SIGTERM, _exit)
    try:
        yield
    except (SystemExit, ProcessExitedException) as error:
        if isinstance(error.__context__, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        status = error.code if isinstance(error, SystemExit) else error.exit_code
        if not isinstance(error, SIGTERMException) and status not in (TERMINATED, -signal.SIGTERM):
            raise
        log.error("stopped by SIGTERM, so there is no model yet; the same command goes on from the last checkpoint")
        raise SystemExit(TERMINATED) from None
    finally:
        for number, handler in handlers.items():
            _handle(number, handler)
        for process in getattr(trainer.strategy.launcher, "procs", ()):
            process.terminate()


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
