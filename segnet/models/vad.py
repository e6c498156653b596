"""A small causal network that gives the probability of speech every 20 ms."""

import math
from collections.abc import Sequence

import torch
from torch import Tensor, nn
from torch.nn import functional

from segnet.dsp.frames import frame_count, mask_padding
from segnet.dsp.mel import MelPower
from segnet.dsp.sliding import window_extremes
from segnet.dsp.support import full_precision, runs_on_cpu

SILENT = 1e-14
"""The power that stands for digital silence: 140 dB below full scale."""
DEPTH = 1e-6
"""A band is taken to have at least this share of its frame's mean power, so that an empty band has a steady value."""
GROUP = 4
"""The bands in a group."""
SPAN = 50.0
"""More than any log power over `SILENT`."""


class History:
    """What each layer keeps of the frames that it has seen, so that a signal can be given in pieces.

    The layers call `extend` in a fixed order. `state` (batch, size) is what `packed` gave after the piece before.
    None is the start of a signal, and means the same as zeros.
    """

    def __init__(self, state: Tensor | None = None) -> None:
        self._state, self._taken = state, 0
        self._kept: list[Tensor] = []

    def extend(self, x: Tensor, frames: int) -> Tensor:
        """Put so many earlier frames before `x` (batch, frames, channels)."""
        if self._state is None:
            past = x.new_zeros(x.shape[0], frames, x.shape[2])
        else:
            start, self._taken = self._taken, self._taken + frames * x.shape[2]
            past = self._state[:, start : self._taken].unflatten(1, (frames, -1)).to(x.dtype)
        extended = torch.cat([past, x], dim=1)
        self._kept.append(extended[:, -frames:])
        return extended

    def packed(self) -> Tensor:
        """Return the state for the next piece."""
        return torch.cat([each.flatten(1) for each in self._kept], dim=1)


class CausalConvolution(nn.Module):
    """A convolution over (batch, frames, channels) that reads a frame and two earlier ones. Its weight is a matrix."""

    def __init__(self, channels: int, dilation: int) -> None:
        super().__init__()
        self.dilation = dilation
        self.weight = nn.Parameter(torch.randn(channels, 3 * channels) * 0.5 / math.sqrt(3 * channels))
        self.bias = nn.Parameter(torch.zeros(channels))

    def forward(self, x: Tensor, history: History) -> Tensor:
        planes = history.extend(x, 2 * self.dilation)[:, None].permute(0, 3, 1, 2)
        kernel = self.weight.view(len(self.weight), 1, 3, -1).permute(0, 3, 1, 2)
        return functional.conv2d(planes, kernel, self.bias, dilation=(1, self.dilation)).permute(0, 2, 3, 1)[:, 0]


class PatchFilters(nn.Module):
    """Filters over three frames and eight bands, applied at every fourth band of (batch, frames, bands).

    All bands share them, so harmonics and onsets are learned once. They sum to zero, and so ignore a patch's level.
    """

    def __init__(self, filters: int) -> None:
        super().__init__()
        self.weight = nn.Parameter(torch.randn(filters, 3, 2, GROUP) * 0.25)
        self.bias = nn.Parameter(torch.zeros(filters))

    def forward(self, x: Tensor, history: History) -> Tensor:
        planes = history.extend(x, 2).unflatten(-1, (-1, GROUP)).permute(0, 3, 1, 2)
        kernel = (self.weight - self.weight.mean((1, 2, 3), keepdim=True)).permute(0, 3, 1, 2)
        return functional.conv2d(planes, kernel, self.bias).permute(0, 2, 3, 1).flatten(2).relu()


