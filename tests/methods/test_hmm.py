import numpy as np
import pytest

import segnet
from segnet import corpora, io
from segnet.errors import SegnetError
from segnet.evaluation import alignment_errors, share_within
from segnet.phonetics import Transcript

RATE = 16_000


@pytest.fixture(scope="module")
def hmm():
    return segnet.load("hmm")


@pytest.fixture(scope="module")
def sentences():
    """The samples, phones and transcript of some sentences."""
    corpus = corpora.demo()
    tiers = [(each.recording, each.annotation["phones"]) for each in corpus.utterances[:4]]
    return [(io.read_audio(r, RATE), tier, Transcript.from_phones(tier.labels, corpus.inventory)) for r, tier in tiers]


def agreement(first, second, tolerance):
    return share_within(alignment_errors(first, second, np.inf), tolerance)


@pytest.mark.parametrize("adaptation", ["none", "cmllr", "mllr"])
def test_phones_are_placed_and_trusted(sentences, adaptation):
    samples, phones, transcript = sentences[0]
    result = segnet.load("hmm", adaptation=adaptation)(samples, RATE, transcript=transcript)
    assert result["phones"].labels == phones.labels
    assert agreement(phones, result["phones"], 0.05) > 0.85
    assert result.doubt is None


def test_another_sentences_transcript_is_doubted(hmm, sentences):
    assert hmm(sentences[0][0], RATE, transcript=sentences[1][2]).doubt


def test_level_offset_and_digital_silence_move_nothing(hmm, sentences):
    samples, _, transcript = sentences[0]
    clean = hmm(samples, RATE, transcript=transcript)["phones"]
    assert agreement(clean, hmm(0.01 * samples + 0.1, RATE, transcript=transcript)["phones"], 0.001) == 1
    padded = hmm(np.pad(samples, 5 * RATE), RATE, transcript=transcript)
    assert agreement(clean, padded["phones"].crop(5, np.inf), 0.01) > 0.9
    assert padded.doubt is None


def test_untranscribed_speech_on_both_sides_drags_nothing(hmm, sentences):
    samples, phones, transcript = sentences[1]
    before, after = sentences[0][0], sentences[2][0]
    result = hmm(np.concatenate([before, samples, after]), RATE, transcript=transcript)
    assert agreement(phones, result["phones"].crop(len(before) / RATE, np.inf), 0.05) > 0.85
    assert "not in the transcript" in result.doubt


def test_silence_is_doubted_and_too_little_audio_is_refused(hmm):
    assert hmm(np.zeros(RATE, np.float32), RATE, transcript="hello there").doubt
    with pytest.raises(SegnetError, match="do not fit"):
        hmm(np.zeros(100, np.float32), RATE, transcript="hello there")


def test_words_and_closures_of_real_speech(hmm, data):
    path = data / "timit/train/dr1-fvmh0/si1466.wav"
    words = io.read_labels(path.with_suffix(".wrd"))["words"]
    assert agreement(words, hmm(path, transcript=" ".join(words.labels))["words"], 0.05) > 0.75
    phones = io.read_labels(path.with_suffix(".phn"))["phones"]
    assert agreement(phones, hmm(path, alignment=phones)["phones"], 0.02) > 0.65


def test_a_misspelt_adaptation_gets_the_nearest():
    with pytest.raises(SegnetError, match="did you mean 'cmllr'"):
        segnet.load("hmm", adaptation="cmlr")
