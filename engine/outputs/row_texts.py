"""Merges the workers' trades and quotes into stream order, as CSV, events or Arrow columns.

`compiled/_rows.pxd` is the twin.
"""

import sys
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

from engine.core.batch import (
    FILL,
    QUOTE,
    QUOTED_LEVEL,
    Buffer,
    load_id,
    load_text,
    split_names,
    unpack_levels,
)
from engine.core.fields import visible
from engine.core.messages import ABSENT, SELL, SIDE_NAMES, public_id
from engine.core.natural_order import natural
from engine.core.numbers import price_text, volume_text
from engine.core.times import time_text
from engine.outputs import answers as shapes
from engine.outputs.answers import Answers, Column, Columns, csv_cell, quote_fields, trade_fields

Row = Sequence[Any]  # None for an empty cell


class TradeRow(NamedTuple):
    seq: int
    book: str
    taker: int | str | None
    maker: int | str | None
    side: str | None
    price: int
    volume: int
    time: int | None
    taker_left: int
    maker_left: int


def trade_rows(answers: Answers) -> list[TradeRow]:
    """All those of one message come from one worker, in order."""
    books, rows = [name.decode() for name in split_names(answers.names)], []
    for outcome in answers.outcomes:
        for fill in FILL.iter_unpack(outcome.fills):
            taker, maker, price, volume, taker_left, maker_left, _, _, position, book, side = fill
            if taker < 0 or maker < 0:
                taker, maker = (
                    None if key == ABSENT else public_id(load_id(key, outcome.text)) for key in (taker, maker)
                )
            terms = SIDE_NAMES[side] or None, price, volume, _time_at(answers.times, position)
            seq = answers.first_seq + position
            rows.append(TradeRow(seq, books[book], taker, maker, *terms, taker_left, maker_left))
    return sorted(rows, key=lambda row: row.seq)


def _time_at(times: bytes, index: int) -> int | None:
    time = memoryview(times).cast("q")[index] if times else ABSENT
    return None if time == ABSENT else time


def _quotes_in(quotes: Buffer) -> Iterator[tuple[int, int, int]]:
    """Where each starts, its name and its position."""
    start = 0
    while start < len(quotes):
        name, position, bids, asks = QUOTE.unpack_from(quotes, start)
        yield start, name, position
        start += QUOTE.size + (bids + asks) * QUOTED_LEVEL.size


def quote_bytes_before(quotes: Buffer, position: int) -> int:
    return next((start for start, _, at in _quotes_in(quotes) if at >= position), len(quotes))


def _quote_rows(answers: Answers, levels: int) -> list[Callable[[], Row]]:
    """Those of one position come in natural order. A row is wide, so each is made only when it is wanted."""

    def row(position: int, book: str, quotes: Buffer, start: int) -> Row:
        _, _, bids, asks = QUOTE.unpack_from(quotes, start)
        packed = quotes[start + QUOTE.size : start + QUOTE.size + (bids + asks) * QUOTED_LEVEL.size]
        shown = unpack_levels(packed)
        if marks := answers.marks:
            seq, time = memoryview(marks.positions).cast("I")[position] - 1, _time_at(marks.times, position)
        else:
            seq, time = position, _time_at(answers.times, position)
        sides = shown[:bids], shown[bids:]
        cells = (side[n] if n < len(side) else (None, None) for n in range(levels) for side in sides)
        return answers.first_seq + seq, time, book, *(cell for pair in cells for cell in pair)

    found = [
        (position, load_text(name, outcome.text).decode(), outcome.quotes, start)
        for outcome in answers.outcomes
        for start, name, position in _quotes_in(outcome.quotes)
    ]
    return [partial(row, *quote) for quote in sorted(found, key=lambda quote: (quote[0], natural(quote[1])))]


class RowWriter:
    """`merge` puts one table's rows in order, and the other methods then spell some of them."""

    def __init__(self, levels: int, volume_places: int) -> None:
        self._levels, self._places = levels, volume_places
        self._trades: list[TradeRow] = []
        self._quotes: list[Callable[[], Row]] = []

    def merge(self, answers: Answers, are_quotes: bool) -> int:
        """Returns how many rows there are."""
        self._trades = [] if are_quotes else trade_rows(answers)
        self._quotes = _quote_rows(answers, self._levels) if are_quotes else []
        return len(self._trades or self._quotes)

    def csv(self, rows: slice, with_times: bool) -> bytes:
        return self._csv(*self._table(rows, with_times))

    def columns(self, rows: slice) -> Columns:
        """Raises OverflowError for a whole volume past 63 bits."""
        return self._columns(*self._table(rows, True))

    def events(self, rows: slice, style: int) -> bytes:
        return "".join(self._event(row, style) for row in self._trades[rows]).encode()

    def _table(self, rows: slice, with_times: bool) -> tuple[Iterable[int], Sequence[Row]]:
        if self._quotes:
            return quote_fields(self._levels).values(), [make() for make in self._quotes[rows]]
        return trade_fields(with_times).values(), self._trades[rows]

    def _event(self, row: TradeRow, style: int) -> str:
        volume = volume_text(row.volume, self._places)
        if style == shapes.MATCH_LINES:
            return f"match {row.taker} {row.maker} {volume} {price_text(row.price)}\n"
        lines, is_sell = f"2,{volume},{price_text(row.price, 0)}\n", row.side == SIDE_NAMES[SELL]
        for order_id, side, left in (
            (row.taker, is_sell, row.taker_left),
            (row.maker, not is_sell, row.maker_left),
        ):
            name = visible(str(order_id)) + (
                f",{side:d}" if left and style == shapes.NUMERIC_LINES_WITH_SIDE else ""
            )
            lines += f"4,{name},{volume_text(left, self._places)}\n" if left else f"3,{name}\n"
        return lines

    def _csv(self, kinds: Iterable[int], rows: Iterable[Row]) -> bytes:
        spell: dict[int, Callable[[Any], str]] = {
            shapes.WHOLE: str,
            shapes.TEXT: lambda value: csv_cell(str(value)),
            shapes.PRICE: price_text,
            shapes.TIME: time_text,
            **dict.fromkeys((shapes.VOLUME, shapes.TOTAL), lambda units: volume_text(units, self._places)),
        }
        spellers = [spell[kind] for kind in kinds]
        lines = (
            ("" if cell is None else to_text(cell) for to_text, cell in zip(spellers, row, strict=False))
            for row in rows
        )
        return "".join(",".join(cells) + "\n" for cells in lines).encode()

    def _columns(self, kinds: Iterable[int], rows: Sequence[Row]) -> Columns:
        return Columns(
            len(rows), [self._column(kind, [row[n] for row in rows]) for n, kind in enumerate(kinds)]
        )

    def _column(self, kind: int, cells: list[Any]) -> Column:
        bits = "".join("0" if cell is None else "1" for cell in reversed(cells))
        validity = int(bits or "0", 2).to_bytes((len(cells) + 7) // 8, "little")
        if kind == shapes.TEXT:
            texts = [b"" if cell is None else str(cell).encode() for cell in cells]
            return Column(validity, array("i", [0, *accumulate(map(len, texts))]).tobytes(), b"".join(texts))
        size = 16 if kind == shapes.PRICE or (self._places and kind in (shapes.VOLUME, shapes.TOTAL)) else 8
        return Column(
            validity, b"".join((cell or 0).to_bytes(size, sys.byteorder, signed=True) for cell in cells)
        )