class VadNetwork(nn.Module):
    """Residual causal convolutions over log-mel features that do not depend on the recording's gain.

    The features of a frame are the shape of its spectrum, what `PatchFilters` find in that, its level against the
    recent peak, and the level of each group of four bands against its recent minimum. The output for a frame comes
    `lag` frames later. With half a window, that is a look-ahead of 100 ms.

    Args:
        bands: the number of mel bands, a multiple of four.
        filters: the number of patch filters.
        channels: the width of the convolutions.
        dilations: there is one convolution of three taps for each.
        memory: the frames over which the peak and the minima are taken.
    """

    sample_rate, hop, lag = 16_000, 320, 4

    def __init__(
        self,
        bands: int = 64,
        filters: int = 8,
        channels: int = 64,
        dilations: Sequence[int] = (1, 2, 5, 13, 32, 1),
        memory: int = 100,
    ) -> None:
        super().__init__()
        self.bands, self.memory, groups = bands, memory, bands // GROUP
        self.mel = MelPower(bands, 2 * self.hop, self.hop)
        self.patches = PatchFilters(filters)
        self.stem = nn.Linear(bands + groups + 2 + filters * (groups - 1), channels)
        self.layers = nn.ModuleList(CausalConvolution(channels, each) for each in dilations)
        self.head = nn.Linear(channels, 1)
        nn.init.zeros_(self.head.weight)
        self.receptive_field = memory + 2 * sum(dilations) + 6  # in frames

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        """Turn waveforms (batch, samples) into logits (batch, frames), with each item's frame count.

        Samples after an item's last whole hop are not read, and silence is taken to follow.
        """
        frames, counts = frame_count(waveforms.shape[1], self.hop), frame_count(lengths, self.hop)
        whole = mask_padding(waveforms, lengths // self.hop * self.hop)
        padded = functional.pad(whole, (0, (frames + self.lag) * self.hop - waveforms.shape[1]))
        return mask_padding(self.advance(padded, History())[:, self.lag :], counts), counts

    def advance(self, waveforms: Tensor, history: History) -> Tensor:
        """Take the next whole hops of a signal (batch, samples), and return one logit for each, `lag` frames late."""
        return self.classify(self.powers(waveforms, history), history)

    def powers(self, waveforms: Tensor, history: History) -> Tensor:
        """Return the mel powers (batch, frames, bands) of the windows that end with each hop of `waveforms`.

        A window that is half digital silence counts as silent, so an offset makes no click where the signal starts.
        """
        hops = history.extend(waveforms.unflatten(1, (-1, self.hop)), 1)
        heard = (hops.amax(-1) != 0) | (hops.amin(-1) != 0)
        if runs_on_cpu(hops):
            windows = hops.flatten(1).unfold(1, 2 * self.hop, self.hop)
        else:  # that view is exported as a copy of one sample at a time
            windows = torch.cat([hops[:, :-1], hops[:, 1:]], dim=-1)
        return self.mel.of_frames(windows).mT * (heard[:, 1:] & heard[:, :-1])[..., None]

    def classify(self, powers: Tensor, history: History) -> Tensor:
        """Do the rest of `advance`, from what `powers` gave."""
        with full_precision(powers):
            features = self._features(powers, history)
        x = self.stem(torch.cat([features, self.patches(features[..., : self.bands], history)], dim=-1))
        for layer in self.layers:
            x = x + layer(x, history).relu()
        return self.head(x)[..., 0].to(powers.dtype)

    def _features(self, powers: Tensor, history: History) -> Tensor:
        logs = _log(powers + DEPTH * powers.mean(-1, keepdim=True))
        groups = logs.unflatten(-1, (-1, GROUP)).mean(-1)
        level = groups.mean(-1, keepdim=True)
        heard = level.clamp(max=1)
        # One running maximum gives the peak and the minima. Digital silence is zero, and so has no effect on either.
        # A value must last for three frames, which a click does not.
        contours = history.extend(torch.cat([level, (SPAN - groups) * heard], dim=-1), self.memory + 1)
        extremes = window_extremes(window_extremes(contours, 3, torch.minimum, dim=1), self.memory, dim=1)
        extremes = torch.where(extremes > 0, extremes, contours[:, self.memory + 1 :])
        peak, minima = extremes[..., :1], SPAN - extremes[..., 1:]
        return torch.cat([logs - level, groups - minima, level - peak, torch.full_like(level, 3)], dim=-1) * (heard / 3)


def _log(powers: Tensor) -> Tensor:
    """Return the log over `SILENT`, which is zero for digital silence."""
    return (powers / SILENT + 1).log()
