from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from segnet.decode import ValleyPicker

CONTOUR = np.array([0, 0.5, 0.45, 1, 0.6, 0.2, 0.8, 0.75, 0.77, 0.1, 0.3, 0.6])


def test_a_nucleus_needs_depth_after_it_or_on_both_sides():
    assert ValleyPicker(radius=1, depth=0.1).nuclei(CONTOUR).tolist() == [3, 8, 11]
    assert ValleyPicker(radius=1, depth=0.1, both_sides=True).nuclei(CONTOUR).tolist() == [3, 6, 11]
    assert ValleyPicker(radius=3, depth=0.1).nuclei(CONTOUR).tolist() == [3]


def test_boundaries_lie_in_the_valleys_or_on_the_way_down():
    assert ValleyPicker(gap=0).split(CONTOUR, [3, 6, 11]) == ([3, 6, 11], [5, 9])
    assert ValleyPicker(gap=5).split(CONTOUR, [3, 6, 11]) == ([3, 11], [9])
    assert ValleyPicker(gap=0, descent=0.25).split(CONTOUR, [3, 6])[1] == pytest.approx([4.5])


@given(
    st.lists(st.floats(-1, 1, width=32), max_size=60),
    st.builds(ValleyPicker, st.integers(0, 5), st.floats(0, 0.5), st.integers(0, 8), st.booleans(), st.floats(0, 1)),
)
def test_nuclei_and_boundaries_alternate_inside_the_contour(values, picker):
    contour = np.array(values, dtype=np.float32)
    nuclei, boundaries = picker.split(contour, picker.nuclei(contour).tolist())
    assert all(0 <= nucleus < len(contour) for nucleus in nuclei)
    assert all(
        first < boundary < second for (first, second), boundary in zip(pairwise(nuclei), boundaries, strict=True)
    )
    assert all(second - first >= picker.gap for first, second in pairwise(boundaries))
