"""What the detectors' Lightning modules share: validation by pooled F1, and the choice of thresholds."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields, replace
from pathlib import Path
from typing import Any, Protocol

import lightning
import numpy as np
import torch
from torch import Tensor
from torch.utils.data import Dataset

from segnet.annotation import Seconds, Tier
from segnet.corpora import Utterance
from segnet.errors import SegnetError, suggest
from segnet.evaluation import Counts, boundary_counts, speech_counts
from segnet.evaluation.metrics import TOLERANCES
from segnet.inference import Segmenter
from segnet.io.files import PathLike
from segnet.keys.files import group_config
from segnet.methods.base import Curves, Method
from segnet.models.weights import Weights, save_weights
from segnet.training.augment import Augmentation
from segnet.training.provenance import provenance
from segnet.training.run import Trained
from segnet.training.scenes import Batch, Example, Scenes, Targets
from segnet.training.splits import Split

LONGEST_VALIDATION: Seconds = 1800
FLAT = 0.005


@dataclass(frozen=True)
class Case:
    """A validation utterance, with the reference for each head that it can judge."""

    utterance: Utterance
    references: dict[str, Tier]


class Data(Protocol):
    """What a module needs of its `SpeechDataModule`."""

    def attach(self, module: Any, device: torch.device) -> None: ...


class DetectorModule(lightning.LightningModule):
    """A detector in training, which learns from a `SpeechDataModule`.

    It logs `loss` at each step. Validation logs each head's F1 as `f1_HEAD`, at its best threshold, and their mean as
    `score`. A new model fills in the attributes and the methods that raise `NotImplementedError`.
    """

    name: str
    """That of the model's config, which has the defaults for its batches."""
    hop: int
    """Samples from one frame of the targets to the next."""
    thresholds: dict[str, Sequence[float]]
    """The values to try for each head, in rising order."""

    def __init__(self) -> None:
        super().__init__()
        self.splits: Sequence[Split] = ()
        self.cases: Sequence[Case] = ()
        self.work_device, self.frozen_dtype = torch.device("cpu"), torch.float32

    def save(self, path: PathLike, data: Data | None = None, *, licence: str | None = None) -> Path:
        """Choose the thresholds on the validation data, and write a weights file that `segnet.load` opens.

        Args:
            path: The file to write or replace. A path with no suffix is a folder, which gets `model.safetensors`.
            data: Needed if this process did not train the module: after `load_from_checkpoint`, or `ddp_spawn`.
            licence: The terms of the training data. The strictest of these and any inherited terms is stored.
        """
        if data is not None:
            data.attach(self, self.work_device if self.splits else self.device)
        if not self.splits:
            raise SegnetError(f"{path}: the thresholds are chosen on validation data; call save(path, data)")
        weights, path = self.conclude().weights, Path(path).expanduser()
        about = provenance(self.splits, self.hparams.get("weights"), self.hparams.get("teacher"), licence)
        path = path / "model.safetensors" if path.is_dir() or not path.suffix else path
        save_weights(replace(weights, about=about | weights.about), path)
        return path

    def usual_settings(self) -> dict[str, Any]:
        """Return the model's config."""
        return group_config("model", self.name)[0]

    def prepare(self, splits: Sequence[Split], device: torch.device, frozen_dtype: torch.dtype) -> list[Example]:
        """Take the validation cases, or an even sample of very many, and return the training examples."""
        self.splits, self.work_device, self.frozen_dtype = splits, device, frozen_dtype
        cases = [
            Case(each, tiers) for split in splits for each in split.scored if (tiers := self.references(split, each))
        ]
        seconds = sum(case.utterance.annotation.duration for case in cases if case.utterance.annotation)
        self.cases = cases[:: 1 + int(seconds / LONGEST_VALIDATION)]
        return self.examples(splits)

    def examples(self, splits: Sequence[Split]) -> list[Example]:
        """Return the utterances to train on, with their targets and weights."""
        raise NotImplementedError

    def references(self, split: Split, utterance: Utterance) -> dict[str, Tier]:
        """Return the true tier for each head that a validation utterance can judge."""
        raise NotImplementedError

    def no_speech(self) -> Targets:
        """Return the targets of a scene that is noise alone."""
        raise NotImplementedError

    def usual_steps(self, steps_per_pass: float) -> int:
        """Return how long to train by default, given the batches that one pass over the audio takes."""
        raise NotImplementedError

    def planned_steps(self) -> float:
        """Count the batches that the trainer will give each process. With no limit, that is infinite."""
        steps = self.trainer.estimated_stepping_batches
        return steps * self.trainer.accumulate_grad_batches if steps > 0 else math.inf

    def batches(self, examples: list[Example], augment: dict[str, Any], batch_seconds: Seconds, seed: int) -> Dataset:
        """Return an endless series of batches, each a function of the seed and its index alone."""
        return Scenes(examples, self.no_speech(), augmentation_of(augment), self.hop, batch_seconds, seed)

    def features(self, waveforms: Tensor, lengths: Tensor) -> Batch:
        """Compute the part of the input that a pool caches."""
        raise NotImplementedError

    def feature_settings(self) -> object:
        """Return all that `features` depends on besides the audio, or None if they cannot be cached."""
        return None

    def weights(self, thresholds: dict[str, float]) -> Weights:
        """Return the model as it stands, to be decoded with `thresholds`."""
        raise NotImplementedError

    def method(self, weights: Weights) -> Method:
        """Return the method that runs `weights`."""
        raise NotImplementedError

    def detect(self, method: Any, curves: Curves, duration: Seconds, head: str, threshold: float) -> Tier:
        """Return the tier that one head gives at one threshold."""
        raise NotImplementedError

    def validation_step(self, batch: Tensor, batch_idx: int) -> None:
        tallies, _heard = self._tally([self.cases[index] for index in batch.tolist()], self.device)
        for head, tally in tallies.items():  # counts are summed over processes: a mean of their F1 would be wrong
            pooled = self.trainer.strategy.reduce(torch.from_numpy(tally).to(self.device), reduce_op="sum")
            tallies[head] = pooled.cpu().numpy()
        scores = _f1_by_head(self._choose(tallies)[1])
        self.log_dict({f"f1_{head}": f1 for head, f1 in scores.items()}, batch_size=1, sync_dist=True)
        self.log("score", _mean(scores), prog_bar=True, batch_size=1, sync_dist=True)

    def conclude(self) -> Trained:
        """Choose each head's threshold on the validation cases, and score the model with them."""
        tallies, heard = self._tally(self.cases, self.work_device)  # Lightning has moved us to the CPU by now
        thresholds, counts = self._choose(tallies)
        weights = self.weights(thresholds)
        metrics = {
            head: {"threshold": thresholds[head], "precision": each.precision, "recall": each.recall, "f1": each.f1}
            for head, each in counts.items()
            if each.reference
        }
        method = self.method(weights)
        labelled = tuple((case.utterance, method.decode(*each)) for case, each in zip(self.cases, heard, strict=True))
        return Trained(replace(weights, about={"validation": metrics}), _mean(_f1_by_head(counts)), metrics, labelled)

    def _tally(
        self, cases: Sequence[Case], device: torch.device
    ) -> tuple[dict[str, np.ndarray], list[tuple[Curves, Seconds]]]:
        """Return each head's counts (thresholds, 3) over some cases, and each case's curves and duration."""
        weights = self.weights({head: _middle(values) for head, values in self.thresholds.items()})
        segmenter = Segmenter(self.method(weights), device=device)
        heard = [segmenter.curves(case.utterance.recording) for case in cases]
        tallies = {head: np.zeros((len(values), 3), np.int64) for head, values in self.thresholds.items()}
        for case, (curves, duration) in zip(cases, heard, strict=True):
            for head in case.references.keys() & tallies.keys():
                for row, threshold in zip(tallies[head], self.thresholds[head], strict=True):
                    found = self.detect(segmenter.method, curves, duration, head, threshold)
                    row += astuple(_count(case.references[head], found, duration))
        return tallies, heard

    def _choose(self, tallies: dict[str, np.ndarray]) -> tuple[dict[str, float], dict[str, Counts]]:
        """Return each head's threshold, and its counts there."""
        thresholds, counts = {}, {}
        for head, tally in tallies.items():
            rows = [Counts(*row) for row in tally.tolist()]
            best = choose_threshold(rows)
            thresholds[head], counts[head] = float(self.thresholds[head][best]), rows[best]
        return thresholds, counts


