"""A small network that learns the tiers which a user has marked."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from segnet.annotation import Seconds
from segnet.dsp.envelopes import BandEnvelopes
from segnet.dsp.frames import frame_count, mask_padding
from segnet.dsp.mel import LocalLogNorm, MelPower
from segnet.dsp.short_time import TeagerEnergy
from segnet.dsp.support import full_precision
from segnet.models.encoder import FrozenEncoder
from segnet.models.front_end import MEASURES
from segnet.models.pretrained import HOP
from segnet.models.tcn import TCN

SPEECH_RATE = 16_000
SPEECH_INPUTS = ("envelopes", *MEASURES, "hidden", "encoder")
"""The inputs that need audio at `SPEECH_RATE`."""
INPUTS = ("mel", "teager", *SPEECH_INPUTS)
LEVEL_RADIUS: Seconds = 1.0


@dataclass(frozen=True)
class Target:
    """One tier that the network predicts.

    Attributes:
        name: The tier's name.
        labels: Its labels.
        is_points: Whether it is a tier of points.
        shortest: The least duration of an interval, or the least distance between two points.
        longest: The greatest duration that was marked.
        may_touch: Whether one interval may follow another with no gap.
        one_per_window: Whether each window that is searched has just one event.
        tolerance: The error within which an edge counts as right.
    """

    name: str
    labels: Sequence[str]
    is_points: bool
    shortest: Seconds
    longest: Seconds
    may_touch: bool
    one_per_window: bool
    tolerance: Seconds

    @property
    def size(self) -> int:
        """The outputs: a start, an end, no event, and each label."""
        return 3 + len(self.labels)


@dataclass(frozen=True)
class Specification:
    """What a network hears and predicts. It is stored with the weights.

    `within` names the tier whose intervals are the only places to search, and `within_labels` some of their labels.
    `hop` and `widths`, those of the two spectrograms' windows, are in samples, and `band` is in hertz. `hidden` and
    `encoder` have the arguments of the frozen networks, if they are among the `inputs`.
    """

    targets: Sequence[Target]
    sample_rate: int
    hop: int
    widths: Sequence[int]
    band: Sequence[float]
    inputs: Sequence[str]
    channels: int
    dilations: Sequence[int]
    within: str | None = None
    within_labels: Sequence[str] = ()
    hidden: dict[str, Any] = field(default_factory=dict)
    encoder: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, targets: Sequence[dict[str, Any]], **stored: Any) -> "Specification":
        """Read the record as `dataclasses.asdict` gives it."""
        return cls([Target(**target) for target in targets], **stored)

    @property
    def step(self) -> Seconds:
        return self.hop / self.sample_rate

    @property
    def reach(self) -> int:
        """The receptive field of the convolutions, in frames to each side."""
        return sum(self.dilations)


class EventFeatures(nn.Module):
    """The `inputs` of a specification side by side, as (batch, size, frames). Nothing here learns."""

    fine_bands, coarse_bands = 24, 40

    def __init__(self, specification: Specification) -> None:
        super().__init__()
        rate, hop, inputs = specification.sample_rate, specification.hop, specification.inputs
        self.inputs, self.hop = inputs, hop
        short, long = specification.widths
        self.stride = max(long // hop // 4, 1)
        radius = round(LEVEL_RADIUS / specification.step)
        low, high = specification.band
        self.fine = MelPower(self.fine_bands, short, hop, max(low, rate / short), high, rate)
        self.coarse = MelPower(self.coarse_bands, long, hop * self.stride, low, high, rate)
        self.fine_norm = LocalLogNorm(radius, sustain=4)
        self.coarse_norm = LocalLogNorm(radius // self.stride, sustain=1)
        self.teager = TeagerEnergy(4 * hop, hop)
        self.measures = nn.ModuleList(measure() for name, measure in MEASURES.items() if name in inputs)
        self.envelopes = BandEnvelopes(hop=hop, cutoff=None) if "envelopes" in inputs or self.measures else None
        self.hidden = TCN(**specification.hidden) if "hidden" in inputs else None
        # In a list, so that it is not stored with the weights.
        self.encoders = [FrozenEncoder(**specification.encoder)] if "encoder" in inputs else []
        self.context = LEVEL_RADIUS + long / rate
        if self.hidden is not None:
            self.context = max(self.context, self.hidden.reach * TCN.hop / rate)
        if self.encoders:
            self.context = 10.0
        self.requires_grad_(False).eval()

    def train(self, mode: bool = True) -> "EventFeatures":
        return super().train(False)

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        frames, counts = frame_count(waveforms.shape[-1], self.hop), frame_count(lengths, self.hop)
        parts = []
        if "mel" in self.inputs:
            parts.append(self.fine_norm(*self.fine.transform(waveforms, lengths))[0])
            coarse = self.coarse_norm(*self.coarse.transform(waveforms, lengths))[0]
            parts.append(self._at_own_rate(coarse, self.coarse.hop, frames))
        if "teager" in self.inputs:
            energies = self.teager(waveforms, lengths)[0].abs()
            parts.append(self.fine_norm(energies[:, None], counts)[0])
        if self.envelopes is not None:
            logs, _ = self.fine_norm(self.envelopes(waveforms, lengths)[0].square(), counts)
            parts += [logs] * ("envelopes" in self.inputs)
            parts += [measure(torch.exp(2 * logs), counts)[0][:, None] for measure in self.measures]
        if self.hidden is not None:
            parts.append(self._at_own_rate(self.hidden.embed(waveforms, lengths), TCN.hop, frames))
        for encoder in self.encoders:
            parts.append(self._at_own_rate(encoder.to(waveforms.device)(waveforms, lengths).mT, HOP, frames))
        return mask_padding(torch.cat(parts, dim=1), counts), counts

    def _at_own_rate(self, features: Tensor, hop: int, frames: int) -> Tensor:
        """Give each of our frames the last of some frames that are `hop` apart which is not after it."""
        if hop == self.hop:
            return features
        return features.index_select(-1, torch.arange(frames, device=features.device) * self.hop // hop)


class EventNetwork(nn.Module):
    """Dilated residual convolutions over `EventFeatures`, with the outputs of each `Target` in turn."""

    mean: Tensor
    scale: Tensor

    def __init__(self, specification: Specification, size: int, dropout: float = 0.0) -> None:
        super().__init__()
        self.specification, channels = specification, specification.channels
        self.features = EventFeatures(specification)
        self.register_buffer("mean", torch.zeros(size, 1))
        self.register_buffer("scale", torch.ones(size, 1))
        self.stem = nn.Conv1d(size, channels, 1)
        self.layers = nn.ModuleList(
            nn.Conv1d(channels, channels, 3, padding=dilation, dilation=dilation)
            for dilation in specification.dilations
        )
        self.heads = nn.Conv1d(channels, sum(target.size for target in specification.targets), 1)
        self.dropout = nn.Dropout1d(dropout)

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[list[Tensor], Tensor]:
        """Return each target's logits (batch, outputs, frames), and each item's count of frames."""
        if waveforms.shape[-1] == 0:
            return [waveforms.new_zeros(len(waveforms), each.size, 0) for each in self.specification.targets], lengths
        with full_precision(waveforms):
            features, counts = self.features(waveforms, lengths)
            return self.classify((features - self.mean) * self.scale, counts), counts

    def classify(self, standardised: Tensor, counts: Tensor) -> list[Tensor]:
        x = mask_padding(self.stem(self.dropout(standardised)), counts)
        for layer in self.layers:
            x = mask_padding(x + self.dropout(layer(functional.relu(x))), counts)
        logits = mask_padding(self.heads(functional.relu(x)), counts)
        return list(logits.split([target.size for target in self.specification.targets], dim=1))
