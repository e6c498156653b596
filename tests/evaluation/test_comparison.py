import numpy as np
import pytest

from segnet.annotation import Annotation, Interval, Tier
from segnet.evaluation import Comparison
from segnet.phonetics import Manner


def labels(kind, *intervals, duration=2.0):
    return Annotation((Tier(kind, (Interval(*interval) for interval in intervals)),), duration)


def score(reference, hypothesis):
    [result] = Comparison({"a": reference}, {"x": {"a": hypothesis}}).scores["x"].values()
    return result


STAY = labels("phones", (0.1, 0.2, "S"), (0.2, 0.3, "T"), (0.3, 0.6, "EY1"))
LATE = labels("phones", (0.105, 0.215, "S"), (0.215, 0.34, "T"), (0.34, 0.7, "EY"))


def test_the_five_syllable_measures_worked_by_hand():
    reference = labels("syllables", (0.1, 0.3, "a"), (0.3, 0.7, "b"), (0.7, 0.9, "c"), (1.5, 1.7, "d"))
    found = labels("syllables", *((*span, "syllable") for span in [(0.1, 0.35), (0.35, 0.6), (0.6, 0.7), (0.7, 0.9)]))
    measures = score(reference, found).measures
    assert measures["syllables_within_50ms"] == 2 / 4
    assert measures["largest_error"] == pytest.approx(0.25)
    assert measures["duration_error"] == pytest.approx((0.25 + 0.375 + 0) / 3)
    assert (measures["inserted"], measures["deleted"]) == (1 / 4, 1 / 4)


def test_noise_called_speech():
    measures = score(labels("speech"), labels("speech", (0.5, 1.0, "speech"))).measures
    assert (measures["false_alarm"], measures["frame_f1"]) == (0.25, 0)


def test_kinds_of_boundary_with_their_offsets():
    kinds = score(STAY, LATE).by_kind
    assert {kind: (each.recall, each.offset) for kind, each in kinds.items()} == {
        "pause to consonant": (1, pytest.approx(0.005)),
        "consonant to consonant": (1, pytest.approx(0.015)),
        "consonant to vowel": (0, None),
        "vowel to pause": (0, None),
    }


def test_f1_against_tolerance():
    curve = score(STAY, LATE).by_tolerance
    assert [curve[tolerance].f1 for tolerance in (0, 0.005, 0.02, 0.04, 0.1)] == [0, 0.25, 0.5, 0.75, 1]


def test_only_named_intervals_are_scored_as_an_alignment():
    measures = score(STAY, LATE).measures
    assert [measures[f"within_{limit}ms"] for limit in (10, 20, 50)] == [0.25, 0.5, 0.75]
    blind = labels("phones", (0.1, 0.2, "fricative"), (0.2, 0.3, "stop"), (0.3, 0.6, "vowel"))
    assert "within_20ms" not in score(STAY, blind).measures


def test_a_missing_hypothesis_counts_as_missed():
    result = Comparison({"a": STAY, "b": STAY}, {"x": {"a": STAY}}).scores["x"]["phones"]
    assert (result.measures["recall"], result.measures["within_50ms"], result.missing) == (0.5, 0.5, ["b"])
    assert "1 of 2 files have no hypothesis" in result.notes[0]


def test_files_with_other_phones_are_left_out_of_the_aligned_shares_openly():
    short = labels("phones", (0.1, 0.6, "S"))
    result = Comparison({"a": STAY, "b": STAY}, {"x": {"a": STAY, "b": short}}).scores["x"]["phones"]
    assert (result.measures["within_10ms"], result.measures["recall"], result.aligned) == (1, 0.75, ["a"])
    assert "leave out 1 of 2 files" in result.notes[0]


def test_durations_by_manner_follow_each_side_s_labels():
    blind = labels("phones", (0.1, 0.4, "fricative"))
    nameless = labels("phones", (0.1, 0.4, "phone"))
    durations = Comparison({"a": STAY}, {"blind": {"a": blind}, "nameless": {"a": nameless}}).durations
    assert list(durations) == ["reference", "blind"]
    assert durations["reference"][Manner.VOWEL] == pytest.approx([0.3])
    assert durations["blind"] == {Manner.FRICATIVE: pytest.approx([0.3])}


def test_the_bootstrap_interval_is_that_of_a_binomial():
    wrong = labels("phones", (1.0, 1.5, "S"))
    references = {str(number): STAY for number in range(100)}
    found = {key: STAY if int(key) % 2 else wrong for key in references}
    interval = Comparison(references, {"x": found}).scores["x"]["phones"].intervals["recall"]
    assert interval == pytest.approx(0.5 + np.array([-1, 1]) * 1.96 * 0.05, abs=0.015)
    assert score(STAY, LATE).intervals == {}
