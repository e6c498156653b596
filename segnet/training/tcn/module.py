"""The Lightning module of `tcn` and `wav2vec2`."""

import os
from collections.abc import Sequence
from typing import Any, cast

import torch
from torch import Tensor
from torch.nn import functional
from torchaudio.functional import mask_along_axis_iid

from segnet.annotation import Seconds, Tier
from segnet.corpora import Utterance
from segnet.errors import SegnetError
from segnet.io.files import PathLike
from segnet.keys.files import group_config
from segnet.methods.base import Curves, Method
from segnet.methods.registry import build_method
from segnet.methods.tcn.method import TcnMethod
from segnet.models.encoder import FrozenEncoder
from segnet.models.heads import ALIGNER_HEADS, BINARY_HEADS, CLASS_HEADS, CONVENTIONS
from segnet.models.tcn import TCN, Convolution
from segnet.models.weights import Weights, load_weights
from segnet.phonetics import Manner
from segnet.training.module import DetectorModule
from segnet.training.run import check_positive
from segnet.training.scenes import IGNORE, Batch, Example, Targets, share_out
from segnet.training.splits import Split
from segnet.training.tcn.examples import corpus_examples
from segnet.training.tcn.muon import Muon
from segnet.training.tcn.optimiser import Together, join_states, warm_then_linear
from segnet.training.tcn.targets import TcnTargets, convention_of, head_tiers, no_speech_targets
from segnet.training.tcn.teacher import Teacher

SPEECH_THRESHOLD = 0.3
THRESHOLDS = [step / 5 for step in range(-11, 2)]
LOSS_WEIGHTS = {"speech": 1.5, "syllable": 3.0, "phonemic": 4.0, "acoustic": 4.0, "manner": 0.4, "english": 0.2}
OTHER_LOSS_WEIGHT = 0.08
SHORT_RUN, MOST_HASTE = 800, 2.4
CLOSURE, STOP, AFFRICATE = (list(Manner).index(each) for each in (Manner.CLOSURE, Manner.STOP, Manner.AFFRICATE))


