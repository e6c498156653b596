"""Transcripts as people have them: long, timed, and not quite what was said."""

import numpy as np
import pytest

from segnet.align import align_posteriors
from segnet.errors import SegnetError
from segnet.inference.labelling.chunks import CurveJoiner, StoredCurve
from segnet.methods.tcn.alignment import STEP, align
from segnet.phonetics import Transcript, Word
from segnet.phonetics.transcript import Line, Token
from tests.sure_network import ARPABET, LENGTH, say, spans

CONSONANTS, VOWELS = [*"PTKBDGFSZMNLRW", "SH"], ["AA", "IY", "UW", "EH", "OW", "AE"]


def sentences(count, seed=0):
    """Sentences of six random words, each spelt as its four phones with hyphens between."""
    generator = np.random.default_rng(seed)
    words = ["-".join(generator.choice(each) for each in (CONSONANTS, VOWELS) * 2) for _ in range(6 * count)]
    return [" ".join(words[first : first + 6]) for first in range(0, len(words), 6)]


def speak(said, noise=0.0):
    """Sentence k starts at phone 3 + 27 k."""
    return say("_ _ _ " + " ".join(f"{sentence} _ _ _" for sentence in said).replace("-", " "), noise=noise)


def token(written):
    if written.startswith("["):
        return Token(written, sound=True)
    word = written.strip("()")
    readings = tuple((Word(way, (tuple(way.split("-")),)),) for way in word.split("/"))
    return Token(written, readings, sound=word != written)


def line(text, *times_and_speaker):
    return Line(text, tuple(map(token, text.split())), *times_and_speaker)


def write(texts):
    return Transcript.from_lines([line(text) if isinstance(text, str) else text for text in texts], ARPABET)


def places(result, tier="utterances"):
    """The number of the spoken sentence at which each line starts."""
    return [round((each.start / LENGTH - 3) / 27, 1) for each in result[tier]]


@pytest.mark.parametrize("count", [3, 12])  # one piece, and several
@pytest.mark.parametrize("place", [0, 1, None])
def test_a_sentence_that_was_not_read_is_left_out_and_listed(count, place):
    said, (unread,) = sentences(count), sentences(1, seed=1)
    written = list(said)
    written.insert(count if place is None else place, unread)
    result = align(*speak(said), write(written))
    assert result["utterances"].labels == said
    assert places(result) == list(range(count))
    assert result.unsaid_words == tuple(unread.split())
    assert [span.label for span in result.to_check] == [f"not said: {unread}"]


def test_a_list_of_phones_keeps_those_that_were_not_said():
    phones = " ".join(sentences(3)).replace("-", " ").split()
    result = align(*speak(sentences(2)), Transcript.from_phones(phones, ARPABET))
    assert result["phones"].labels == phones
    assert result.doubt


def test_a_passage_far_longer_than_the_beam_may_be_unread():
    said = sentences(30)
    result = align(*speak(said), write([*said[:15], *sentences(60, seed=1), *said[15:]]))
    assert result["utterances"].labels == said
    assert places(result) == list(range(30))


def test_no_word_strays_onto_speech_that_is_not_in_the_text():
    said = sentences(9)
    said[0] = f"{said[3].split()[0]} {said[0].split(maxsplit=1)[1]}"  # the first word of the text, said early
    result = align(*speak(said), write(said[3:7]))
    assert places(result) == [3, 4, 5, 6]
    assert [(round(span.start), round(span.end)) for span in result.to_check] == [(0, 7), (16, 20)]


@pytest.mark.parametrize("seed", range(1, 5))
def test_an_unread_title_does_not_stray_onto_an_introduction(seed):
    said, title = sentences(4), " ".join(sentences(1, seed)[0].split()[:2])
    result = align(*speak(said, noise=1.5), write([title, *said[1:]]))
    assert result["utterances"].labels == said[1:]
    assert result.unsaid_words == tuple(title.split())


def test_a_short_sentence_that_was_said_stays_beside_untranscribed_speech():
    first, *rest = sentences(4)
    short = " ".join(first.split()[-2:])
    assert align(*speak([first, *rest], noise=1.5), write([short, *rest]))["utterances"].labels == [short, *rest]


def test_a_retake_does_not_split_its_sentence():
    first, second, third = sentences(3)
    broken = " ".join([*second.split()[:4], *sentences(1, seed=1)[0].split()[:2]])
    assert places(align(*speak([first, broken, second, third]), write([first, second, third]))) == [0, 2, 3]


@pytest.mark.parametrize("noise", [0.0, 3.0])
def test_the_place_is_kept_however_badly_the_network_hears(noise):
    said = sentences(40)
    result = align(*speak(said, noise), write(said))
    assert places(result) == pytest.approx(range(40), abs=0.15)
    assert not result.unsaid_words
    assert result.doubt is None
    assert align(*speak(said, noise), write(sentences(40, seed=1))).doubt


