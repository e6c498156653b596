import pytest

from segnet.annotation import Interval, Tier
from segnet.errors import SegnetError
from segnet.methods.tcn.alignment import align, gather_evidence, refine
from segnet.phonetics import Inventory, Transcript, Word, choose_inventory
from tests.sure_network import ARPABET, LENGTH, say, spans

WORDS = {
    "she": ["SH IY1"],
    "had": ["HH AE1 D"],
    "the": ["DH AH0", "DH IY0"],
    "mossy": ["M AO1 S IY0"],
    "log": ["L AA1 G"],
}


def text(words):
    known = (Word(word, tuple(tuple(way.split()) for way in WORDS.get(word, []))) for word in words.split())
    return Transcript(tuple(known), ARPABET, unknown_words=tuple(w for w in words.split() if w not in WORDS))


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
    (wrong,) = result.to_check
    assert (wrong.start, wrong.end) == pytest.approx((450 * LENGTH, 495 * LENGTH), abs=0.5)
    assert f"from {wrong.start:.1f} s to {wrong.end:.1f} s" in result.doubt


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


def test_refinement_aligns_an_unknown_word():
    rough = Tier("phones", [Interval(0.0, 0.02, "l"), Interval(0.02, 0.05, "spn"), Interval(0.05, 0.1, "g")])
    result = refine(*say("_ L Z UW M G _"), rough, ARPABET)
    assert spans(result["phones"]) == [("l", 1, 2), ("spn", 2, 5), ("g", 5, 6)]


def test_a_phone_scores_the_same_in_arpabet_and_in_ipa():
    mixed = Inventory("mixed", {"ʃ": choose_inventory("ipa")["ʃ"]}, base=ARPABET)
    evidence = gather_evidence(say("_ S AA _")[0], Transcript.from_phones(["SH", "ʃ", "AA"], mixed))
    arpabet, ipa = (evidence.read()[:, evidence.topology.phones[label][0].column] for label in ("SH", "ʃ"))
    assert arpabet.tolist() == ipa.tolist()


@pytest.mark.parametrize("vowel", ["AH", "AA", "AE", "EH"])
def test_a_filled_pause_is_aligned_over_its_whole_length(vowel):
    words = (Word("she", (("SH", "IY"),)), Word("uh", (("AH",),), filled_pause=True), Word("add", (("AO", "D"),)))
    result = align(*say(f"_ SH IY {f'{vowel} ' * 8} AO D _"), Transcript(words, ARPABET))
    assert spans(result["words"]) == [("she", 1, 3), ("uh", 3, 11), ("add", 11, 13)]
    assert result["words"][1].confidence > 0.9
