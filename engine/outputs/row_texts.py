"""Merges the workers' rows into stream order, and formats them as CSV, events or Arrow columns.

`compiled/_rows.pxd` is the twin.
"""

import sys
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

from engine.layouts.batch import Buffer, load_id, load_text, split_names
from engine.layouts.rows import (
    FILL,
    LOGGED,
    NOTHING_AHEAD,
    ORDER_ROWS,
    QUOTE,
    QUOTE_ROWS,
    QUOTED_LEVEL,
    TRADE_ROWS,
    unpack_levels,
)
from engine.outputs import tables
from engine.outputs.tables import Column, Columns, Layout, Stretch, Table, csv_cell
from engine.values.fields import visible
from engine.values.messages import ABSENT, CLEARED, EVENT_NAMES, SELL, SIDE_NAMES, public_id
from engine.values.natural_order import natural
from engine.values.numbers import price_text, volume_text
from engine.values.times import time_text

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


def trade_rows(stretch: Stretch) -> list[TradeRow]:
    """All those of one message come from one worker, in order."""
    books, rows = [name.decode() for name in split_names(stretch.names)], []
    for outcome in stretch.outcomes:
        text = bytes(outcome.text)
        for fill in FILL.iter_unpack(outcome.rows[TRADE_ROWS].records):
            taker, maker, price, volume, taker_left, maker_left, _, _, position, book, side = fill
            if taker < 0 or maker < 0:
                taker, maker = (
                    None if key == ABSENT else public_id(load_id(key, text)) for key in (taker, maker)
                )
            terms = SIDE_NAMES[side] or None, price, volume, _time_at(stretch.times, position)
            seq = stretch.first_seq + position
            rows.append(TradeRow(seq, books[book], taker, maker, *terms, taker_left, maker_left))
    return sorted(rows, key=lambda row: row.seq)


def _order_rows(stretch: Stretch) -> list[Row]:
    """A message that clears several books does so in natural order."""
    books = [name.decode() for name in split_names(stretch.names)]
    rows: list[Row] = []
    for outcome in stretch.outcomes:
        text = bytes(outcome.text)
        for logged in LOGGED.iter_unpack(outcome.rows[ORDER_ROWS].records):
            key, price, volume, left, low, high, position, book, event, side = logged
            name, word = public_id(load_id(key, text)), EVENT_NAMES[event]
            ahead = None if high == NOTHING_AHEAD else high << 64 | low
            row: Row = stretch.first_seq + position, _time_at(stretch.times, position)
            if event == CLEARED:
                rows.append((*row, name, None, word, *[None] * 5))
            else:
                terms = SIDE_NAMES[side], None if price == ABSENT else price, volume, left, ahead
                rows.append((*row, books[book], name, word, *terms))
    places = {name: n for n, name in enumerate(sorted({row[2] for row in rows}, key=natural))}
    return sorted(rows, key=lambda row: (row[0], places[row[2]]))


def _time_at(times: Buffer, index: int) -> int | None:
    time = memoryview(times).cast("q")[index] if times else ABSENT
    return None if time == ABSENT else time


def _records_in(records: Buffer, table: int) -> Iterator[tuple[int, int]]:
    """Where each starts, and its position."""
    start = 0
    while start < len(records):
        if table == QUOTE_ROWS:
            _, position, bids, asks = QUOTE.unpack_from(records, start)
            size = QUOTE.size + (bids + asks) * QUOTED_LEVEL.size
        elif table == ORDER_ROWS:
            size, (*_, position, _, _, _) = LOGGED.size, LOGGED.unpack_from(records, start)
        else:
            assert table == TRADE_ROWS
            size, (*_, position, _, _) = FILL.size, FILL.unpack_from(records, start)
        yield start, position
        start += size


def rows_before(records: Buffer, table: int, position: int) -> tuple[int, int]:
    """The bytes and the number of the rows before a position."""
    count = 0
    for start, at in _records_in(records, table):
        if at >= position:
            return start, count
        count += 1
    return len(records), count


