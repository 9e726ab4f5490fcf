"""Trades as the library's named tuples."""

from collections.abc import Sequence
from typing import Any, cast

from engine.outputs.public_values import decimal_prices, prices_with
from engine.outputs.row_texts import TradeRow
from engine.results import Fill, TimedTrade, Trade
from engine.values.numbers import places_needed, public_volume


def fills_of(rows: Sequence[TradeRow], places: int) -> list[Fill]:
    return [
        Fill(
            Trade(
                row.seq, row.book, row.taker, row.maker, row.side or "", decimal_prices[row.price],
                public_volume(row.volume, places),
            ),
            public_volume(row.taker_left, places),
            public_volume(row.maker_left, places),
        )
        for row in rows
    ]  # fmt: skip


def trades_of(rows: Sequence[TradeRow], places: int, with_times: bool) -> list[Trade]:
    """Each column gets one type and one scale: Polars guesses both from the first rows, and cuts the rest."""
    prices = prices_with[places_needed({row.price for row in rows})]
    has_text = any(isinstance(row.taker, str) or isinstance(row.maker, str) for row in rows)

    def one_type(order_id: int | str | None) -> Any:
        return str(order_id) if has_text and order_id is not None else order_id

    trades = [
        Trade(
            row.seq, row.book, one_type(row.taker), one_type(row.maker), row.side or "", prices[row.price],
            public_volume(row.volume, places),
        )
        for row in rows
    ]  # fmt: skip
    if not with_times:
        return trades
    return cast(list[Trade], [TimedTrade(*trade, row.time) for trade, row in zip(trades, rows, strict=True)])
