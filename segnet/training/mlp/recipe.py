"""The recipe that trains the MLP."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from lightning.pytorch.callbacks import EarlyStopping
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from segnet.annotation import Seconds, Tier
from segnet.corpora import Corpus, Utterance
from segnet.dsp.candidates import CandidateFeatures
from segnet.errors import SegnetError
from segnet.methods.base import Curves, Method
from segnet.methods.mlp.method import MlpMethod
from segnet.methods.mlp.nine_classes import Kind, boundary_kind, edge_sides, inside_kinds
from segnet.methods.registry import build_method
from segnet.models.mlp import BoundaryMLP
from segnet.models.weights import Weights, load_weights
from segnet.phonetics import Inventory
from segnet.training.augment import Augmentation
from segnet.training.data import Pool, SpeechData
from segnet.training.fit import fit
from segnet.training.frame_targets import Marks, Steps
from segnet.training.run import Run, Trained, check_positive
from segnet.training.scenes import Batch, Example, Scenes, share_out
from segnet.training.task import Case, DetectorTask

THRESHOLDS = np.arange(-2.5, 1.6, 0.25).tolist()
REACH: Seconds = 0.02
"""A candidate further than this from a true boundary cannot stand for it."""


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
) -> Trained:
    """Train on the phones of every source of `run`. The keys are those of `configs/model/mlp.yaml`."""
    settings = dict(locals(), run=None)
    check_positive(hidden=hidden, epochs=epochs, epoch_steps=epoch_steps, batch_seconds=batch_seconds, pool=pool)
    torch.manual_seed(run.seed)
    start = load_weights(run.weights, "mlp") if run.weights else None
    config: dict[str, Any] = dict(start.config) if start else {"features": features, "hidden": hidden}
    network = BoundaryMLP(config["features"] | {"trainable": trainable}, config["hidden"])
    examples = [example for source in run.sources for example in share_out(_examples(source.train), source.share)]
    cases = [Case(each, {"phones": _phones(each)}) for source in run.sources for each in source.validation.utterances]
    scenes = Scenes(examples, MlpTargets(), Augmentation(**augment), CandidateFeatures.hop, batch_seconds, run.seed)
    task = MlpTask(network, config, method, cases, learning_rate, weight_decay)
    if start:
        network.load_state_dict(start.tensors)
    else:
        task.standardise([scenes[index] for index in range(4)])
    key = ("mlp", config["features"], network.features.envelopes.edges.tolist())
    data = SpeechData(scenes if trainable else Pool(scenes, pool, task.features, key), len(task.cases), epoch_steps, 0)
    fit(task, data, run, epochs, settings, [EarlyStopping("score", mode="max", patience=patience)])
    task.restore_best()
    return task.conclude()


class MlpTargets:
    """At any time: the class inside what is there, and the nearest boundary's class and how long ago it was."""

    def __init__(self, phones: Tier | None = None, inventory: Inventory | None = None) -> None:
        phones = phones or Tier("phones")
        kinds = inside_kinds(phones, inventory) if inventory else []
        sides = edge_sides(phones, kinds)
        self.inside = Steps(phones, kinds, Kind.IS)
        self.boundaries = Marks([side[0] for side in sides], [boundary_kind(*side[1:]) for side in sides])

    def __call__(self, times: NDArray[np.float64]) -> dict[str, NDArray]:
        since, kinds = self.boundaries.nearest(times)
        return {"inside": self.inside(times), "boundary": kinds.astype(np.int8), "since": since}


