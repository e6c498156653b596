import numpy as np
import pytest
import torch
from scipy import ndimage, signal
from torch.func import functional_call

from segnet.dsp.candidates import CandidateFeatures, CandidatePicker
from segnet.dsp.envelopes import PAPER_BANDS, BandEnvelopes
from segnet.dsp.frames import frame_time, remove_offset
from segnet.dsp.level import LevelEnvelopes
from segnet.dsp.mel import LocalLogNorm, MelPower
from segnet.dsp.sliding import sliding_max, sliding_mean, sliding_min
from segnet.dsp.spectral import Flatness, KLDistance, RateOfRise, SpectralEntropy, SpectralFlux


def run(module, x):
    x = torch.as_tensor(x)
    return module.to(x.dtype)(x[None], torch.tensor([x.shape[-1]]))[0][0].detach().numpy()


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


@pytest.mark.parametrize("band", range(1, 5))
def test_envelopes_equal_scipys_filter_and_hilbert(band):
    audio = noise(8000)
    taps = signal.firwin(131, PAPER_BANDS[band], window="hann", pass_zero=False, scale=False, fs=16_000)
    expected = np.abs(signal.hilbert(signal.convolve(audio, taps, "same")))[::16]
    np.testing.assert_allclose(run(BandEnvelopes(cutoff=None), audio)[band, 30:-30], expected[30:-30], atol=0.004)


@pytest.mark.parametrize(("band", "hertz"), [(0, 250), (5, 6500)])
def test_the_outer_bands_follow_a_modulated_tone(band, hertz):
    time = np.arange(16_000) / 16_000
    audio = (1 + 0.5 * np.sin(2 * np.pi * 3 * time)) * np.sin(2 * np.pi * hertz * time)
    expected = np.abs(signal.hilbert(audio))[::16]
    np.testing.assert_allclose(run(BandEnvelopes(), audio)[band, 50:-50], expected[50:-50], rtol=0.12)


def test_a_step_comes_out_at_its_own_time():
    time = np.arange(8000) / 16_000
    envelope = run(BandEnvelopes(), np.sin(2 * np.pi * 2700 * time) * (time >= 0.2503))[3]
    crossing = np.interp(envelope[400] / 2, envelope[240:260], np.arange(240, 260))
    assert frame_time(crossing, 16, 16_000) == pytest.approx(0.2503, abs=2e-4)


def test_gradients_reach_the_waveform_and_the_band_edges():
    module = BandEnvelopes([(200, 900), (1500, 3000)], trainable=True).double()
    audio = torch.tensor(noise(2, 100), requires_grad=True)

    def envelopes(waveforms, edges):
        return functional_call(module, {"edges": edges}, (waveforms, torch.tensor([100, 70])))[0]

    assert torch.autograd.gradcheck(envelopes, (audio, module.edges), fast_mode=True)


@pytest.mark.parametrize("module", [RateOfRise(3), SpectralEntropy(), KLDistance(), SpectralFlux(2), Flatness()])
def test_gradients_of_the_measures(module):
    bands = torch.tensor(np.exp(noise(2, 6, 9)), requires_grad=True)
    assert torch.autograd.gradcheck(lambda x: module(x, torch.tensor([9, 6]))[0], bands, fast_mode=True)


@pytest.mark.parametrize("keys", [{}, {"contour": "kl", "stretch": None}])
def test_gradients_of_the_thirty_inputs(keys):
    module = CandidateFeatures(**keys).double()
    audio = torch.tensor(noise(1, 1500), requires_grad=True)
    assert module(audio, torch.tensor([1500]))[0].shape[1] == 2 + 30
    assert torch.autograd.gradcheck(lambda x: module(x, torch.tensor([1500]))[0], audio, eps=1e-8, fast_mode=True)


def test_measures_worked_by_hand():
    bands = np.array([[1.0, 1, 3], [1, 2, 1]])
    assert run(SpectralEntropy(), bands)[0] == pytest.approx(np.log(2))
    assert run(KLDistance(), bands)[1] == pytest.approx(0.25 * np.log(1.5) - 0.25 * np.log(0.5))
    assert run(SpectralFlux(1), bands)[1] == pytest.approx(np.log(3) / 2)
    assert run(Flatness(), bands) == pytest.approx([1, 2**0.5 / 1.5, 3**0.5 / 2])


def test_rate_of_rise_is_the_slope_of_a_fitted_line():
    x = noise(50)
    np.testing.assert_allclose(run(RateOfRise(4), x), signal.savgol_filter(x, 9, 1, deriv=1, mode="nearest"))


@pytest.mark.parametrize("radius", [0, 1, 6, 40])
def test_sliding_statistics_equal_scipys(radius):
    x, width = noise(30), 2 * radius + 1
    padded, length = torch.tensor(np.r_[x, 99, -99])[None], torch.tensor([30])
    means = [x[max(0, i - radius) : i + radius + 1].mean() for i in range(30)]
    np.testing.assert_allclose(sliding_max(padded, length, radius)[0, :30], ndimage.maximum_filter1d(x, width))
    np.testing.assert_allclose(sliding_min(padded, length, radius)[0, :30], ndimage.minimum_filter1d(x, width))
    np.testing.assert_allclose(sliding_mean(padded, length, radius)[0, :30], means)


def test_a_candidate_is_placed_between_frames():
    frames = np.arange(40.0)
    found, offsets = run(CandidatePicker(), np.maximum(9 - (frames - 10.3) ** 2, 9 - (frames - 28.8) ** 2))
    cells = np.flatnonzero(found)
    assert 4 * cells + offsets[cells] == pytest.approx([10.3, 28.8])


def test_mel_power_equals_torchaudios():
    from torchaudio.transforms import MelSpectrogram

    audio = noise(4001).astype(np.float32)
    theirs = MelSpectrogram(16_000, 256, hop_length=80, f_min=60, f_max=7600, n_mels=48, pad_mode="constant")
    expected = (
        theirs(remove_offset(torch.tensor(audio)[None], torch.tensor([4001]))[0])
        / theirs.mel_scale.fb.sum(0)[:, None]
        / 96
    )
    np.testing.assert_allclose(run(MelPower(), audio), expected, rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize("module", [LocalLogNorm(100), LevelEnvelopes(100)])
def test_normalisation_ignores_gain_a_click_and_what_is_far_away(module):
    bands = np.exp(noise(6, 1) + 0.01 * noise(6, 400))
    changed = 30 * bands
    changed[:, 50] *= 1e4
    changed[:, 300:] *= 1e4
    np.testing.assert_allclose(run(module, changed)[:, 60:180], run(module, bands)[:, 60:180], rtol=0.02)
