"""Speaker adaptation by linear transforms (Gales 1998): CMLLR moves the features, and MLLR the means.

A transform is a matrix (features, features + 1) whose last column is the offset. Each estimate is drawn towards the
identity as if by `prior` frames, so that it is safe on a single sentence and never lowers the likelihood.
"""

from dataclasses import dataclass, replace

import torch
from torch import Tensor
from torch.nn import functional

from segnet.models.mixtures import Mixtures, Shares, Statistics


@dataclass(frozen=True)
class Regression:
    """For row `w` of a transform, the log likelihood is `w @ linear[row] - w @ quadratic[row] @ w / 2`, but for the
    Jacobian of `frames` frames."""

    quadratic: Tensor
    linear: Tensor
    frames: Tensor

    def __add__(self, other: "Regression") -> "Regression":
        return Regression(self.quadratic + other.quadratic, self.linear + other.linear, self.frames + other.frames)

    def with_prior(self, prior: float) -> "Regression":
        """Add a pull towards the identity, in the scale of the data's own."""
        pull = prior * self.quadratic.diagonal(dim1=1, dim2=2) / self.frames.clamp(min=1) + 1e-6
        linear = self.linear + pull * torch.eye(*pull.shape, dtype=pull.dtype, device=pull.device)
        return Regression(self.quadratic + pull.diag_embed(), linear, self.frames)


def transform(x: Tensor, matrix: Tensor) -> Tensor:
    """Apply a transform to vectors (..., features)."""
    return functional.linear(x, matrix[:, :-1].to(x), matrix[:, -1].to(x))


def compose(second: Tensor, first: Tensor) -> Tensor:
    """Return the transform that does `first` and then `second`."""
    return second[:, :-1] @ first + functional.pad(second[:, -1:], (len(first), 0))


def log_jacobian(matrix: Tensor) -> float:
    """Return what transforming the features adds to each frame's log likelihood."""
    return float(torch.linalg.slogdet(matrix[:, :-1]).logabsdet)


def feature_regression(mixtures: Mixtures, features: Tensor, shares: Shares) -> Regression:
    """Gather what CMLLR needs from features (frames, features)."""
    precisions = shares.weights[..., None] / mixtures.variances[shares.states]
    weights, targets = (
        torch.zeros_like(features).index_add_(0, shares.frames, values.sum(1))
        for values in (precisions, precisions * mixtures.means[shares.states])
    )
    return _regress(features, weights, targets, shares.weights.sum())


def estimate_cmllr(regression: Regression, prior: float, sweeps: int = 5) -> Tensor:
    """Return the transform of the features that makes them likeliest, improving one row at a time."""
    regression = regression.with_prior(prior)
    inverses, frames = regression.quadratic.inverse(), regression.frames
    bases = (inverses @ regression.linear[..., None])[..., 0]
    matrix = torch.eye(*bases.shape, dtype=bases.dtype, device=bases.device)
    for _ in range(sweeps):
        for row in range(len(matrix)):
            cofactors = functional.pad(matrix[:, :-1].inverse()[:, row], (0, 1))
            direction = inverses[row] @ cofactors
            a, b = cofactors @ direction, cofactors @ bases[row]
            step = ((b * b + 4 * a * frames).sqrt().copysign(b) - b) / (2 * a)
            matrix[row] = bases[row] + step * direction
    return matrix


def estimate_mllr(mixtures: Mixtures, statistics: Statistics, prior: float) -> Tensor:
    """Return the transform of the means that makes the gathered features likeliest."""
    means, variances = mixtures.means.flatten(0, 1).double(), mixtures.variances.flatten(0, 1)
    weights, targets = statistics.counts.reshape(-1, 1) / variances, statistics.sums.flatten(0, 1) / variances
    regression = _regress(means, weights, targets, statistics.counts.sum()).with_prior(prior)
    return torch.linalg.solve(regression.quadratic, regression.linear)


def move_means(mixtures: Mixtures, matrix: Tensor) -> Mixtures:
    """Apply an MLLR transform."""
    return replace(mixtures, means=transform(mixtures.means, matrix))


def _regress(inputs: Tensor, weights: Tensor, targets: Tensor, frames: Tensor) -> Regression:
    extended = functional.pad(inputs, (0, 1), value=1.0)
    products = (extended[:, :, None] * extended[:, None, :]).flatten(1)
    quadratic = (weights.T @ products).unflatten(1, (extended.shape[1], -1))
    return Regression(quadratic.double(), (targets.T @ extended).double(), frames.double())
