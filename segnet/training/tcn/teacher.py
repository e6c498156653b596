"""Distillation: a stronger model, or the mean of several, gives the targets that no person has marked."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.typing import NDArray

from segnet.annotation import Annotation, Tier
from segnet.annotation.following import Moves
from segnet.errors import SegnetError
from segnet.inference import Segmenter
from segnet.io import Recording, fingerprint, read_audio
from segnet.io.cache import cached
from segnet.methods.base import Curves
from segnet.methods.registry import build_method
from segnet.methods.tcn.method import TcnMethod
from segnet.methods.wav2vec2 import Wav2Vec2Method
from segnet.models.heads import BINARY_HEADS, BOUNDARY_HEADS, CLASS_HEADS
from segnet.phonetics import Inventory, Manner, Transcript
from segnet.phonetics.derived_tiers import speech_around
from segnet.phonetics.labels import UNKNOWN
from segnet.training.frame_targets import Marks, Steps
from segnet.training.scenes import IGNORE
from segnet.training.tcn.pauses import SHORTEST_GAP, drop_faint, frame_levels, trim_at_pauses
from segnet.training.tcn.targets import BUMP_WIDTHS, FRAME_SHIFT, SHORTEST_PAUSE, phone_classes


class Teacher:
    """Runs `tcn` or `wav2vec2` weights over training audio, and caches their outputs.

    The outputs of several weights are averaged, and the first of them decodes and aligns. With `trim_pauses`, the
    level of the audio places the edges of pauses.
    """

    def __init__(
        self,
        weights: str | Sequence[str],
        dtype: torch.dtype = torch.float32,
        device: str = "auto",
        trim_pauses: bool = True,
    ) -> None:
        self.trim_pauses = trim_pauses
        self.segmenters: list[Segmenter] = []
        self.keys: list[str] = []
        for name in [weights] if isinstance(weights, str) else weights:
            method = build_method(weights=name)
            if not isinstance(method, TcnMethod):
                raise SegnetError(f"teacher={name}: only tcn and wav2vec2 weights can teach")
            if isinstance(method, Wav2Vec2Method):
                method.encoder.to(dtype)
            if not self.segmenters:
                self.method = method
            elif missing := self.method.thresholds.keys() - method.thresholds.keys():
                raise SegnetError(f"teacher={name}: has no {min(missing)} head, which the first teacher has")
            self.segmenters.append(Segmenter(method, device=device))
            self.keys.append(fingerprint(*(tensor.numpy() for tensor in method.weights.tensors.values())))

    def listen(self, recording: Recording) -> "Lesson":
        """Return what the teacher makes of one recording."""
        samples = read_audio(recording, self.method.sample_rate)

        def outputs(segmenter: Segmenter, key: str) -> Curves:
            def compute() -> Curves:
                curves, _ = segmenter.curves(samples, self.method.sample_rate)
                return {name: curve.astype(np.float16) for name, curve in curves.items()}

            return cached([samples, key], compute)

        every = [outputs(*each) for each in zip(self.segmenters, self.keys, strict=True)]
        # Not every teacher has the curves of the aligner's layers.
        means = {
            name: np.stack([each[name] for each in every if name in each]).mean(0, np.float32) for name in every[0]
        }
        return Lesson(self.method, means, samples, self.trim_pauses)


class Lesson:
    """A teacher's `curves` for the `samples` of one recording, and the pseudo-labels that follow from them."""

    def __init__(self, method: TcnMethod, curves: Curves, samples: NDArray[np.float32], trim_pauses: bool) -> None:
        self.method, self.curves, self.duration = method, curves, len(samples) / method.sample_rate
        self.levels = frame_levels(samples) if len(samples) else np.zeros(0)
        self.trim_pauses = trim_pauses

    def _trimmed(self, phones: Tier) -> Tier:
        return trim_at_pauses(phones, self.levels) if self.trim_pauses else phones

    def probabilities(self, head: str) -> NDArray[np.float16]:
        """Return the soft targets (frames,) of a binary head."""
        return torch.from_numpy(self.curves[head]).sigmoid().half().numpy()

    def phones(self) -> Tier | None:
        """Return the phones that the teacher finds with no text, labelled by manner, if it can find phones."""
        found = self.method.decode(self.curves, self.duration)
        return self._trimmed(drop_faint(found["phones"], self.levels)) if "phones" in found else None

    def align(self, transcript: Transcript) -> Annotation | None:
        """Return the phones and words of a transcript, or None if it cannot be trusted to fit the audio."""
        try:
            aligned = self.method.align(self.curves, self.duration, transcript)
        except SegnetError:
            return None
        if aligned.doubt or aligned.unsaid_words or "phones" not in aligned or UNKNOWN in aligned["phones"].labels:
            return None
        moves = Moves(aligned["phones"], self._trimmed(aligned["phones"]), self.duration)
        tiers = (moves.follow(aligned[name]) for name in ("words", "phones") if name in aligned)
        return Annotation(tuple(tiers), self.duration)

    def retime(self, tiers: dict[str, Tier], inventory: Inventory) -> dict[str, Tier]:
        """Move the edges of an aligner's tiers to where the teacher puts them."""
        phones = tiers.get("acoustic", tiers["phonemic"])
        if not len(phones):
            return tiers
        moved = self._trimmed(self.method.refine(self.curves, self.duration, phones, inventory)["phones"])
        moves = Moves(phones, moved, self.duration)
        return {head: moves.follow(tier) for head, tier in tiers.items()}

    def soft_targets(self, phones: Tier | None) -> dict[str, NDArray]:
        """Return a target for each frame of each head that the teacher has. Outside `phones` they are those of a pause.

        A class is drawn from the teacher's posterior. That gives the same gradient on average as the whole posterior,
        in a fraction of the memory.
        """
        targets: dict[str, NDArray] = {h: self.probabilities(h) for h in BINARY_HEADS if h in self.method.thresholds}
        if phones is None:
            return targets
        times = np.arange(len(self.curves["speech"])) * FRAME_SHIFT
        stretches, speech = speech_around(phones, SHORTEST_GAP), speech_around(phones, SHORTEST_PAUSE)
        spoken, edges = Steps(stretches, [1] * len(stretches), 0)(times) == 1, Marks(stretches.edges)
        inner = spoken & (np.abs(edges.nearest(times)[0]) > SHORTEST_GAP)
        for head in targets.keys() & set(BOUNDARY_HEADS):
            targets[head] = np.where(inner, targets[head], edges.bumps(times, BUMP_WIDTHS[head])).astype(np.float16)
        targets["speech"] = Steps(speech, [1] * len(speech), 0)(times)
        random = np.random.default_rng(0)
        for head in sorted(CLASS_HEADS.keys() - {"english"}):
            totals = np.exp(self.curves[head]).cumsum(axis=0)
            targets[head] = (totals < totals[-1] * random.random(totals.shape[1])).sum(axis=0).astype(np.int8)
        manners = np.array(CLASS_HEADS["manner"])[targets["manner"]]
        targets["height"][manners != Manner.VOWEL] = IGNORE
        targets["english"] = np.full(len(manners), IGNORE, np.int8)
        for head, value in zip(CLASS_HEADS, phone_classes(None), strict=True):
            targets[head][(manners == Manner.SILENCE) | ~spoken] = value
        return targets

    def acoustic_targets(self, phones: Tier, inventory: Inventory) -> NDArray[np.float16]:
        """Return the edges of `phones`, whose stops are whole, with the teacher's boundaries inside those stops."""
        acoustic = self.probabilities("acoustic")
        times = np.arange(len(acoustic)) * FRAME_SHIFT
        is_stop = [inventory[label].manner in (Manner.STOP, Manner.AFFRICATE) for label in phones.labels]
        inner = np.where(Steps(phones, is_stop, False)(times), acoustic, acoustic - self.probabilities("phonemic"))
        inner *= Steps(phones, [1] * len(phones), 0)(times)
        return np.maximum(Marks(phones.edges).bumps(times, BUMP_WIDTHS["acoustic"]), inner).astype(np.float16)