def augmentation_of(augment: dict[str, Any]) -> Augmentation:
    """Check the keys under `model.augment`."""
    known = [field.name for field in fields(Augmentation)]
    for key in augment.keys() - known:
        raise SegnetError(f"augment has no key '{key}'; {suggest(key, known)}")
    return Augmentation(**augment)


def choose_threshold(rows: Sequence[Counts]) -> int:
    """Return the index of the threshold to use, from the counts at each of a rising series.

    On a small validation set F1 jumps about, and is flat at its top. So it is smoothed, and of the thresholds that come
    within `FLAT` of the best, the one that finds most nearly the right number of boundaries wins.
    """
    smoothed = np.convolve(np.pad([row.f1 for row in rows], 1, "edge"), [0.3, 0.4, 0.3], "valid")
    if not smoothed.any():
        return len(rows) // 2
    good = np.flatnonzero(smoothed >= smoothed.max() - FLAT).tolist()
    return min(good, key=lambda index: abs(rows[index].hypothesis - rows[index].reference))


def _count(reference: Tier, found: Tier, duration: Seconds) -> Counts:
    if found.name == "speech":
        return speech_counts(reference, found, duration)
    return boundary_counts(reference, found, duration, TOLERANCES[found.name])


def _middle(values: Sequence[float]) -> float:
    return values[len(values) // 2]


def _f1_by_head(counts: dict[str, Counts]) -> dict[str, float]:
    return {head: each.f1 for head, each in counts.items() if each.reference}


def _mean(scores: dict[str, float]) -> float:
    return sum(scores.values()) / max(len(scores), 1)
