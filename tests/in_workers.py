"""What the tests send to other processes, which must be able to import it."""

import os
from contextlib import nullcontext

import torch

from tests.toy_method import Loudness


def label_all(workers, labeller, tasks):
    return list(workers.label(labeller, tasks, nullcontext(lambda seconds: None)))


class Picky(Loudness):
    """Computes only in the process that made it, decodes only in another, and cannot take audio that starts loud."""

    def forward(self, waveforms, lengths):
        assert os.getpid() == self.maker
        if waveforms[:, :10].any():
            raise torch.linalg.LinAlgError("starts loud")
        return super().forward(waveforms, lengths)

    def decode(self, curves, duration):
        assert os.getpid() != self.maker
        return super().decode(curves, duration)
