"""Mel spectrograms, and their normalisation by what lies within a second or two."""

import torch
from torch import Tensor, nn
from torch.nn import functional
from torchaudio.functional import melscale_fbanks

from segnet.dsp.frames import frame_count, mask_padding, remove_offset, split_frames
from segnet.dsp.level import speech_level
from segnet.dsp.support import full_precision

CACHED_SAMPLES = 2**17
"""A CPU transforms frames in blocks of about this size, which stay in its cache."""


class MelPower(nn.Module):
    """The power in mel bands of Hann windows: (batch, samples) to (batch, bands, frames)."""

    window: Tensor
    filters: Tensor

    def __init__(
        self,
        bands: int = 48,
        width: int = 256,
        hop: int = 80,
        low: float = 60.0,
        high: float = 7600.0,
        sample_rate: int = 16_000,
    ) -> None:
        super().__init__()
        self.hop = hop
        window = torch.hann_window(width)
        filters = melscale_fbanks(width // 2 + 1, low, high, bands, sample_rate)
        self.register_buffer("window", window / window.norm(), persistent=False)
        self.register_buffer("filters", (filters / filters.sum(0)).T.contiguous(), persistent=False)

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        return self.transform(remove_offset(waveforms, lengths), lengths)

    def transform(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        """Do as `forward` does, for waveforms that `remove_offset` has been applied to."""
        counts = frame_count(lengths, self.hop)
        if waveforms.shape[-1] == 0:
            return waveforms.new_zeros(len(waveforms), len(self.filters), 0), counts
        frames = split_frames(waveforms, len(self.window), self.hop)
        block = CACHED_SAMPLES // frames[:, 0].numel() + 1 if frames.is_cpu else frames.shape[1]
        with full_precision(waveforms):
            powers = torch.cat([self._powers(part) for part in frames.split(block, dim=1)], dim=1)
        return mask_padding(powers.mT, counts), counts

    def _powers(self, frames: Tensor) -> Tensor:
        squares = torch.view_as_real(torch.fft.rfft(frames * self.window)).square()
        return functional.linear(squares[..., 0] + squares[..., 1], self.filters)


class LocalLogNorm(nn.Module):
    """Logs of band powers (batch, bands, frames), freed of the recording's gain and of half its channel's colour.

    Each band is measured against the geometric mean of the speech level of all bands and of its own, both taken within
    `radius` frames. Removing the whole of a band's own level would make an empty band look as loud as a full one.
    What is more than `depth` decibels down is floored. The result lies roughly between -2 and 2.
    """

    takes = "bands"

    def __init__(self, radius: int = 300, sustain: int = 3, depth: float = 70.0) -> None:
        super().__init__()
        self.radius, self.sustain, self.floor = radius, sustain, 10 ** (-depth / 10)

    def forward(self, powers: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        own = speech_level(powers, lengths, self.radius, self.sustain)
        overall = own.mean(dim=1, keepdim=True) + 1e-12
        reference = (own / overall + self.floor).rsqrt()
        return mask_padding(((powers / overall + self.floor) * reference).log() / 4 + 1.25, lengths), lengths
