"""Maximum-likelihood training of phone HMMs from transcripts alone: flat start, then speaker-adaptive training."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from math import inf
from operator import add

import numpy as np
import torch
from torch import Tensor

from segnet.align.evidence import transcript_labels
from segnet.align.graph import build_graph
from segnet.align.search import Occupancy, forward_backward
from segnet.models.adaptation import compose, estimate_cmllr, feature_regression, log_jacobian, transform
from segnet.models.hmm import STATES, PhoneHmms, score_columns
from segnet.models.mixtures import Mixtures, Shares, Statistics
from segnet.phonetics import Phone, Transcript

VARIANCE_FLOOR = 0.02
"""As a share of each feature's variance over the corpus."""
LEAST_SHARE = 1e-4
"""The posterior under which a frame is left out of a state's statistics."""
UNKNOWN_MISFIT = 5.0
SPLIT_COST = 10.0
"""Nats for a pause between two phones where the words are not known, which would else take the closures of stops."""


@dataclass(frozen=True)
class Sentence:
    """A speaker, a transcript, and a way to get the features (frames, features), which need not stay in memory."""

    speaker: str
    transcript: Transcript
    features: Callable[[], Tensor]


class BaumWelch:
    """The state of training. Each step returns the log likelihood for each frame that it started from."""

    def __init__(self, model: PhoneHmms, sentences: Sequence[Sentence]) -> None:
        self.model, self.sentences = model, sentences
        self.mixtures, self.variance_floor = _flat_start(model.states, sentences)
        size = len(self.variance_floor)
        self.transforms = {s.speaker: torch.eye(size, size + 1, dtype=torch.float64) for s in sentences}
        self.counts = torch.zeros(model.states, 1)

    def start_from(self, trained: PhoneHmms, phones: Sequence[Phone]) -> None:
        """Give the pause and each of our `phones` the states of its nearest trained sound, each as one Gaussian."""
        sounds = torch.tensor([0, *map(trained.find, phones)])
        states = (STATES * sounds[:, None] + torch.arange(STATES)).flatten()
        old = trained.mixtures(PhoneHmms.PLAIN)
        weights, means, variances = old.weights[states, :, None], old.means[states], old.variances[states]
        mean = (weights * means).sum(dim=1, keepdim=True)
        variance = (weights * (variances + (means - mean).square())).sum(dim=1, keepdim=True)
        self.mixtures, self.model.stays = Mixtures(self.mixtures.weights, mean, variance), trained.stays[states]

    def reestimate(self, scale: float = 1.0) -> float:
        """Update the mixtures and the transitions. A `scale` under 1 softens the evidence, to avoid a poor optimum."""
        states, total, frames = self.model.states, 0.0, 0
        statistics, stays = Statistics(*torch.zeros(3)), np.zeros(states)
        for features, shares, occupancy in self._expect(self.sentences, scale):
            statistics += self.mixtures.gather(features, shares)
            stays += occupancy.stays[:states]
            total, frames = total + occupancy.log_likelihood, frames + len(features)
        self.mixtures, self.counts = self.mixtures.reestimate(statistics, self.variance_floor), statistics.counts
        visits = self.counts.sum(dim=1)
        stay = (torch.from_numpy(stays) / visits).clamp(0.01, 0.99).float()
        self.model.stays = torch.where(visits > 1, stay, self.model.stays)
        return total / frames

    def split(self, least: float) -> None:
        """Double the Gaussians that have enough frames to leave `least` for each half."""
        self.mixtures = self.mixtures.split(self.counts, least)

    def adapt(self, prior: float, scale: float = 1.0) -> None:
        """Update each speaker's CMLLR transform."""
        for speaker, matrix in self.transforms.items():
            own = self._expect([sentence for sentence in self.sentences if sentence.speaker == speaker], scale)
            regression = reduce(add, (feature_regression(self.mixtures, x, shares) for x, shares, _ in own))
            self.transforms[speaker] = compose(estimate_cmllr(regression, prior), matrix)

    def _expect(self, sentences: Sequence[Sentence], scale: float) -> Iterator[tuple[Tensor, Shares, Occupancy]]:
        for sentence in sentences:
            transcript, matrix = sentence.transcript, self.transforms[sentence.speaker]
            features = transform(sentence.features(), matrix)
            scores, best = score_columns(self.mixtures.log_likelihoods(features), UNKNOWN_MISFIT)
            pause_cost = 0.0 if transcript.has_words else SPLIT_COST
            topology = self.model.topology(transcript_labels(transcript), transcript.inventory, pause_cost, inf)
            graph = build_graph(transcript, topology)
            occupancy = forward_backward(graph, (scale * scores).numpy(), np.zeros(len(scores), np.float32))
            total = occupancy.log_likelihood + scale * (float(best.double().sum()) + len(best) * log_jacobian(matrix))
            posteriors = torch.from_numpy(occupancy.posteriors[:, : self.model.states])
            frames, states = (posteriors > LEAST_SHARE).nonzero(as_tuple=True)
            shares = self.mixtures.share(features, frames, states, posteriors[frames, states])
            yield features, shares, occupancy._replace(log_likelihood=total)


def _flat_start(states: int, sentences: Sequence[Sentence]) -> tuple[Mixtures, Tensor]:
    """Give every phone the corpus's mean and variance, and the pause those of each sentence's quietest tenth."""
    count, sums, squares = torch.zeros(2, 1), torch.zeros(()).double(), torch.zeros(()).double()
    for sentence in sentences:
        features = sentence.features().double()
        quiet = features[:, 0] <= features[:, 0].quantile(0.1)
        members = torch.stack([quiet, torch.ones_like(quiet)]).double()
        count, sums, squares = count + members.sum(1, True), sums + members @ features, squares + members @ features**2
    means = (sums / count).float()
    variances = (squares / count - (sums / count) ** 2).float().clamp(min=1e-4)
    floor, kinds = VARIANCE_FLOOR * variances[1], (torch.arange(states) >= STATES).long()
    return Mixtures(torch.ones(states, 1), means[kinds, None], variances.maximum(floor)[kinds, None]), floor
