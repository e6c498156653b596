"""The TCN's fast paths against its plain one."""

import pytest
import torch

from segnet.dsp import pad_batch
from segnet.dsp.frames import length_mask
from segnet.models.tcn import Stack, _dropout
from segnet.models.winograd import residual_convolution
from tests.stages import build, sentence


@pytest.mark.parametrize("dilation", [1, 2, 3, 8])
def test_winograds_convolution_equals_torchs_and_reads_no_padding(dilation, monkeypatch):
    monkeypatch.setattr("segnet.models.winograd.BLOCK", 50)
    torch.manual_seed(dilation)
    stack, lengths = Stack(5, [dilation]), [37, 0, 1, 4, 33, 16]
    stack[0].bias.data.normal_()
    x = torch.randn(len(lengths), 37, 5)
    inside = length_mask(x.mT, torch.tensor(lengths)).mT
    found = residual_convolution(torch.where(inside, x, torch.nan), lengths, stack[0].weight, stack[0].bias, dilation)
    torch.testing.assert_close(found, stack(x, inside.float()))


def test_large_batches_on_one_thread_give_the_plain_paths_curves(monkeypatch):
    method, speech, calls = build("tcn"), sentence(16_000), []
    batch = pad_batch([speech[:20_001], speech[:0], speech[3000:9000]])
    plain, _ = method(*batch)  # a gradient is wanted
    monkeypatch.setattr("segnet.dsp.support.LARGE", 1)
    monkeypatch.setattr(torch, "get_num_threads", lambda: 1)
    monkeypatch.setattr(
        "segnet.models.tcn.residual_convolution", lambda *args: calls.append(1) or residual_convolution(*args)
    )
    with torch.inference_mode():
        fast, _ = method.forward_for_decode(*batch)
    assert calls and set(fast) < set(plain)
    torch.testing.assert_close(fast, {key: plain[key] for key in fast}, atol=2e-4, rtol=0)


def test_dropout_drops_its_share_and_keeps_the_mean():
    torch.manual_seed(0)
    dropped = _dropout(torch.ones(20_000, 4), 0.3)
    assert (dropped == 0).float().mean(0).tolist() == pytest.approx([0.3] * 4, abs=0.01)
    assert dropped.mean() == pytest.approx(1, abs=0.01)


def test_the_compiled_filter_bank_equals_the_matrix_product(monkeypatch):
    mel, speech = build("MelPower"), sentence(16_000)
    batch = pad_batch([speech[:20_001], speech[3000:9000]])
    plain, _ = mel(*batch)
    monkeypatch.setattr("segnet.dsp.support.LARGE", 1)
    torch.testing.assert_close(mel(*batch)[0], plain, atol=0, rtol=1e-5)
