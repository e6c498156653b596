"""The Lightning module of the MLP."""

import math
import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional
from torch.utils.data import Dataset

from segnet.annotation import Seconds, Tier
from segnet.corpora import Utterance
from segnet.dsp.candidates import CandidateFeatures
from segnet.errors import SegnetError
from segnet.io.files import PathLike
from segnet.keys.files import config_names
from segnet.methods.base import Curves, Method
from segnet.methods.mlp.durations import duration_costs
from segnet.methods.mlp.method import MlpMethod
from segnet.methods.mlp.nine_classes import INSIDE, join_medials
from segnet.methods.registry import build_method
from segnet.models.mlp import BoundaryMLP
from segnet.models.weights import Weights, load_weights
from segnet.training.mlp.targets import MlpTargets, label_candidates
from segnet.training.module import DetectorModule
from segnet.training.run import Trained, check_positive
from segnet.training.scenes import Batch, Example, Targets, share_out
from segnet.training.splits import Split

THRESHOLDS = np.arange(-4, 1.6, 0.25).tolist()


class MlpModule(DetectorModule):
    """Trains the MLP to classify candidate boundaries, and ends with the weights of the epoch that validated best.

    Args:
        weights: A bundled name or a file to start from. Its features and size are used.
        method: The preset that decodes, `mlp` or `paper/mlp`. By default that of `weights`, or `mlp`.
        features: Changes to the settings under `model.features`, such as `{"cutoff": 40}`.
        hidden: The number of hidden units.
        trainable: Whether the band edges learn too. The features are then computed anew at every step.
        learning_rate: AdamW's first rate. It falls along a cosine, to zero at the trainer's last epoch.
        weight_decay: AdamW's weight decay.
        kind_weight: The share of the loss for the nine classes. The rest is for boundary against no boundary.
    """

    hop = CandidateFeatures.hop
    best_score: Tensor

    def __init__(
        self,
        weights: PathLike | None = None,
        *,
        method: str | None = None,
        features: dict[str, Any] | None = None,
        hidden: int = 50,
        trainable: bool = False,
        learning_rate: float = 0.02,
        weight_decay: float = 0.01,
        kind_weight: float = 0.4,
    ) -> None:
        super().__init__()
        check_positive(hidden=hidden)
        weights = os.fspath(weights) if weights else None  # a string, so that a checkpoint opens with no unpickling
        self.save_hyperparameters()
        start = load_weights(weights, "mlp") if weights else None
        self.preset = method or (start.preset if start else "mlp")
        self.name = self.preset if self.preset in config_names("model") else "mlp"
        features = self.usual_settings()["features"] | (features or {})
        self.config: dict[str, Any] = dict(start.config) if start else {"features": features, "hidden": hidden}
        self.network = BoundaryMLP(self.config["features"] | {"trainable": trainable}, self.config["hidden"])
        if start:
            self.network.load_state_dict(start.build(BoundaryMLP).state_dict())
        self.thresholds, self.learning_rate, self.weight_decay = {"phones": THRESHOLDS}, learning_rate, weight_decay
        self.kind_weight = kind_weight
        self.duration_costs: list[list[float]] | None = None
        # As part of the module, the best weights survive in checkpoints and come back from other processes.
        self.best = BoundaryMLP(**self.config).requires_grad_(False)
        self.register_buffer("best_score", torch.tensor(-1.0))

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """Return what `BoundaryMLP` gives for waveforms (batch, samples) at 16 kHz."""
        return self.network(waveforms, lengths)

    def examples(self, splits: Sequence[Split]) -> list[Example]:
        """The data also gives the duration model."""
        examples: list[Example] = []
        durations: list[list[Seconds]] = [[] for _ in INSIDE]
        for split in splits:
            own = []
            for each in split.train.utterances:
                targets = MlpTargets(self.references(split, each)["phones"], split.train.inventory)
                own.append(Example(each.recording, each.annotation.duration if each.annotation else 0, targets))
                for kind, duration in targets.durations:
                    durations[kind].append(duration)
            examples += share_out(own, split.share)
        self.duration_costs = duration_costs(durations)
        return examples

    def references(self, split: Split, utterance: Utterance) -> dict[str, Tier]:
        if utterance.annotation is None or "phones" not in utterance.annotation:
            raise SegnetError(
                f"{utterance.recording.path}: no timed phones to learn from; with text alone, use model=pipeline"
            )
        phones, inventory = utterance.annotation["phones"], split.train.inventory
        return {"phones": join_medials(phones, inventory) if inventory else phones}

    def no_speech(self) -> Targets:
        return MlpTargets()

    def usual_steps(self, steps_per_pass: float) -> int:
        usual = self.usual_settings()
        return usual["epochs"] * usual["epoch_steps"]

    def batches(self, examples: list[Example], augment: dict[str, Any], batch_seconds: Seconds, seed: int) -> Dataset:
        scenes = super().batches(examples, augment, batch_seconds, seed)
        if not self.network.mean.any():
            self._standardise(scenes)
        return scenes

    @torch.no_grad()
    def _standardise(self, scenes: Dataset) -> None:
        """Measure each input's mean and deviation."""
        batches = (scenes[index] for index in range(4))
        inputs = torch.cat([self.features(batch["waveforms"], batch["lengths"])["inputs"] for batch in batches])
        if len(inputs) < 2:
            raise SegnetError("the training audio has no candidate boundaries; check that it is not silent")
        self.network.mean, self.network.deviation = inputs.mean(dim=0), inputs.std(dim=0) + 1e-6

    def features(self, waveforms: Tensor, lengths: Tensor) -> Batch:
        """Return the candidates' inputs (candidates, 30), flat cell numbers, and times after their cells' centres."""
        described, _ = self.network.features(waveforms.to(self.device), lengths.to(self.device))
        rows = described.mT.flatten(0, 1)
        cells = rows[:, 0].nonzero()[:, 0]
        offsets = rows[cells, 1].detach() * CandidateFeatures.frame_hop / CandidateFeatures.sample_rate
        return {"inputs": rows[cells, 2:], "cells": cells, "offsets": offsets}

    def feature_settings(self) -> object:
        edges = self.network.features.envelopes.edges
        return None if edges.requires_grad else ("mlp", self.config["features"], edges.tolist())

    def configure_optimizers(self) -> Any:
        groups: list[dict[str, Any]] = [{"params": self.network.layers.parameters(), "weight_decay": self.weight_decay}]
        if edges := list(self.network.features.parameters()):
            groups.append({"params": edges, "weight_decay": 0.0, "lr": self.learning_rate / 10})
        optimizer = torch.optim.AdamW(groups, lr=self.learning_rate)
        epochs = min(self.planned_steps() / max(self.trainer.num_training_batches, 1), 1e9)
        return [optimizer], [torch.optim.lr_scheduler.CosineAnnealingLR(optimizer, max(math.ceil(epochs), 1))]

    def training_step(self, batch: Batch, batch_idx: int) -> Tensor:
        if "waveforms" in batch:
            batch = batch | self.features(batch["waveforms"], batch["lengths"])
        logits = self.network.classify(batch["inputs"])
        kinds, inside = label_candidates(batch), len(INSIDE)
        groups = torch.stack([logits[:, :inside].logsumexp(dim=1), logits[:, inside:].logsumexp(dim=1)], dim=1)
        by_kind = functional.cross_entropy(logits, kinds, reduction="sum")
        by_group = functional.cross_entropy(groups, (kinds >= inside).long(), reduction="sum")
        loss = (self.kind_weight * by_kind + (1 - self.kind_weight) * by_group) / max(len(logits), 1)
        self.log("loss", loss, prog_bar=True, batch_size=1)
        return loss

    def on_train_start(self) -> None:
        if self.trainer.ckpt_path is None:  # a score from an earlier fit may be of other data
            self.best_score.fill_(-1.0)

    def on_validation_end(self) -> None:
        score, is_fitting = self.trainer.callback_metrics.get("score"), self.trainer.state.fn == "fit"
        if (
            self.cases
            and is_fitting
            and not self.trainer.sanity_checking
            and score is not None
            and score > self.best_score
        ):
            self.best_score.fill_(score)
            self.best.load_state_dict(self.network.state_dict())

    def on_train_end(self) -> None:
        if self.best_score >= 0:
            self.network.load_state_dict(self.best.state_dict())

    def conclude(self) -> Trained:
        self.on_train_end()  # which a module from a checkpoint has not been through
        return super().conclude()

    def weights(self, thresholds: dict[str, float]) -> Weights:
        decoding = {"thresholds": thresholds, "preset": self.name, "duration_costs": self.duration_costs}
        return Weights("mlp", self.network.state_dict(), self.config, decoding)

    def method(self, weights: Weights) -> Method:
        return build_method(self.preset, weights=weights)

    def detect(self, method: MlpMethod, curves: Curves, duration: Seconds, head: str, threshold: float) -> Tier:
        method.threshold = threshold
        return method.decode(curves, duration)["phones"]
