from collections import Counter

import pytest

from tests.fuzz.cases import KINDS, check


@pytest.mark.parametrize("kind", KINDS)
def test_the_twins_agree_on_damaged_input(kind, tmp_path):
    totals = sum((check(kind, seed, tmp_path) for seed in range(20)), Counter())
    # Or the comparison would be an empty one.
    assert totals["refused"] < 0.8 * totals["cases"]
    assert totals["scanned"] > 0.1 * totals["messages"]
