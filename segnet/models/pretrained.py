"""Pretrained speech encoders on padded batches, so that no item's hidden states depend on the padding.

Each takes waveforms (batch, samples) of unit variance with their lengths, and gives the input of its first layer and
then each layer's output, as (batch, frames, size).
"""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from segnet.dsp.frames import frame_count, length_mask, mask_padding, split_frames
from segnet.dsp.support import full_precision

HOP, FIELD = 320, 400
"""An encoder's frames are this many samples apart, and this many wide."""


class Wav2Vec2Layers(nn.Module):
    """wav2vec 2.0 and its relatives. Their first convolution is normalised over time, which must leave out padding."""

    def __init__(self, model: Any) -> None:
        super().__init__()
        self.convolutions, self.model = model.feature_extractor.conv_layers, model
        model.feature_extractor = nn.Identity()
        if getattr(model.config, "do_stable_layer_norm", False):
            # This norm follows the model's own last layer. Some versions of transformers apply it to ours too.
            model.encoder.layer_norm = nn.Identity()

    def forward(self, waveforms: Tensor, lengths: Tensor) -> Sequence[Tensor]:
        centred, lengths = functional.pad(waveforms, (FIELD // 2, FIELD // 2)), lengths + FIELD
        x = centred[:, None].to(self.model.dtype)
        first, *others = self.convolutions
        if isinstance(getattr(first, "layer_norm", None), nn.GroupNorm):
            counts = (lengths - first.conv.kernel_size[0]) // first.conv.stride[0] + 1
            x = first.activation(_normalise(first.conv(x), counts, first.layer_norm))
        else:
            x = first(x)
        for convolution in others:
            x = convolution(x)
        return self.model(x, attention_mask=length_mask(centred, lengths), output_hidden_states=True).hidden_states


def _normalise(x: Tensor, counts: Tensor, norm: nn.GroupNorm) -> Tensor:
    """Normalise each channel of `x` (batch, channels, frames) over each item's own frames."""
    with full_precision(x):
        inside, counts = mask_padding(x.float() if x.element_size() < 4 else x, counts), counts[:, None, None]
        mean = inside.sum(-1, keepdim=True) / counts
        variance = torch.linalg.vector_norm(inside, dim=-1, keepdim=True).square() / counts - mean.square()
        scale = norm.weight[:, None] * (variance.clamp(min=0) + norm.eps).rsqrt()
        return torch.addcmul(norm.bias[:, None] - mean * scale, inside, scale).to(x.dtype)


class WhisperLayers(nn.Module):
    """Whisper's encoder, on audio of its true length. Whisper itself pads all audio to 30 s, which is much slower."""

    LEVEL = 0.05
    """The RMS to which the audio is scaled, since Whisper's features depend on the gain."""

    def __init__(self, model: Any) -> None:
        from transformers.audio_utils import mel_filter_bank

        super().__init__()
        self.encoder, self.heads = model.encoder, model.config.encoder_attention_heads
        filters = mel_filter_bank(FIELD // 2 + 1, model.config.num_mel_bins, 0.0, 8000.0, 16_000, "slaney", "slaney")
        self.register_buffer("filters", torch.from_numpy(filters).float(), persistent=False)

    def forward(self, waveforms: Tensor, lengths: Tensor) -> Sequence[Tensor]:
        encoder, counts = self.encoder, frame_count(lengths, HOP // 2)
        x = mask_padding(self._log_mel(waveforms, counts).to(encoder.dtype), counts)
        x = functional.gelu(encoder.conv2(mask_padding(functional.gelu(encoder.conv1(x)), counts)))
        inside = length_mask(x, frame_count(lengths, HOP))[:, None]
        hidden = [x.mT + encoder.embed_positions.weight[: x.shape[-1]]]
        for layer in encoder.layers:
            x = hidden[-1] + self._attend(layer.self_attn, layer.self_attn_layer_norm(hidden[-1]), inside)
            hidden.append(x + layer.fc2(functional.gelu(layer.fc1(layer.final_layer_norm(x)))))
        return hidden

    def _log_mel(self, waveforms: Tensor, counts: Tensor) -> Tensor:
        with full_precision(waveforms):
            window = self.LEVEL * torch.hann_window(FIELD, device=waveforms.device)
            spectra = torch.view_as_real(torch.fft.rfft(split_frames(waveforms, FIELD, HOP // 2) * window))
            powers = mask_padding(
                (spectra.square().sum(-1) @ self.get_buffer("filters").to(waveforms.dtype)).mT, counts
            )
            return (powers.maximum(1e-8 * powers.amax((1, 2), keepdim=True)).clamp(min=1e-10).log10() + 4) / 4

    def _attend(self, attention: Any, x: Tensor, inside: Tensor) -> Tensor:
        query, key, value = (
            project(x).unflatten(-1, (self.heads, -1)).transpose(1, 2)
            for project in (attention.q_proj, attention.k_proj, attention.v_proj)
        )
        attended = functional.scaled_dot_product_attention(query, key, value, attn_mask=inside)
        return attention.out_proj(attended.transpose(1, 2).flatten(2))
