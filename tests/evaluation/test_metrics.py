from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from benchmarks import common
from segnet.annotation import Interval, Tier
from segnet.errors import SegnetError
from segnet.evaluation import Counts, alignment_errors, boundary_counts, share_within, speech_counts
from segnet.evaluation.metrics import boundaries, match_boundaries


def tier(*intervals):
    return Tier("phones", (Interval(*interval) for interval in intervals))


def every(step, duration):
    edges = [*np.arange(0, duration, step), duration]
    return tier(*((start, end, "a") for start, end in pairwise(edges)))


def test_boundaries_leave_out_silence_and_the_ends_of_the_file():
    phones = tier((0, 0.1, "a"), (0.1, 0.2, "pau"), (0.2, 0.25, "epi"), (0.25, 0.3, "b"), (0.1 + 0.2, 0.9996, "c"))
    assert boundaries(phones, 1.0).tolist() == [0.1, 0.25, 0.3]


def test_a_boundary_matches_only_once():
    found = tier((0, 0.49, "a"), (0.49, 0.51, "b"), (0.51, 1, "c"))
    assert boundary_counts(tier((0, 0.5, "a")), found, 1.0, 0.02) == Counts(1, 1, 2)


@pytest.mark.parametrize(("time", "hits"), [(0.32, 1), (0.28, 1), (0.32 + 1 / 16_000, 0)])
def test_the_tolerance_itself_is_a_hit(time, hits):
    assert boundary_counts(tier((0, 0.3, "a")), tier((0, time, "a")), 1.0, 0.02).hits == hits


@given(st.sets(st.integers(0, 40)), st.sets(st.integers(0, 40)), st.integers(0, 6))
def test_matching_is_a_maximum_matching(reference, hypothesis, tolerance):
    true, found = np.array(sorted(reference)), np.array(sorted(hypothesis))
    near = np.abs(true[:, None] - found) <= tolerance
    pairs = match_boundaries(true / 100, found / 100, tolerance / 100)
    assert len(pairs) == near[linear_sum_assignment(near, maximize=True)].sum()
    assert all(near[pair] for pair in pairs)


def test_scores_worked_by_hand():
    counts = Counts(2, 4, 3) + Counts(4, 6, 5)
    assert (counts.precision, counts.recall, counts.f1) == pytest.approx((0.75, 0.6, 2 / 3))
    assert counts.r_value == pytest.approx(1 - (0.2**0.5 + 0.2 / 2**0.5) / 2)
    assert (Counts().precision, Counts().recall, Counts().f1, Counts().r_value) == (0, 0, 0, 0)


def test_a_shared_edge_counts_once_by_its_worse_side():
    true = tier((0.1, 0.2, "a"), (0.2, 0.3, "b"), (0.3, 0.4, "sil"), (0.4, 1.0, "c"))
    found = tier((0.11, 0.15, "a"), (0.2, 0.32, "b"), (0.32, 0.9, "c"))
    errors = alignment_errors(true, found, 1.0)
    assert errors == pytest.approx([0.01, 0.05, 0.02, 0.08])
    assert share_within(errors, 0.02) == 0.5
    assert len(alignment_errors(tier(), tier(), 1.0)) == 0


def test_alignment_needs_as_many_intervals():
    with pytest.raises(SegnetError, match="0 intervals"):
        alignment_errors(tier((0.1, 0.2, "a")), tier(), 1.0)


def test_speech_frames_are_counted_by_their_centres():
    true, found = tier((0.1, 0.3, "a"), (0.3, 0.5, "b")), tier((0.404, 0.706, "speech"))
    assert speech_counts(true, found, 1.0) == Counts(10, 40, 31)


@pytest.mark.parametrize(("kind", "step", "f1"), [("phones", 0.08, "44.9"), ("syllables", 0.2, "44.8")])
def test_known_scores_of_evenly_spaced_boundaries(data, kind, step, f1):
    examples = common.load_set(data / "timit/test", kind)
    found = [every(step, example.duration) for example in examples]
    assert common.percent(common.score_boundaries(examples, found).f1) == f1


@pytest.mark.parametrize(("folder", "f1"), [("noisy_speech", "73.3"), ("ami", "75.1")])
def test_known_scores_of_calling_everything_speech(data, folder, f1):
    examples = common.load_set(data / folder / "test", "speech")
    found = [tier((0, example.duration, "speech")) for example in examples]
    assert common.percent(common.score_speech(examples, found).f1) == f1


@pytest.mark.parametrize(
    ("audio", "labels", "aligner", "shares"),
    [
        ("timit", "timit_arpabet", "timit_sphinx", "53.6 / 77.5 / 94.6"),
        ("voxangeles", "voxangeles", "voxangeles_mfa", "53.9 / 67.0 / 82.9"),
    ],
)
def test_known_scores_of_other_aligners(data, audio, labels, aligner, shares):
    found = common.load_tiers(data / aligner / "test", "phones")
    examples = common.load_set(data / audio / "test", "phones", data / labels / "test")
    examples = [example for example in examples if len(found[example.key]) == len(example.reference)]
    assert common.within(common.score_alignment(examples, [found[example.key] for example in examples])) == shares
