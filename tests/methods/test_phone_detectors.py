from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import segnet
from benchmarks import common
from segnet.corpora import DEMO_ROOT
from segnet.io import read_audio
from segnet.methods.tcn.nesting import syllable_breaks
from segnet.phonetics import Manner

SENTENCE = DEMO_ROOT / "awb/demo_00.flac"
TCN = segnet.load("tcn")


def assert_nested(annotation):
    speech, syllables, phones = (annotation[name] for name in ("speech", "syllables", "phones"))
    assert set(syllables.edges) <= set(phones.edges)
    assert sum(each.duration for each in syllables) == pytest.approx(sum(each.duration for each in phones))
    for inner in (*syllables, *phones):
        assert any(0 <= outer.start <= inner.start < inner.end <= outer.end <= annotation.duration for outer in speech)
    assert all(0 <= sure <= 1 for tier in annotation.tiers for each in tier for sure in each.edge_confidence)


@given(st.integers(0, 10_000), st.integers(0, 500))
def test_the_tiers_nest_whatever_the_network_says(seed, frames):
    random = np.random.default_rng(seed)
    curves = {head: random.normal(-2, 2, frames) for head in ("syllable", "phonemic", "acoustic")}
    curves["speech"] = np.repeat(random.normal(1, 3, 50), 10)[:frames]
    curves["manner"] = np.log(random.dirichlet(np.ones(len(Manner)), frames)).T
    assert_nested(TCN.method.decode(curves, frames * 0.005))


def test_two_vowels_part_at_their_likeliest_edge_even_if_it_is_weak():
    #                   s    t    a    s    t    a    pause
    logits = np.array([3.0, 0.3, -4, -1.5, -0.8, -3, 3])
    spoken, vowels = np.arange(7) < 6, np.isin(np.arange(7), [2, 5])
    assert np.flatnonzero(syllable_breaks(0.1 * np.arange(7), logits, spoken, vowels)[1:6]).tolist() == [3]


def test_of_two_close_syllable_edges_the_likelier_stays():
    times, logits = np.array([0, 0.03, 0.2, 0.23, 0.4, 0.42, 0.6]), np.array([0.0, 5, 2, 3, 3, 2, 0])
    breaks = syllable_breaks(times, logits, spoken=np.arange(7) < 6, vowels=np.zeros(7, bool))
    assert times[breaks].tolist() == [0, 0.23, 0.4, 0.6]


def test_only_the_acoustic_convention_has_closures():
    phonemic, acoustic = TCN(SENTENCE), segnet.load("tcn", convention="acoustic")(SENTENCE)
    assert_nested(phonemic), assert_nested(acoustic)
    assert {"vowel", "stop", "fricative"} <= set(phonemic["phones"].labels) <= set(Manner) - {"closure", "silence"}
    assert ("closure", "stop") in pairwise(acoustic["phones"].labels)


@pytest.mark.parametrize("method", ["tcn", "mlp"])
def test_sensitivity_trades_precision_for_recall(method):
    low, usual, high = (len(segnet.load(method, sensitivity=each)(SENTENCE)["phones"]) for each in (0.1, 0.5, 0.9))
    assert low < usual < high
    with pytest.raises(segnet.SegnetError, match="from 0 to 1"):
        segnet.load(method, sensitivity=2)


@pytest.mark.parametrize("method", ["tcn", "mlp", "spectral_flux", "kl_peaks"])
def test_nothing_beyond_the_context_changes_a_curve(method):
    segmenter, speech = segnet.load(method), read_audio(SENTENCE, 16_000)
    gap = np.random.default_rng(0).normal(0, 1e-3, int(segmenter.method.context * 16_000))
    quiet, loud = (segmenter.curves(np.r_[speech, gap, gain * speech], 16_000)[0] for gain in (0, 20))
    frames = len(speech) // segmenter.method.hop
    for name in quiet:
        assert np.isclose(quiet[name][..., :frames], loud[name][..., :frames], atol=0.02).mean() > 0.995, name


@pytest.mark.parametrize(
    ("method", "keys", "least"),
    [
        ("tcn", {"convention": "acoustic"}, 0.82),
        ("tcn", {"convention": "acoustic", "weights": "tcn"}, 0.87),
        ("wav2vec2", {"convention": "acoustic"}, 0.88),
        ("mlp", {}, 0.82),
        ("paper/mlp", {}, 0.70),
        ("spectral_flux", {}, 0.76),
        ("kl_peaks", {}, 0.68),
    ],
)
def test_phones_of_real_speech(data, method, keys, least):
    examples = common.load_set(data / "timit/test", "phones")[:: 2 if method == "wav2vec2" else 1]
    assert common.score_boundaries(examples, segnet.load(method, **keys)(common.audio_of(examples))).f1 > least


def test_refinement_brings_another_aligners_edges_closer(data):
    examples = common.load_set(data / "timit/test", "phones", data / "timit_arpabet/test")
    tiers = common.load_tiers(data / "timit_sphinx/test", "phones")
    first = [tiers[example.key] for example in examples]
    refined = segnet.load("mlp")(common.audio_of(examples), alignment=first)
    before, after = (common.score_alignment(examples, each) for each in (first, refined))
    assert (after <= 0.01).mean() > (before <= 0.01).mean() + 0.1
