"""Hilbert envelopes of frequency bands, computed only at the frames where they are wanted."""

import math
from collections.abc import Sequence

import torch
from torch import Tensor, nn
from torch.nn import functional

from segnet.dsp.frames import extend_edges, frame_count, mask_padding_, remove_offset
from segnet.dsp.module import WaveformModule
from segnet.dsp.support import full_precision

PAPER_BANDS = ((0, 400), (800, 1500), (1200, 2000), (2000, 3500), (3500, 5000), (5000, 8000))
"""The bands of Lin and Wang, in hertz."""


class BandEnvelopes(WaveformModule):
    """Band-pass, take the Hilbert magnitude, and low-pass: (batch, samples) to (batch, bands, frames).

    One complex filter for each band does the band-pass and the Hilbert transform at once, and it is evaluated every
    `hop` samples. The filters are symmetric, so they delay nothing, and they pass no DC.

    Args:
        bands: the lower and upper edge of each band, in hertz.
        sample_rate: that of the waveforms, in hertz.
        hop: the frame shift, in samples.
        cutoff: the low-pass is a Gaussian that is 3 dB down at so many hertz. None leaves it out.
        width: the length of the band filters, in seconds.
        trainable: whether the band edges are parameters.
    """

    edges: Tensor
    smoother: Tensor | None

    def __init__(
        self,
        bands: Sequence[Sequence[float]] = PAPER_BANDS,
        sample_rate: int = 16_000,
        hop: int = 16,
        cutoff: float | None = 40.0,
        width: float = 0.008,
        trainable: bool = False,
    ) -> None:
        super().__init__()
        self.sample_rate, self.hop = sample_rate, hop
        self.reach = math.ceil(width / 2 * sample_rate / hop)
        edges = torch.tensor(bands, dtype=torch.get_default_dtype()) / 1000  # in kHz, to suit usual learning rates
        if trainable:
            self.edges = nn.Parameter(edges)
        else:
            self.register_buffer("edges", edges)
        smoother = None if cutoff is None else _gaussian(cutoff * hop / sample_rate)
        self.register_buffer("smoother", smoother, persistent=False)

    @property
    def bands(self) -> Tensor:
        """The band edges (bands, 2) in hertz, in order and inside the spectrum."""
        return (1000 * self.edges).clamp(0.0, self.sample_rate / 2).sort(dim=-1).values

    def filters(self) -> Tensor:
        """Return the real and then the imaginary parts (2 * bands, taps) of the filters."""
        half = self.reach * self.hop
        lag = torch.arange(-half, half + 1, device=self.edges.device, dtype=self.edges.dtype)
        low, high = (self.bands / self.sample_rate)[..., None].unbind(dim=1)
        window = torch.cos(math.pi * lag / (2 * half + 2)) ** 2
        low_pass = 2 * (high - low) * torch.sinc((high - low) * lag) * window
        phase = math.pi * (low + high) * lag
        real = low_pass * torch.cos(phase)
        real = real - window * real.sum(-1, keepdim=True) / window.sum()
        return torch.cat([real, low_pass * torch.sin(phase)])

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        frames, counts = frame_count(waveforms.shape[-1], self.hop), frame_count(lengths, self.hop)
        if frames == 0:
            return waveforms.new_zeros(len(waveforms), len(self.edges), 0), counts
        with full_precision(waveforms):
            real, imaginary = self._filter(remove_offset(waveforms, lengths), frames).chunk(2, dim=1)
            envelopes = (real * real).addcmul_(imaginary, imaginary).add_(1e-20).sqrt_()  # a finite gradient at 0
            if self.smoother is not None:
                radius, bands = len(self.smoother) // 2, len(self.edges)
                envelopes = extend_edges(envelopes, counts, radius, radius)
                envelopes = functional.conv1d(envelopes, self.smoother.expand(bands, 1, -1), groups=bands)
        return mask_padding_(envelopes, counts), counts

    def _filter(self, waveforms: Tensor, frames: int) -> Tensor:
        # The samples of each hop become channels: many times faster than a strided convolution over one channel.
        before, taps = self.reach * self.hop, 2 * self.reach + 1
        padded = functional.pad(waveforms, (before, before + frames * self.hop - waveforms.shape[-1]))
        blocks = padded.reshape(padded.shape[0], 1, -1, self.hop).permute(0, 3, 1, 2)
        filters = functional.pad(self.filters(), (0, self.hop - 1)).view(-1, 1, taps, self.hop).permute(0, 3, 1, 2)
        return functional.conv2d(blocks, filters)[:, :, 0].contiguous()


def _gaussian(cutoff: float) -> Tensor:
    """Return a smoothing kernel that is 3 dB down at `cutoff` cycles a frame."""
    deviation = math.sqrt(math.log(2)) / (2 * math.pi * cutoff)
    radius = math.ceil(3.5 * deviation)
    kernel = torch.exp(-0.5 * (torch.arange(-radius, radius + 1) / deviation) ** 2)
    return kernel / kernel.sum()
