"""The 30x50x9 perceptron of Lin and Wang, with the features that it is trained on."""

from enum import IntEnum
from typing import Any

import torch
from torch import Tensor, nn

from segnet.dsp.candidates import INPUTS, CandidateFeatures
from segnet.dsp.frames import mask_padding
from segnet.dsp.support import full_precision, runs_on_cpu


class Kind(IntEnum):
    """The first four lie inside something, and the other five are boundaries."""

    IS = 0  # inside a pause
    IC = 1  # inside a consonant
    IV = 2  # inside a vowel
    IN = 3  # inside a nasal that follows a vowel in its syllable
    SC = 4  # from a pause to anything
    VS = 5  # from anything to a pause
    CV = 6  # from a consonant to a vowel
    VN = 7  # from a vowel to such a nasal
    CP = 8  # any other boundary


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

    def forward(self, waveforms: Tensor, lengths: Tensor, sparse: bool = False) -> tuple[Tensor, Tensor, Tensor]:
        """Return what `CandidateFeatures` gives, log posteriors (batch, 9, cells), and each item's count of cells.

        With `sparse`, the posteriors of cells that hold no candidate may be left at zero, which saves a CPU time.
        """
        described, counts = self.features(waveforms, lengths)
        with full_precision(described):
            if sparse and runs_on_cpu(described):
                found = described[:, 0].nonzero(as_tuple=True)
                posteriors = described.new_zeros(len(described), described.shape[-1], len(Kind))
                posteriors[found] = self.classify(described[:, 2:].mT[found]).log_softmax(dim=-1)
                return described, posteriors.mT, counts
            logits = self.classify(described[:, 2:].mT).mT.contiguous()
        return described, mask_padding(logits.log_softmax(dim=1), counts), counts
