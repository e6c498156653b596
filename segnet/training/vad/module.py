"""The Lightning module of `vad`."""

import os
from collections.abc import Sequence
from typing import Any, cast

import torch
from torch import Tensor
from torch.nn import functional

from segnet.annotation import Seconds, Tier
from segnet.corpora import Utterance
from segnet.errors import SegnetError
from segnet.inference import Segmenter, load
from segnet.io.files import PathLike
from segnet.methods.base import Curves
from segnet.methods.vad import VadMethod
from segnet.models.vad import VadNetwork
from segnet.models.weights import Weights, load_weights
from segnet.training.module import DetectorModule
from segnet.training.run import check_positive
from segnet.training.scenes import IGNORE, Batch, Example, Targets
from segnet.training.splits import Split
from segnet.training.tcn.muon import Muon
from segnet.training.tcn.optimiser import Together, warm_then_linear
from segnet.training.vad.examples import SpeechTargets, speech_in, split_examples

THRESHOLD = -0.8
"""It is not chosen on validation data, which seldom has enough noise to show the cost of a low one."""


class VadModule(DetectorModule):
    """Trains the causal speech detector. Its convolutions learn by Muon, and the rest by AdamW.

    Args:
        weights: A bundled name or a file to fine-tune. Its network is used.
        network: Changes to the sizes under `model.network`, such as `{"channels": 32}`.
        steps: The learning rate warms up, then falls to zero at this batch. By default, at the trainer's last.
        learning_rate: The highest rate. By default 0.008, or 0.001 when fine-tuning.
        weight_decay: That of the convolutions.
        teacher: Weights that find the speech in audio which has no times.
        clip_hours: The most speech to learn from. Of a larger corpus, recordings are chosen at random.
    """

    name, hop = "vad", VadNetwork.hop

    def __init__(
        self,
        weights: PathLike | None = None,
        *,
        network: dict[str, Any] | None = None,
        steps: int | None = None,
        learning_rate: float | None = None,
        weight_decay: float = 0.05,
        teacher: PathLike | None = None,
        clip_hours: float = 5.0,
    ) -> None:
        super().__init__()
        check_positive(steps=steps, learning_rate=learning_rate, clip_hours=clip_hours)
        if isinstance(teacher, list | tuple):
            raise SegnetError(f"model.teacher={teacher}: vad learns from one teacher; name one")
        # Names are kept as strings, so that a checkpoint opens with no unpickling.
        weights, teacher = weights and os.fspath(weights), teacher and os.fspath(teacher)
        self.save_hyperparameters()
        self.start = start = load_weights(str(weights), "vad") if weights else None
        self.config = start.config if start else {"network": self.usual_settings()["network"] | (network or {})}
        self.network = start.build(VadNetwork, "network").train() if start else VadNetwork(**self.config["network"])
        self.thresholds = {"speech": [start.decoding["thresholds"]["speech"] if start else THRESHOLD]}
        self.steps, self.learning_rate = steps, learning_rate or (1e-3 if start else 8e-3)
        self.weight_decay, self.clip_seconds = weight_decay, 3600 * clip_hours
        self.seed = torch.initial_seed()

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        """Return the logits of speech for waveforms (batch, samples) at 16 kHz, and each item's count of frames."""
        return self.network(waveforms, lengths)

    def examples(self, splits: Sequence[Split]) -> list[Example]:
        teacher, shares = self._teacher(), sum(split.share for split in splits)
        return [
            each
            for split in splits
            for each in split_examples(split, teacher, self.clip_seconds * split.share / shares)
        ]

    def _teacher(self) -> Segmenter | None:
        if not (name := self.hparams["teacher"]):
            return None
        teacher = load(weights=name, device=self.work_device)
        if "speech" not in teacher.method.tiers:
            raise SegnetError(f"model.teacher={name}: these weights do not find speech; use open")
        return teacher

    def references(self, split: Split, utterance: Utterance) -> dict[str, Tier]:
        speech = speech_in(utterance.annotation) if utterance.annotation else None
        return {} if speech is None else {"speech": speech}

    def usual_steps(self, steps_per_pass: float) -> int:
        """Make 40 passes over the audio, within limits that keep a small corpus useful and a large one affordable."""
        least, most = (200, 1000) if self.start else (500, 10_000)
        return self.steps or min(max(round(40 * steps_per_pass), least), most)

    def no_speech(self) -> Targets:
        return SpeechTargets(Tier("speech"))

    def configure_optimizers(self) -> Any:
        matrices = [self.network.stem.weight, *(cast(Tensor, layer.weight) for layer in self.network.layers)]
        others = [each for each in self.parameters() if not any(each is matrix for matrix in matrices)]
        return Together(
            Muon(matrices, self.learning_rate, self.weight_decay),
            torch.optim.AdamW(others, self.learning_rate, betas=(0.9, 0.98), weight_decay=0.0),
        )

    def training_step(self, batch: Batch, batch_idx: int) -> Tensor:
        step = self.current_epoch * int(self.trainer.num_training_batches) + batch_idx
        for group in self.trainer.optimizers[0].param_groups:
            group["lr"] = self.learning_rate * warm_then_linear(step, self.steps or self.planned_steps())
        torch.manual_seed(hash((self.seed, step, self.global_rank)))  # so that a resumed run draws the same
        gains = 10 ** (-2 * torch.rand(len(batch["lengths"]), 1, device=self.device))  # the network hears the level
        logits, _ = self.network(batch["waveforms"] * gains, batch["lengths"])
        is_known = batch["speech"] != IGNORE
        losses = functional.binary_cross_entropy_with_logits(logits, batch["speech"].float(), is_known, reduction="sum")
        loss = losses / is_known.sum().clamp(min=1)
        self.log("loss", loss, prog_bar=True, batch_size=1)
        return loss

    def weights(self, thresholds: dict[str, float]) -> Weights:
        tensors = {name: tensor.half() for name, tensor in self.network.state_dict().items()}
        return Weights("vad", tensors, self.config, {"thresholds": thresholds})

    def method(self, weights: Weights) -> VadMethod:
        return VadMethod(weights=weights)

    def detect(self, method: VadMethod, curves: Curves, duration: Seconds, head: str, threshold: float) -> Tier:
        method.threshold = threshold
        return method.speech(curves, duration)