class TcnModule(DetectorModule):
    """Trains the TCN's heads at once, each on the frames that have a target for it.

    The convolutions learn by Muon, and the rest by AdamW.

    Args:
        weights: A bundled name or a file to fine-tune. Its network is used, and its encoder if it has one.
        network: Changes to the sizes under `model.network`, such as `{"channels": 32}`.
        encoder: The `name` and `layers` of a frozen pretrained encoder, which makes this a `wav2vec2` model.
        steps: The learning rate warms up, then falls to zero at this batch. By default, at the trainer's last.
        learning_rate: The highest rate. By default 0.004. Fine-tuning takes 0.0005, or up to 0.0012 in a short run.
        weight_decay: That of the convolutions.
        masking: The share of input bands that may be hidden from a scene. Twice that of the encoder's channels is.
        teacher: Weights, or a list of them, that label audio which has no times. By default, `weights`.
        trim_pauses: Whether the edges of the teacher's pauses are moved to where the level rises and falls.
        aligner: The `channels`, `dilations` and `dropout` of layers that only alignment runs. They are added to
            `weights`, unless those have them, and the rest of the network stays as it is.
    """

    hop = TCN.hop

    def __init__(
        self,
        weights: PathLike | None = None,
        *,
        network: dict[str, Any] | None = None,
        encoder: dict[str, Any] | None = None,
        steps: int | None = None,
        learning_rate: float | None = None,
        weight_decay: float = 0.1,
        masking: float = 0.1,
        teacher: PathLike | Sequence[PathLike] | None = None,
        trim_pauses: bool = True,
        aligner: dict[str, Any] | None = None,
    ) -> None:
        super().__init__()
        check_positive(steps=steps)
        # Names are kept as strings, so that a checkpoint opens with no unpickling.
        weights = os.fspath(weights) if weights else None
        teacher = [os.fspath(each) for each in ([teacher] if isinstance(teacher, str | os.PathLike) else teacher or ())]
        self.save_hyperparameters()
        self.start = load_weights(weights) if weights else None
        self.network, frozen, self.config = _build(self.start, network or {}, encoder, aligner)
        if aligner and self.start:
            for name, parameter in self.network.named_parameters():
                parameter.requires_grad_(name.startswith("aligner."))
        self.name = "tcn" if frozen is None else "wav2vec2"
        self.frozen = [frozen]  # in a list, to keep it out of checkpoints
        self.convention = self.start.decoding["convention"] if self.start else "phonemic"
        self.steps, self.learning_rate = steps, learning_rate or (5e-4 if self.start else 4e-3)
        self.weight_decay, self.masking, self.seed = weight_decay, masking, torch.initial_seed()

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[dict[str, Tensor], Tensor]:
        """Return each head's output for waveforms (batch, samples) at 16 kHz, and each item's count of frames."""
        encoder = self.frozen[0]
        return self.network(waveforms, lengths, encoder and encoder.to(self.device)(waveforms, lengths))

    def examples(self, splits: Sequence[Split]) -> list[Example]:
        """The data also decides the convention and the heads."""
        if (encoder := self.frozen[0]) is not None:
            encoder.to(self.frozen_dtype)
        # The starting weights are their own teacher, so that the convention which a corpus lacks is not forgotten.
        names = self.hparams["teacher"] or self.hparams["weights"]
        device, trim_pauses = str(self.work_device), self.hparams["trim_pauses"]
        teacher = Teacher(names, self.frozen_dtype, device, trim_pauses) if names else None
        examples = []
        for split in splits:
            own = corpus_examples(split.train, teacher if split.taught else None, split.machine_labels)
            examples += share_out(own, split.share)
        timed = (split.train for split in splits if any(each.annotation for each in split.train.utterances))
        self.convention = max((convention_of(each) for each in timed if each.inventory), default=self.convention)
        self.thresholds = self._thresholds(examples)
        return examples

    def _thresholds(self, examples: list[Example]) -> dict[str, Sequence[float]]:
        """Return the thresholds to try for each trained head. One that no case can judge keeps the one it had."""
        stored = self.start.decoding["thresholds"] if self.start else {}
        heads = {head for example in examples for head in cast(TcnTargets, example.targets).heads} | stored.keys()
        judged = {head for case in self.cases for head in case.references}
        tried = {head: [SPEECH_THRESHOLD] if head == "speech" else THRESHOLDS for head in BINARY_HEADS if head in heads}
        return {**tried, **{head: [value] for head, value in stored.items() if head not in judged}}

    def references(self, split: Split, utterance: Utterance) -> dict[str, Tier]:
        """Speech that only follows from the phones is too easy to find to count towards the score."""
        if not utterance.annotation:
            return {}
        tiers = head_tiers(utterance.annotation, split.validation.inventory, convention_of(split.train))
        if "speech" not in utterance.annotation and len(tiers) > 1:
            del tiers["speech"]
        return tiers

    def no_speech(self) -> Targets:
        return no_speech_targets()

    def usual_steps(self, steps_per_pass: float) -> int:
        """Make 40 passes over the audio, within limits that keep a small corpus useful and a large one affordable."""
        least, most = (140, 2000) if self.start else (300, 20_000)
        return self.steps or min(max(round(40 * steps_per_pass), least), most)

    def feature_settings(self) -> object:
        return "tcn", self.config["network"]["features"], self.config.get("encoder")

    def features(self, waveforms: Tensor, lengths: Tensor) -> Batch:
        """Compute all of the network's input that has no weights to learn."""
        waveforms, lengths = waveforms.to(self.device), lengths.to(self.device)
        fine, coarse, counts = self.network.front_end(waveforms, lengths)
        features = {"fine": fine, "coarse": coarse, "counts": counts}
        if (encoder := self.frozen[0]) is not None:
            features["encoded"] = encoder.to(self.device)(waveforms, lengths).half()
        return features

    def configure_optimizers(self) -> Any:
        convolutions = [module for module in self.network.modules() if isinstance(module, Convolution)]
        matrices = [each.weight for each in convolutions if each.weight.requires_grad]
        learning = [each for each in self.network.parameters() if each.requires_grad]
        others = [each for each in learning if not any(each is matrix for matrix in matrices)]
        return Together(
            Muon(matrices, self.learning_rate, self.weight_decay),
            torch.optim.AdamW(others, self.learning_rate, betas=(0.9, 0.98), weight_decay=0.0),
        )

    def on_load_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        if len(states := checkpoint.get("optimizer_states", ())) > 1:  # version 0.1 kept the two apart
            checkpoint["optimizer_states"] = [join_states(states)]
        if not any(name.startswith("network.aligner.") for name in checkpoint["state_dict"]):
            # The run began from bundled weights of version 0.1, which had no such layers.
            self.network.aligner = None
            self.config = self.config | {"network": self.config["network"] | {"aligner": None}}

    def training_step(self, batch: Batch, batch_idx: int) -> Tensor:
        step = self.current_epoch * int(self.trainer.num_training_batches) + batch_idx
        steps = self.steps or self.planned_steps()
        for group in self.trainer.optimizers[0].param_groups:
            group["lr"] = self._highest_rate(steps) * warm_then_linear(step, steps)
        torch.manual_seed(hash((self.seed, step, self.global_rank)))  # so that a resumed run draws the same
        if "waveforms" in batch:
            batch = batch | self.features(batch["waveforms"], batch["lengths"])
        fine, coarse, encoded = self._hide_bands(batch["fine"]), self._hide_bands(batch["coarse"]), batch.get("encoded")
        if encoded is not None:
            encoded = encoded * functional.dropout(fine.new_ones(len(fine), 1, encoded.shape[-1]), 2 * self.masking)
        for stack in self.network.children():  # layers that do not learn get no dropout
            stack.train(any(each.requires_grad for each in stack.parameters()))
        loss = _loss(self.network.classify(fine, coarse, batch["counts"], encoded), batch)
        self.log("loss", loss, prog_bar=True, batch_size=1)
        return loss

    def _highest_rate(self, steps: float) -> float:
        """A short fine-tuning run does not get far enough at the usual rate, so it takes larger steps."""
        if self.start is None or self.hparams["learning_rate"]:
            return self.learning_rate
        return self.learning_rate * min(max(SHORT_RUN / steps, 1.0) ** 0.5, MOST_HASTE)

    def _hide_bands(self, features: Tensor) -> Tensor:
        """Zero one run of neighbouring bands in half of the scenes."""
        masked = mask_along_axis_iid(features, round(2 * self.masking * features.shape[1]), 0.0, axis=1)
        return torch.where(torch.rand(len(features), 1, 1, device=self.device) < 0.5, masked, features)

    def weights(self, thresholds: dict[str, float]) -> Weights:
        tensors = {name: tensor.half() for name, tensor in self.network.state_dict().items()}
        decoding = {"thresholds": thresholds, "convention": self.convention}
        return Weights(self.name, tensors, self.config, decoding)

    def method(self, weights: Weights) -> Method:
        keys = {} if self.frozen[0] is None else {"encoder": self.frozen[0]}
        return build_method(weights.method, weights=weights, **keys)

    def detect(self, method: TcnMethod, curves: Curves, duration: Seconds, head: str, threshold: float) -> Tier:
        method.convention = head if head in CONVENTIONS else self.convention
        usual, method.thresholds = method.thresholds, method.thresholds | {head: threshold}
        annotation = method.decode(curves, duration)
        method.thresholds = usual
        return annotation[{"speech": "speech", "syllable": "syllables"}.get(head, "phones")]


