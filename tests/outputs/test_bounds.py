"""However many rows a batch or one message makes, they are held and written a few at a time."""

import io
from unittest import mock

import pytest

from engine import InputError, Observer, replay
from engine.outputs.publisher import Publisher
from tests.flows import as_table, message

WAYS = [{"workers": 0}, {"workers": 3}, {"workers": 3, "backend": "thread"}]
ROW_BYTES, CELLS = 2000, 400


class Pieces(io.BytesIO):
    most_cells = 0

    def write(self, data):
        self.most_cells = max(self.most_cells, data.count(b",") + data.count(b"\n"))
        return super().write(data)


def bounded(path, **options):
    """Its trades and quotes, and the most bytes of rows that the coordinator was given at once."""
    trades, quotes = Pieces(), Pieces()
    with (
        mock.patch("engine.running.plans.ROW_BYTES", ROW_BYTES),
        mock.patch("engine.outputs.publisher.CELLS", CELLS),
        mock.patch.object(
            Publisher, "publish_rows", autospec=True, side_effect=Publisher.publish_rows
        ) as publish,
    ):
        result = replay(path, trades_csv=trades, quotes=quotes, **options)
    assert max(trades.most_cells, quotes.most_cells) <= CELLS
    held = max(
        sum(len(rows.records) for each in call.args[1].outcomes for rows in each.rows)
        for call in publish.mock_calls
    )
    return (trades.getvalue(), quotes.getvalue(), result.aggregate), held


def unbounded(path, **options):
    trades, quotes = io.BytesIO(), io.BytesIO()
    result = replay(path, trades_csv=trades, quotes=quotes, workers=0, **options)
    return trades.getvalue(), quotes.getvalue(), result.aggregate


def icebergs(books):
    sells = [message(book=book, id=1, side="S", price=10, volume=1000, peak=1) for book in books]
    return sells + [message(book=book, id=2, side="B", price=10, volume=1000) for book in books]


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_the_fills_of_one_message_come_in_parts(write, kernel, way):
    path = write(as_table(icebergs("ABCDE")))
    rows, held = bounded(path, kernel=kernel, aggregate="book", **way)
    assert rows == unbounded(path, aggregate="book") and rows[0].count(b"\n") == 5001
    assert held < 4 * ROW_BYTES


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_the_order_log_of_one_message_comes_in_parts(write, kernel, way):
    path, parts, whole = write(as_table(icebergs("ABC"))), Pieces(), io.BytesIO()
    _, held = bounded(path, kernel=kernel, orders=parts, every=1, **way)
    unbounded(path, orders=whole)
    assert parts.getvalue() == whole.getvalue() and whole.getvalue().count(b"\n") == 9001
    assert held < 4 * ROW_BYTES and parts.most_cells <= CELLS


@pytest.mark.parametrize("every", [None, 1, "1s"])
@pytest.mark.parametrize("way", WAYS, ids=str)
def test_deep_quotes_come_in_parts(write, kernel, way, every):
    flow = [message(book=f"B{n % 5}", id=n, side="B", price=1 + n, volume=1, time=n) for n in range(400)]
    path, options = write(as_table(flow)), {"levels": 20, "every": every}
    rows, held = bounded(path, kernel=kernel, **options, **way)
    assert rows == unbounded(path, **options) and rows[1].count(b"\n") == 401
    assert held < 4 * ROW_BYTES


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_one_snapshot_of_many_books_is_spelt_in_parts(write, way):
    path = write(as_table([message(book=f"B{n}", id=1, side="B", price=1, volume=1) for n in range(300)]))
    rows, _ = bounded(path, levels=20, every=1000, **way)
    assert rows == unbounded(path, levels=20, every=1000) and rows[1].count(b"\n") == 301


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_an_error_among_the_parts_ends_the_run_with_that_error(write, kernel, way):
    class Failing(Observer):
        wants_fills, calls = True, 0

        def filled(self, fills):
            self.calls += 1
            raise KeyError("ours")

    observer = Failing()
    with pytest.raises(KeyError, match="ours"):
        bounded(write(as_table(icebergs("ABC"))), kernel=kernel, observer=observer, **way)
    assert observer.calls == 1


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_strict_gives_the_rows_before_the_reject_and_no_other(write, way):
    live = message(book="C", id=1, side="S", price=10, volume=1)
    before, trades, quotes = [*icebergs("AB"), live], io.BytesIO(), io.BytesIO()
    path = write(as_table([*before, live, *icebergs("DE")]))
    with mock.patch("engine.running.plans.ROW_BYTES", ROW_BYTES), pytest.raises(InputError, match="line 7"):
        replay(path, strict=True, trades_csv=trades, quotes=quotes, **way)
    assert (trades.getvalue(), quotes.getvalue()) == unbounded(write(as_table(before)))[:2]
