"""What the detectors' Lightning modules share: validation by pooled F1, and the choice of thresholds."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from typing import Any

import lightning
import numpy as np
import torch

from segnet.annotation import Seconds, Tier
from segnet.corpora import Utterance
from segnet.evaluation import Counts, boundary_counts, speech_counts
from segnet.evaluation.metrics import TOLERANCES
from segnet.inference import Segmenter
from segnet.methods.base import Curves, Method
from segnet.models.weights import Weights
from segnet.training.run import Trained

LONGEST_VALIDATION: Seconds = 1800
FLAT = 0.005


@dataclass(frozen=True)
class Case:
    """A validation utterance, with the reference for each head that it can judge."""

    utterance: Utterance
    references: dict[str, Tier]


class DetectorTask(lightning.LightningModule):
    """A detector in training. `thresholds` holds the values to try for each of its heads.

    Of a very large set of `cases`, an even sample is used.
    """

    def __init__(self, cases: Sequence[Case], thresholds: Mapping[str, Sequence[float]]) -> None:
        super().__init__()
        seconds = sum(case.utterance.annotation.duration for case in cases if case.utterance.annotation)
        self.cases, self.thresholds = cases[:: 1 + int(seconds / LONGEST_VALIDATION)], thresholds

    def weights(self, thresholds: dict[str, float]) -> Weights:
        """Return the model as it stands, to be decoded with `thresholds`."""
        raise NotImplementedError

    def method(self, weights: Weights) -> Method:
        """Return the method that runs `weights`."""
        raise NotImplementedError

    def detect(self, method: Any, curves: Curves, duration: Seconds, head: str, threshold: float) -> Tier:
        """Return the tier that one head gives at one threshold."""
        raise NotImplementedError

    def validation_step(self, batch: list[torch.Tensor], *_: int) -> None:
        tallies, _heard = self._tally([self.cases[index] for index in batch[0].tolist()])
        for head, tally in tallies.items():  # counts are summed over processes: a mean of their F1 would be wrong
            pooled = self.trainer.strategy.reduce(torch.from_numpy(tally).to(self.device), reduce_op="sum")
            tallies[head] = pooled.cpu().numpy()
        scores = _f1_by_head(self._choose(tallies)[1])
        self.log_dict({f"f1_{head}": f1 for head, f1 in scores.items()}, batch_size=1, sync_dist=True)
        self.log("score", _mean(scores), prog_bar=True, batch_size=1, sync_dist=True)

    def conclude(self) -> Trained:
        """Choose each head's threshold on the validation cases, and score the model with them."""
        tallies, heard = self._tally(self.cases)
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

    def _tally(self, cases: Sequence[Case]) -> tuple[dict[str, np.ndarray], list[tuple[Curves, Seconds]]]:
        """Return each head's counts (thresholds, 3) over some cases, and each case's curves and duration."""
        weights = self.weights({head: _middle(values) for head, values in self.thresholds.items()})
        segmenter = Segmenter(self.method(weights), device=str(self.device))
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
