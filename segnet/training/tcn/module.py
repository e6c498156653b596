"""The Lightning module of `tcn` and `wav2vec2`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import torch
from torch import Tensor
from torch.nn import functional

from segnet.annotation import Seconds, Tier
from segnet.methods.base import Curves, Method
from segnet.methods.registry import build_method
from segnet.methods.tcn.method import TcnMethod
from segnet.models.encoder import FrozenEncoder
from segnet.models.heads import BINARY_HEADS, CLASS_HEADS, CONVENTIONS
from segnet.models.tcn import TCN, Convolution
from segnet.models.weights import Weights
from segnet.phonetics import Manner
from segnet.training.scenes import IGNORE, Batch
from segnet.training.task import Case, DetectorTask
from segnet.training.tcn.muon import Muon

LOSS_WEIGHTS = {"speech": 1.5, "syllable": 3.0, "phonemic": 4.0, "acoustic": 4.0, "manner": 0.4, "english": 0.2}
OTHER_LOSS_WEIGHT = 0.08
CLOSURE, STOP, AFFRICATE = (list(Manner).index(each) for each in (Manner.CLOSURE, Manner.STOP, Manner.AFFRICATE))


@dataclass(frozen=True)
class Schedule:
    """The learning rate warms up to `peak`, then falls linearly to zero at `steps`."""

    steps: int
    peak: float
    weight_decay: float

    def rate(self, step: int) -> float:
        return self.peak * max(0.0, min((step + 1) / min(100, self.steps / 10), 1 - step / self.steps))


class TcnTask(DetectorTask):
    """Trains every head at once, each on the frames that have a target for it.

    The convolutions learn by Muon, and the rest by AdamW. `masking` is the share of input bands that may be hidden
    from a scene; twice that share of the encoder's channels always is.
    """

    def __init__(
        self,
        network: TCN,
        encoder: FrozenEncoder | None,
        config: dict[str, Any],
        convention: str,
        cases: Sequence[Case],
        thresholds: Mapping[str, Sequence[float]],
        schedule: Schedule,
        masking: float,
    ) -> None:
        super().__init__(cases, thresholds)
        self.automatic_optimization = False
        self.network, self.config, self.convention = network.train(), config, convention
        self.frozen = [encoder]  # in a list, to keep it out of checkpoints
        self.schedule, self.masking, self.seed = schedule, masking, torch.initial_seed()

    def features(self, waveforms: Tensor, lengths: Tensor) -> Batch:
        """Compute all of the network's input that has no weights to learn."""
        waveforms, lengths = waveforms.to(self.device), lengths.to(self.device)
        fine, coarse, counts = self.network.front_end(waveforms, lengths)
        features = {"fine": fine, "coarse": coarse, "counts": counts}
        if (encoder := self.frozen[0]) is not None:
            features["encoded"] = encoder.to(self.device)(waveforms, lengths).half()
        return features

    def configure_optimizers(self) -> list[torch.optim.Optimizer]:
        matrices = [module.weight for module in self.network.modules() if isinstance(module, Convolution)]
        others = [each for each in self.network.parameters() if not any(each is matrix for matrix in matrices)]
        return [
            Muon(matrices, self.schedule.peak, self.schedule.weight_decay),
            torch.optim.AdamW(others, betas=(0.9, 0.98), weight_decay=0.0),
        ]

    def training_step(self, batch: Batch, index: int) -> None:
        step = self.current_epoch * int(self.trainer.num_training_batches) + index
        torch.manual_seed(hash((self.seed, step, self.global_rank)))  # so that a resumed run draws the same
        if "waveforms" in batch:
            batch = batch | self.features(batch["waveforms"], batch["lengths"])
        fine, coarse, encoded = self._hide_bands(batch["fine"]), self._hide_bands(batch["coarse"]), batch.get("encoded")
        if encoded is not None:
            encoded = encoded * functional.dropout(fine.new_ones(len(fine), 1, encoded.shape[-1]), 2 * self.masking)
        loss = _loss(self.network.classify(fine, coarse, batch["counts"], encoded), batch)
        self.manual_backward(loss)
        for optimizer in cast(list, self.optimizers()):
            optimizer.param_groups[0]["lr"] = self.schedule.rate(step)
            optimizer.step()
            optimizer.zero_grad()
        self.log("loss", loss, prog_bar=True, batch_size=1)

    def _hide_bands(self, features: Tensor) -> Tensor:
        """Zero one run of neighbouring bands in half of the scenes."""
        scenes, bands, _ = features.shape
        centre, width = torch.rand(2, scenes, 1, 1, device=self.device)
        position = torch.linspace(0, 1, bands, device=self.device)[:, None]
        return features * ((position - centre).abs() >= (2 * width - 1) * self.masking)

    def weights(self, thresholds: dict[str, float]) -> Weights:
        tensors = {name: tensor.half() for name, tensor in self.network.state_dict().items()}
        decoding = {"thresholds": thresholds, "convention": self.convention}
        return Weights("tcn" if self.frozen[0] is None else "wav2vec2", tensors, self.config, decoding)

    def method(self, weights: Weights) -> Method:
        keys = {} if self.frozen[0] is None else {"encoder": self.frozen[0]}
        return build_method(weights.method, weights=weights, **keys)

    def detect(self, method: TcnMethod, curves: Curves, duration: Seconds, head: str, threshold: float) -> Tier:
        method.convention = head if head in CONVENTIONS else self.convention
        usual, method.thresholds = method.thresholds, method.thresholds | {head: threshold}
        annotation = method.decode(curves, duration)
        method.thresholds = usual
        return annotation[{"speech": "speech", "syllable": "syllables"}.get(head, "phones")]


def _loss(outputs: dict[str, Tensor], batch: Batch) -> Tensor:
    """Sum the heads' losses. Each is divided by all the frames, so a head that few corpora feed weighs less."""
    losses = {
        head: functional.binary_cross_entropy_with_logits(outputs[head], batch[head].clamp(min=0), reduction="none")
        for head in BINARY_HEADS
    }
    for head in CLASS_HEADS:
        losses[head] = -outputs[head].gather(1, batch[head].long().clamp(min=0)[:, None])[:, 0]
    # Where stops are labelled whole, "closure" is as right for their frames as "stop" is.
    whole = (batch["whole_stops"] == 1) & ((batch["manner"] == STOP) | (batch["manner"] == AFFRICATE))
    either = -torch.logaddexp(-losses["manner"], outputs["manner"][:, CLOSURE])
    losses["manner"] = torch.where(whole, either, losses["manner"])
    total = sum(
        LOSS_WEIGHTS.get(head, OTHER_LOSS_WEIGHT) * (loss * (batch[head] != IGNORE)).sum()
        for head, loss in losses.items()
    )
    return total / batch["counts"].sum()
