"""Forced alignment with GMM-HMMs, the first stage of Lin and Wang's system."""

from collections.abc import Iterator, Sequence
from functools import partial, reduce
from operator import add
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from segnet.align.evidence import Evidence, transcript_labels
from segnet.align.forced import find_path, force_align, realign
from segnet.annotation import Annotation, Seconds, Tier
from segnet.dsp.cepstra import Cepstra
from segnet.dsp.sliding import sliding_max, sliding_mean, sliding_min
from segnet.errors import SegnetError, suggest
from segnet.methods.base import Curves, Method
from segnet.methods.framed import check_range
from segnet.models.adaptation import estimate_cmllr, estimate_mllr, feature_regression, move_means, transform
from segnet.models.hmm import PhoneHmms, score_columns
from segnet.models.mixtures import Mixtures, Shares
from segnet.models.weights import Weights, load_weights
from segnet.phonetics import Inventory, Transcript

ADAPTATIONS = ("none", "cmllr", "mllr")
PIECE = 2048
"""Frames that are worked on at once, which keeps an hour's statistics small in memory."""
LULL: Seconds = 0.8
LULL_RANGE = 4.0
"""Sound that stays within so many decibels for so long is a pause."""

Said = tuple[Tensor, Transcript]
"""One recording's features (frames, features), and what was said in it."""


class _Heard(NamedTuple):
    features: Tensor
    transcript: Transcript
    lulls: Tensor


class Hmm(Method):
    """Align a transcript with phone GMM-HMMs, adapted to the speaker by CMLLR and MLLR."""

    tiers = ("words", "syllables", "phones")
    refines_unknown_speech = True
    decoder_keys = ("adaptation", "prior", "pause_cost", "split_cost", "filler_cost", "filler_misfit", "tolerance")

    def __init__(
        self,
        *,
        weights: str | Path | Weights,
        adaptation: str,
        prior: float,
        pause_cost: float,
        split_cost: float,
        filler_cost: float,
        filler_misfit: float,
        tolerance: float,
    ) -> None:
        super().__init__()
        if adaptation not in ADAPTATIONS:
            raise SegnetError(f"there is no adaptation '{adaptation}'; {suggest(str(adaptation), ADAPTATIONS)}")
        check_range(0, 1e6, prior=prior, pause_cost=pause_cost, split_cost=split_cost, filler_cost=filler_cost)
        check_range(0.01, 1e6, filler_misfit=filler_misfit, tolerance=tolerance)
        self.model = load_weights(weights, "hmm").build(PhoneHmms)
        self.cepstra = Cepstra(**self.model.features)
        self.hop = self.cepstra.hop
        self.context = self.time(2 * self.cepstra.radius + 20)
        self.adaptation, self.prior = adaptation, prior
        self.pause_cost, self.split_cost, self.filler_cost = pause_cost, split_cost, filler_cost
        self.filler_misfit, self.tolerance = filler_misfit, tolerance

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[dict[str, Tensor], Tensor]:
        cepstra, counts = self.cepstra(waveforms, lengths)
        return {"cepstra": cepstra}, counts

    def align(self, curves: Curves, duration: Seconds, transcript: Transcript) -> Annotation:
        features = torch.tensor(curves["cepstra"].T, dtype=torch.float32)
        return self.align_speaker([(features, transcript)], [duration])[0]

    def refine(self, curves: Curves, duration: Seconds, phones: Tier, inventory: Inventory) -> Annotation:
        return realign(partial(self.align, curves, duration), phones, inventory)

    def align_speaker(self, recordings: Sequence[Said], durations: Sequence[Seconds]) -> list[Annotation]:
        """Align one speaker's recordings, adapting to all of them together."""
        mixtures, adapted = self._adapt([_Heard(x, text, self._find_lulls(x[:, 0])) for x, text in recordings])
        return [
            force_align(self._evidence(mixtures, heard), heard.transcript, duration)
            for heard, duration in zip(adapted, durations, strict=True)
        ]

    def _find_lulls(self, loudness: Tensor) -> Tensor:
        """Mark where the sound is too steady to be speech. Far from any speech, normalisation makes it look loud."""
        frames, radius = torch.tensor([len(loudness)]), round(LULL / 2 / self.time(1))
        level = sliding_mean(loudness[None] * self.cepstra.decibels, frames, 2)
        return (sliding_max(level, frames, radius) - sliding_min(level, frames, radius))[0] < LULL_RANGE

    def _adapt(self, recordings: Sequence[_Heard]) -> tuple[Mixtures, Sequence[_Heard]]:
        plain, mixtures = self.model.mixtures(PhoneHmms.PLAIN), self.model.mixtures(PhoneHmms.ADAPTIVE)
        if self.adaptation == "none":
            return plain, recordings
        regressions = (feature_regression(mixtures, *piece) for piece in self._pieces(plain, mixtures, recordings))
        matrix = estimate_cmllr(reduce(add, regressions), self.prior)
        recordings = [heard._replace(features=transform(heard.features, matrix)) for heard in recordings]
        if self.adaptation == "mllr":
            statistics = (mixtures.gather(*piece) for piece in self._pieces(mixtures, mixtures, recordings))
            mixtures = move_means(mixtures, estimate_mllr(mixtures, reduce(add, statistics), self.prior))
        return mixtures, recordings

    def _pieces(
        self, aligner: Mixtures, mixtures: Mixtures, recordings: Sequence[_Heard]
    ) -> Iterator[tuple[Tensor, Shares]]:
        """Align with one set of mixtures, and share the frames that the transcript accounts for among another's."""
        for heard in recordings:
            columns = torch.from_numpy(find_path(self._evidence(aligner, heard), heard.transcript).columns).long()
            usable = (columns < self.model.states) & ~heard.lulls
            for piece, states, kept in zip(*(x.split(PIECE) for x in (heard.features, columns, usable)), strict=True):
                yield piece, mixtures.share(piece, kept.nonzero()[:, 0], states[kept], torch.ones(int(kept.sum())))

    def _evidence(self, mixtures: Mixtures, heard: _Heard) -> Evidence:
        features, transcript, lulls = heard
        pause_cost = self.pause_cost if transcript.has_words else self.split_cost
        labels = transcript_labels(transcript)
        topology = self.model.topology(labels, transcript.inventory, pause_cost, self.filler_cost)
        pieces = (score_columns(mixtures.log_likelihoods(x), self.filler_misfit)[0] for x in features.split(PIECE))
        scores = torch.cat(list(pieces)).numpy()
        for state in (*topology.pause, *topology.filler):
            scores[lulls.numpy(), state.column] = 0.0
        return Evidence(scores, np.zeros(len(scores), np.float32), topology, self.time(1), self.tolerance)
