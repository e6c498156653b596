"""The default aligner against boundaries that people placed. Each floor is about a point under the benchmark."""

import numpy as np
import pytest

import segnet
from benchmarks import alignment, calls
from benchmarks.common import audio_of, load_set
from segnet.align.settings import Settings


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
    assert gross(adapted) < 0.08 and marked < 27 and caught > 62
    monkeypatch.setattr("segnet.align.adaptation.SETTINGS", Settings(least_adaptation=1e9))
    assert gross(calls.aligned_from_text(segmenter, examples)) > gross(adapted) + 0.005
