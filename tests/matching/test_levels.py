"""Empty price levels may stay for a while, but their number follows the orders and not the stream."""

from engine.layouts.batch import RECORD, Batch
from engine.layouts.packed_books import unpack
from engine.matching import new_kernel
from engine.matching.interface import KernelPlan
from engine.values.messages import BUY, CANCEL, LIMIT


def apply(kernel, book, messages):
    """Each message is a kind and a number, which is both the id and the price of a bid."""
    records = (RECORD.pack(number, number, 1, n, 0, kind, BUY) for n, (kind, number) in enumerate(messages))
    kernel.apply(Batch(b"".join(records), book + b"\xff"), lambda outcome: None)
    kernel.check()


def bids(kernel, book):
    return [order.price for order in unpack(kernel.pack(book)).buys]


def test_a_drifting_price_leaves_no_trail_of_levels(kernel):
    books = new_kernel(kernel, KernelPlan())
    for start in range(1, 60_000, 1000):
        steps = range(start, start + 1000)
        leaving = [n - 500 if n % 7000 != 501 else 0 for n in steps]  # a few stay far behind
        apply(
            books,
            b"X",
            (m for n, old in zip(steps, leaving, strict=True) for m in ((LIMIT, n), (CANCEL, max(old, 0)))),
        )
        assert books.level_count() < 20_000
    assert bids(books, b"X") == [*range(60_000, 59_500, -1), *range(56_001, 0, -7000)]


def test_books_that_fill_and_drain_in_turn_give_their_levels_back(kernel):
    books = new_kernel(kernel, KernelPlan())
    for name in (b"%d" % number for number in range(12)):
        apply(books, name, [(LIMIT, n) for n in range(1, 5001)] + [(CANCEL, n) for n in range(2, 5000)])
        assert books.level_count() < 30_000
    assert bids(books, b"0") == bids(books, b"11") == [5000, 1]
