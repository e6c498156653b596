"""A small temporal convolutional network with a head for each thing that segnet finds."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple, cast

import torch
from torch import Tensor, nn
from torch.nn import functional

from segnet.dsp.frames import frame_count, is_full, length_mask, mask_padding
from segnet.dsp.support import full_precision
from segnet.models.front_end import FrontEnd
from segnet.models.heads import ALIGNER_HEADS, BINARY_HEADS, CLASS_HEADS
from segnet.models.winograd import residual_convolution, suits_winograd

PHONE_STRIDE, PHRASE_STRIDE = 4, 5


class Convolution(nn.Module):
    """A centred convolution over (batch, frames, channels), the layout in which CPUs and tensor cores run it fastest.

    The weight is a matrix, as the Muon optimiser needs.
    """

    def __init__(self, inputs: int, outputs: int, taps: int = 3, dilation: int = 1, gain: float = 1.0) -> None:
        super().__init__()
        self.taps, self.dilation = taps, dilation
        self.weight = nn.Parameter(torch.randn(outputs, taps * inputs) * gain / math.sqrt(taps * inputs))
        self.bias = nn.Parameter(torch.zeros(outputs))

    def forward(self, x: Tensor) -> Tensor:
        kernel = self.weight.view(len(self.weight), 1, self.taps, -1).permute(0, 3, 1, 2)
        padding = self.dilation * (self.taps // 2)
        y = functional.conv2d(x[:, None].permute(0, 3, 1, 2), kernel, self.bias, 1, (0, padding), (1, self.dilation))
        return y.permute(0, 2, 3, 1)[:, 0]


class Stack(nn.ModuleList):
    """Residual convolutions, one for each dilation. `mask` (batch, frames, 1) keeps the padding at zero."""

    def __init__(self, channels: int, dilations: Sequence[int], dropout: float = 0.0) -> None:
        super().__init__(Convolution(channels, channels, dilation=dilation, gain=0.5) for dilation in dilations)
        self.dropout = dropout

    def forward(self, x: Tensor, mask: Tensor | None) -> Tensor:
        drops = self.training and self.dropout
        if len(self) and not drops and suits_winograd(x, *self.parameters()):
            lengths = [x.shape[1]] * len(x) if mask is None else mask.count_nonzero((1, 2)).tolist()
            for layer in cast(Iterable[Convolution], self):
                x = residual_convolution(x, lengths, layer.weight, layer.bias, layer.dilation)
            return x
        x = _masked(x, mask)
        for convolution in self:
            x = x + _masked(convolution(_dropout(x, self.dropout) if drops else x).relu(), mask)
        return x


def _masked(x: Tensor, mask: Tensor | None) -> Tensor:
    return x if mask is None else x * mask


def _dropout(x: Tensor, share: float) -> Tensor:
    """Do as torch's dropout. A CPU draws random numbers one at a time, so there each draw serves four values."""
    if not x.is_cpu or x.shape[-1] % 4 or share >= 1:
        return functional.dropout(x, share)
    draws = torch.empty(*x.shape[:-1], x.shape[-1] // 4, dtype=torch.int64).random_(-(2**63), None).view(torch.int16)
    kept = draws.ge_(round(2**16 * share) - 2**15).to(x.dtype)
    return x * kept * (1 / (1 - share))


def _downsample(x: Tensor, stride: int) -> Tensor:
    """Average overlapping spans, so that little depends on where the coarser frames happen to fall."""
    planes = x[:, None].permute(0, 3, 1, 2)
    return functional.avg_pool2d(planes, (1, 2 * stride - 1), (1, stride), (0, stride - 1)).permute(0, 2, 3, 1)[:, 0]


def _upsample(x: Tensor, stride: int, frames: int) -> Tensor:
    """Interpolate linearly, towards zero after the last frame."""
    step = functional.pad(x[:, 1:], (0, 0, 0, 1)) - x
    share = torch.arange(stride, device=x.device, dtype=x.dtype)[:, None] / stride
    return torch.addcmul(x[:, :, None], step[:, :, None], share).flatten(1, 2)[:, :frames]


class Hidden(NamedTuple):
    """The TCN's input and hidden layers, each (batch, frames, channels), and the mask of the 20 ms frames.

    `heard` and `last` have frames of 5 ms, and the others of 20 ms.
    """

    heard: Tensor
    early: Tensor
    phone: Tensor
    last: Tensor
    phone_mask: Tensor | None


class AlignerLayers(nn.Module):
    """More convolutions at 20 ms, which tell phones apart. Their outputs are added to those of `ALIGNER_HEADS`.

    Only alignment runs them. They start at zero, so adding them to a trained network changes nothing at first. After
    training, their outputs count `strength` times. Under 1 that averages the network with and without them.
    """

    def __init__(
        self,
        inputs: int,
        outputs: int,
        channels: int,
        dilations: Sequence[int],
        dropout: float = 0.0,
        strength: float = 1.0,
    ) -> None:
        super().__init__()
        self.strength = strength
        self.stem = Convolution(inputs, channels, taps=1)
        self.stack = Stack(channels, dilations, dropout)
        self.heads = nn.Linear(channels, outputs)
        nn.init.zeros_(self.heads.weight)
        nn.init.zeros_(self.heads.bias)
        self.reach = PHONE_STRIDE * (sum(dilations) + 2)

    def forward(self, inputs: Tensor, mask: Tensor | None, frames: int) -> Tensor:
        """Turn inputs (batch, frames of 20 ms, channels) into logits (batch, outputs, `frames` of 5 ms)."""
        hidden = self.stack(self.stem(inputs), mask)
        logits = _masked(self.heads(hidden), mask) * (1.0 if self.training else self.strength)
        return _upsample(logits, PHONE_STRIDE, frames).mT


class TCN(nn.Module):
    """Residual convolutions at three rates: 5 ms for where a boundary is, 20 ms for phones and 100 ms for phrases.

    Most of the weights work at the two slower rates, where they cost little. `features` names extra input channels
    (see `FrontEnd`). `encoder_size` is the size of a frozen encoder's output, which joins in at 20 ms. `dropout`
    acts at 20 ms, and doubly at 100 ms, where the network would otherwise learn its training sentences by heart.
    `aligner` has the arguments of `AlignerLayers`, if the network has them.
    """

    sample_rate, hop = FrontEnd.sample_rate, FrontEnd.hop

    def __init__(
        self,
        channels: int = 64,
        wide_channels: int = 128,
        early: Sequence[int] = (1, 2),
        phone: Sequence[int] = (1, 2, 1),
        phrase: Sequence[int] = (1, 2, 4, 8),
        late_phone: Sequence[int] = (2, 1),
        late: Sequence[int] = (1, 3, 1),
        features: Sequence[str] = (),
        encoder_size: int = 0,
        dropout: float = 0.0,
        aligner: dict[str, Any] | None = None,
    ) -> None:
        super().__init__()
        self.front_end = FrontEnd(features, PHONE_STRIDE)
        self.stem = Convolution(self.front_end.fine_size, channels)
        self.early, self.late = Stack(channels, early), Stack(channels, late)
        self.widen = Convolution(channels + self.front_end.coarse_size, wide_channels, taps=1)
        self.project = Convolution(encoder_size, wide_channels, taps=1, gain=0.5) if encoder_size else None
        self.phone, self.late_phone = Stack(wide_channels, phone, dropout), Stack(wide_channels, late_phone, dropout)
        self.phrase = Stack(wide_channels, phrase, 2 * dropout)
        self.narrow = Convolution(wide_channels, channels, taps=1, gain=0.5)
        self.sizes = dict.fromkeys(BINARY_HEADS, 1) | {name: len(classes) for name, classes in CLASS_HEADS.items()}
        self.heads = nn.Linear(channels, sum(self.sizes.values()))
        # In frames of 5 ms. The constant covers the windows and the resampling between the rates.
        slow = sum(phone) + sum(late_phone) + PHRASE_STRIDE * sum(phrase)
        self.reach = self.front_end.radius + sum(early) + sum(late) + PHONE_STRIDE * slow + 60
        self.aligner: AlignerLayers | None = None
        if aligner:
            fine_inputs = self.front_end.fine_size + 2 * channels
            coarse_inputs = self.front_end.coarse_size + wide_channels + encoder_size
            outputs = sum(self.sizes[name] for name in ALIGNER_HEADS)
            self.aligner = AlignerLayers(fine_inputs + coarse_inputs, outputs, **aligner)
            self.reach += self.aligner.reach

    def forward(
        self, waveforms: Tensor, lengths: Tensor, encoded: Tensor | None = None, heads: Collection[str] | None = None
    ) -> tuple[dict[str, Tensor], Tensor]:
        """Return each binary head's logits (batch, frames) and each class head's log posteriors (batch, n, frames).

        `heads` names those to compute. By default all are, the aligner's layers run too, and `cepstra` are added.
        """
        fine, coarse, counts = self.front_end(waveforms, lengths)
        curves = self.classify(fine, coarse, counts, encoded, heads)
        if heads is None:
            curves["cepstra"] = self.front_end.cepstra(fine)
        return curves, counts

    def classify(
        self,
        fine: Tensor,
        coarse: Tensor,
        counts: Tensor,
        encoded: Tensor | None = None,
        heads: Collection[str] | None = None,
    ) -> dict[str, Tensor]:
        """Do the rest of `forward`, from what the front end gave. `encoded` is (batch, frames of 20 ms, size)."""
        sizes = {name: size for name, size in self.sizes.items() if heads is None or name in heads}
        weight, bias = (self._rows(each, sizes) for each in (self.heads.weight, self.heads.bias))
        aligner = self.aligner if heads is None else None
        aligner_sizes = [self.sizes[name] for name in ALIGNER_HEADS]
        if fine.shape[-1] == 0:
            logits = fine.new_zeros(len(fine), len(bias), 0)
            changes = fine.new_zeros(len(fine), sum(aligner_sizes), 0)
        else:
            hidden = self._hidden(fine, coarse, counts, encoded)
            with full_precision(hidden.last):  # in half precision, the frames around a peak would tie
                last = hidden.last.to(weight.dtype).mT
                logits = torch.baddbmm(bias[:, None], weight.expand(fine.shape[0], -1, -1), last)
            if aligner is not None:
                changes = aligner(_aligner_inputs(hidden, coarse, encoded), hidden.phone_mask, fine.shape[-1])

        by_head = dict(zip(sizes, logits.split(list(sizes.values()), dim=1), strict=True))
        if aligner is not None:
            for head, change in zip(ALIGNER_HEADS, changes.split(aligner_sizes, dim=1), strict=True):
                by_head[ALIGNER_HEADS[head]] = by_head[head] + change
        return {name: mask_padding(_normalised(head), counts) for name, head in by_head.items()}

    def embed(self, waveforms: Tensor, lengths: Tensor) -> Tensor:
        """Return the last hidden layer and the heads' probabilities (batch, size, frames), for another network."""
        fine, coarse, counts = self.front_end(waveforms, lengths)
        last = self._hidden(fine, coarse, counts, None).last
        heads = self.heads(last).mT.split(list(self.sizes.values()), dim=1)
        probabilities = [head.sigmoid() if head.shape[1] == 1 else head.softmax(dim=1) for head in heads]
        return torch.cat([last.mT, *probabilities], dim=1)

    def _rows(self, parameter: Tensor, heads: Collection[str]) -> Tensor:
        """Take the rows of the output layer's weight or bias that belong to `heads`."""
        if len(heads) == len(self.sizes):
            return parameter
        parts = dict(zip(self.sizes, parameter.split(list(self.sizes.values())), strict=True))
        return torch.cat([parts[name] for name in heads])

    def _hidden(self, fine: Tensor, coarse: Tensor, counts: Tensor, encoded: Tensor | None) -> Hidden:
        heard = fine.mT.contiguous()
        x = self.stem(heard)

        def mask(frames: Tensor, stride: int) -> Tensor | None:
            lengths = frame_count(counts, stride)
            return None if is_full(frames.mT, lengths) else length_mask(frames.mT, lengths).mT.to(x.dtype)

        fine_mask = mask(x, 1)
        x = self.early(x, fine_mask)
        early = _downsample(x, PHONE_STRIDE)
        y = self.widen(torch.cat([early, coarse.mT.to(x.dtype)], dim=-1))
        if self.project is not None:
            y = y + self.project(encoded)
        phone_mask = mask(y, PHONE_STRIDE)
        y = self.phone(y, phone_mask)
        z = _downsample(y, PHRASE_STRIDE)
        phrase_mask = mask(z, PHONE_STRIDE * PHRASE_STRIDE)
        z = self.phrase(z, phrase_mask) - _masked(z, phrase_mask)
        y = self.late_phone(y + _upsample(z, PHRASE_STRIDE, y.shape[1]), phone_mask)
        last = self.late(x + _upsample(_masked(self.narrow(y), phone_mask), PHONE_STRIDE, x.shape[1]), fine_mask)
        return Hidden(heard, early, y, last, phone_mask)


def _aligner_inputs(hidden: Hidden, coarse: Tensor, encoded: Tensor | None) -> Tensor:
    """Return all that the network has heard and computed, in frames of 20 ms."""
    heard, last = _downsample(hidden.heard, PHONE_STRIDE), _downsample(hidden.last, PHONE_STRIDE)
    parts = [heard, hidden.early, last, coarse.mT, hidden.phone]
    if encoded is not None:
        parts.append(encoded)
    return torch.cat([part.to(last.dtype) for part in parts], dim=-1)


def _normalised(logits: Tensor) -> Tensor:
    """Turn (batch, n, frames) into log posteriors, or into one logit (batch, frames) if n is 1."""
    return logits[:, 0] if logits.shape[1] == 1 else logits.log_softmax(dim=1)
