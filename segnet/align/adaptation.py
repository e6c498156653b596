"""Speaker adaptation: a Gaussian for each sound, fitted to the recording under an earlier alignment of it.

The network knows phones in general. The Gaussians know how this speaker says them over this channel, which tells apart
phones that the network confuses. They share one covariance, so their log likelihoods are linear in the cepstra.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from segnet.align.evidence import BLOCK, Evidence
from segnet.align.paths import Path
from segnet.align.pool import PAUSE, Pool
from segnet.align.series import Values
from segnet.align.settings import SETTINGS


@dataclass(frozen=True)
class Voice:
    """The frames (columns,) that each column of the scores was given, their cepstra's sums, and all their products."""

    counts: Values
    sums: Values
    products: Values

    @classmethod
    def heard(cls, evidence: Evidence, columns: NDArray[np.integer], first: int = 0) -> "Voice":
        """Count the frames from `first` on, which have these `columns`. A column of -1 is left out."""
        assert evidence.cepstra is not None
        column_count = evidence.read(slice(0, 1)).shape[1]
        size = len(evidence.cepstra[..., :1])
        counts, sums, products = np.zeros(column_count), np.zeros((column_count, size)), np.zeros((size, size))
        for start in range(0, len(columns), BLOCK):
            block = columns[start : start + BLOCK]
            cepstra = evidence.cepstra[..., first + start : first + start + len(block)].T[block >= 0]
            members = (block[block >= 0] == np.arange(column_count)[:, None]).astype(np.float32)
            cepstra = cepstra.astype(np.float32)
            counts += members.sum(axis=1)
            sums += members @ cepstra
            products += cepstra.T @ cepstra
        return cls(counts, sums, products)

    @classmethod
    def pooled(cls, evidence: Evidence, pool: Pool) -> "Voice":
        """Give the labels of a pool their columns. Those that this text lacks come after the last column."""
        topology, column_count = evidence.topology, evidence.read(slice(0, 1)).shape[1]
        own = {label: chain[0].column for label, chain in topology.phones.items()} | {PAUSE: topology.pause[0].column}
        size = column_count + len(pool.counts)
        counts, sums = np.zeros(size), np.zeros((size, len(pool.products)))
        for spare_column, label in enumerate(pool.counts, column_count):
            column = own.get(label, spare_column)
            counts[column] += pool.counts[label]
            sums[column] += pool.sums[label]
        return cls(counts, sums, pool.products)

    def __add__(self, other: "Voice") -> "Voice":
        return Voice(self.counts + other.counts, self.sums + other.sums, self.products + other.products)

    def __sub__(self, other: "Voice") -> "Voice":
        return Voice(self.counts - other.counts, self.sums - other.sums, self.products - other.products)

    def is_enough(self, piece: Evidence) -> bool:
        """Say whether so much of the piece's phones was heard that the Gaussians can be fitted."""
        return bool(self.counts[_phone_columns(piece)].sum() * piece.step >= SETTINGS.least_adaptation)

    def adapt(self, piece: Evidence) -> Evidence:
        """Add the Gaussians' log likelihoods to the scores of phones and pauses. Each frame's best score stays."""
        if piece.cepstra is None or not self.is_enough(piece):
            return piece
        topology, phones = piece.topology, _phone_columns(piece)
        pause = topology.pause[0].column
        scores = piece.read().copy()
        likelihoods = self._log_likelihoods(piece.cepstra.T, phones, piece.step)[:, [*phones, pause]]
        against_best = np.maximum(likelihoods - likelihoods.max(axis=1, keepdims=True), -SETTINGS.adaptation_floor)
        before = scores[:, [*phones, pause]]
        after = before + SETTINGS.adaptation * against_best
        after += before.max(axis=1, keepdims=True) - after.max(axis=1, keepdims=True)
        scores[:, [*phones, pause]] = after
        # What stands for any speech, or for any vowel of a filled pause, moves as the best phone does.
        others = {topology.unknown[0].column, *(chain[0].column for chain in topology.filled.values())}
        scores[:, list(others)] += (after[:, :-1].max(axis=1) - before[:, :-1].max(axis=1))[:, None]
        return replace(piece, scores=scores)

    def _log_likelihoods(self, cepstra: NDArray[np.floating], phones: list[int], step: float) -> NDArray[np.float32]:
        """Return (frames, columns), less what all columns share. A rare sound's mean is drawn to that of all phones."""
        prior_frames = SETTINGS.adaptation_prior / step
        mean_phone = self.sums[phones].sum(axis=0) / self.counts[phones].sum()
        means = (self.sums + prior_frames * mean_phone) / (self.counts + prior_frames)[:, None]
        between = self.sums.T @ (self.sums / np.maximum(self.counts, 1)[:, None])
        covariance = (self.products - between) / self.counts.sum()
        covariance += (1e-3 * covariance.diagonal().mean() + 1e-9) * np.eye(len(covariance))
        slopes = np.linalg.solve(covariance, means.T)
        offsets = -0.5 * (means.T * slopes).sum(axis=0)
        return cepstra.astype(np.float32) @ slopes.astype(np.float32) + offsets.astype(np.float32)


def _phone_columns(evidence: Evidence) -> list[int]:
    return sorted({chain[0].column for chain in evidence.topology.phones.values()}.union(evidence.common))


def columns_heard(path: Path, factor: int = 1) -> NDArray[np.int32]:
    """Return the column of each frame that is `factor` times as fine as the path's, or -1 if its sound is unknown."""
    is_pause = np.array([not unit.label and not unit.filler for unit in path.units])
    is_sure = np.repeat(path.known | is_pause, path.frames)
    return np.repeat(np.where(is_sure, path.columns, -1), factor)
