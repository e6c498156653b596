import numpy as np
import pytest

from benchmarks.common import f1_interval, mean_error_interval, share_interval, within_interval
from segnet.evaluation import Counts


def test_a_share_of_independent_files_has_the_binomial_interval():
    found = share_interval([True] * 300 + [False] * 100)
    half_width = 1.96 * np.sqrt(0.75 * 0.25 / 400)
    assert (found.value, found.low, found.high) == pytest.approx(
        (0.75, 0.75 - half_width, 0.75 + half_width), abs=0.005
    )


def test_files_are_resampled_whole():
    files = [True] * 15 + [False] * 5
    assert share_interval([np.full(100, each) for each in files]) == share_interval(files)


def test_figures_are_pooled_and_not_averaged_over_files():
    files = [Counts(90, 100, 100), Counts(0, 1, 3), Counts()]
    assert f1_interval(files).value == sum(files, Counts()).f1
    errors = [np.array([0.32 - 0.30, 0.01, 0.0]), np.array([0.05])]
    assert str(within_interval(errors, 0.02)) == "75.0 (0.0 to 100.0)"
    assert str(mean_error_interval(errors)) == "20.0 (10.0 to 50.0)"
