import numpy as np
import pytest

from benchmarks.confidence import calibration, found_in_a_tenth
from scripts.fit_confidence import fit, observe
from segnet.align import align_posteriors
from segnet.align.confidence import of_both_edges, weak_places
from segnet.align.cues import WEIGHTS
from segnet.annotation import Interval, Tier
from segnet.annotation.events import middle
from segnet.methods.tcn.alignment import STEP, align
from segnet.phonetics import INVENTORIES, Transcript
from tests.align.test_mismatch import sentences, speak, write
from tests.sure_network import ARPABET, LENGTH, say


def confidences(tier):
    return np.array([each.confidence for each in tier])


def with_a_hidden_edge():
    """Nothing shows where the first of two long vowels ends."""
    curves, duration = say("_ S IY T AA AA AA AA AA AA K UW M _")
    for head in ("phonemic", "acoustic"):
        curves[head][round(4.5 * LENGTH / STEP) : round(9.5 * LENGTH / STEP)] = -6
    return curves, duration


def test_clear_phones_are_sure_and_none_is_to_be_checked():
    said = sentences(2)
    result = align(*speak(said), write(said))
    assert confidences(result["phones"]).min() > 0.95
    assert not result.to_check


def test_an_edge_that_cannot_be_heard_lowers_its_two_phones_though_they_fit():
    result = align(*with_a_hidden_edge(), write(["S-IY T-AA AA-K UW-M"]))
    phones = confidences(result["phones"])
    assert np.flatnonzero(phones < 0.9).tolist() == [3, 4]
    start, end = result["phones"][3].margins
    assert end > 0.03 >= start
    assert confidences(result["words"]) == pytest.approx(phones.reshape(4, 2).min(axis=1))
    assert result.doubt is None


def test_an_edge_that_cannot_be_heard_is_a_place_to_check():
    result = align(*with_a_hidden_edge(), write(["S-IY T-AA AA-K UW-M"]))
    before, after = result["phones"][3:5]
    (place,) = result.to_check
    assert (place.start, place.end, place.label) == (middle(before), middle(after), "uncertain boundaries: AA AA")
    assert place.confidence == min(before.confidence, after.confidence)


def test_a_place_holds_the_weak_edges_and_no_others():
    margins = [0.02, 0.5, 0.5, 0.02, 0.02, 0.5]
    phones = [Interval(n, n + 1, "abcde"[n], 0.6, margins=tuple(margins[n : n + 2])) for n in range(5)]
    places = [(place.start, place.end, place.label.split(": ")[1]) for place in weak_places(phones, [])]
    assert places == [(0.5, 2.5, "a b c"), (4.5, 5, "e")]
    assert len(list(weak_places(phones, [Interval(4, 5, "listed already")]))) == 1


def test_a_phones_confidence_rises_with_its_edges_from_the_chance_level():
    values = [of_both_edges(chance, chance) for chance in np.linspace(0, 1, 201)]
    assert 0.3 < values[0] < 0.5 and values[-1] == 1
    assert np.diff(values).min() > 0 and np.diff(values).max() < 0.01


def test_a_wrong_word_is_named():
    said = sentences(3)
    words = said[1].split()
    result = align(*speak(said), write([said[0], " ".join([*words[:2], "CH-OY-TH-ER", *words[3:]]), said[2]]))
    (place,) = (span for span in result.to_check if span.label == "does not sound like: CH-OY-TH-ER")
    assert place.start < 40 * LENGTH < place.end
    weakest = min(result["words"], key=lambda word: word.confidence)
    assert weakest.label == "CH-OY-TH-ER" and weakest.confidence <= place.confidence < 0.5


@pytest.mark.parametrize("noise", [0.0, 3.0])
@pytest.mark.parametrize("count", [1, 8])
def test_no_phone_of_a_wrong_transcript_is_sure(count, noise):
    result = align(*speak(sentences(count), noise), write(sentences(count, seed=1)))
    assert confidences(result["phones"]).max() <= 0.5


def test_a_wrong_passage_lowers_only_its_own_words():
    said = sentences(15)
    result = align(*speak(said), write([*said[:5], *sentences(5, seed=1), *said[10:]]))
    words = confidences(result["words"])
    assert max(words[30:-30]) < 0.5 < 0.9 < min(*words[:28], *words[-28:])


def test_a_model_without_boundary_scores_doubts_the_phone_that_it_does_not_hear():
    labels, heard = ["sil", "S", "IY", "T", "AA", "M"], np.repeat([0, 1, 2, 3, 4, 1, 2, 0], 8)
    transcript = Transcript.from_phones(["S", "IY", "T", "M", "S", "IY"], ARPABET)
    phones = confidences(align_posteriors(10 * np.eye(6)[heard], labels, transcript)["phones"])
    assert phones.argmin() == 3
    assert phones[0] > 0.8


def test_the_fit_sees_every_cue_and_the_edges_that_are_off():
    edges = LENGTH * np.array([1, 2, 3.8, 4, 5])
    reference = Tier("phones", map(Interval, edges[:-1], edges[1:], "sita"))
    cues, errors = observe(*say("_ s i t a _", INVENTORIES["ipa"]), reference)
    assert (errors > 0.05).tolist() == [False, False, False, True, True, False, False, False]
    names = {*WEIGHTS, "caution"} - {"log tolerance"}
    assert {name: len(values) for name, values in cues.items()} == dict.fromkeys(names, 8)


def test_caution_lowers_confidences_and_widens_margins_but_moves_no_edge():
    spoken, text = with_a_hidden_edge(), write(["S-IY T-AA AA-K UW-M"])
    plain, cautious = (align(*spoken, text, caution)["phones"] for caution in (0.0, 3.0))
    assert cautious.edges == pytest.approx(plain.edges)
    assert confidences(cautious).mean() < confidences(plain).mean() - 0.02
    assert sum(sum(phone.margins) for phone in cautious) > sum(sum(phone.margins) for phone in plain)


def test_the_fit_recovers_known_weights():
    random = np.random.default_rng(0)
    cue = random.normal(size=20_000)
    right = random.logistic(size=len(cue)) < 2 - 1.5 * cue
    assert fit({"one": np.ones(len(cue)), "cue": cue}, right) == pytest.approx({"one": 2, "cue": -1.5}, abs=0.1)


def test_the_benchmark_counts_errors_in_the_least_confident_tenth():
    sure, right = np.r_[0.2, 0.4, np.full(18, 0.99)], np.r_[False, True, np.arange(18) > 2]
    assert found_in_a_tenth(sure, right) == 0.25
    assert list(calibration(sure, right)) == [("0.0 to 0.5", 2, "30.0", "50.0"), ("0.98 to 1.0", 18, "99.0", "83.3")]
