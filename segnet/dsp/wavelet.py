"""Wavelet shrinkage, with PyWavelets' filters and the transform in torch."""

import math

import torch
from torch import Tensor, nn

from segnet.dsp.frames import extend_edges, frame_count, mask_padding
from segnet.dsp.module import WaveformModule
from segnet.dsp.sliding import sliding_max
from segnet.dsp.support import add_setting, full_precision
from segnet.errors import SegnetError

BLOCK = 64
"""Samples that share a threshold."""

PHASES = 16
"""A filter takes so many successive samples as its channels: a convolution over one channel is several times slower."""


class WaveletShrinkage(WaveformModule):
    """Soft-threshold the wavelet details of waveforms (batch, samples), which weakens voiceless sounds.

    For n = `window` samples, the threshold is `scale` · √(2 ln(n log₂ n)) times the peak amplitude of the n samples
    around. The gradient reaches `scale` through the details that pass the threshold.

    Args:
        wavelet: the name of an orthogonal wavelet of PyWavelets.
        levels: the depth of the decomposition, from 1 to 6.
        scale: multiplies the threshold. With 0 the waveform stays as it is.
        window: in samples.
        trainable: whether `scale` is a parameter.
    """

    analysis: Tensor
    synthesis: Tensor
    scale: Tensor

    def __init__(
        self, wavelet: str = "db20", levels: int = 2, scale: float = 1.0, window: int = 32_000, trainable: bool = False
    ) -> None:
        super().__init__()
        self.levels, self.window = levels, window
        add_setting(self, "scale", scale, trainable)
        filters = _filters(wavelet)
        self.overlap = len(filters) - 2
        self.register_buffer("analysis", _polyphase(filters), persistent=False)
        # The transform is orthogonal, so the inverse is its transpose: the same 2 × 2 blocks, turned and in reverse.
        self.register_buffer("synthesis", _polyphase(filters.view(-1, 2, 2).flip(0).mT.flatten(0, 1)), persistent=False)

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        samples, margin = waveforms.shape[-1], self._margin(self.levels)
        total = (frame_count(samples + 2 * margin, BLOCK) + 1) * BLOCK
        x = extend_edges(waveforms, lengths, margin, total - samples - margin)
        return mask_padding(self._shrink(x, self._thresholds(x), 1)[:, :samples], lengths), lengths

    def _margin(self, levels: int) -> int:
        """How many samples so many levels take off each end of a signal."""
        return self.overlap * (2**levels - 1)

    def _thresholds(self, x: Tensor) -> Tensor:
        blocks = x.unflatten(-1, (-1, BLOCK))
        swing = (blocks.amax(-1) - blocks.amin(-1)) / 2
        peak = sliding_max(swing, torch.full((len(x),), swing.shape[-1], device=x.device), self.window // (2 * BLOCK))
        return peak * (self.scale * math.sqrt(2 * math.log(self.window * math.log2(self.window))))

    def _shrink(self, x: Tensor, thresholds: Tensor, level: int) -> Tensor:
        coarse, details = self._filter(x, self.analysis).unflatten(-1, (-1, 2)).unbind(-1)
        if level < self.levels:
            coarse = self._shrink(coarse, thresholds, level + 1)
            details = details.narrow(-1, self._margin(self.levels - level), coarse.shape[-1])
        limit = thresholds[..., None].expand(-1, -1, BLOCK >> level).flatten(1)[:, : details.shape[-1]]
        details = details - details.clamp(-limit, limit)
        return self._filter(torch.stack([coarse, details], dim=-1).flatten(1), self.synthesis)

    def _filter(self, x: Tensor, kernel: Tensor) -> Tensor:
        size = (x.shape[-1] - self.overlap) // 2 * 2
        rows = frame_count(size, PHASES) + kernel.shape[-1] - 1
        phases = nn.functional.pad(x, (0, rows * PHASES - x.shape[-1])).view(len(x), 1, rows, PHASES)
        with full_precision(x):
            return nn.functional.conv2d(phases.permute(0, 3, 1, 2), kernel).permute(0, 2, 3, 1).flatten(1)[:, :size]


def _filters(name: str) -> Tensor:
    """Return the low-pass and high-pass filters of an orthogonal wavelet, (taps, 2)."""
    import pywt

    if name not in pywt.wavelist(kind="discrete") or not pywt.Wavelet(name).orthogonal:
        raise SegnetError(f"'{name}' is not an orthogonal wavelet of PyWavelets; name one such as db20, sym8 or coif5")
    wavelet = pywt.Wavelet(name)
    return torch.tensor([wavelet.rec_lo, wavelet.rec_hi]).T.contiguous()


def _polyphase(filters: Tensor) -> Tensor:
    """Lay out filters (taps, 2) at every second sample, as a kernel (out, in, 1, rows) whose outputs alternate."""
    span = frame_count(len(filters) + PHASES - 2, PHASES) * PHASES
    shifted = [nn.functional.pad(filters.T, (at, span - len(filters) - at)) for at in range(0, PHASES, 2)]
    return torch.cat(shifted).view(PHASES, 1, -1, PHASES).permute(0, 3, 1, 2)
