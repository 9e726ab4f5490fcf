"""Such times are negative, and C's division would round them up where Python's rounds down."""

from array import array

import pytest

from engine.layouts.batch import RECORD, Batch
from engine.layouts.packed_books import unpack
from engine.matching import new_kernel
from engine.matching.interface import KernelPlan
from engine.reading import _marks, marks
from engine.values.messages import ABSENT, AFRESH, BUY, REST, UNFINISHED

DAY = 86_400 * 10**9


@pytest.mark.parametrize("twin", [_marks, marks], ids=["native", "python"])
def test_an_interval_ends_at_the_next_multiple_of_its_length(twin):
    times = array("q", [-25, -21, -20, -11, -5, -1, 0, 9, 10])
    positions, ends, clock = twin.find_marks(times.tobytes(), len(times), 0, ABSENT, 0, 10)
    assert (list(array("I", positions)), list(array("q", ends)), clock) == (
        [2, 4, 6, 8],
        [-20, -10, 0, 10],
        10,
    )


@pytest.mark.parametrize(("times", "left"), [((-1, 1), [2]), ((-DAY, -1), [1, 2]), ((-DAY - 1, -DAY), [2])])
def test_an_unfinished_snapshot_goes_on_only_within_its_day(kernel, times, left):
    records = b"".join(RECORD.pack(n + 1, 5, 1, n, 0, REST | AFRESH | UNFINISHED, BUY) for n in range(2))
    books = new_kernel(kernel, KernelPlan())
    books.apply(Batch(records, b"X\xff", extras=array("q", times).tobytes()), lambda outcome: None)
    assert [order.id for order in unpack(books.pack(b"X")).buys] == left
