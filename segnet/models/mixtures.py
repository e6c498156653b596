"""Gaussian mixtures with diagonal covariances, one for each state of an HMM, and their re-estimation."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import torch
from torch import Tensor

LEAST_COUNT = 3.0
"""The frames that a Gaussian must have been given to be re-estimated."""


class Shares(NamedTuple):
    """Pairs of a frame and a state, and how much of the frame each of the state's Gaussians has (pairs, gaussians)."""

    frames: Tensor
    states: Tensor
    weights: Tensor


@dataclass(frozen=True)
class Statistics:
    """Each Gaussian's count of frames (states, gaussians), and their sums and sums of squares (.., features)."""

    counts: Tensor
    sums: Tensor
    squares: Tensor

    def __add__(self, other: "Statistics") -> "Statistics":
        return Statistics(self.counts + other.counts, self.sums + other.sums, self.squares + other.squares)


@dataclass(frozen=True)
class Mixtures:
    """`weights` (states, gaussians), where zero marks one not in use; `means` and `variances` (.., features)."""

    weights: Tensor
    means: Tensor
    variances: Tensor

    def log_likelihoods(self, features: Tensor) -> Tensor:
        """Score features (..., frames, features) under every state, as (..., frames, states)."""
        slopes = torch.cat([self.means / self.variances, -0.5 / self.variances], dim=-1)
        offsets = self._log_peaks() - 0.5 * (self.means.square() / self.variances).sum(-1)
        pieces = (
            torch.cat([piece, piece.square()], dim=-1) @ slopes.transpose(0, 1).flatten(0, 1).T + offsets.T.flatten()
            for piece in features.split(512, dim=-2)
        )
        return torch.cat([_log_sum(piece.unflatten(-1, offsets.T.shape)) for piece in pieces], dim=-2)

    def share(self, features: Tensor, frames: Tensor, states: Tensor, posteriors: Tensor) -> Shares:
        """Divide the `posteriors` of pairs of a frame and a state among the state's Gaussians."""
        distances = ((features[frames, None] - self.means[states]).square() / self.variances[states]).sum(-1)
        return Shares(frames, states, posteriors[:, None] * (self._log_peaks()[states] - 0.5 * distances).softmax(-1))

    def gather(self, features: Tensor, shares: Shares) -> Statistics:
        """Sum up features (frames, features) for each Gaussian."""

        def total(values: Tensor) -> Tensor:
            return values.new_zeros(len(self.weights), *values.shape[1:]).index_add_(0, shares.states, values).double()

        seen = features[shares.frames, None]
        weighted = shares.weights[..., None] * seen
        return Statistics(total(shares.weights), total(weighted), total(weighted * seen))

    def reestimate(self, statistics: Statistics, variance_floor: Tensor) -> "Mixtures":
        """Return the likeliest mixtures. A Gaussian or a state that was given next to nothing stays as it is."""
        counts, totals = statistics.counts[..., None], statistics.counts.sum(-1, keepdim=True)
        means = statistics.sums / counts
        variances = (statistics.squares / counts - means.square()).maximum(variance_floor)
        return Mixtures(
            torch.where(totals > LEAST_COUNT, statistics.counts / totals, self.weights).to(self.weights),
            torch.where(counts > LEAST_COUNT, means, self.means).to(self.means),
            torch.where(counts > LEAST_COUNT, variances, self.variances).to(self.variances),
        )

    def split(self, counts: Tensor, least: float) -> "Mixtures":
        """Double the Gaussians, moving apart the halves of each whose count of frames is at least twice `least`."""
        divided = counts >= 2 * least
        shift = 0.2 * self.variances.sqrt() * divided[..., None]
        half = 0.5 * self.weights * divided
        return replace(
            self,
            weights=torch.cat([self.weights - half, half], dim=1),
            means=torch.cat([self.means - shift, self.means + shift], dim=1),
            variances=self.variances.repeat(1, 2, 1),
        )

    def _log_peaks(self) -> Tensor:
        return self.weights.clamp(min=1e-30).log() - 0.5 * (2 * math.pi * self.variances).log().sum(-1)


def _log_sum(x: Tensor) -> Tensor:
    """Take `logsumexp` over the last axis but one, without the subnormal numbers that slow it tenfold."""
    top = x.amax(dim=-2, keepdim=True)
    return (x - top).clamp(min=-60).exp().sum(dim=-2).log() + top.squeeze(-2)
