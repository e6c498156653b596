"""Short-time measures of waveforms (batch, samples): energies, zero crossings and the power spectrum.

Each frame loses its own mean first, so an offset changes nothing. Sizes are in samples.
"""

from collections.abc import Callable

import torch
from torch import Tensor, nn

from segnet.dsp.frames import frame_count
from segnet.dsp.module import WaveformModule
from segnet.dsp.support import full_precision
from segnet.errors import SegnetError, suggest

SILENCE = 1e-15
"""A mean square under this is digital silence: 150 dB below full scale."""

CPU_SAMPLES = 1 << 17
"""How many samples the CPU measures at a time, so that the steps of a measure meet in its cache."""


def measure_frames(
    x: Tensor, lengths: Tensor, width: int, hop: int, measure: Callable[[Tensor], Tensor]
) -> tuple[Tensor, Tensor]:
    """Apply `measure`, from (batch, frames, width) to (batch, [channels,] frames), to the centred frames of `x`.

    A frame that would stick out of its item takes the value of the nearest one that does not, so the ends make no
    step. An item too short for one frame gives zeros.
    """
    first = frame_count(width // 2, hop)
    offset = first * hop - width // 2
    total, counts = frame_count(x.shape[-1], hop), frame_count(lengths, hop)
    if x.shape[-1] < offset + width:
        x = nn.functional.pad(x, (0, offset + width))
    frames = x[:, offset:].unfold(-1, width, hop)
    if x.is_cpu:
        step = max(CPU_SAMPLES // (width * len(x)), 1)
        values = torch.cat([measure(part) for part in frames.split(step, dim=1)], dim=-1)
    else:
        values = measure(frames)

    shape = (-1, *[1] * (values.ndim - 1))
    last = ((lengths - offset - width) // hop).view(shape)
    position = torch.arange(total, device=x.device)
    index = torch.minimum(position - first, last).clamp(min=0).expand(*values.shape[:-1], total)
    return torch.where((position < counts.view(shape)) & (last >= 0), values.gather(-1, index), 0.0), counts


class _FrameMeasure(WaveformModule):
    """Something measured in each frame of `width` samples, `hop` apart."""

    def __init__(self, width: int, hop: int) -> None:
        super().__init__()
        self.width, self.hop = width, hop

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        return measure_frames(waveforms, lengths, self.width, self.hop, self.measure)

    def measure(self, frames: Tensor) -> Tensor:
        """Turn frames (batch, frames, width) into (batch, [channels,] frames)."""
        raise NotImplementedError


class ShortTimeEnergy(_FrameMeasure):
    """The energy of each frame, (batch, frames), as the power of a steady signal that has it.

    Args:
        width: the frame length, in samples.
        hop: the frame shift, in samples.
        kind: what is averaged: the `square` of the samples, their `absolute` value, or the `log` of their square.
            The last two give less weight to loud samples.
        emphasis: within the frame, each sample first loses this share of an earlier one, which weakens hum.
        lag: how many samples earlier that one is. A lag of a few samples spares the vowels.
    """

    KINDS = ("square", "absolute", "log")

    def __init__(
        self, width: int = 256, hop: int = 256, kind: str = "square", emphasis: float = 0.0, lag: int = 1
    ) -> None:
        super().__init__(width, hop)
        if kind not in self.KINDS:
            raise SegnetError(f"'{kind}' is not a kind of energy; {suggest(str(kind), self.KINDS)}")
        self.kind, self.emphasis, self.lag = kind, emphasis, lag

    def measure(self, frames: Tensor) -> Tensor:
        if self.emphasis:
            frames = torch.sub(frames[..., self.lag :], frames[..., : -self.lag], alpha=self.emphasis)
        frames = _centre(frames)
        if self.kind == "square":
            return torch.linalg.vector_norm(frames, dim=-1).square() / frames.shape[-1]
        if self.kind == "absolute":
            return frames.abs().mean(-1).square()
        squares = frames.square()
        least = 1e-3 * squares.mean(-1, keepdim=True) + SILENCE**2  # a sample on zero has no logarithm
        return (squares + least).log().mean(-1).exp()


class TeagerEnergy(_FrameMeasure):
    """The mean of x[n]² − x[n + 1] · x[n − 1] in each frame, (batch, frames), and never below zero.

    Args:
        width: the frame length, in samples.
        hop: the frame shift, in samples.
    """

    def __init__(self, width: int = 256, hop: int = 64) -> None:
        super().__init__(width, hop)

    def measure(self, frames: Tensor) -> Tensor:
        x = _centre(frames)
        return torch.addcmul(x[..., 1:-1].square(), x[..., 2:], x[..., :-2], value=-1).mean(-1).clamp(min=0)


class ZeroCrossingRate(_FrameMeasure):
    """The share of each frame's neighbouring samples that differ in sign, (batch, frames).

    Args:
        width: the frame length, in samples.
        hop: the frame shift, in samples.
        softness: a count has no gradient. Above 0, the sign becomes a tanh that wide, in units of the frame's RMS.
    """

    def __init__(self, width: int = 256, hop: int = 256, softness: float = 0.0) -> None:
        super().__init__(width, hop)
        self.softness = softness

    def measure(self, frames: Tensor) -> Tensor:
        frames = _centre(frames)
        if self.softness:
            signs = torch.tanh(frames * (frames.square().mean(-1, keepdim=True) + SILENCE).rsqrt() / self.softness)
        else:
            signs = frames.detach().sign_()
        return torch.diff(signs).abs_().sum(-1) / (2 * (self.width - 1))


class BandPower(_FrameMeasure):
    """The power in bands of each frame's Hamming-windowed spectrum, (batch, bands, frames).

    Powers are scaled so that those of the whole spectrum add up to about the frame's mean square.

    Args:
        width: the frame length, in samples.
        hop: the frame shift, in samples.
        bands: ranges of bins, (first, one past the last). By default each bin is a band.
    """

    window: Tensor
    bands: Tensor

    def __init__(self, width: int = 256, hop: int = 128, bands: list[tuple[int, int]] | None = None) -> None:
        super().__init__(width, hop)
        window = torch.hamming_window(width)
        self.register_buffer("window", window * (2 / width / window.square().sum()).sqrt(), persistent=False)
        bins = torch.arange(width // 2 + 1)
        first, end = torch.tensor(bands).T if bands else (bins, bins + 1)
        self.feels_offset = bool(first.min() < 2)  # this window keeps an offset within the first two bins
        parts = bins.repeat_interleave(2)[:, None]  # real and imaginary
        self.register_buffer("bands", ((parts >= first) & (parts < end)).float(), persistent=False)

    def measure(self, frames: Tensor) -> Tensor:
        spectra = torch.fft.rfft((_centre(frames) if self.feels_offset else frames) * self.window)
        with full_precision(frames):
            return (torch.view_as_real(spectra).flatten(-2).square() @ self.bands).mT


def _centre(frames: Tensor) -> Tensor:
    return frames - frames.mean(-1, keepdim=True)
