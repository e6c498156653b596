"""The default aligner against boundaries that people placed. Each floor is about a point under the benchmark."""

import numpy as np
import pytest

import segnet
from benchmarks import alignment, calls
from benchmarks.common import audio_of, load_set
from segnet.align.settings import Settings
from tests.talk import FILES, RATE


@pytest.fixture(scope="module")
def segmenter():
    return segnet.load(device="cpu")


def share_within(errors, limit):
    return 100 * np.mean(np.concatenate(errors) <= limit + 1e-6)


def test_english_words_from_text(data, segmenter):
    examples = load_set(data / "timit/train", "words")
    errors = alignment.word_errors(examples, segmenter(audio_of(examples), transcript=alignment.words_of(examples)))
    assert share_within(errors, 0.02) > 73 and share_within(errors, 0.05) > 90


@pytest.mark.parametrize(
    ("name", "every", "inventory", "least"), [("timit", 1, "arpabet", 85.5), ("voxangeles", 4, "ipa", 77)]
)
def test_phones_that_are_given(data, segmenter, name, every, inventory, least):
    examples = alignment.timit(data, "train") if name == "timit" else load_set(data / name / "train", "phones")
    assert share_within(alignment.phones_given(segmenter, examples[::every], inventory), 0.02) > least


def test_calls_gain_from_adaptation_and_their_gross_errors_are_listed(data, segmenter, monkeypatch):
    pytest.importorskip("pypinyin")
    examples = calls.load_calls(data, ["train"], "words")

    def gross(results):
        return np.mean(calls.call_errors(examples, [each["words"] for each in results]) > calls.GROSS)

    adapted = calls.aligned_from_text(segmenter, examples)
    marked, caught, *_ = map(float, calls.caught(examples, adapted))
    assert gross(adapted) < 0.07 and marked < 26 and caught > 70
    monkeypatch.setattr("segnet.align.adaptation.SETTINGS", Settings(least_adaptation=1e9))
    assert gross(calls.aligned_from_text(segmenter, examples)) > gross(adapted) + 0.005


@pytest.mark.parametrize(
    ("pitches", "period", "share"), [((440, 480), 6, 0.4), ((480, 620), 1, 0.5), ((450,), 0.7, 0.5)]
)
def test_a_telephones_tone_is_not_speech(segmenter, pitches, period, share):
    times, speech = np.arange(3 * RATE) / RATE, segnet.io.read_audio(FILES[0], RATE)
    tone = (
        speech.std() * sum(np.sin(2 * np.pi * pitch * times) for pitch in pitches) * (times % period < share * period)
    )
    samples = np.r_[tone + np.random.default_rng(0).normal(0, 1e-3, len(tone)), speech]
    assert segmenter(samples, RATE)["speech"][0].start > 2.9
    assert segmenter(samples, RATE, transcript=FILES[0].with_suffix(".txt"))["words"][0].start > 3


def test_a_filler_that_stands_alone_is_aligned(data, segmenter):
    result = segmenter(data / "spontaneous/cold_corpus.flac", transcript=data / "spontaneous/cold_corpus.txt")
    before, filler = (word for word in result["words"] if word.end > 16.95 and word.start < 19.0)
    assert (before.label, filler.label) == ("one", "uh")
    assert (filler.start, filler.end) == pytest.approx((17.78, 18.32), abs=0.1)
