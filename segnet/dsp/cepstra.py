"""Mel cepstra with their deltas, normalised by the speech around each frame."""

import math

import torch
from torch import Tensor

from segnet.annotation import Seconds
from segnet.dsp.frames import mask_padding
from segnet.dsp.mel import MelPower
from segnet.dsp.module import WaveformModule
from segnet.dsp.sliding import sliding_max, sliding_mean, sliding_min
from segnet.dsp.spectral import RateOfRise
from segnet.dsp.support import full_precision

NEPERS = math.log(10) / 10
"""One decibel of power, as a natural logarithm."""
LEAST_RANGE = 25 * NEPERS
"""How far above the quietest frame nearby speech is taken to lie, even where nothing is that loud."""
SPEECH_RANGE = 20 * NEPERS
"""How far below the loudest frame nearby a frame counts half towards the mean of speech."""


class Cepstra(WaveformModule):
    """Turn waveforms (batch, samples) into cepstra, deltas and delta-deltas (batch, 3 * coefficients, frames).

    Each band is floored `floor` decibels under the level of the speech within `reach`, and the mean of that speech is
    taken off the cepstra. Pauses do not count towards either, so their length does not matter.

    Args:
        sample_rate: that of the waveforms, in hertz.
        hop: the frame shift, in samples.
        width: the frame length, in samples.
        bands: the number of mel bands.
        coefficients: the number of MFCCs, with the first, which is the energy.
        delta: a delta is the slope over so many frames to either side.
        floor: in decibels below the speech level.
        reach: in seconds to either side.
    """

    cosines: Tensor

    def __init__(
        self,
        sample_rate: int = 16_000,
        hop: int = 160,
        width: int = 320,
        bands: int = 26,
        coefficients: int = 10,
        delta: int = 2,
        floor: float = 65.0,
        reach: Seconds = 1.5,
    ) -> None:
        super().__init__()
        self.hop, self.floor = hop, floor * NEPERS
        self.slope = RateOfRise(delta)
        self.radius = round(reach * sample_rate / hop)
        self.decibels = 1 / (NEPERS * math.sqrt(bands))  # in one unit of the first coefficient
        self.mel = MelPower(bands, width, hop, sample_rate=sample_rate)
        self.register_buffer("cosines", _dct(coefficients, bands), persistent=False)

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        powers, counts = self.mel(waveforms.diff(prepend=waveforms[:, :1]), lengths)  # the difference is pre-emphasis
        if waveforms.shape[-1] == 0:
            return waveforms.new_zeros(len(waveforms), 3 * len(self.cosines), 0), counts
        with full_precision(powers):
            cepstra = self._normalise((powers + 1e-14).log(), counts)
        deltas, _ = self.slope(cepstra, counts)
        return mask_padding(torch.cat([cepstra, deltas, self.slope(deltas, counts)[0]], dim=1), counts), counts

    def _normalise(self, bands: Tensor, counts: Tensor) -> Tensor:
        energy = sliding_mean(bands.logsumexp(dim=1, keepdim=True), counts, 4)  # a mean of logs, to pass over a click
        loudest, quietest = sliding_max(energy, counts, self.radius), sliding_min(energy, counts, self.radius)
        level = torch.maximum(loudest, quietest + LEAST_RANGE)
        cepstra = self.cosines @ (torch.logaddexp(bands, level - self.floor) - level + SPEECH_RANGE)
        speech = torch.sigmoid(2 * (energy - level + SPEECH_RANGE))
        amount = sliding_mean(speech, counts, self.radius) + 0.02
        return cepstra - sliding_mean(speech * cepstra, counts, self.radius) / amount


def _dct(coefficients: int, bands: int) -> Tensor:
    """Return the first rows of the orthonormal DCT-II matrix, (coefficients, bands)."""
    rows = torch.cos(math.pi / bands * (torch.arange(bands) + 0.5) * torch.arange(coefficients)[:, None])
    rows[0] *= 1 / math.sqrt(2)
    return rows * math.sqrt(2 / bands)
