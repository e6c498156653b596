"""The default method."""

from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from segnet.align.evidence import Evidence
from segnet.annotation import Annotation, Seconds, Tier
from segnet.decode.hysteresis import hysteresis, speech_tier
from segnet.decode.peaks import find_peaks, refine_peaks
from segnet.decode.splitting import check_max_speech, dips, gaps, split_at_pauses
from segnet.dsp.frames import length_mask
from segnet.dsp.tones import steady_tones
from segnet.errors import SegnetError, suggest
from segnet.methods.base import Curves, Method, sensitivity_shift
from segnet.methods.tcn import alignment
from segnet.methods.tcn.nesting import (
    SAME_BOUNDARY,
    Edges,
    cut_speech,
    group_syllables,
    snap_speech,
    speech_intervals,
    syllable_breaks,
)
from segnet.models.heads import ALIGNER_HEADS, BINARY_HEADS, CONVENTIONS
from segnet.models.tcn import TCN
from segnet.models.weights import Weights, load_weights
from segnet.phonetics import Inventory, Manner, Transcript

MANNERS = list(Manner)
LABELS = np.array([manner.value for manner in Manner])
PEAK_DISTANCE = {"syllable": 12, "phonemic": 4, "acoustic": 3}
"""The fewest frames between two boundaries."""
SURELY_NOT = -10.0
HYSTERESIS = 1.5
"""Speech must somewhere pass its threshold by so many nats."""


