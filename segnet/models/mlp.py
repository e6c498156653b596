"""The 30x50x9 perceptron of Lin and Wang, with the features that it is trained on."""

from typing import Any

import torch
from torch import Tensor, nn

from segnet.decode.nine_classes import Kind
from segnet.dsp.candidates import INPUTS, CandidateFeatures
from segnet.dsp.frames import mask_padding


class BoundaryMLP(nn.Module):
    """Sorts candidate boundaries into nine classes. `features` holds the arguments of `CandidateFeatures`."""

    mean: Tensor
    deviation: Tensor

    def __init__(self, features: dict[str, Any] | None = None, hidden: int = 50) -> None:
        super().__init__()
        self.features = CandidateFeatures(**features or {})
        self.register_buffer("mean", torch.zeros(INPUTS))
        self.register_buffer("deviation", torch.ones(INPUTS))
        self.layers = nn.Sequential(nn.Linear(INPUTS, hidden), nn.SiLU(), nn.Linear(hidden, len(Kind)))

    def classify(self, inputs: Tensor) -> Tensor:
        """Turn inputs (..., 30) into logits (..., 9)."""
        return self.layers((inputs - self.mean) / self.deviation)

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """Return what `CandidateFeatures` gives, log posteriors (batch, 9, cells), and each item's count of cells."""
        described, counts = self.features(waveforms, lengths)
        logits = self.classify(described[:, 2:].mT).mT.to(described.dtype).contiguous()
        return described, mask_padding(logits.log_softmax(dim=1), counts), counts