def _quote_rows(stretch: Stretch, levels: int) -> list[Callable[[], Row]]:
    """Those of one position come in natural order. A row is wide, so each is made only when it is wanted."""

    def row(position: int, book: str, quotes: Buffer, start: int) -> Row:
        _, _, bids, asks = QUOTE.unpack_from(quotes, start)
        packed = quotes[start + QUOTE.size : start + QUOTE.size + (bids + asks) * QUOTED_LEVEL.size]
        shown = unpack_levels(packed)
        if marks := stretch.marks:
            seq, time = memoryview(marks.positions).cast("I")[position] - 1, _time_at(marks.times, position)
        else:
            seq, time = position, _time_at(stretch.times, position)
        sides = shown[:bids], shown[bids:]
        cells = (side[n] if n < len(side) else (None, None) for n in range(levels) for side in sides)
        return stretch.first_seq + seq, time, book, *(cell for pair in cells for cell in pair)

    found = [
        (position, load_text(QUOTE.unpack_from(quotes, start)[0], text).decode(), quotes, start)
        for quotes, text in ((each.rows[QUOTE_ROWS].records, bytes(each.text)) for each in stretch.outcomes)
        for start, position in _records_in(quotes, QUOTE_ROWS)
    ]
    return [partial(row, *quote) for quote in sorted(found, key=lambda quote: (quote[0], natural(quote[1])))]


def _as_float(units: int, places: int) -> float:
    """The nearest, up to 2^53 units. Past that it may be the next."""
    high, low = divmod(abs(units), 2**64)
    return (-1 if units < 0 else 1) * (high * 2.0**64 + low) / float(10**places)


class RowWriter:
    """`merge` puts one table's rows in order, and `in_form` then gives some of them."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._places = layout, layout.volume_places
        self._answers: Stretch | None = None
        self._table = tables.TRADES
        self._rows: Sequence[Any] = ()

    def merge(self, stretch: Stretch, table: Table) -> None:
        """It does nothing if those are the rows that it has."""
        if stretch is not self._answers or table is not self._table:
            if table is tables.QUOTES:
                self._rows = _quote_rows(stretch, self._layout.levels)
            elif table is tables.ORDER_LOG:
                self._rows = _order_rows(stretch)
            else:
                assert table is tables.TRADES
                self._rows = trade_rows(stretch)
            self._answers, self._table = stretch, table

    def in_form(self, selected: slice, form: int) -> bytes | Columns:
        """As columns, a whole volume past 63 bits raises OverflowError."""
        rows = [row() if callable(row) else row for row in self._rows[selected]]
        kinds = self._table.fields(self._layout, form).values()
        if form in (tables.COLUMNS, tables.FLOAT_COLUMNS):
            columns = [self._column(kind, [row[n] for row in rows], form) for n, kind in enumerate(kinds)]
            return Columns(len(rows), columns)
        if form == tables.CSV:
            return self._csv(kinds, rows)
        return "".join(self._event(row, form) for row in rows).encode()

    def _event(self, row: TradeRow, style: int) -> str:
        volume = volume_text(row.volume, self._places)
        if style == tables.MATCH_LINES:
            return f"match {row.taker} {row.maker} {volume} {price_text(row.price)}\n"
        lines, is_sell = f"2,{volume},{price_text(row.price, 0)}\n", row.side == SIDE_NAMES[SELL]
        for order_id, side, left in (
            (row.taker, is_sell, row.taker_left),
            (row.maker, not is_sell, row.maker_left),
        ):
            name = visible(str(order_id)) + (
                f",{side:d}" if left and style == tables.NUMERIC_LINES_WITH_SIDE else ""
            )
            lines += f"4,{name},{volume_text(left, self._places)}\n" if left else f"3,{name}\n"
        return lines

    def _csv(self, kinds: Iterable[int], rows: Iterable[Row]) -> bytes:
        formatter_of: dict[int, Callable[[Any], str]] = {
            tables.WHOLE: str,
            tables.TEXT: lambda value: csv_cell(str(value)),
            tables.PRICE: price_text,
            tables.TIME: time_text,
            **dict.fromkeys((tables.VOLUME, tables.TOTAL), lambda units: volume_text(units, self._places)),
        }
        formatters = [formatter_of[kind] for kind in kinds]
        lines = (
            ("" if cell is None else to_text(cell) for to_text, cell in zip(formatters, row, strict=False))
            for row in rows
        )
        return "".join(",".join(cells) + "\n" for cells in lines).encode()

    def _column(self, kind: int, cells: list[Any], form: int) -> Column:
        bits = "".join("0" if cell is None else "1" for cell in reversed(cells))
        validity = int(bits or "0", 2).to_bytes((len(cells) + 7) // 8, "little")
        if kind == tables.TEXT:
            texts = [b"" if cell is None else str(cell).encode() for cell in cells]
            return Column(validity, array("i", [0, *accumulate(map(len, texts))]).tobytes(), b"".join(texts))
        places = self._layout.places_of(kind)
        if places and form == tables.FLOAT_COLUMNS:
            return Column(validity, array("d", [_as_float(cell or 0, places) for cell in cells]).tobytes())
        size = 16 if places else 8
        return Column(
            validity, b"".join((cell or 0).to_bytes(size, sys.byteorder, signed=True) for cell in cells)
        )
