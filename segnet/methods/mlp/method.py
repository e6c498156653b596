"""Sample-based phone boundaries (Lin and Wang)."""

from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from torch import Tensor

from segnet.annotation import Annotation, Seconds, Tier
from segnet.dsp.candidates import CandidateFeatures
from segnet.errors import SegnetError
from segnet.methods.base import Curves, Method, sensitivity_shift
from segnet.methods.framed import check_range
from segnet.methods.mlp.nine_classes import INSIDE, find_phones
from segnet.methods.mlp.refinement import Refiner
from segnet.models.mlp import BoundaryMLP
from segnet.models.weights import Weights, load_weights
from segnet.phonetics import Inventory


class MlpMethod(Method):
    """Phones, from a tiny perceptron over band envelopes; also refines an aligner's boundaries."""

    hop, context, tiers = CandidateFeatures.hop, 3.0, ("phones",)
    decoder_keys = ("sensitivity", "kind_weight", "haste", "duration_weight", "averaging", "refinement")

    def __init__(
        self,
        *,
        weights: str | Path | Weights,
        sensitivity: float,
        kind_weight: float,
        haste: float,
        refinement: dict[str, float],
        duration_weight: float = 1.0,
        averaging: Seconds = 0.03,
    ) -> None:
        super().__init__()
        stored = load_weights(weights, "mlp")
        self.network = stored.build(BoundaryMLP)
        self.threshold = stored.decoding["thresholds"]["phones"] - sensitivity_shift(sensitivity)
        self.kind_weight, self.haste, self.refiner = kind_weight, haste, Refiner(**refinement)
        check_range(0, 100, duration_weight=duration_weight)
        check_range(0, 0.1, averaging=averaging)
        # Weights that have no duration model are from version 0.1, and their threshold suits its decoder.
        costs = stored.decoding.get("duration_costs")
        self.duration_costs = duration_weight * _table(costs, stored.source) if costs and duration_weight else None
        self.averaging = averaging if costs else 0.0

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
        settings = self.threshold, self.kind_weight, self.haste, self.duration_costs, self.averaging
        times, posteriors = self._candidates(curves)
        return Annotation((find_phones(times, posteriors, duration, *settings),), duration)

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


def _table(costs: object, source: str) -> NDArray[np.float64]:
    """The compiled search does not check its indices, so the shape is checked here."""
    with suppress(TypeError, ValueError):
        table = np.array(costs, np.float64)
        if table.ndim == 2 and len(table) == len(INSIDE) and table.size and np.isfinite(table).all():
            return table
    raise SegnetError(f"{source}: corrupt weights: the duration model is not a table of four rows; train them again")
