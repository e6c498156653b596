"""From true phones to the class that each candidate should get."""

from itertools import pairwise

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional

from segnet.annotation import Seconds, Tier
from segnet.dsp.candidates import CandidateFeatures
from segnet.methods.mlp.nine_classes import Kind, boundary_kind, edge_sides, inside_kinds
from segnet.phonetics import Inventory
from segnet.training.frame_targets import Marks, Steps
from segnet.training.scenes import Batch

REACH: Seconds = 0.02
"""A candidate further than this from a true boundary cannot stand for it."""


class MlpTargets:
    """At any time: the class inside what is there, and the nearest boundary's class and how long ago it was."""

    def __init__(self, phones: Tier | None = None, inventory: Inventory | None = None) -> None:
        phones = phones or Tier("phones")
        kinds = inside_kinds(phones, inventory) if inventory else []
        sides = edge_sides(phones, kinds)
        self.durations = [(first[2], second[0] - first[0]) for first, second in pairwise(sides)]
        self.inside = Steps(phones, kinds, Kind.IS)
        self.boundaries = Marks([side[0] for side in sides], [boundary_kind(*side[1:]) for side in sides])

    def __call__(self, times: NDArray[np.float64]) -> dict[str, NDArray]:
        since, kinds = self.boundaries.nearest(times)
        return {"inside": self.inside(times), "boundary": kinds.astype(np.int8), "since": since}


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
