"""What a training recipe is given, and what it gives back.

A recipe is a function `(run: Run, **keys) -> Trained`, named by the `_target_` of a config in `configs/model`.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import torch

from segnet.annotation import Annotation
from segnet.corpora import Corpus, Utterance
from segnet.errors import SegnetError
from segnet.io import Outputs
from segnet.models.weights import Weights


@dataclass(frozen=True)
class Source:
    """One corpus of a run, split in two.

    `share` is its weight when batches are drawn from a mix. `machine_labels` says that an aligner placed its
    boundaries, so that a teacher's are to be preferred. Unless `taught`, the teacher does not listen to it.
    `licence` names the corpus's own terms.
    """

    train: Corpus
    validation: Corpus
    share: float = 1.0
    machine_labels: bool = False
    taught: bool = True
    licence: str | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Run:
    """The data and the surroundings of one training run. `trainer` holds arguments for Lightning's `Trainer`."""

    sources: tuple[Source, ...]
    out: Path
    seed: int = 0
    weights: str | None = None
    trainer: dict[str, Any] = field(default_factory=dict)
    outputs: Outputs = field(default_factory=Outputs)

    @property
    def frozen_dtype(self) -> torch.dtype:
        """The type for weights that do not learn. Under mixed precision they would be cast anew at every call."""
        return torch.bfloat16 if str(self.trainer.get("precision")).startswith("bf16") else torch.float32


@dataclass(frozen=True)
class Trained:
    """A recipe's result.

    `score` is the validation figure that a sweep maximises, and `metrics` whatever else belongs in `metrics.json`.
    `labelled` pairs validation utterances with what the model made of them, for the report.
    """

    weights: Weights
    score: float
    metrics: dict[str, Any] = field(default_factory=dict)
    labelled: tuple[tuple[Utterance, Annotation], ...] = ()


def check_positive(**keys: float | None) -> None:
    """Refuse a recipe's key that counts or measures something, and is set but not above zero."""
    for name, value in keys.items():
        if value is not None and (not isinstance(value, int | float) or value <= 0):
            raise SegnetError(f"model.{name}={value}: give a number above 0")