def test_a_warning_covers_the_whole_of_a_wrong_stretch():
    said = sentences(30)
    result = align(*speak(said), write([*said[:10], *sentences(8, seed=1), *said[18:]]))
    (wrong,) = result.to_check
    assert (wrong.start / LENGTH, wrong.end / LENGTH) == pytest.approx((3 + 270, 486), abs=4)
    assert result.confidence < 0.5


@pytest.mark.parametrize(("late", "slow"), [(0.5, 1.0), (-0.5, 1.0), (20.0, 1.0), (0.0, 1.2)])
def test_times_are_guides_and_not_walls(late, slow):
    said = sentences(20)
    times = [[late + slow * LENGTH * (27 * k + phone) for phone in (3, 27)] for k in range(20)]
    result = align(*speak(said), write(line(text, *span) for text, span in zip(said, times, strict=True)))
    assert places(result) == list(range(20))
    assert result.doubt is None


def test_times_choose_among_speakers_who_say_the_same():
    same, other = sentences(2)
    lines = [
        line(text, LENGTH * (27 * k + 3), LENGTH * (27 * k + 27), "AB"[k % 2])
        for k, text in enumerate([same, same, other, same])
    ]
    result = align(*speak([same, same, other, same]), write(lines))
    assert (places(result, "A - utterances"), places(result, "B - utterances")) == ([0, 2], [1, 3])


def test_a_hidden_word_stays_in_its_turn_though_another_speaker_says_it_later():
    said = sentences(6)
    lines = [line(" ".join(said), 0.0, 13.0, "A"), line(said[4].split()[2], 2.5, 3.0, "B")]
    result = align(*speak(said), write(lines))
    (word,) = result["B - words"]
    assert "two speakers talk at once" in [
        span.label for span in result.to_check if span.start < word.end < span.end + 0.05
    ]
    assert 2.3 < word.start < word.end < 3.2


def test_the_audio_picks_the_reading():
    result = align(*say("_ S IY T UW M AA N OW _"), write(["S-IY-T-UW/S-IY M-AA/M-AA-N-OW-T-IY/M-AA-N-OW"]))
    assert result["words"].labels == ["S-IY-T-UW", "M-AA-N-OW"]


def test_words_in_brackets_are_aligned_only_if_they_are_said():
    result = align(*say("_ S IY T UW M AA N OW _"), write(["(P-AE-L) S-IY (T-UW) M-AA-N-OW"]))
    assert result["text"].labels == ["S-IY", "(T-UW)", "M-AA-N-OW"]
    assert not result.unsaid_words


def test_a_tag_gets_an_interval_only_where_there_is_a_sound():
    curves, duration = say("_ _ S IY _ _ _ _ _ _ _ _ M AA _ _ _ _ T UW _ _")
    phone = np.arange(len(curves["speech"])) * STEP // LENGTH
    curves["level"] = np.where((curves["speech"] > 0) | ((phone >= 6) & (phone < 10)), -20.0, -60.0)
    result = align(curves, duration, write(["S-IY [laughs] M-AA [sighs] T-UW"]))
    assert [(label, round(a), round(b)) for label, a, b in spans(result["text"])][1:3] == [
        ("[laughs]", 6, 10),
        ("M-AA", 12, 14),
    ]
    assert len(result["text"]) == 4
    assert len(result["words"]) == 3


def test_curves_on_disk_give_the_same_result(monkeypatch):
    monkeypatch.setattr("segnet.inference.labelling.chunks.MOST_IN_MEMORY", 0)
    said, joiner = sentences(10), CurveJoiner(may_store=True)
    curves, duration = speak(said)
    for frames in (slice(1000), slice(1000, None)):
        joiner.add({name: curve[..., frames] for name, curve in curves.items()})
    assert isinstance(joiner.result()["manner"], StoredCurve)
    assert align(joiner.result(), duration, write(said)) == align(curves, duration, write(said))


def test_any_classifiers_posteriors_can_be_aligned():
    labels = ["sil", "S", "IY", "M", "AA"]
    logits = 6 * np.eye(5)[np.repeat([0, 1, 2, 0, 3, 4, 0], 10)]
    result = align_posteriors(logits, labels, write(["S-IY M-AA"]))
    assert result["words"].edges == pytest.approx([0.095, 0.295, 0.395, 0.595])
    assert result.doubt is None
    assert align_posteriors(logits, labels, write(["M-AA S-IY AA-S"])).doubt
    with pytest.raises(SegnetError, match="no column for T"):
        align_posteriors(logits, labels, write(["T-AA"]))