class MlpTask(DetectorTask):
    """Labels each batch's candidates from the true boundaries, and keeps the weights of the best epoch."""

    best_score: Tensor

    def __init__(
        self,
        network: BoundaryMLP,
        config: dict[str, Any],
        method: str,
        cases: Sequence[Case],
        learning_rate: float,
        weight_decay: float,
    ) -> None:
        super().__init__(cases, {"phones": THRESHOLDS})
        self.network, self.config, self.preset = network, config, method
        self.learning_rate, self.weight_decay = learning_rate, weight_decay
        # As part of the module, the best weights survive in checkpoints and come back from other processes.
        self.best = BoundaryMLP(**config).requires_grad_(False)
        self.register_buffer("best_score", torch.tensor(-1.0))

    def features(self, waveforms: Tensor, lengths: Tensor) -> Batch:
        """Return the candidates' inputs (candidates, 30), flat cell numbers, and times after their cells' centres."""
        described, _ = self.network.features(waveforms.to(self.device), lengths.to(self.device))
        rows = described.mT.flatten(0, 1)
        cells = rows[:, 0].nonzero()[:, 0]
        offsets = rows[cells, 1].detach() * CandidateFeatures.frame_hop / CandidateFeatures.sample_rate
        return {"inputs": rows[cells, 2:], "cells": cells, "offsets": offsets}

    @torch.no_grad()
    def standardise(self, batches: list[Batch]) -> None:
        """Measure each input's mean and deviation."""
        inputs = torch.cat([self.features(batch["waveforms"], batch["lengths"])["inputs"] for batch in batches])
        if len(inputs) < 2:
            raise SegnetError("the training audio has no candidate boundaries; check that it is not silent")
        self.network.mean, self.network.deviation = inputs.mean(dim=0), inputs.std(dim=0) + 1e-6

    def configure_optimizers(self) -> Any:
        groups: list[dict[str, Any]] = [{"params": self.network.layers.parameters(), "weight_decay": self.weight_decay}]
        if edges := list(self.network.features.parameters()):
            groups.append({"params": edges, "weight_decay": 0.0, "lr": self.learning_rate / 10})
        optimizer = torch.optim.AdamW(groups, lr=self.learning_rate)
        return [optimizer], [torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, self.trainer.max_epochs or 1)]

    def training_step(self, batch: Batch, _: int) -> Tensor:
        if "waveforms" in batch:
            batch = batch | self.features(batch["waveforms"], batch["lengths"])
        logits = self.network.classify(batch["inputs"])
        loss = functional.cross_entropy(logits, label_candidates(batch), reduction="sum") / max(len(logits), 1)
        self.log("loss", loss, prog_bar=True, batch_size=1)
        return loss

    def on_validation_end(self) -> None:
        if (score := self.trainer.callback_metrics["score"]) > self.best_score:
            self.best_score.fill_(score)
            self.best.load_state_dict(self.network.state_dict())

    def restore_best(self) -> None:
        """Go back to the epoch that validated best."""
        if self.best_score >= 0:
            self.network.load_state_dict(self.best.state_dict())

    def weights(self, thresholds: dict[str, float]) -> Weights:
        return Weights("mlp", self.network.state_dict(), self.config, {"thresholds": thresholds})

    def method(self, weights: Weights) -> Method:
        return build_method(self.preset, weights=weights)

    def detect(self, method: MlpMethod, curves: Curves, duration: Seconds, head: str, threshold: float) -> Tier:
        method.threshold = threshold
        return method.decode(curves, duration)["phones"]


def label_candidates(batch: Batch) -> Tensor:
    """Give each true boundary's class to the candidate nearest to it, and an inside class to the others."""
    inside, boundary, since = (batch[name].flatten()[batch["cells"]] for name in ("inside", "boundary", "since"))
    since = since + batch["offsets"]
    times = batch["cells"] * (CandidateFeatures.hop / CandidateFeatures.sample_rate) + batch["offsets"]
    same_boundary = (times - since).diff().abs() < 0.005
    later_is_nearer = since.abs().diff() < 0
    beaten = functional.pad(same_boundary & later_is_nearer, (0, 1)) | functional.pad(
        same_boundary & ~later_is_nearer, (1, 0)
    )
    return torch.where((since.abs() <= REACH) & ~beaten, boundary, inside).long()


def _phones(utterance: Utterance) -> Tier:
    if utterance.annotation is None or "phones" not in utterance.annotation:
        raise SegnetError(
            f"{utterance.recording.path}: no timed phones to learn from; with text alone, use model=pipeline"
        )
    return utterance.annotation["phones"]


def _examples(corpus: Corpus) -> list[Example]:
    examples = []
    for utterance in corpus.utterances:
        targets = MlpTargets(_phones(utterance), corpus.inventory)
        examples.append(
            Example(utterance.recording, utterance.annotation.duration if utterance.annotation else 0, targets)
        )
    return examples
