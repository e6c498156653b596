"""Sample-based phone boundaries (Lin and Wang)."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from torch import Tensor

from segnet.annotation import Annotation, Seconds, Tier
from segnet.dsp.candidates import CandidateFeatures
from segnet.methods.base import Curves, Method, sensitivity_shift
from segnet.methods.mlp.nine_classes import find_phones
from segnet.methods.mlp.refinement import Refiner
from segnet.models.mlp import BoundaryMLP
from segnet.models.weights import Weights, load_weights
from segnet.phonetics import Inventory


class MlpMethod(Method):
    """Phones, from a tiny perceptron over band envelopes; also refines an aligner's boundaries."""

    hop, context, tiers = CandidateFeatures.hop, 3.0, ("phones",)
    decoder_keys = ("sensitivity", "kind_weight", "haste", "refinement")

    def __init__(
        self,
        *,
        weights: str | Path | Weights,
        sensitivity: float,
        kind_weight: float,
        haste: float,
        refinement: dict[str, float],
    ) -> None:
        super().__init__()
        stored = load_weights(weights, "mlp")
        self.network = stored.build(BoundaryMLP)
        self.threshold = stored.decoding["thresholds"]["phones"] - sensitivity_shift(sensitivity)
        self.kind_weight, self.haste, self.refiner = kind_weight, haste, Refiner(**refinement)

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[dict[str, Tensor], Tensor]:
        described, posteriors, counts = self.network(waveforms, lengths)
        curves = {"candidate": described[:, 0], "offset": described[:, 1], "posteriors": posteriors}
        return curves | {"envelopes": described[:, 2:8], "kl": described[:, 16]}, counts

    def forward_for_decode(self, waveforms: Tensor, lengths: Tensor) -> tuple[dict[str, Tensor], Tensor]:
        if type(self) is not MlpMethod:  # a subclass may compute or read others
            return self(waveforms, lengths)
        described, posteriors, counts = self.network(waveforms, lengths, sparse=True)
        return {"candidate": described[:, 0], "offset": described[:, 1], "posteriors": posteriors}, counts

    def decode(self, curves: Curves, duration: Seconds) -> Annotation:
        phones = find_phones(*self._candidates(curves), duration, self.threshold, self.kind_weight, self.haste)
        return Annotation((phones,), duration)

    def refine(self, curves: Curves, duration: Seconds, phones: Tier, inventory: Inventory) -> Annotation:
        return Annotation((self.refiner(phones, inventory, *self._candidates(curves), duration),), duration)

    def _candidates(self, curves: Curves) -> tuple[NDArray, NDArray]:
        """Return the candidates' times, to the sample, and their log posteriors."""
        cells = np.flatnonzero(curves["candidate"])
        times = self.time(cells + curves["offset"][cells].astype(np.float64) / CandidateFeatures.cell)
        return np.round(times * self.sample_rate) / self.sample_rate, curves["posteriors"][:, cells]

    def panels(self, curves: Curves) -> Curves:
        posteriors = np.exp(curves["posteriors"]) * curves["candidate"]
        return {
            "log envelopes, from the lowest band": curves["envelopes"],
            "KL distance": np.exp(curves["kl"]),
            "P(boundary)": posteriors[4:].sum(axis=0),
        }
