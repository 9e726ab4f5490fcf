"""`itch-book` is another project's reader of ITCH, so it checks our reading of the specification."""

from datetime import date

import pytest

from engine import replay
from runner.generate.files import flow_file

itch_book = pytest.importorskip("itch_book")

NEW_YORK = 5 * 3600 * 10**9  # it gives UTC, and we the exchange's clock
AGGRESSOR = {"B": "SELL", "S": "BUY", "N": ""}  # it gives the resting side


def their_rows(path, table, *columns):
    batches = itch_book.open(path, date=date(2024, 1, 2), price_type="fixed").batches(tables=(table,))
    return [
        row
        for batch in batches
        for row in zip(*(list(getattr(batch, table)[column]) for column in columns), strict=True)
    ]


def ticks(price):
    return int((price or 0) * 10**4)


def text(value):
    return value.decode().strip() if isinstance(value, bytes) else str(value).strip()


def test_the_same_best_prices_and_trades(write):
    path = write(b"".join(flow_file("itch", 20_000, books=12, shape="market")), "01022024.NASDAQ_ITCH50")
    result = replay(path, trades=True, times=True, tables=["quotes"], workers=2, backend="thread")
    names = {locate: text(name) for locate, name in their_rows(path, "symbols", "locate", "symbol")}

    quotes = result.tables["quotes"]
    times = quotes["time"].cast("int64").to_pylist()
    ours = [
        (time, book, ticks(bid), bid_volume or 0, ticks(ask), ask_volume or 0)
        for time, book, bid, bid_volume, ask, ask_volume in zip(
            times, *(column.to_pylist() for column in quotes.columns[2:]), strict=True
        )
    ]
    best = their_rows(path, "bbo", "ts_event", "locate", "bid_px", "bid_sz", "ask_px", "ask_sz")
    assert ours == [(time - NEW_YORK, names[locate], *rest) for time, locate, *rest in best]

    trades = their_rows(path, "trades", "ts_event", "locate", "side", "price", "size", "order_id")
    assert [(t.time, t.book, t.side, ticks(t.price), t.volume, t.maker or 0) for t in result.trades] == [
        (time - NEW_YORK, names[locate], AGGRESSOR[text(side)], *rest) for time, locate, side, *rest in trades
    ]
    assert len(ours) > 1000 and {trade.side for trade in result.trades} == {"BUY", "SELL", ""}
