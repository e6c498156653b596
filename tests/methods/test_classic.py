"""The syllable and speech methods as a user meets them."""

import functools

import numpy as np
import pytest
import soxr
import torch
from scipy import signal

import segnet
from segnet import SegnetError, corpora, io
from segnet.annotation import Interval, Tier
from segnet.evaluation import Counts, boundary_counts, speech_counts
from segnet.methods.registry import build_method
from segnet.phonetics import syllabify

RATE = 16_000
SYLLABLES = ["wavelet_fuzzy", "fuzzy", "moving_average", "adaptive_threshold", "group_delay"]
SPEECH = ["energy_zcr", "subband_density"]
PRESETS = [prefix + name for name in SYLLABLES + SPEECH for prefix in ("", "paper/")]
FOLLOWS_ITS_NOISE = [name for name in PRESETS if name != "paper/subband_density"]

load = functools.cache(segnet.load)


def noise(seconds, level, seed=0):
    return level * np.random.default_rng(seed).standard_normal(round(seconds * RATE))


@functools.cache
def sentence(index=0):
    speech = np.pad(io.read_audio(corpora.demo().utterances[index].recording, RATE), RATE // 5)
    return speech + noise(len(speech) / RATE, 3e-4, index)


def found(name, x, rate=RATE):
    return load(name)(x, rate).tiers[0]


def agreement(first, second, tolerance=0.02):
    return boundary_counts(first, second, 1e6, tolerance).f1


def with_click(x):
    return np.where(np.arange(len(x)) == RATE, 1.0, x / 20)


@pytest.mark.parametrize("name", PRESETS)
@pytest.mark.parametrize(
    ("change", "least"),
    [(lambda x: x / 100, 1), (lambda x: x + 0.2, 0.9), (lambda x: -x, 1), (with_click, 0.85)],
    ids=["quiet", "offset", "inverted", "click"],
)
def test_level_changes_nothing(name, change, least):
    clean = found(name, sentence())
    assert clean and agreement(clean, found(name, change(sentence()))) >= least


@pytest.mark.parametrize("name", SYLLABLES + SPEECH)
def test_clipping_changes_little(name):
    x = sentence()
    assert agreement(found(name, x), found(name, np.clip(2 * x / abs(x).max(), -1, 1)), 0.03) >= 0.85


@pytest.mark.parametrize("name", PRESETS)
def test_digital_silence_around_a_sentence_only_shifts_it(name):
    padded = found(name, np.pad(sentence(), 2 * RATE))
    assert padded[0].start > 2
    assert agreement(found(name, sentence()), padded.crop(2, 100)) >= 0.9


@pytest.mark.parametrize("name", SYLLABLES + SPEECH)
@pytest.mark.parametrize(("rate", "least"), [(8_000, 0.8), (44_101, 0.9)])
def test_any_sample_rate_gives_the_same_times(name, rate, least):
    resampled = found(name, soxr.resample(sentence(), RATE, rate), rate)
    assert agreement(found(name, sentence()), resampled, 0.04) >= least


@pytest.mark.parametrize("name", FOLLOWS_ITS_NOISE)
def test_what_lies_beyond_the_context_has_no_say(name):
    method = load(name).method
    rate, gap = method.sample_rate, (method.frames(method.context) + 1) * method.hop
    middle = np.pad(sentence(), (gap, gap)) + np.resize(noise(1, 1e-4), len(sentence()) + 2 * gap)
    loud = np.resize(20 * sentence(1), 128 * method.hop)
    alone = found(name, middle, rate)
    inside = found(name, np.r_[loud, middle, loud], rate).crop(len(loud) / rate, 1e3)
    between = [edge for edge in inside.edges if gap / rate < edge < (len(middle) - gap) / rate]
    assert between and between == pytest.approx(
        [e for e in alone.edges if gap / rate < e < (len(middle) - gap) / rate], abs=1e-4
    )


@pytest.mark.parametrize("name", FOLLOWS_ITS_NOISE)
def test_speech_from_the_first_sample_to_the_last_is_found(name):
    loud = np.flatnonzero(abs(sentence()) > 0.5 * abs(sentence()).max())
    x = sentence()[loud[0] : loud[-1]]
    tier = found(name, x)
    assert tier[0].start < 0.02 and tier[-1].end > len(x) / RATE - 0.02


@pytest.mark.parametrize("name", FOLLOWS_ITS_NOISE)
@pytest.mark.parametrize("pole", [0.0, 0.9, 0.995])
def test_steady_noise_of_any_colour_is_no_speech(name, pole):
    x = signal.lfilter([1], [1, -pole], noise(5, 1e-4))
    assert not found(name, np.pad(x, RATE // 2))


@pytest.mark.parametrize("name", ["energy_zcr", "subband_density", "wavelet_fuzzy"])
def test_speech_is_found_10_db_over_white_noise(name):
    x = np.pad(sentence(), RATE)
    noisy = x + noise(len(x) / RATE, sentence().std() / 10**0.5, seed=1)
    assert speech_counts(found(name, x), found(name, noisy), len(x) / RATE).f1 > 0.75


@pytest.mark.parametrize("kind", ["square", "absolute", "log"])
def test_a_tone_is_voiced_and_a_hiss_is_not(kind):
    x = noise(2.5, 1e-4)
    x[8_000:16_000] += 0.3 * np.sin(2 * np.pi * 300 / RATE * np.arange(8_000))
    x[16_000:20_000] += noise(0.25, 0.05)
    annotation = segnet.load("energy_zcr", energy=kind, padding=0)(x, RATE)
    assert annotation["speech"].edges == pytest.approx([0.5, 1.25], abs=0.011)
    assert annotation["voicing"].labels == ["voiced", "unvoiced"]
    assert annotation["voicing"].edges == pytest.approx([0.5, 1, 1.25], abs=0.02)


@pytest.mark.parametrize("name", ["energy_zcr", "paper/energy_zcr"])
def test_the_crossing_threshold_follows_the_quiet_frames_unless_it_is_given(name):
    def tone(hertz, samples):
        return np.sin(2 * np.pi * hertz / RATE * np.arange(samples))

    def voicing(background, **keys):
        x = 1e-3 * tone(background, 2 * RATE)
        x[12_000:20_000] += 0.3 * tone(1150, 8_000)  # 2,300 crossings a second
        return max(segnet.load(name, **keys)(x, RATE)["voicing"], key=lambda each: each.duration).label

    assert (voicing(1000), voicing(1250)) == ("unvoiced", "voiced")
    assert voicing(1000, unvoiced_crossings=2500) == voicing(100, crossings_range=[2400, 2500]) == "voiced"


@pytest.mark.parametrize("name", SPEECH)
def test_endpoints_are_the_first_and_last_of_a_recording_of_several_chunks(name):
    segmenter = segnet.load(name, endpoints=True)
    annotation = segmenter(np.r_[sentence(), np.zeros(200 * RATE), sentence(1)], RATE)
    speech, endpoints = annotation["speech"], annotation.tiers[-1]
    assert speech[-1].start > 200
    assert [(point.label, point.time) for point in endpoints.points] == [
        ("start", speech[0].start),
        ("end", speech[-1].end),
    ]
    assert segmenter(np.zeros(RATE), RATE).tiers[-1].points == ()


@pytest.mark.parametrize("name", SYLLABLES)
def test_each_swell_of_a_tone_is_a_syllable_with_its_nucleus_and_the_pause_is_empty(name):
    times = np.arange(3 * RATE // 4) / RATE
    word = np.sin(2 * np.pi * 400 * times) * (0.02 + 0.3 * np.sin(4 * np.pi * times) ** 2)
    x = np.tile(np.pad(word, RATE // 4), 2) + noise(2.5, 1e-4)
    syllables, nuclei = segnet.load(name, nuclei=True)(x, RATE).tiers
    assert syllables.edges == pytest.approx([0.25, 0.5, 0.75, 1, 1.5, 1.75, 2, 2.25], abs=0.035)
    assert [point.time for point in nuclei.points] == pytest.approx(
        [0.375, 0.625, 0.875, 1.625, 1.875, 2.125], abs=0.05
    )


def test_shrinkage_drains_a_hiss_that_would_pass_for_a_syllable():
    swell = np.hanning(RATE // 4)
    hiss = signal.lfilter(*signal.butter(8, 0.5, "high"), noise(0.25, 0.01)) * swell
    x = np.pad(np.r_[hiss, 0.3 * swell * np.sin(0.2 * np.arange(len(swell)))], RATE // 2) + noise(1.5, 1e-5)
    assert (len(found("paper/fuzzy", x)), len(found("paper/wavelet_fuzzy", x))) == (2, 1)


def test_the_smoothed_contour_has_a_gradient_for_the_waveform_and_every_learnable_setting():
    method = build_method("wavelet_fuzzy", trainable=True, shrinkage=0.01)
    waveform = torch.tensor(sentence()[:RATE], dtype=torch.float32, requires_grad=True)
    method(waveform[None], torch.tensor([RATE]))[0]["smoothed"].square().sum().backward()
    gradients = {name: parameter.grad for name, parameter in method.named_parameters()}
    assert set(gradients) == {"emphasis.coefficient", "smoother.width", "shrinkage.scale"}
    assert all(gradient.isfinite().all() and gradient.any() for gradient in (waveform.grad, *gradients.values()))


@pytest.mark.parametrize("name", ["wavelet_fuzzy", "group_delay", "subband_density"])
def test_half_precision_is_not_used_on_powers(name):
    assert segnet.load(name, precision="bfloat16", device="cpu")(sentence(), RATE).tiers[0] == found(name, sentence())


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("energy_zcr", "energy", "squared"),
        ("energy_zcr", "min_pause", -1),
        ("energy_zcr", "step", 0),
        ("energy_zcr", "crossings_range", [3000, 2000]),
        ("energy_zcr", "emphasis_lags", 3),
        ("subband_density", "bands", [1000, 300]),
        ("subband_density", "bands", 300),
        ("subband_density", "feature", "entropy"),
        ("wavelet_fuzzy", "wavelet", "db99"),
        ("wavelet_fuzzy", "width", "wide"),
    ],
)
def test_a_bad_setting_is_refused_by_name(name, key, value):
    with pytest.raises(SegnetError, match=key):
        segnet.load(name, **{key: value})


@pytest.mark.parametrize("name", PRESETS[:10])
def test_syllables_of_real_speech_beat_a_boundary_every_200_ms(name, data):
    corpus = corpora.timit(data / "timit/train/dr1-fvmh0")
    counts = Counts()
    for each, result in zip(corpus.utterances, load(name)([u.recording for u in corpus.utterances]), strict=True):
        reference = syllabify(each.annotation["phones"], corpus.inventory)
        counts += boundary_counts(reference, result["syllables"], result.duration, 0.05)
    assert counts.f1 > (0.5 if name.startswith("paper/") else 0.63)


@pytest.mark.parametrize("name", SPEECH)
def test_real_speech_is_found_in_rain(name, data):
    utterance = corpora.timit(data / "timit/train/dr1-fvmh0").utterances[0]
    x, phones = np.pad(io.read_audio(utterance.recording, RATE), 2 * RATE), utterance.annotation["phones"]
    rain = np.resize(io.read_audio(min((data / "noise/train/rain").iterdir()), RATE), len(x))
    reference = Tier("speech", [Interval(phones[0].start + 2, phones[-1].end + 2, "speech")])
    assert speech_counts(reference, found(name, x + 0.3 * rain * x.std() / rain.std()), len(x) / RATE).f1 > 0.9


@pytest.mark.parametrize("keys", [{}, {"emphasis": 0.0}, {"step": 0.004}])
def test_the_compiled_measures_of_energy_zcr_equal_torchs(keys):
    method = segnet.load("energy_zcr", **keys).method
    waveforms = 0.3 + torch.randn(2, 4000, dtype=torch.float64, generator=torch.Generator().manual_seed(0))
    lengths = torch.tensor([4000, 2500])
    compiled, _ = method.measure(waveforms, lengths)
    torch.testing.assert_close(compiled, method.measure(waveforms.requires_grad_(), lengths)[0])


def test_subband_density_judges_by_ratios_even_under_the_last_bit_of_16():
    assert agreement(found("subband_density", sentence()), found("subband_density", sentence() / 1000), 0.002) == 1


@pytest.mark.parametrize("name", PRESETS)
def test_a_flickering_last_bit_is_no_speech(name):
    flickers = np.random.default_rng(0).choice([-1, 0, 1], 10 * RATE, p=[0.01, 0.98, 0.01])
    assert not found(name, flickers / 2**15)
