"""Mel spectrograms, and their normalisation by what lies within a second or two."""

import math

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from segnet.dsp.compiled import vectorised
from segnet.dsp.frames import frame_count, mask_padding_, remove_offset, split_frames
from segnet.dsp.level import speech_level
from segnet.dsp.module import BatchModule, WaveformModule
from segnet.dsp.support import full_precision, repays_compiling, runs_on_cpu

CACHED_SAMPLES = 2**17
"""A CPU transforms frames in blocks of about this size, which stay in its cache."""
TILE = 64
"""The frames that the compiled filter bank works on side by side."""


def mel_filters(bins: int, bands: int, low: float, high: float, sample_rate: int) -> Tensor:
    """Return triangular filters (bands, bins), evenly spaced on HTK's mel scale from `low` to `high` hertz."""
    lowest, highest = (2595 * math.log10(1 + hertz / 700) for hertz in (low, high))
    mels = torch.linspace(lowest, highest, bands + 2)
    corners = 700 * (10 ** (mels[:, None] / 2595) - 1)
    frequencies = torch.linspace(0, sample_rate // 2, bins)
    left, centre, right = corners[:-2], corners[1:-1], corners[2:]
    return torch.minimum((frequencies - left) / (centre - left), (right - frequencies) / (right - centre)).relu()


class MelPower(WaveformModule):
    """The power in mel bands of Hann windows: (batch, samples) to (batch, bands, frames).

    Args:
        bands: the number of mel bands.
        width: the frame length, in samples.
        hop: the frame shift, in samples.
        low: the lower edge of the first band, in hertz.
        high: the upper edge of the last band, in hertz.
        sample_rate: that of the waveforms, in hertz.
    """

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
        filters = mel_filters(width // 2 + 1, bands, low, high, sample_rate)
        filters = filters[:, : math.ceil(high * width / sample_rate) + 1]  # the bins above are never used
        self.register_buffer("window", window / window.norm(), persistent=False)
        self.register_buffer("filters", filters / filters.sum(1, keepdim=True), persistent=False)

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        return self.transform(remove_offset(waveforms, lengths), lengths)

    def transform(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        """Do as `forward` does, for waveforms that `remove_offset` has been applied to."""
        counts = frame_count(lengths, self.hop)
        if waveforms.shape[-1] == 0:
            return waveforms.new_zeros(len(waveforms), len(self.filters), 0), counts
        return mask_padding_(self.of_frames(split_frames(waveforms, len(self.window), self.hop)), counts), counts

    def of_frames(self, frames: Tensor) -> Tensor:
        """Turn frames (batch, frames, width) into their powers (batch, bands, frames)."""
        with full_precision(frames):
            if not runs_on_cpu(frames):
                return self._powers(frames, False)
            is_large = repays_compiling(frames, values=frames.shape[0] * frames.shape[1] * len(self.filters))
            parts = frames.split(CACHED_SAMPLES // (frames.shape[0] * frames.shape[2]) + 1, dim=1)
            return torch.cat([self._powers(part, is_large) for part in parts], dim=-1)

    def _powers(self, frames: Tensor, is_large: bool) -> Tensor:
        spectra = torch.view_as_real(torch.fft.rfft(frames * self.window)).flatten(0, 1)
        if is_large:
            powers = torch.from_numpy(_band_powers(spectra.flatten(1).contiguous().numpy(), self.filters.numpy()))
        else:
            real, imaginary = spectra[:, : self.filters.shape[1]].square().unbind(-1)
            powers = self.filters @ (real + imaginary).T
        return powers.unflatten(1, frames.shape[:2]).transpose(0, 1)


@vectorised
def _band_powers(spectra: NDArray, filters: NDArray) -> NDArray:
    """Apply the filters, which are mostly zeros, to the powers of `spectra` (frames, real and imaginary in turn)."""
    bands, bins = np.nonzero(filters)
    powers = np.zeros((len(filters), len(spectra)), spectra.dtype)
    squares = np.empty((filters.shape[1], TILE), spectra.dtype)
    for first in range(0, len(spectra), TILE):
        tile = spectra[first : first + TILE]
        for n in range(len(squares)):
            for frame in range(len(tile)):
                squares[n, frame] = tile[frame, 2 * n] ** 2 + tile[frame, 2 * n + 1] ** 2
        for index, used in enumerate(bins):
            total, weight = powers[bands[index], first:], filters[bands[index], used]
            for frame in range(len(tile)):
                total[frame] += weight * squares[used, frame]
    return powers


class LocalLogNorm(BatchModule):
    """Logs of band powers (batch, bands, frames), freed of the recording's gain and of half its channel's colour.

    Each band is measured against the geometric mean of its own speech level and that of all bands. Removing the whole
    of a band's own level would make an empty band look as loud as a full one. The result lies roughly between -2 and 2.

    Args:
        radius: the speech level is the highest level within this many frames.
        sustain: a level counts only if it lasts this many frames to either side, which a click does not.
        depth: powers are floored this many decibels below the speech level.
    """

    takes = "bands"

    def __init__(self, radius: int = 300, sustain: int = 3, depth: float = 70.0) -> None:
        super().__init__()
        self.radius, self.sustain, self.floor = radius, sustain, 10 ** (-depth / 10)

    def forward(self, powers: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        own = speech_level(powers, lengths, self.radius, self.sustain)
        gain = (own.mean(dim=1, keepdim=True) + 1e-12).reciprocal()
        ratios = (powers * gain).add_(self.floor) * (own * gain).add_(self.floor).rsqrt_()
        return mask_padding_(ratios.log().mul_(0.25).add_(1.25), lengths), lengths
