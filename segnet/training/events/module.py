"""The Lightning module and data of `model=events`."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import lightning
import numpy as np
import torch
from torch import Tensor
from torch.nn import functional
from torch.utils.data import DataLoader

from segnet.corpora import Corpus
from segnet.errors import SegnetError, suggest
from segnet.io.files import PathLike
from segnet.io.transcripts.reader import name_list
from segnet.keys.files import group_config
from segnet.methods.events import EventsMethod
from segnet.models.events import EventFeatures, EventNetwork, Specification, Target
from segnet.models.weights import Weights, load_weights, save_weights
from segnet.reporting import log
from segnet.training.events.examples import Marks, Stretch, hold_out
from segnet.training.events.pool import UNKNOWN, Clip, Copier, Pool
from segnet.training.events.setup import HIDDEN_FROM, specify
from segnet.training.events.validation import usual_threshold, validate
from segnet.training.provenance import provenance
from segnet.training.run import Trained, check_positive
from segnet.training.splits import Split, as_splits

FIRST_PART = 0.6
"""The share of the steps after which the held-out stretches are scored. From then on they are trained on too."""
EDGE_WEIGHT = 4.0


class EventsDataModule(lightning.LightningDataModule):
    """The marked recordings for an `EventsModule`.

    Args:
        corpus: One or more corpora, read with `segnet.corpora.textgrid(root, all_tiers=True)`, or `Split`s of such.
        validation: The share of the marked stretches to hold out, or a corpus to validate on.
        seed: That of the stretches that are held out, of the augmentation and of the batches.
    """

    def __init__(
        self, corpus: Corpus | Split | Sequence[Corpus | Split], validation: float | Corpus = 0.2, seed: int = 0
    ) -> None:
        super().__init__()
        self.splits = as_splits(corpus, validation if isinstance(validation, Corpus) else 0, seed)
        self.share, self.seed = 0.0 if isinstance(validation, Corpus) else validation, seed
        self.epoch_steps = 100

    def attach(self, module: "EventsModule", *_: object) -> None:
        module.set_up(self)

    def setup(self, stage: str) -> None:
        assert self.trainer is not None and isinstance(self.trainer.lightning_module, EventsModule)
        self.attach(self.trainer.lightning_module)

    def train_dataloader(self) -> DataLoader:
        """The module cuts its own batches, so these are only their numbers."""
        processes = self.trainer.world_size if self.trainer else 1
        return DataLoader(range(self.epoch_steps * processes), batch_size=None)  # type: ignore[arg-type]


class EventsModule(lightning.LightningModule):
    """Learns the tier or tiers named `tier`. `keys` are the others of `configs/model/events.yaml`.

    It sets itself up from its `EventsDataModule`. It logs `loss`, and `score` once, when it scores the held-out part.
    """

    network: EventNetwork

    def __init__(self, tier: str | Sequence[str] | None = None, weights: PathLike | None = None, **keys: Any) -> None:
        super().__init__()
        usual = {key: value for key, value in group_config("model", "events")[0].items() if key != "_target_"}
        for key in keys.keys() - usual.keys():
            raise SegnetError(f"model=events has no key '{key}'; {suggest(key, usual)}")
        self.keys: dict[str, Any] = usual | keys | {"tier": tier}
        self.start = None if weights is None else load_weights(str(weights), "events")
        self.save_hyperparameters(self.keys | {"weights": weights and str(weights)})
        sizes = "steps channels learning_rate sample_rate bandwidth frame_shift receptive_field shortest tolerance"
        check_positive(**{key: self.keys[key] for key in sizes.split()})
        if self.keys["threshold"] is not None and not 0 < self.keys["threshold"] < 1:
            raise SegnetError(f"model.threshold={self.keys['threshold']}: give a probability between 0 and 1")
        self.marks = self._marks()
        self.problems: list[str] = []
        self.validated: dict[str, Any] = {}
        self.data: EventsDataModule | None = None

    def _marks(self) -> Marks:
        earlier = self.start.config["specification"] if self.start else {}
        names = name_list(self.keys["tier"]) or tuple(each["name"] for each in earlier.get("targets", ()))
        if not names:
            raise SegnetError("model=events needs the name of the tier to learn; give tier=")
        within = self.keys["within"] or earlier.get("within")
        within_labels = name_list(self.keys["within_labels"] or earlier.get("within_labels"))
        if within_labels and not within:
            raise SegnetError("within_labels= takes some intervals of the tier that within= names; give that too")
        return Marks(names, within and str(within), within_labels)

    def set_up(self, data: EventsDataModule) -> None:
        """Choose the settings, build the network and compute the features. A second call does nothing."""
        if self.data is not None:
            return
        self.data = data
        training, given = (self._stretches(side) for side in ("train", "validation"))
        first, self.held = (training, given) if given else hold_out(training, data.share, data.seed)
        specification = self._specification(training)
        features = EventFeatures(specification)
        if features.hidden is not None:
            source, prefix = (self.start, "features.hidden.") if self.start else (load_weights(HIDDEN_FROM), "")
            features.hidden.load_state_dict(
                {name: source.tensors[prefix + name] for name in features.hidden.state_dict()}
            )

        copier, random = Copier(specification, features, self.keys["speed"]), np.random.default_rng(data.seed)
        copies = copier.clips(training, random)
        first_ids = set(map(id, first))
        every = [clip for own in copies for clip in own]
        early = [
            clip for stretch, own in zip(training, copies, strict=True) if id(stretch) in first_ids for clip in own
        ]
        whole_windows = any(target.one_per_window for target in specification.targets)
        self.pools = [Pool(clips, specification.reach, whole_windows) for clips in (early or every, every)]
        self.network = self._network(specification, features, every)

    def _stretches(self, side: str) -> list[Stretch]:
        assert self.data is not None
        usable, problems = self.marks.usable([u for split in self.data.splits for u in getattr(split, side).utterances])
        self.problems += problems
        return self.marks.stretches(usable) if usable else []

    def _specification(self, stretches: Sequence[Stretch]) -> Specification:
        if self.start is None:
            return specify(self.marks, stretches, self.keys)
        earlier = Specification.of(**self.start.config["specification"])
        labels = {(name, e.label) for n, name in enumerate(self.marks.tiers) for s in stretches for e in s.own(n)}
        new = labels - {(target.name, label) for target in earlier.targets for label in target.labels}
        if new or len(self.marks.tiers) != len(earlier.targets) or not labels:
            raise SegnetError(f"{self.start.source}: trained on other tiers or labels; leave weights= out")
        self.marks = replace(self.marks, tiers=[target.name for target in earlier.targets])
        return replace(earlier, within=self.marks.within, within_labels=self.marks.within_labels)

    def _network(self, specification: Specification, features: EventFeatures, clips: Sequence[Clip]) -> EventNetwork:
        sample = torch.cat([clip.features for clip in clips[:: 1 + len(clips) // 100]], dim=1).float()
        network = EventNetwork(specification, len(sample), self.keys["dropout"])
        network.features = features
        if self.start is None:
            network.mean.copy_(sample.mean(dim=1, keepdim=True))
            network.scale.copy_(1 / (sample.std(dim=1, keepdim=True) + 0.1))
        else:
            network.load_state_dict(self.start.tensors)
        return network

    def configure_optimizers(self) -> torch.optim.Optimizer:
        learning = (parameter for parameter in self.network.parameters() if parameter.requires_grad)
        return torch.optim.AdamW(learning, self.keys["learning_rate"], betas=(0.9, 0.98), weight_decay=0.1, fused=True)

    def on_train_batch_start(self, batch: int, batch_idx: int) -> None:
        """Set the learning rate, which falls to zero in each of the two parts, and validate between them."""
        planned = self.trainer.estimated_stepping_batches
        steps = int(planned) if 0 < planned < math.inf else self.keys["steps"]
        has_second_part = len(self.pools[0].clips) < len(self.pools[1].clips)
        switch = round(FIRST_PART * steps) if has_second_part else steps
        step = self.global_step
        if step >= switch and not self.validated:
            self._validate()
            self.log("score", self._score(), prog_bar=True, batch_size=1)
        first, stop, height = (0, switch, 1.0) if step < switch else (switch, steps, 0.6)
        progress = min((step - first + 1) / max(stop - first, 1), 1.0)
        rate = self.keys["learning_rate"] * height * min(progress / 0.1, (1 - progress) / 0.9 + 0.01)
        for group in self.trainer.optimizers[0].param_groups:
            group["lr"] = rate

    def training_step(self, batch: int, batch_idx: int) -> Tensor:
        assert self.data is not None
        random = np.random.default_rng([self.data.seed, self.current_epoch, int(batch)])
        features, classes, edges, counts = (
            each.to(self.device) for each in self.pools[bool(self.validated)].batch(random)
        )
        outputs = self.network.classify((features - self.network.mean) * self.network.scale, counts)
        targets = self.network.specification.targets
        losses = [_loss(outputs[n].float(), classes[:, n], edges[:, n], target) for n, target in enumerate(targets)]
        loss = torch.stack(losses).sum()
        self.log("loss", loss, prog_bar=True, batch_size=1)
        return loss

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        checkpoint["validated"] = json.dumps(self.validated)

    def on_load_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        self.validated = json.loads(checkpoint["validated"])

    def _validate(self) -> None:
        method = EventsMethod(weights=self.weights())
        thresholds, trust, scores = validate(method, self.held, is_tuned=self.keys["threshold"] is None)
        rows = {name: list(score.rows()) for name, score in scores.items()}
        summaries = {name: score.summary() for name, score in scores.items()}
        self.validated = {"decoding": {"thresholds": thresholds, "trust": trust}, "scores": summaries, "rows": rows}

    def _score(self) -> float:
        scores = self.validated.get("scores", {})
        return sum(each["f1"] for each in scores.values()) / max(len(scores), 1)

    def weights(self) -> Weights:
        """Return the network as it stands."""
        specification, given = self.network.specification, self.keys["threshold"]
        logit = None if given is None else math.log(given / (1 - given))
        thresholds = {each.name: usual_threshold(each) if logit is None else logit for each in specification.targets}
        decoding = self.validated.get("decoding", {"thresholds": thresholds, "trust": dict.fromkeys(thresholds, 1.0)})
        config = {"specification": asdict(specification), "size": len(self.network.mean)}
        for encoder in self.network.features.encoders:
            config["specification"]["encoder"]["revision"] = encoder.revision  # type: ignore[index]
        tensors = {name: tensor.detach().cpu().clone() for name, tensor in self.network.state_dict().items()}
        tensors |= {name: each.half() for name, each in tensors.items() if name.startswith("features.hidden.")}
        return Weights("events", tensors, config, decoding, {"validation": self.validated.get("scores", {})})

    def conclude(self) -> Trained:
        """Return the weights with their held-out scores, and say what those are."""
        if self.held and not self.validated:
            self._validate()
        for name, rows in self.validated.get("rows", {}).items():
            threshold = 1 / (1 + math.exp(-self.validated["decoding"]["thresholds"][name]))
            log.info(f"'{name}' on the held-out part, with 95% intervals, at a threshold of {threshold:.2f}:")
            for title, value in rows:
                log.info(f"  {title}: {value}")
        return Trained(self.weights(), self._score(), self.validated.get("scores", {}), is_scored=bool(self.held))

    def save(self, path: PathLike, *, licence: str | None = None) -> Path:
        """Write a weights file that `segnet.load` opens. A path with no suffix is a folder for `model.safetensors`."""
        if self.data is None:
            raise SegnetError(f"{path}: this module has not been trained; fit it with an EventsDataModule first")
        weights, path = self.conclude().weights, Path(path).expanduser()
        about = provenance(self.data.splits, self.hparams.get("weights"), None, licence)
        path = path / "model.safetensors" if path.is_dir() or not path.suffix else path
        save_weights(replace(weights, about=about | weights.about), path)
        return path


def _loss(logits: Tensor, classes: Tensor, edges: Tensor, target: Target) -> Tensor:
    is_known = classes != UNKNOWN
    frames = is_known.sum().clamp(min=1)
    of_classes = functional.cross_entropy(logits[:, 2:], classes, ignore_index=UNKNOWN, reduction="sum") / frames
    of_edges = functional.binary_cross_entropy_with_logits(logits[:, :2], edges, is_known[:, None], reduction="sum")
    loss = of_classes + EDGE_WEIGHT * of_edges / frames
    if target.one_per_window:  # the frames of a window compete for its one start and its one end
        places = logits[:, :2].masked_fill(~is_known[:, None], -1e4).log_softmax(dim=-1)
        wanted = edges * is_known[:, None]
        loss = loss - (wanted / wanted.sum(-1, keepdim=True).clamp(min=1e-3) * places).sum(-1).mean()
    return loss
