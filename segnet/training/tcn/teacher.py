"""A stronger model that supplies the boundaries that no person has marked."""

from dataclasses import replace

import numpy as np
import torch
from numpy.typing import NDArray

from segnet.annotation import Tier
from segnet.errors import SegnetError
from segnet.inference import Segmenter
from segnet.io import Recording, read_audio
from segnet.io.cache import cached, digest
from segnet.methods.base import Curves
from segnet.methods.registry import build_method
from segnet.methods.tcn.method import TcnMethod
from segnet.methods.wav2vec2 import Wav2Vec2Method
from segnet.models.heads import CONVENTIONS
from segnet.phonetics import Inventory


class Teacher:
    """Runs `tcn` or `wav2vec2` weights over training audio. What it hears is cached."""

    def __init__(self, weights: str, dtype: torch.dtype) -> None:
        method = build_method(weights=weights)
        if not isinstance(method, TcnMethod):
            raise SegnetError(f"teacher={weights}: only tcn and wav2vec2 weights can teach")
        if isinstance(method, Wav2Vec2Method):
            method.encoder.to(dtype)
        self.method, self.segmenter = method, Segmenter(method)
        self.key = digest(tensor.numpy() for tensor in method.weights.tensors.values())

    def teach(
        self, recording: Recording, tiers: dict[str, Tier], inventory: Inventory, retime: bool
    ) -> tuple[dict[str, Tier], dict[str, NDArray]]:
        """Return the tiers, moved to the teacher's times if `retime`, and its curve for a convention they lack."""
        missing = [head for head in CONVENTIONS if head not in tiers and head in self.method.thresholds]
        if not (missing or retime):
            return tiers, {}
        samples = read_audio(recording, self.method.sample_rate)
        curves = self._listen(samples)
        taught = {head: torch.from_numpy(curves[head]).sigmoid().half().numpy() for head in missing}
        phones = tiers.get("acoustic", tiers["phonemic"])
        if retime and len(phones):
            moved = self.method.refine(curves, len(samples) / self.method.sample_rate, phones, inventory)["phones"]
            tiers = {head: _follow(tier, phones, moved) for head, tier in tiers.items()}
        return tiers, taught

    def _listen(self, samples: NDArray[np.float32]) -> Curves:
        def compute() -> Curves:
            curves, _ = self.segmenter.curves(samples, self.method.sample_rate)
            return {name: curve.astype(np.float16) for name, curve in curves.items()}

        return {name: curve.astype(np.float32) for name, curve in cached([samples, self.key], compute).items()}


def _follow(tier: Tier, old: Tier, new: Tier) -> Tier:
    """Move a tier whose edges are among those of the phones `old` to where `new` has them."""
    starts = {before.start: after.start for before, after in zip(old, new, strict=True)}
    ends = {before.end: after.end for before, after in zip(old, new, strict=True)}
    moved = (
        replace(each, start=starts[each.start], end=ends[each.end])
        for each in tier
        if each.start in starts and each.end in ends
    )
    return Tier(tier.name, moved)
