"""Quotes, after each message and sampled."""

import io

import pytest

from engine import OptionError, replay
from tests.flows import OPENING_TIME, as_table, level_flow, message, small_cuts, venue_flow
from tests.matching.agreement import rules_for
from tests.model import model_quotes
from tests.outputs.reading import csv_rows, table_rows

SAMPLINGS = {
    None: {},
    1: {"count": 1},
    7: {"count": 7},
    100: {"count": 100},
    "1ms": {"nanoseconds": 10**6},
    "30ms": {"nanoseconds": 30 * 10**6},
}


def quotes_of(source, **options):
    file = io.BytesIO()
    replay(source, quotes=file, **options)
    return file.getvalue()


@pytest.mark.parametrize(
    ("seed", "every"), list(enumerate([None] * 6 + [1, 7, 7, 100, *["1ms", "30ms"] * 3]))
)
def test_quotes_match_the_model_wherever_batches_end(write, seed, every):
    rules, levels = rules_for(seed), (None, 1, 2, 3, 5, 12)[seed % 6]
    flow = venue_flow(seed, 300, rules["volume_places"], rules["signed_prices"])
    expected = model_quotes(flow, levels or 1, keep_place=rules["keep_place"], **SAMPLINGS[every])
    path, options = write(as_table(flow)), {"levels": levels, "every": every, "backend": "thread", **rules}
    for kernel, parser in (("native", "native"), ("python", "python")):
        with small_cuts(seed):
            quotes = quotes_of(path, kernel=kernel, parser=parser, workers=seed % 3, **options)
        assert csv_rows(quotes) == expected
    assert table_rows(replay(path, tables="quotes", **options).tables["quotes"]) == expected


@pytest.mark.parametrize(("seed", "width", "levels"), [(0, 300, 1), (1, 30, 4), (5, 300, 100), (6, 8, 3)])
@pytest.mark.parametrize("every", [None, 7])
def test_quotes_follow_levels_that_come_and_go(write, seed, width, levels, every):
    flow = level_flow(seed, 400, width)
    quotes = quotes_of(write(as_table(flow)), levels=levels, every=every)
    assert csv_rows(quotes) == model_quotes(flow, levels, **SAMPLINGS[every])


def test_quotes_are_spelt_so(kernel):
    orders = [
        message(id=1, side="BUY", price="9.5", volume=9, peak=2, time="2024-01-02T10:30:00.00025+01:00"),
        message(id=2, side="BUY", price=9, volume=1, type="STOP"),
        message(id=3, side="BUY", price=9, volume=1),
        message(id=4, side="BUY", price=8, volume=1),
        message(book="=a,b", id=1, side="SELL", price="0.125", volume=3),
        message("CANCEL", "=a,b", id=1),
    ]
    assert quotes_of(orders, kernel=kernel, levels=2).decode().splitlines() == [
        "seq,time,book,bid_price_1,bid_volume_1,ask_price_1,ask_volume_1,"
        "bid_price_2,bid_volume_2,ask_price_2,ask_volume_2",
        "1,2024-01-02T09:30:00.000250000,X,9.50,2,,,,,,",
        "3,,X,9.50,2,,,9.00,1,,",
        '5,,"\'=a,b",,,0.125,3,,,,',
        '6,,"\'=a,b",,,,,,,,',
    ]


def test_a_snapshot_is_in_natural_order_and_counts_rejected_messages(write, parser):
    orders = [message(book=name, id=1, side="BUY", price=1, volume=1) for name in ("b10", "b9", "", "a")]
    quotes = quotes_of(write(as_table(orders)), every=3, parser=parser, workers=2, backend="thread")
    assert [(seq, book) for seq, _, book, *_ in csv_rows(quotes)] == [(3, "b9"), (3, "b10"), (4, "a")]


def test_a_time_on_the_boundary_is_in_the_next_interval_and_a_late_one_moves_no_clock():
    times = [OPENING_TIME + ms * 10**6 for ms in (0, 999, 1000, 500, 5000)]
    orders = [message(id=n, side="BUY", price=1, volume=1, time=time) for n, time in enumerate(times)]
    rows = csv_rows(quotes_of(orders, every="1s"))
    assert [(seq, (time - OPENING_TIME) / 10**9) for seq, time, *_ in rows] == [(2, 1), (4, 2), (5, 6)]


def test_sampling_by_time_needs_times(write):
    with pytest.raises(OptionError, match="the input has no times"):
        quotes_of(write("book,id,side,price,volume\nX,1,B,1,1\n"), every="1s")


@pytest.mark.parametrize("every", [None, 7, "30ms"])
def test_only_skips_the_other_books_and_keeps_seq(write, parser, every):
    path = write(as_table(venue_flow(5)))
    whole, part = (
        replay(path, tables=["trades", "quotes"], every=every, parser=parser, only=only)
        for only in (None, "book-1,book-3")
    )
    assert part.books == {name: whole.books[name] for name in ("book-1", "book-3")}
    assert part.report.warnings == []
    for name, column in (("trades", 1), ("quotes", 2)):
        expected = [row for row in table_rows(whole.tables[name]) if row[column] in part.books]
        assert expected and table_rows(part.tables[name]) == expected


def test_a_name_in_only_that_never_occurs_gets_a_warning():
    result = replay([message(id=1, side="BUY", price=1, volume=1)], only=["X", "x"])
    assert result.report.warnings == ["--only names 'x', and no message has such a book"]
