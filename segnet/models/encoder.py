"""The first layers of a pretrained speech encoder from Hugging Face, frozen."""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from segnet.dsp.frames import frame_count, length_mask
from segnet.errors import SegnetError
from segnet.models.hub import cached_revision, load_model
from segnet.models.int8 import Int8Linear, has_int8
from segnet.models.pretrained import HOP, Wav2Vec2Layers, WhisperLayers

WINDOW, MARGIN = 400, 50
"""Attention sees 8 s at a time and 1 s to either side, so that time is linear and far audio has no effect."""
CPU_SAMPLES, GPU_SAMPLES = 160_000, 2_560_000
"""The most audio in one batch of windows."""


class FrozenEncoder(nn.Module):
    """The hidden `layers` of wav2vec 2.0, HuBERT, WavLM or Whisper's encoder, side by side.

    `name` is a Hugging Face name or a folder. Layers after the last one that is used are never run. `revision`
    is the commit to load. After loading, it is the one that was found, so that weights can name it.
    """

    def __init__(self, name: str, layers: Sequence[int], revision: str | None = None) -> None:
        super().__init__()
        model = load_model("AutoModel", name, "wav2vec2", revision, unused=("masked_spec_embed", "decoder."))
        config = model.config
        if config.model_type != "whisper" and getattr(config, "inputs_to_logits_ratio", None) != HOP:
            raise SegnetError(f"{name}: not a speech encoder with 20 ms frames; name one like wav2vec 2.0 or Whisper")
        if not layers or not 0 <= min(layers) <= max(layers) <= config.num_hidden_layers:
            raise SegnetError(f"{name}: it has no layers {list(layers)}; choose from 0 to {config.num_hidden_layers}")
        model.encoder.layers = model.encoder.layers[: max(1, *layers)]
        self.hidden = WhisperLayers(model) if config.model_type == "whisper" else Wav2Vec2Layers(model)
        self.name, self.layers, self.size = name, list(layers), len(layers) * config.hidden_size
        self.revision = revision or cached_revision(name)
        self.is_int8 = False
        self.requires_grad_(False).eval()

    def __reduce__(self) -> tuple[Any, ...]:
        """Cross to another process by name. The model cannot be pickled, and is already in Hugging Face's cache."""
        weight = next(self.parameters())
        return _reload, (self.name, self.layers, self.revision, weight.device, weight.dtype, self.is_int8)

    def use_int8(self) -> None:
        """Speed up Whisper's linear layers on a CPU that can. Other encoders stay as they are."""
        if self.is_int8 or not (isinstance(self.hidden, WhisperLayers) and has_int8()):
            return
        self.is_int8 = True
        for module in list(self.modules()):
            for name, child in module.named_children():
                if isinstance(child, nn.Linear):
                    setattr(module, name, Int8Linear(child))

    def train(self, mode: bool = True) -> "FrozenEncoder":
        """Stay in evaluation mode, whatever the module around it does."""
        return super().train(False)

    def forward(self, waveforms: Tensor, lengths: Tensor) -> Tensor:
        """Return (batch, frames, size). The windows of all items are encoded in batches."""
        frames = frame_count(waveforms.shape[-1], HOP)
        if frames == 0:
            return waveforms.new_zeros(len(waveforms), 0, self.size)
        starts = range(0, frames, WINDOW)
        spans = [(max(start - MARGIN, 0) * HOP, (start + WINDOW + MARGIN) * HOP) for start in starts]
        width = min(waveforms.shape[-1], (WINDOW + 2 * MARGIN) * HOP)
        padded = functional.pad(waveforms, (0, width))
        windows = torch.stack([padded[:, first : first + width] for first, _ in spans], dim=1).flatten(0, 1)
        sizes = torch.stack([lengths.clamp(first, end) - first for first, end in spans], dim=1).flatten()
        count = max((CPU_SAMPLES if waveforms.is_cpu else GPU_SAMPLES) // width, 1)
        if self.is_int8 and waveforms.is_cpu:
            count = 1  # or the padding would change the rounding, and an item's result would depend on its batch
        encoded = torch.cat(
            [self._encode(*batch) for batch in zip(windows.split(count), sizes.split(count), strict=True)]
        )
        by_window = encoded.unflatten(0, (len(waveforms), -1)).unbind(1)
        middles = [each[:, min(start, MARGIN) :][:, :WINDOW] for each, start in zip(by_window, starts, strict=True)]
        joined = torch.cat(middles, dim=1)[:, :frames]
        return joined * length_mask(joined.mT, frame_count(lengths, HOP)).mT

    def _encode(self, windows: Tensor, sizes: Tensor) -> Tensor:
        frames = frame_count(windows.shape[-1], HOP)
        sizes = sizes.clamp(min=1)
        if sizes.is_cpu:  # a GPU is not asked, since that would stall it
            windows = windows[:, : max(sizes.tolist())]
        inside = length_mask(windows, sizes)
        centred = (windows - (windows * inside).sum(-1, keepdim=True) / sizes[:, None]) * inside
        hidden = self.hidden(centred * (centred.square().sum(-1, keepdim=True) / sizes[:, None] + 1e-12).rsqrt(), sizes)
        chosen = torch.cat([functional.layer_norm(hidden[n], hidden[n].shape[-1:]) for n in self.layers], dim=-1)
        return functional.pad(chosen.to(windows.dtype), (0, 0, 0, frames - chosen.shape[1]))


def _reload(
    name: str, layers: list[int], revision: str | None, device: torch.device, dtype: torch.dtype, is_int8: bool
) -> FrozenEncoder:
    encoder = FrozenEncoder(name, layers, revision)
    if is_int8:
        encoder.use_int8()
    return encoder.to(device, dtype)
