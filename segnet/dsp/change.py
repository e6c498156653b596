"""How fast a mel spectrum changes, which shows the slow transitions that six broad bands miss."""

import math

import torch
from torch import Tensor

from segnet.dsp.frames import extend_edges, mask_padding
from segnet.dsp.level import LevelEnvelopes
from segnet.dsp.mel import MelPower
from segnet.dsp.module import WaveformModule
from segnet.dsp.sliding import sliding_mean
from segnet.dsp.support import full_precision

BANDS, CEPSTRA, COMPRESSION = 24, 8, 0.3


class MelChange(WaveformModule):
    """From waveforms (batch, samples) at 16 kHz to three measures (batch, 3, frames), 5 ms apart.

    The first is the log of the change in loudness over 10 ms, averaged over 24 mel bands. The second is the slope of
    the same measure over 20 ms, which says on which side its peak lies. The third is the log of the cepstral distance
    over 40 ms, which ignores the level.

    Args:
        depth: the magnitudes are floored so many decibels below the speech level.
    """

    hop = 80
    cosines: Tensor

    def __init__(self, depth: float = 60.0) -> None:
        super().__init__()
        self.mel, self.level = MelPower(BANDS, 320, self.hop), LevelEnvelopes(16_000 / self.hop, depth=depth)
        angles = math.pi * torch.arange(1, CEPSTRA + 1)[:, None] * (torch.arange(BANDS) + 0.5) / BANDS
        self.register_buffer("cosines", angles.cos() / BANDS, persistent=False)

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        powers, frames = self.mel(waveforms, lengths)
        if powers.shape[-1] == 0:
            return powers[:, :3], frames
        logs = mask_padding(self.level((powers + 1e-20).sqrt(), frames)[0], frames, 1.0).log()
        loudness = (COMPRESSION * logs).exp()
        with full_precision(logs):
            cepstra = self.cosines @ logs
        fast, slower = (
            (_step(x, frames, radius).abs().mean(dim=1) + 0.003).log()
            for x, radius in ((loudness, 1), (sliding_mean(loudness, frames, 1), 2))
        )
        distance = (_step(sliding_mean(cepstra, frames, 2), frames, 4).square().sum(dim=1) + 1e-12).sqrt()
        measures = torch.stack([fast, _step(slower, frames, 2), (distance + 0.02).log()], dim=1)
        return mask_padding(measures, frames), frames


def _step(x: Tensor, lengths: Tensor, radius: int) -> Tensor:
    """Return the value `radius` frames after each frame, less the value as many before it."""
    extended = extend_edges(x, lengths, radius, radius)
    return extended[..., 2 * radius :] - extended[..., : -2 * radius]
