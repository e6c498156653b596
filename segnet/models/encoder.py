"""The first layers of a pretrained speech encoder from Hugging Face, frozen."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn
from torch.nn import functional

from segnet.dsp.frames import frame_count
from segnet.errors import SegnetError, require

HOP, FIELD = 320, 400
"""The encoder's frames are this many samples apart, and this many wide."""
WINDOW, MARGIN = 400, 50
"""Attention sees 8 s at a time and 1 s to either side, so that time is linear and far audio has no say."""


class FrozenEncoder(nn.Module):
    """The hidden `layers` of wav2vec 2.0, HuBERT, WavLM or the like, side by side. Later layers are never run."""

    def __init__(self, name: str, layers: Sequence[int]) -> None:
        super().__init__()
        transformers = require("transformers", "wav2vec2")
        transformers.logging.set_verbosity_error()
        transformers.logging.disable_progress_bar()
        try:
            self.model = transformers.AutoModel.from_pretrained(name, trust_remote_code=False)
        except (OSError, ValueError) as error:
            cause = str(error).splitlines()[0]
            raise SegnetError(
                f"{name}: the encoder could not be loaded ({cause}); check its name and the network"
            ) from error
        config = self.model.config
        if getattr(config, "inputs_to_logits_ratio", None) != HOP:
            raise SegnetError(
                f"{name}: not an encoder of waveforms in 20 ms frames; name one like wav2vec 2.0 or HuBERT"
            )
        if not layers or not 0 <= min(layers) <= max(layers) <= config.num_hidden_layers:
            raise SegnetError(f"{name}: it has no layers {list(layers)}; choose from 0 to {config.num_hidden_layers}")
        self.model.encoder.layers = self.model.encoder.layers[: max(1, *layers)]
        self.layers, self.size = list(layers), len(layers) * config.hidden_size
        self.requires_grad_(False).eval()

    def train(self, mode: bool = True) -> "FrozenEncoder":
        """Stay in evaluation mode, whatever the module around it does."""
        return super().train(False)

    def forward(self, waveforms: Tensor, lengths: Tensor) -> Tensor:
        """Return (batch, frames, size). Items go through one at a time, as the encoder would normalise over padding."""
        encoded = waveforms.new_zeros(len(waveforms), frame_count(waveforms.shape[-1], HOP), self.size)
        for item, length in enumerate(lengths.tolist()):
            frames = frame_count(length, HOP)
            for start in range(0, frames, WINDOW):
                first, end = max(start - MARGIN, 0), min(start + WINDOW, frames)
                window = self._encode(waveforms[item, first * HOP : min((end + MARGIN) * HOP, length)])
                encoded[item, start:end] = window[start - first : end - first]
        return encoded

    def _encode(self, samples: Tensor) -> Tensor:
        samples = functional.layer_norm(samples, samples.shape, eps=1e-12)
        centred = functional.pad(samples, (FIELD // 2, FIELD // 2))
        hidden = self.model(centred[None].to(self.model.dtype), output_hidden_states=True).hidden_states
        return torch.cat([functional.layer_norm(hidden[n][0], hidden[n].shape[-1:]) for n in self.layers], dim=-1)
