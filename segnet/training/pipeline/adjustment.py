"""Lin and Wang's adjustment by rule, which moves an HMM's boundaries to nearby events in the band envelopes."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from torch import Tensor

from segnet.annotation import Annotation, Seconds, Tier
from segnet.dsp.envelopes import BandEnvelopes
from segnet.dsp.level import background_level
from segnet.dsp.spectral import TINY, Flatness, KLDistance, RateOfRise, SpectralEntropy
from segnet.methods.base import Curves, Method
from segnet.phonetics import Inventory, Manner

REACH = 40
"""The most milliseconds that an edge moves."""
NEARNESS = np.exp(-0.5 * (np.arange(-REACH, REACH + 1) / 18) ** 2)
"""How much an event counts, by its distance from the edge."""
PAUSE_LEVEL = 6.0
PAUSE_FLATNESS = 0.6
"""In a pause the envelope is under this many times the background's, and the flatness against it is over this."""

_OCCLUSIVES = (Manner.CLOSURE, Manner.STOP, Manner.AFFRICATE, Manner.TAP)


class Rules(Method):
    """Move each edge to the event that the sounds on its two sides call for."""

    hop, context, tiers = 16, 2.0, ("phones",)

    def __init__(self) -> None:
        super().__init__()
        self.envelopes, self.slope = BandEnvelopes(hop=self.hop), RateOfRise(8)
        self.kl, self.entropy, self.flatness = KLDistance(5), SpectralEntropy(), Flatness()

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[dict[str, Tensor], Tensor]:
        envelopes, frames = self.envelopes(waveforms, lengths)
        level, background = envelopes.sum(dim=1), background_level(envelopes, frames, 1500, 25, TINY)
        flat = self.flatness(envelopes, frames, background)[0] > PAUSE_FLATNESS
        pause = flat & (level < PAUSE_LEVEL * background.sum(dim=1))
        rise, to_pause, entropy_rise = (
            self.slope(contour, frames)[0]
            for contour in ((level + TINY).log(), pause.to(level.dtype), self.entropy(envelopes, frames)[0])
        )
        kl = self.kl(envelopes, frames)[0].clamp(min=0).sqrt()
        cues = {"rise": rise, "fall": -rise, "pause starts": to_pause, "pause ends": -to_pause}
        return cues | {"kl": kl, "frication": (kl * entropy_rise.abs()).sqrt()}, frames

    def refine(self, curves: Curves, duration: Seconds, phones: Tier, inventory: Inventory) -> Annotation:
        moved: dict[Seconds, Seconds] = {}
        for before, after in pairwise(phones.with_pauses(duration)):
            if cue := _rule(inventory[before.label].manner, inventory[after.label].manner):
                frames = round(after.start / self.time(1)) + np.arange(-REACH, REACH + 1)
                times = self.time(frames)
                allowed = (times > before.end - 0.45 * before.duration) & (times < after.start + 0.45 * after.duration)
                strength = curves[cue].take(frames, mode="clip") * NEARNESS * allowed
                if strength.max() > 0:
                    moved[after.start] = float(times[strength.argmax()])
        intervals = (replace(p, start=moved.get(p.start, p.start), end=moved.get(p.end, p.end)) for p in phones)
        return Annotation((Tier(phones.name, intervals),), duration)


def _rule(before: Manner, after: Manner) -> str | None:
    """Name the cue for an edge. Vowels and approximants have none of their own."""
    if before is Manner.SILENCE:
        return "rise" if after in _OCCLUSIVES else "pause ends"
    if after is Manner.SILENCE:
        return "pause starts"
    if before in (Manner.CLOSURE, Manner.TAP):
        return "rise"
    if after in _OCCLUSIVES:
        return None if before is Manner.NASAL or before in _OCCLUSIVES else "fall"
    if Manner.FRICATIVE in (before, after) or before is Manner.AFFRICATE:
        return "frication"
    return "kl" if Manner.NASAL in (before, after) else None
