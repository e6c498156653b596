from itertools import permutations

import pytest

from segnet.training.provenance import strictest


@pytest.mark.parametrize(
    ("licences", "expected"),
    [
        ([None, None], [None]),
        (["CC0", None], ["CC0"]),
        (["CC0", "MIT", "CC BY 4.0"], ["CC BY 4.0"]),
        (["CC BY 4.0", "CC BY-NC-SA 4.0", "cc-by-nc-4.0"], ["CC BY-NC-SA 4.0"]),
        (["CC BY-SA 4.0", "CC BY-NC 4.0", "CC BY 4.0"], ["CC BY-NC 4.0", "CC BY-SA 4.0"]),
        (["LDC agreement AND CC BY 4.0", "CC BY-NC 4.0", "LDC agreement"], ["CC BY-NC 4.0", "LDC agreement"]),
    ],
)
def test_no_condition_is_lost_in_any_order(licences, expected):
    for order in permutations(licences):
        result = strictest(order)
        assert (sorted(result.split(" AND ")) if result else [None]) == expected
