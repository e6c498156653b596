import numpy as np
import pytest

from segnet.align.edges import Timing, settle_edges
from segnet.align.graph import Unit

UNITS = [Unit(), Unit("a", 0), Unit("b", 0)]
COLUMNS = np.arange(3, dtype=np.int32)


@pytest.mark.parametrize("seed", range(3))
def test_edges_are_the_medians_of_a_sum_over_every_placing(seed):
    frames, generator = 20, np.random.default_rng(seed)
    scores, boundary, words = (
        generator.normal(size=shape).astype(np.float32) for shape in ((frames, 3), frames, frames)
    )
    timing = Timing({"a": 1.0, "b": 2.0}, spread=0.5, scale=0.3, between_words=words)
    found = settle_edges(scores, boundary, np.array([0, 5, 12]), COLUMNS, UNITS, timing)

    usual = np.exp(found.expected[1:])
    assert usual[1] == pytest.approx(2 * usual[0])
    sums = scores.cumsum(axis=0) - scores / 2  # an edge at a frame's centre gives half of it to each side
    chances = np.zeros((frames, frames))
    for first in range(1, frames):
        for second in range(first + 1, frames):
            fit = sums[first, 0] + sums[second, 1] - sums[first, 1] - sums[second, 2]
            surprises = np.log([second - first, frames - second] / usual) / 0.5
            edges = boundary[first] + words[first] + boundary[second]
            chances[first, second] = np.exp(0.3 * fit + edges - 0.5 * (surprises**2).sum())
    medians = [np.interp(0.5, chances.sum(axis).cumsum() / chances.sum(), np.arange(frames) + 0.5) for axis in (1, 0)]
    assert found.starts == pytest.approx([0, *medians], abs=1e-4)


def test_with_no_evidence_phones_share_the_time_by_their_lengths():
    nothing = np.zeros(60, np.float32)
    timing = Timing({"a": 1.0, "b": 2.0}, spread=0.1, scale=1.0, between_words=nothing)
    found = settle_edges(np.zeros((60, 3), np.float32), nothing, np.array([0, 6]), COLUMNS[1:], UNITS[1:], timing)
    assert found.starts == pytest.approx([0, 20], abs=0.3)


def test_a_run_of_squeezed_sounds_is_spread_out_where_the_scores_say_little():
    nothing, count = np.zeros(200, np.float32), 10
    squeezed = np.array([0, 20, 40, 44, 48, 52, 56, 60, 160, 180])
    units = [Unit("a", word) for word in range(count)]
    timing = Timing({"a": 1.0}, spread=0.4, scale=0.4, between_words=nothing)
    found = settle_edges(nothing[:, None], nothing, squeezed, np.zeros(count, np.int32), units, timing)
    assert found.starts == pytest.approx(20 * np.arange(count), abs=10)


def test_edges_stay_in_order_against_overwhelming_scores():
    scores, nothing = np.tile(np.float32([-1e4, -1e4, 0]), (40, 1)), np.zeros(40, np.float32)
    found = settle_edges(
        scores, nothing, np.array([0, 20, 21]), COLUMNS, UNITS, Timing({"a": 1, "b": 1}, 0.01, 1, nothing)
    )
    assert np.diff(found.starts, append=40).min() >= 0.5