class TcnMethod(Method):
    """Speech, syllables and phones in any language, from one small network; also aligns and refines."""

    kind = "tcn"
    hop = TCN.hop
    tiers: tuple[str, ...] = ("speech", "syllables", "phones")
    reads_level = reads_in_pieces = refines_unknown_speech = True
    decoder_keys = ("convention", "sensitivity", "min_speech", "min_pause", "max_speech")
    _caution = 0.0

    def __init__(
        self,
        *,
        weights: str | Path | Weights,
        convention: str | None,
        sensitivity: float,
        min_speech: Seconds,
        min_pause: Seconds,
        max_speech: Seconds | None = None,
    ) -> None:
        super().__init__()
        self.weights = load_weights(weights, self.kind)
        self.network = self.weights.build(TCN, "network")
        self.context = float(np.ceil(self.time(self.network.reach) + min_speech + min_pause))
        # A threshold is stored for each head that the training corpora had labels for.
        shift = sensitivity_shift(sensitivity)
        self.thresholds = {head: value - shift for head, value in self.weights.decoding["thresholds"].items()}
        self.convention = self._choose_convention(convention)
        self.min_speech, self.min_pause, self.max_speech = min_speech, min_pause, check_max_speech(max_speech)
        heads = {"speech": "speech", "syllables": "syllable", "phones": self.convention}
        self.tiers = tuple(tier for tier, head in heads.items() if head in self.thresholds)

    def _choose_convention(self, convention: str | None) -> str:
        if convention is None:
            return self.weights.decoding["convention"]
        if convention not in CONVENTIONS:
            raise SegnetError(f"convention={convention}: no such convention; {suggest(str(convention), CONVENTIONS)}")
        if convention not in self.thresholds:
            raise SegnetError(f"{self.weights.source}: trained on no {convention} labels; leave convention= out")
        return convention

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[dict[str, Tensor], Tensor]:
        curves, counts = self.network(waveforms, lengths)
        return self._without_tones(curves, counts, waveforms, lengths)

    def forward_for_decode(self, waveforms: Tensor, lengths: Tensor) -> tuple[dict[str, Tensor], Tensor]:
        if type(self) is not TcnMethod:  # a subclass may compute or read others
            return self(waveforms, lengths)
        heads = ("speech", "syllable", self.convention, "manner")
        curves, counts = self.network(waveforms, lengths, heads=heads)
        return self._without_tones(curves, counts, waveforms, lengths)

    def _without_tones(
        self, curves: dict[str, Tensor], counts: Tensor, waveforms: Tensor, lengths: Tensor
    ) -> tuple[dict[str, Tensor], Tensor]:
        """Give the frames of a telephone's tones the outputs of a pause. The networks take such a tone for a vowel."""
        is_tone = steady_tones(waveforms, lengths, self.hop)
        if is_tone.is_cpu and not is_tone.any():
            return curves, counts
        is_tone = is_tone & length_mask(is_tone, counts)
        for name in curves.keys() & {"speech", ALIGNER_HEADS["speech"]}:
            curves[name] = curves[name].masked_fill(is_tone, SURELY_NOT)
        for name in curves.keys() & {"manner", ALIGNER_HEADS["manner"], "english"}:  # silence is their last class
            is_silence = torch.arange(curves[name].shape[1], device=is_tone.device) == curves[name].shape[1] - 1
            of_pause = torch.where(is_silence, 0.0, SURELY_NOT)[:, None].to(curves[name].dtype)
            curves[name] = torch.where(is_tone[:, None], of_pause, curves[name])
        return curves, counts

    def decode(self, curves: Curves, duration: Seconds) -> Annotation:
        speech, boundaries = self._speech(curves, duration), self._boundaries(curves, "syllable")
        if "phones" in self.tiers:  # a boundary of syllables is one of phones, even where their head missed it
            of_phones = self._boundaries(curves, self.convention)
            boundaries = of_phones.join(boundaries.apart_from(of_phones, SAME_BOUNDARY))
            speech = snap_speech(speech, boundaries, duration)
            finer = self._phones_and_syllables(curves, *cut_speech(speech, boundaries))
        else:
            speech = snap_speech(speech, boundaries, duration)
            edges, spoken = cut_speech(speech, boundaries)
            finer = [group_syllables(edges, spoken, breaks=np.ones_like(spoken))]
        tiers = tuple(tier for tier in (speech_intervals(speech), *finer) if tier.name in self.tiers)
        return Annotation((*tiers, self._pauses(curves["speech"], tiers)) if self.max_speech else tiers, duration)

    def finish(self, annotation: Annotation) -> Annotation:
        return split_at_pauses(annotation, self.max_speech)

    def _pauses(self, logits: NDArray, tiers: tuple[Tier, ...]) -> Tier:
        """Find where speech may be split. That is between the intervals of the next tier, so that the tiers nest."""
        if len(tiers) == 1:
            return dips(logits, self.time)
        return gaps(tiers[1], lambda times: -logits.take(self._frames(times), mode="clip"))

    def _phones_and_syllables(self, curves: Curves, edges: Edges, in_speech: NDArray[np.bool_]) -> list[Tier]:
        manners = self._manners(curves, edges)
        spoken = in_speech & (manners != MANNERS.index(Manner.SILENCE))
        starts = np.flatnonzero(spoken)
        phones = Tier("phones", edges.intervals(starts, starts + 1, LABELS[manners[starts]].tolist()))
        # The two heads do not peak at quite the same frame.
        logits = curves["syllable"].take(self._frames(edges.times)[:, None] + np.arange(-3, 3), mode="clip").max(axis=1)
        vowels = spoken & (manners == MANNERS.index(Manner.VOWEL))
        breaks = syllable_breaks(edges.times, logits - self.thresholds.get("syllable", 0), spoken, vowels)
        return [group_syllables(Edges(edges.times, _sigmoid(logits)), spoken, breaks), phones]

    def _speech(self, curves: Curves, duration: Seconds) -> Edges:
        """Find the edges of speech. Each is as sure as the change in the speech head over the 100 ms around it."""
        logits, threshold = curves["speech"], self.thresholds["speech"]
        mask = hysteresis(logits, threshold, threshold + HYSTERESIS)
        times = np.array(speech_tier(mask, self.time, duration, self.min_speech, self.min_pause).edges)
        padded = np.r_[-np.inf, logits, -np.inf]
        before, after = (_sigmoid(padded[np.clip(self._frames(times) + n, 0, len(padded) - 1)]) for n in (-9, 11))
        return Edges(times, np.abs(after - before))

    def _boundaries(self, curves: Curves, head: str) -> Edges:
        logits = curves[head]
        peaks = find_peaks(logits, distance=PEAK_DISTANCE[head], height=self.thresholds.get(head, np.inf))
        return Edges(self.time(refine_peaks(logits, peaks)), _sigmoid(logits[peaks]))

    def _manners(self, curves: Curves, edges: Edges) -> NDArray[np.intp]:
        """Return the likeliest broad class of the span after each edge."""
        posteriors = np.exp(curves["manner"])
        if not len(edges.times):
            return np.zeros(0, np.intp)
        totals = np.add.reduceat(posteriors, self._frames(edges.times).clip(0, posteriors.shape[1] - 1), axis=1)
        if self.convention == "phonemic":
            closure = MANNERS.index(Manner.CLOSURE)
            totals[[MANNERS.index(Manner.STOP), MANNERS.index(Manner.AFFRICATE)]] += totals[closure]
            totals[closure] = -1
        return totals.argmax(axis=0)

    def _frames(self, times: NDArray) -> NDArray[np.intp]:
        return np.ceil(times / self.time(1)).astype(np.intp)

    def align(self, curves: Curves, duration: Seconds, transcript: Transcript) -> Annotation:
        return alignment.align(self._for_alignment(curves), duration, transcript, self._caution)

    def refine(self, curves: Curves, duration: Seconds, phones: Tier, inventory: Inventory) -> Annotation:
        return alignment.refine(self._for_alignment(curves), duration, phones, inventory, self._caution)

    def evidence(self, curves: Curves, transcript: Transcript) -> Evidence:
        """Return the scores of a transcript's phones, as `segnet.align` reads them."""
        return alignment.gather_evidence(self._for_alignment(curves), transcript, caution=self._caution)

    def _for_alignment(self, curves: Curves) -> Curves:
        """Use the trained boundary head for one that was not trained."""
        if "phones" not in self.tiers:
            raise SegnetError(
                f"{self.weights.source}: trained on no phone labels, so it cannot align; use other weights"
            )
        untrained = {head: curves[self.convention] for head in CONVENTIONS if head not in self.thresholds}
        return curves | untrained

    def panels(self, curves: Curves) -> Curves:
        shown = [
            head for head in BINARY_HEADS if head in self.thresholds and head in ("speech", "syllable", self.convention)
        ]
        probabilities = {
            f"P({head})" if head == "speech" else f"P({head} boundary)": _sigmoid(curves[head]) for head in shown
        }
        return probabilities | {f"posteriors: {', '.join(Manner)}": np.exp(curves["manner"])}


def _sigmoid(logits: NDArray) -> NDArray:
    return 0.5 + 0.5 * np.tanh(logits / 2)
