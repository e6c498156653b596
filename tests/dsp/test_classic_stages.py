"""The stages of the syllable and speech methods, each against something independent."""

import numpy as np
import pytest
import pywt
import torch
from scipy import ndimage, signal

from segnet import SegnetError, dsp

RANDOM = np.random.default_rng(0)
NOISE = RANDOM.standard_normal(3001)
CONTOUR = np.abs(np.sin(np.arange(150) / 9)) * np.linspace(0.3, 0.9, 150) + 0.1 * RANDOM.random(150)


def batch_of(x):
    return x[None], torch.tensor([x.shape[-1]])


def apply(module, x, *, gradient=False, **more):
    y, _ = module.double()(*batch_of(torch.tensor(x, dtype=torch.float64, requires_grad=gradient)), **more)
    return y[0].detach().numpy()


def whole_frames(x, width, hop):
    """Return the centred frames that lie inside `x`, less their means, and which they are."""
    index = np.array([i for i in range(len(x)) if 0 <= i * hop - width // 2 <= len(x) - width])
    frames = np.stack([x[i * hop - width // 2 :][:width] for i in index])
    return frames - frames.mean(1, keepdims=True), index


def test_pre_emphasis_is_scipys_filter():
    assert apply(dsp.PreEmphasis(0.95), NOISE)[1:] == pytest.approx(signal.lfilter([1, -0.95], 1, NOISE)[1:], abs=1e-6)


def test_median_filter_is_scipys():
    assert apply(dsp.MedianFilter(5), CONTOUR) == pytest.approx(ndimage.median_filter(CONTOUR, 11, mode="nearest"))


def test_teager_energy_of_a_tone_is_its_amplitude_times_the_sine_of_its_frequency_squared():
    tone = 0.5 * np.sin(np.pi / 8 * np.arange(2000)) + 0.2
    assert apply(dsp.TeagerEnergy(), tone) == pytest.approx((0.5 * np.sin(np.pi / 8)) ** 2)


@pytest.mark.parametrize(
    ("kind", "formula", "tolerance"),
    [
        ("square", lambda frames: np.mean(frames**2, 1), 1e-6),
        ("absolute", lambda frames: np.mean(abs(frames), 1) ** 2, 1e-6),
        ("log", lambda frames: np.exp(np.mean(np.log(frames**2), 1)), 0.25),  # less its guard against log 0
    ],
)
def test_energy_follows_its_formula(kind, formula, tolerance):
    frames, index = whole_frames(NOISE, 255, 100)
    assert apply(dsp.ShortTimeEnergy(255, 100, kind), NOISE)[index] == pytest.approx(formula(frames), rel=tolerance)


def test_a_step_in_energy_is_half_way_at_its_own_time():
    x = np.r_[np.zeros(1600), np.resize([1.0, -1.0], 1600)]
    assert apply(dsp.ShortTimeEnergy(160, 160), x)[9:12] == pytest.approx([0, 0.5, 1])


@pytest.mark.parametrize("softness", [0.0, 0.01])
def test_a_tone_crosses_zero_twice_a_period(softness):
    tone = np.sin(2 * np.pi * 0.05 * np.arange(4000) + 0.1) + 3
    assert apply(dsp.ZeroCrossingRate(400, 200, softness), tone) == pytest.approx(0.1, abs=0.003)


def test_band_power_is_scipys_periodogram():
    frames, index = whole_frames(NOISE, 128, 64)
    _, density = signal.periodogram(frames, window="hamming")
    expected = np.stack([density[:, 6:17].sum(1), density[:, 17:41].sum(1)]) / 128
    assert apply(dsp.BandPower(128, 64, [(6, 17), (17, 41)]), NOISE + 1)[:, index] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("wavelet", "levels"), [("db20", 1), ("db20", 2), ("db20", 3), ("sym5", 6), ("haar", 2)])
@pytest.mark.parametrize("scale", [0.0, 0.03, 1.0])
def test_shrinkage_is_pywavelets(wavelet, levels, scale):
    x = NOISE / 5
    x[1000:1002] = 1, -1  # the peak amplitude is 1
    threshold = scale * np.sqrt(2 * np.log(32_000 * np.log2(32_000)))
    coarse, *details = pywt.wavedec(np.pad(x, 1024, mode="edge"), wavelet, level=levels)
    details = [np.sign(each) * np.maximum(abs(each) - threshold, 0) for each in details]
    expected = pywt.waverec([coarse, *details], wavelet)[1024:][: len(x)]
    assert apply(dsp.WaveletShrinkage(wavelet, levels, scale), x) == pytest.approx(expected, abs=1e-5)


def test_a_wavelet_that_is_not_orthogonal_is_refused():
    with pytest.raises(SegnetError, match="orthogonal"):
        dsp.WaveletShrinkage("bior2.2")


def fuzzy_by_the_text(contour, width):
    value, smoothed, padded = 0.0, [], np.r_[np.zeros(6), contour]
    for frame in range(len(contour)):
        inputs = padded[frame : frame + 7] - value
        for centre in np.arange(-3, 4) * width / 2:
            if members := [1 - abs(x - centre) / (width / 2) for x in inputs if abs(x - centre) < width / 2]:
                most = (1 - np.cos(np.pi * np.clip((len(members) / 7 - 0.1) / 0.8, 0, 1))) / 2
                value += centre * np.median(members) * most
        smoothed.append(value)
    return smoothed


@pytest.mark.parametrize("gradient", [False, True], ids=["compiled", "torch"])
def test_fuzzy_smoother_follows_the_text(gradient):
    smoothed = apply(dsp.FuzzySmoother(0.25, saturate=False), CONTOUR, gradient=gradient)
    assert smoothed == pytest.approx(fuzzy_by_the_text(CONTOUR, 0.25), abs=1e-5)


def test_both_paths_of_the_fuzzy_smoother_follow_a_step_of_any_size():
    step = np.r_[np.zeros(5), np.ones(30), np.zeros(30)] + 0.01 * NOISE[:65]
    compiled = apply(dsp.FuzzySmoother(), step)
    assert compiled == pytest.approx(apply(dsp.FuzzySmoother(), step, gradient=True))
    assert compiled[[34, 64]] == pytest.approx([1, 0], abs=0.02)


@pytest.mark.parametrize(
    ("module", "x"),
    [
        (dsp.FuzzySmoother(trainable=True), CONTOUR[:20]),
        (dsp.WaveletShrinkage("db4", scale=0.03, trainable=True), NOISE[:60]),
        (dsp.PreEmphasis(trainable=True), NOISE[:20]),
        (dsp.TeagerEnergy(16, 4), NOISE[:40]),
        (dsp.ZeroCrossingRate(16, 8, softness=0.5), NOISE[:40]),
        (dsp.MinimumPhaseDelay(3, 10), CONTOUR[:30]),
    ],
    ids=lambda value: type(value).__name__,
)
def test_gradients_are_those_of_finite_differences(module, x):
    names = [name for name, _ in module.double().named_parameters()]

    def function(x, *values):
        return torch.func.functional_call(module, dict(zip(names, values, strict=True)), batch_of(x))[0]

    assert torch.autograd.gradcheck(
        function, (torch.tensor(x, requires_grad=True), *module.parameters()), fast_mode=True
    )


def test_group_delay_is_scipys_of_the_windowed_root_cepstrum():
    frames, scale = 2048, 8
    angles = np.linspace(0, np.pi, frames + 1)
    contour = 1.5 + 0.5 * np.cos(76 * angles) + 0.5 * np.cos(42 * angles)
    lags = frames // scale
    causal = np.fft.irfft(contour)[:lags] * np.cos(np.pi / 2 * np.arange(lags) / lags) ** 2
    causal[0] /= 2
    _, expected = signal.group_delay((causal, 1), frames)
    found = apply(dsp.MinimumPhaseDelay(scale, 400), contour[:-1])
    assert found[500:-500] == pytest.approx(expected[500:-500] / lags, abs=0.02)  # of 0.3; falls as 1 / radius


def test_noise_floor_follows_a_step_at_once_and_passes_under_speech_and_over_silence():
    noise = np.r_[np.full(100, 1.0), np.full(100, 4.0)]
    power = noise.copy()
    power[:20] = power[50:70] = power[140:160] = 100
    floor = apply(dsp.NoiseFloor(30, 30, radius=0), np.r_[np.zeros(40), power, np.zeros(40)])
    assert floor[40:-40] == pytest.approx(noise)


@pytest.mark.parametrize("module", [dsp.NoiseFloor(30, 7, radius=0), dsp.RunningPeak(30, 8, radius=0)], ids=str)
def test_lookahead_bounds_what_is_seen(module):
    assert apply(module, CONTOUR[:100])[:92] == pytest.approx(apply(module, CONTOUR)[:92])


@pytest.mark.parametrize("module", [dsp.NoiseFloor(30, 7), dsp.NoiseFloor(9, 40), dsp.RunningPeak(5, 8)], ids=str)
def test_both_paths_of_the_windows_agree(module):
    x = np.r_[CONTOUR[:60], np.zeros(20), CONTOUR[60:]]
    assert apply(module, x) == pytest.approx(apply(module, x, gradient=True))


def test_a_click_is_no_peak_and_thresholds_are_rabiner_and_samburs():
    level = np.ones(60)
    level[10:20], level[40] = 51, 1000
    assert apply(dsp.Thresholds(), level, noise=1.0)[:, 30] == pytest.approx([1 + 0.03 * 50, 5 + 0.15 * 50])
    assert apply(dsp.Thresholds(limit=2), level, noise=1.0)[:, 30] == pytest.approx([2, 10])


def test_density_of_a_case_worked_by_hand():
    power = np.ones((5, 4))
    power[:, 2] += 3  # flat over the noise
    power[1, 3] += 8  # all in one bin, of 8 in the two-sided spectrum, where it stands twice
    assert apply(dsp.SpectralDensity([(1, 2), (2, 4)], pause=2), power) == pytest.approx([0, 0, 1, 4])


def test_both_paths_of_the_density_track_the_noise_and_can_resume():
    power = np.random.default_rng(1).gamma(20, size=(9, 120)) * np.linspace(1, 1.5, 120)
    power[1, 50:70] *= 30
    power[:, :3] = 0
    module = dsp.SpectralDensity(threshold=2.5)
    compiled = apply(module, power)
    assert compiled == pytest.approx(apply(module, power, gradient=True))

    first, state = module.resume(*batch_of(torch.tensor(power[:, :47])), None)
    second, state = module.resume(*batch_of(torch.tensor(power[:, 47:])), state)
    assert torch.cat([first[0], second[0]]).numpy() == pytest.approx(compiled)
    assert state.noise[0].numpy() == pytest.approx(29, rel=0.2)