def _build(
    start: Weights | None, network: dict[str, Any], encoder: dict[str, Any] | None, aligner: dict[str, Any] | None
) -> tuple[TCN, FrozenEncoder | None, dict[str, Any]]:
    """Return the network, its encoder if it has one, and the config that describes both."""
    if start and start.method not in ("tcn", "wav2vec2"):
        raise SegnetError(f"{start.source}: weights for another method; train them with model={start.method}")
    config = {"network": group_config("model", "tcn")[0]["network"] | network} if start is None else start.config
    encoder = config.get("encoder", encoder)
    frozen = FrozenEncoder(**encoder) if encoder else None
    if frozen is not None:
        config = {"network": config["network"] | {"encoder_size": frozen.size}}
        config["encoder"] = dict(encoder or {}) | ({"revision": frozen.revision} if frozen.revision else {})
    if aligner and not config["network"].get("aligner"):
        config = config | {"network": config["network"] | {"aligner": dict(aligner)}}
    model = TCN(**config["network"])
    if start:
        own = start.build(TCN, "network").state_dict()
        model.load_state_dict({name: _started(name, new, own.get(name)) for name, new in model.state_dict().items()})
    return model, frozen, config


def _started(name: str, new: Tensor, old: Tensor | None) -> Tensor:
    """Return a tensor's first value when fine-tuning. An encoder that is new to the weights adds nothing at first."""
    if old is None:
        return new if name.startswith("aligner.") else torch.zeros_like(new)
    return functional.pad(old, (0, new.shape[-1] - old.shape[-1]))


def _loss(outputs: dict[str, Tensor], batch: Batch) -> Tensor:
    """Sum the heads' losses. Each is divided by all the frames, so a head that few corpora feed weighs less."""
    curves = {head: head for head in (*BINARY_HEADS, *CLASS_HEADS)}
    curves |= {name: head for head, name in ALIGNER_HEADS.items() if name in outputs}
    total = torch.zeros((), device=batch["counts"].device)
    for name, head in curves.items():
        losses = _frame_losses(head, outputs[name], batch)
        total = total + LOSS_WEIGHTS.get(head, OTHER_LOSS_WEIGHT) * (losses * (batch[head] != IGNORE)).sum()
    return total / batch["counts"].sum()


def _frame_losses(head: str, output: Tensor, batch: Batch) -> Tensor:
    targets = batch[head].clamp(min=0)
    if head in BINARY_HEADS:
        return functional.binary_cross_entropy_with_logits(output, targets, reduction="none")
    log_posterior = output.gather(1, targets.long()[:, None])[:, 0]
    if head != "manner":
        return -log_posterior
    # Where stops are labelled whole, "closure" is as right for their frames as "stop" is.
    is_whole_stop = (batch["whole_stops"] == 1) & ((targets == STOP) | (targets == AFFRICATE))
    either = torch.logaddexp(log_posterior, output[:, CLOSURE])
    return -torch.where(is_whole_stop, either, log_posterior)
