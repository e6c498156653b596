"""Measures of a coarse spectrum and of its change, from band envelopes (batch, bands, frames) to (batch, frames)."""

import torch
from torch import Tensor
from torch.nn import functional

from segnet.dsp.frames import extend_edges, mask_padding
from segnet.dsp.module import BatchModule
from segnet.dsp.support import full_precision

TINY = 1e-10
"""Added to an envelope before a division or a logarithm. It is far below the quietest step of 24-bit audio."""


def band_shares(envelopes: Tensor) -> Tensor:
    """Normalise envelopes to sum to 1 over the bands."""
    envelopes = envelopes + TINY
    return envelopes / envelopes.sum(dim=1, keepdim=True)


def _either_side(x: Tensor, lengths: Tensor, radius: int) -> tuple[Tensor, Tensor]:
    extended = extend_edges(x, lengths, radius, radius)
    return extended[..., : x.shape[-1]], extended[..., 2 * radius :]


class RateOfRise(BatchModule):
    """The slope of a line fitted around each frame of (batch, ..., frames). These are also the deltas of MFCCs.

    Args:
        radius: the line is fitted over so many frames to either side.
    """

    takes = "contour"

    def __init__(self, radius: int = 10) -> None:
        super().__init__()
        self.radius = radius

    def forward(self, x: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        if x.shape[-1] == 0:
            return x, lengths
        lag = torch.arange(-self.radius, self.radius + 1, device=x.device, dtype=x.dtype)
        rows = extend_edges(x, lengths, self.radius, self.radius)
        rows = rows.reshape(len(x), -1, rows.shape[-1])
        kernel = (lag / lag.square().sum()).expand(rows.shape[1], 1, -1)
        with full_precision(x):
            return mask_padding(functional.conv1d(rows, kernel, groups=rows.shape[1]).view_as(x), lengths), lengths


class SpectralEntropy(BatchModule):
    """The entropy of the bands' shares, in nats."""

    takes = "bands"

    def forward(self, envelopes: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        shares = band_shares(envelopes)
        return mask_padding(-(shares * shares.log()).sum(dim=1), lengths), lengths


class KLDistance(BatchModule):
    """The symmetric KL distance between the bands' shares before and after each frame.

    Args:
        radius: the shares are taken so many frames before and after.
    """

    takes = "bands"

    def __init__(self, radius: int = 1) -> None:
        super().__init__()
        self.radius = radius

    def forward(self, envelopes: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        before, after = _either_side(band_shares(envelopes), lengths, self.radius)
        return mask_padding(((after - before) * (after / before).log()).sum(dim=1), lengths), lengths


class SpectralFlux(BatchModule):
    """The mean absolute change of the log envelopes across each frame. Unlike the KL distance, it sees loudness.

    Args:
        radius: the change is from so many frames before to as many after.
    """

    takes = "bands"

    def __init__(self, radius: int = 4) -> None:
        super().__init__()
        self.radius = radius

    def forward(self, envelopes: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        before, after = _either_side((envelopes + TINY).log(), lengths, self.radius)
        return mask_padding((after - before).abs().mean(dim=1), lengths), lengths


class Flatness(BatchModule):
    """The geometric over the arithmetic mean of the envelopes, each divided by its value in `silence`.

    It is near 1 in a pause. `silence` broadcasts against the envelopes, and is taken to be flat if it is not given.
    """

    takes = "bands"

    def forward(self, envelopes: Tensor, lengths: Tensor, silence: Tensor | None = None) -> tuple[Tensor, Tensor]:
        ratios = envelopes + TINY if silence is None else (envelopes + TINY) / (silence + TINY)
        return mask_padding(ratios.log().mean(dim=1).exp() / ratios.mean(dim=1), lengths), lengths
