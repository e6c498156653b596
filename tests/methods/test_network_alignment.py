import numpy as np
import pytest

from segnet.annotation import Interval, Tier
from segnet.errors import SegnetError
from segnet.methods.tcn.alignment import STEP, align, refine
from segnet.phonetics import ENGLISH_PHONES, INVENTORIES, Height, Manner, Place, Transcript, Word

ARPABET = INVENTORIES["arpabet"]
WORDS = {
    "she": ["SH IY1"],
    "had": ["HH AE1 D"],
    "the": ["DH AH0", "DH IY0"],
    "mossy": ["M AO1 S IY0"],
    "log": ["L AA1 G"],
}
LENGTH = 0.0812


def say(labels, inventory=ARPABET):
    """The curves of a network that is sure of these phones and pauses (_), each LENGTH long, and their duration."""
    phones = [inventory["sil" if label == "_" else label] for label in labels.split()]
    duration = LENGTH * len(phones)
    times = np.arange(int(np.ceil(duration / STEP))) * STEP
    owners = np.minimum(times // LENGTH, len(phones) - 1).astype(int)

    def head(classes, feature):
        truth = np.array([[getattr(phone, feature) == each for phone in phones] for each in classes])
        chances = truth[:, owners] + 1e-3
        return np.log(chances / chances.sum(axis=0)).astype(np.float32)

    distance = np.abs(times / LENGTH - np.round(times / LENGTH)) * LENGTH
    edges = np.maximum(3 - (distance / 0.007) ** 2, -6).astype(np.float32)
    manner = head(Manner, "manner")
    curves = {
        "speech": -manner[-1] - 3,
        "syllable": np.zeros_like(edges),
        "phonemic": edges,
        "acoustic": edges,
        "manner": manner,
        "english": head([*ENGLISH_PHONES, None], "english"),
        "place": head(Place, "place"),
        "height": head(Height, "height"),
        "voiced": head([False, True], "voiced"),
        "rounded": head([False, True], "rounded"),
    }
    return curves, duration


def text(words):
    known = (Word(word, tuple(tuple(way.split()) for way in WORDS.get(word, []))) for word in words.split())
    return Transcript(tuple(known), ARPABET, unknown_words=tuple(w for w in words.split() if w not in WORDS))


def spans(tier):
    return [(i.label, round(i.start / LENGTH, 1), round(i.end / LENGTH, 1)) for i in tier]


def test_words_syllables_and_phones_get_their_times_between_frames():
    result = align(*say("_ DH IY _ M AO S IY L AA G _"), text("the mossy log"))
    assert spans(result["words"]) == [("the", 1, 3), ("mossy", 4, 8), ("log", 8, 11)]
    assert [span[1:] for span in spans(result["syllables"])] == [(1, 3), (4, 6), (6, 8), (8, 11)]
    assert " ".join(result["phones"].labels) == "DH IY0 M AO1 S IY0 L AA1 G"
    assert result.confidence > 0.9
    assert result.doubt is None


def test_speech_may_fill_the_whole_file():
    assert spans(align(*say("SH IY"), text("she"))["words"]) == [("she", 0, 2)]


def test_another_language_keeps_its_labels_and_may_pause_between_phones():
    transcript = Transcript.from_phones(["ɲ", "øː", "χ", "ɨ"], "ipa")
    result = align(*say("_ ɲ øː _ _ _ χ ɨ _", transcript.inventory), transcript)
    assert list(result) == ["syllables", "phones"]
    assert spans(result["phones"]) == [("ɲ", 1, 2), ("øː", 2, 3), ("χ", 6, 7), ("ɨ", 7, 8)]


def test_an_unknown_word_is_one_phone_and_is_listed():
    result = align(*say("_ SH IY Z UW M Z L AA G _"), text("she zooms log"))
    assert spans(result["words"]) == [("she", 1, 3), ("zooms", 3, 7), ("log", 7, 10)]
    assert result["phones"][2].label == "spn"
    assert result.unknown_words == ("zooms",)


def test_untranscribed_speech_is_left_out_and_doubted():
    other = "K UW N F OY T CH ER Z OW P _ " * 4
    result = align(*say(f"{other} SH IY HH AE D _ {other} L AA G _ {other}"), text("she had log"))
    assert spans(result["words"]) == [("she", 48, 50), ("had", 50, 53), ("log", 102, 105)]
    assert result.confidence < 0.1
    assert "not in the transcript" in result.doubt


def test_the_wrong_word_has_the_lowest_confidence():
    words = align(*say("_ SH IY HH AE D F UW N CH L AA G _"), text("she had mossy log"))["words"]
    assert [word.confidence > 0.5 for word in words] == [True, True, False, True]


@pytest.mark.parametrize("said", ["_ K UW N F OY T CH ER _", "_ _ _ _ _ _ _ _", "_"])
def test_the_wrong_transcript_is_doubted(said):
    result = align(*say(said), text("she had the log"))
    assert result["words"].labels == ["she", "had", "the", "log"]
    assert all(phone.duration > 0 for phone in result["phones"])
    assert result.confidence < 0.5
    assert result.doubt


def test_a_wrong_passage_in_a_long_recording_is_located():
    right = "SH IY HH AE D DH AH M AO S IY L AA G _ "
    result = align(
        *say(right * 30 + "K UW N F OY T CH ER Z OW P UW K N _ " * 3 + right * 30), text(" ".join([*WORDS] * 63))
    )
    start = float(result.doubt.split("from ")[1].split()[0])
    assert start == pytest.approx(450 * LENGTH, abs=1)


def test_a_transcript_too_long_for_its_audio_is_refused():
    with pytest.raises(SegnetError, match="40 phones do not fit"):
        align(*say("_"), text("mossy " * 10))


def test_an_empty_transcript_gives_empty_tiers():
    result = align(*say("_ _ _"), text(""))
    assert [len(tier) for tier in result.tiers] == [0, 0, 0]
    assert result.doubt is None


def test_refinement_moves_edges_as_far_as_the_evidence_asks():
    rough = Tier("phones", [Interval(0.0, 0.02, "l"), Interval(0.02, 0.05, "aa1"), Interval(0.05, 0.1, "g")])
    result = refine(*say("_ _ _ _ L AA G _"), rough, ARPABET)
    assert spans(result["phones"]) == [("l", 4, 5), ("aa1", 5, 6), ("g", 6, 7)]
