import pickle

import pytest
import torch
from torch import nn

import segnet
from segnet.models.int8 import Int8Linear, has_int8

pytestmark = pytest.mark.skipif(not has_int8(), reason="this CPU has no int8 kernels")


@pytest.mark.parametrize("bias", [True, False])
def test_each_frame_is_near_float32_whatever_its_scale_and_offset(bias):
    torch.manual_seed(0)
    exact = nn.Linear(256, 64, bias=bias).requires_grad_(False)
    frames = torch.randn(2, 5, 256) * torch.logspace(-2, 2, 5)[:, None] + torch.tensor([0.0, 3.0])[:, None, None]
    errors = (Int8Linear(exact)(frames) - exact(frames)).norm(dim=-1) / exact(frames).norm(dim=-1)
    assert errors.max() < 0.02 and errors.min() > 0


def test_the_largest_products_do_not_overflow_and_a_flat_frame_is_exact():
    exact = nn.Linear(64, 16).requires_grad_(False)
    nn.init.ones_(exact.weight)
    frames = torch.ones(2, 64)
    frames[0, 0] = -1
    torch.testing.assert_close(Int8Linear(exact)(frames), exact(frames))


def test_a_gradient_passes_through_the_exact_layer():
    exact, frames = nn.Linear(8, 4).requires_grad_(False), torch.randn(3, 8, requires_grad=True)
    Int8Linear(exact)(frames).sum().backward()
    torch.testing.assert_close(frames.grad, exact.weight.sum(dim=0).expand(3, -1))


def test_whispers_fast_encoder_is_near_the_exact_one_and_ignores_its_batch(tmp_path):
    transformers = pytest.importorskip("transformers")
    sizes = {"d_model": 512, "encoder_layers": 6, "encoder_attention_heads": 8, "encoder_ffn_dim": 8}
    sizes |= {"decoder_layers": 0, "decoder_attention_heads": 8, "vocab_size": 8, "pad_token_id": 0}
    transformers.WhisperModel(transformers.WhisperConfig(**sizes)).save_pretrained(tmp_path)
    fast, exact = (
        segnet.load(weights="whisper", encoder=str(tmp_path), fast_encoder=each, device="cpu").method.encoder
        for each in (True, False)
    )
    audio, lengths = torch.randn(2, 16_000), torch.tensor([16_000, 6400])
    with torch.inference_mode():
        together, alone = fast(audio, lengths), fast(audio[1:, :6400], lengths[1:])
        assert 0 < (together - exact(audio, lengths)).std() < 0.05
        torch.testing.assert_close(together[1:, :20], alone, atol=1e-3, rtol=0)
        torch.testing.assert_close(pickle.loads(pickle.dumps(fast))(audio, lengths), together)
