from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from segnet.decode.hysteresis import grow, hysteresis, speech_tier

durations = st.floats(0, 0.1)


def mask_of(text):
    return np.array([letter == "#" for letter in text])


def time(frame):
    return frame / 100


def test_a_run_counts_only_if_it_reaches_the_high_threshold():
    assert np.array_equal(hysteresis(np.array([2, 0, 2, 4, 2, 0, 2, 2, 0, 4.0]), 1, 3), mask_of("..###....#"))


@given(st.lists(st.integers(0, 2), max_size=40), st.integers(0, 5), st.integers(0, 5))
def test_grow_is_brute_force(levels, before, after):
    curve = np.array(levels)
    expected = [
        any(
            curve[min(frame, seed) : max(frame, seed) + 1].all()
            for seed in np.flatnonzero(curve == 2)
            if -before <= frame - seed <= after
        )
        for frame in range(len(curve))
    ]
    assert grow(curve == 2, curve == 1, before, after).tolist() == expected


@pytest.mark.parametrize(
    ("rules", "edges"),
    [
        ({}, [0, 0.015, 0.025, 0.045, 0.095, 0.105, 0.145, 0.178]),
        ({"min_pause": 0.02}, [0, 0.045, 0.095, 0.105, 0.145, 0.178]),
        ({"min_pause": 0.02, "min_speech": 0.025}, [0, 0.045, 0.145, 0.178]),
        ({"padding": 0.02}, [0, 0.065, 0.075, 0.178]),
    ],
)
def test_rules_of_duration(rules, edges):
    assert speech_tier(mask_of("##.##.....#....###"), time, 0.178, **rules).edges == pytest.approx(edges)


@given(st.lists(st.booleans(), max_size=60), st.floats(0.001, 0.01), durations, durations, durations)
def test_speech_is_ordered_apart_and_inside_the_audio(frames, last_frame, min_speech, min_pause, padding):
    duration = max(time(len(frames) - 1), 0) + last_frame
    tier = speech_tier(np.array(frames, dtype=bool), time, duration, min_speech, min_pause, padding)
    assert all(0 <= interval.start < interval.end <= duration for interval in tier)
    assert all(interval.duration > min_speech - 0.01 for interval in tier)
    assert all(second.start - first.end > max(min_pause - 2 * padding - 1e-9, 0) for first, second in pairwise(tier))
