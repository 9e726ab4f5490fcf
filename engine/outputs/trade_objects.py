"""Trades as the library's named tuples."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

from engine.outputs.public_values import Prices, decimal_prices, prices_with
from engine.results import Fill, TimedTrade, Trade
from engine.values.numbers import places_needed, public_volume

if TYPE_CHECKING:
    from engine.outputs.row_texts import TradeRow


def _trade(row: "TradeRow", taker: Any, maker: Any, prices: Prices, places: int) -> Trade:
    volume = public_volume(row.volume, places)
    return Trade(row.seq, row.book, taker, maker, row.side or "", prices[row.price], volume)


def fills_of(rows: Sequence["TradeRow"], places: int) -> list[Fill]:
    trades = (_trade(row, row.taker, row.maker, decimal_prices, places) for row in rows)
    return [
        Fill(trade, public_volume(row.taker_left, places), public_volume(row.maker_left, places))
        for trade, row in zip(trades, rows, strict=True)
    ]


def trades_of(rows: Sequence["TradeRow"], places: int, with_times: bool) -> list[Trade]:
    """Make trades with one type and one scale in each column, as Polars guesses both from the first rows."""
    prices = prices_with[places_needed({row.price for row in rows})]
    has_text = any(isinstance(row.taker, str) or isinstance(row.maker, str) for row in rows)

    def one_type(order_id: int | str | None) -> Any:
        return str(order_id) if has_text and order_id is not None else order_id

    trades = [_trade(row, one_type(row.taker), one_type(row.maker), prices, places) for row in rows]
    if not with_times:
        return trades
    return cast(list[Trade], [TimedTrade(*trade, row.time) for trade, row in zip(trades, rows, strict=True)])
