"""What a training recipe is given, and what it gives back.

A recipe is a function `(run: Run, **keys) -> Trained`, named by the `_target_` of a config in `configs/model`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import torch

from segnet.annotation import Annotation
from segnet.corpora import Utterance
from segnet.errors import SegnetError
from segnet.io import Outputs
from segnet.io.files import warn
from segnet.models.weights import Weights
from segnet.reporting import Progress
from segnet.training.earlier import EarlierRun
from segnet.training.splits import Split

DIVERGED = "training diverged, so no weights were written; lower model.learning_rate=, and check the audio"

Source = Split
"""The former name of `Split`, which recipes written for version 0.1 import."""


@dataclass(frozen=True)
class Run:
    """The data and the surroundings of one training run.

    Attributes:
        sources: Each corpus, split in two.
        out: The folder of the results.
        seed: That of the first weights and of the batches.
        weights: The weights to start from.
        trainer: Arguments for Lightning's `Trainer`, or the caller's own `Trainer`.
        outputs: The guard against replacing what is not ours.
        device: Where a teacher, the labelling and the last validation run.
        progress: Told of the stages that are not Lightning's.
        earlier: The run that `out` holds already. `write` moves it aside.
        left_out: Why each file that is not trained on was left out. `leave_out` adds to it.
        checkpoints: The folders to remove once the results are written.
        held_share: The share to hold out, for a recipe that holds out stretches of `sources` itself.
    """

    sources: tuple[Split, ...]
    out: Path
    seed: int = 0
    weights: str | None = None
    trainer: Any = field(default_factory=dict)
    outputs: Outputs = field(default_factory=Outputs)
    device: torch.device = field(default_factory=lambda: torch.device("cpu"))
    progress: Progress | None = None
    earlier: EarlierRun | None = None
    left_out: list[str] = field(default_factory=list)
    checkpoints: list[Path] = field(default_factory=list)
    held_share: float = 0.0

    @property
    def frozen_dtype(self) -> torch.dtype:
        """The type for weights that do not learn."""
        return frozen_dtype(self.trainer.get("precision") if isinstance(self.trainer, dict) else self.trainer.precision)

    @contextmanager
    def write(self, name: str) -> Iterator[BinaryIO]:
        """Write a result into `out`, whole or not at all."""
        if self.earlier:
            self.earlier.move_aside()
        with self.outputs.write(self.out / name) as file:
            yield file

    def leave_out(self, problem: str) -> None:
        """Warn that a file is not used, and count it. `problem` starts with the file's name."""
        if problem not in self.left_out:
            self.left_out.append(problem)
            warn(f"left out {problem}")


@dataclass(frozen=True)
class Trained:
    """A recipe's result.

    `score` is the validation figure that a sweep maximises, and `metrics` whatever else belongs in `metrics.json`.
    `labelled` pairs validation utterances with what the model made of them, for the report. `is_scored` says whether
    anything was held out for the score, if that is not what `Run.sources` show.
    """

    weights: Weights
    score: float
    metrics: dict[str, Any] = field(default_factory=dict)
    labelled: tuple[tuple[Utterance, Annotation], ...] = ()
    is_scored: bool | None = None


def frozen_dtype(precision: object) -> torch.dtype:
    """Return the type for weights that do not learn. Under mixed precision they would be cast anew at every call."""
    return torch.bfloat16 if str(precision).startswith("bf16") else torch.float32


def check_positive(**keys: float | None) -> None:
    """Refuse a recipe's key that counts or measures something, and is set but not above zero."""
    for name, value in keys.items():
        if value is not None and (not isinstance(value, int | float) or value <= 0):
            raise SegnetError(f"model.{name}={value}: give a number above 0")
