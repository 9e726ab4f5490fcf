"""Merges the workers' rows and formats them. `compiled/_merge.pxd` and `_rows.pxd` are the twin."""

import sys
from array import array
from collections.abc import Iterator
from itertools import accumulate, takewhile
from struct import unpack_from
from typing import Any, NamedTuple

from engine.layouts.batch import Buffer, load_text, split_names
from engine.layouts.rows import FILL, NOTHING_AHEAD, QUOTED_LEVEL, TRADE_ROWS, unpack_levels
from engine.outputs import tables
from engine.outputs.public_values import decimal_prices
from engine.outputs.tables import Column, Columns, Field, Layout, Record, Stretch, Table, csv_cell
from engine.values.fields import visible
from engine.values.messages import ABSENT, SELL, SIDE_NAMES
from engine.values.natural_order import natural
from engine.values.numbers import price_text, public_volume, volume_text
from engine.values.times import time_text


class _Row(NamedTuple):
    position: int
    book: str
    record: Buffer
    text: bytes  # its worker's
    is_whole_book: bool


def _records(packed: Buffer, shape: Record) -> Iterator[tuple[int, Buffer]]:
    """Yield each record's position, and the record with the levels that follow it."""
    end = 0
    while (start := end) < len(packed):
        counts = unpack_from("=HH", packed, start + shape.level_counts) if shape.level_counts >= 0 else ()
        end += shape.size + sum(counts) * QUOTED_LEVEL.size
        yield unpack_from("=I", packed, start + shape.position)[0], packed[start:end]


def rows_before(packed: Buffer, table: Table, position: int) -> tuple[int, int]:
    """Return the bytes and the number of the rows before a position."""
    before = list(takewhile(lambda found: found[0] < position, _records(packed, table.record)))
    return sum(len(record) for _, record in before), len(before)


def _merged(stretch: Stretch, table: Table) -> list[_Row]:
    """Sort a table's rows by position and then by book. A book's own rows keep their order."""
    shape, books, rows = table.record, split_names(stretch.names), []
    for outcome in stretch.outcomes:
        text = bytes(outcome.text)
        for position, record in _records(outcome.rows[table.number].records, shape):
            is_whole_book = shape.marker >= 0 and record[shape.marker] == shape.whole_book
            if shape.book_number < 0 or is_whole_book:
                book = load_text(unpack_from("=q", record, shape.book_name)[0], text)
            else:
                book = books[unpack_from("=H", record, shape.book_number)[0]]
            rows.append(_Row(position, book.decode(), record, text, is_whole_book))
    places = {book: n for n, book in enumerate(sorted({row.book for row in rows}, key=natural))}
    return sorted(rows, key=lambda row: (row.position, places[row.book]))


def _time_at(times: Buffer, index: int) -> int | None:
    time = memoryview(times).cast("q")[index] if times else ABSENT
    return None if time == ABSENT else time


def _id(stored: int, text: bytes) -> int | str | None:
    return stored if stored >= 0 else None if stored == ABSENT else load_text(stored, text).decode()


def _cell(row: _Row, field: Field, stretch: Stretch, is_sampled: bool) -> int | str | None:
    marks = stretch.marks if is_sampled else None
    match field.kind:
        case _ if field.is_of_order and row.is_whole_book:
            return None
        case tables.SEQ:
            position = memoryview(marks.positions).cast("I")[row.position] - 1 if marks else row.position
            return stretch.first_seq + position
        case tables.MESSAGE_TIME:
            return _time_at((marks or stretch).times, row.position)
        case tables.BOOK:
            return row.book
        case tables.WORD:
            return field.words[row.record[field.offset]] or None
        case tables.TOTAL:
            low, carry = unpack_from("=QI", row.record, field.offset)
            return None if carry == NOTHING_AHEAD else int(carry << 64 | low)
    (value,) = unpack_from("=q", row.record, field.offset)
    return _id(value, row.text) if field.kind == tables.ID else None if value == ABSENT else int(value)


def _cells(row: _Row, stretch: Stretch, table: Table, levels: int) -> list[Any]:
    """Read a row's cells, with None for an empty one."""
    cells = [_cell(row, field, stretch, table.is_of_books) for field in table.columns.values()]
    if table.record.level_counts >= 0:
        (bids,) = unpack_from("=H", row.record, table.record.level_counts)
        shown = unpack_levels(row.record[table.record.size :])
        sides = shown[:bids], shown[bids:]
        pairs = (side[n] if n < len(side) else (None, None) for n in range(levels) for side in sides)
        cells += (cell for pair in pairs for cell in pair)
    return cells


def public_rows(stretch: Stretch, table: Table, layout: Layout) -> list[tuple[Any, ...]]:
    """Return a table's merged rows as the library's values, with None for an empty cell."""

    def public(kind: int, cell: Any) -> Any:
        if cell is None or not (places := layout.places_of(kind)):
            return cell
        return decimal_prices[cell] if kind == tables.PRICE else public_volume(cell, places)

    rows, kinds = _merged(stretch, table), table.fields(layout).values()
    return [tuple(map(public, kinds, _cells(row, stretch, table, layout.levels))) for row in rows]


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
    """Return the trades in stream order, with what each order has left. A message's all lie in one book."""
    books, rows = [name.decode() for name in split_names(stretch.names)], []
    for outcome in stretch.outcomes:
        text = bytes(outcome.text)
        for fill in FILL.iter_unpack(outcome.rows[TRADE_ROWS].records):
            taker, maker, price, volume, taker_left, maker_left, _, _, position, book, side = fill
            if taker < 0 or maker < 0:
                taker, maker = _id(taker, text), _id(maker, text)
            terms = SIDE_NAMES[side] or None, price, volume, _time_at(stretch.times, position)
            seq = stretch.first_seq + position
            rows.append(TradeRow(seq, books[book], taker, maker, *terms, taker_left, maker_left))
    return sorted(rows, key=lambda row: row.seq)


def _as_float(units: int, places: int) -> float:
    """Return the nearest float, up to 2^53 units. Past that it may be the next one."""
    high, low = divmod(abs(units), 2**64)
    return (-1 if units < 0 else 1) * (high * 2.0**64 + low) / float(10**places)


class RowWriter:
    """`merge` puts one table's rows in order, and `in_form` then gives some of them."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._places = layout, layout.volume_places
        self._stretch, self._table = Stretch(0, b"", b"", None, ()), tables.TRADES
        self._rows: list[_Row] = []

    def merge(self, stretch: Stretch, table: Table) -> None:
        """Put a table's rows of a stretch in order, unless they were the last to be merged."""
        if stretch is not self._stretch or table is not self._table:
            self._rows, self._stretch, self._table = _merged(stretch, table), stretch, table

    def in_form(self, selected: slice, form: int) -> bytes | Columns:
        """Format some of the merged rows. As columns, a whole volume past 63 bits raises OverflowError."""
        if form > tables.CSV:
            return "".join(self._event(row, form) for row in trade_rows(self._stretch)[selected]).encode()
        rows = [_cells(row, self._stretch, self._table, self._layout.levels) for row in self._rows[selected]]
        kinds = self._table.fields(self._layout, form).values()  # which may leave out the last cell
        if form == tables.CSV:
            return "".join(",".join(map(self._text, kinds, row)) + "\n" for row in rows).encode()
        columns = [self._column(kind, [row[n] for row in rows], form) for n, kind in enumerate(kinds)]
        return Columns(len(rows), columns)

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

    def _text(self, kind: int, cell: Any) -> str:
        if cell is None:
            return ""
        if kind in tables.TEXT_KINDS:
            return csv_cell(str(cell))
        if kind in (tables.MESSAGE_TIME, tables.TIME):
            return time_text(cell)
        return price_text(cell) if kind == tables.PRICE else volume_text(cell, self._layout.places_of(kind))

    def _column(self, kind: int, cells: list[Any], form: int) -> Column:
        bits = "".join("0" if cell is None else "1" for cell in reversed(cells))
        validity = int(bits or "0", 2).to_bytes((len(cells) + 7) // 8, "little")
        if kind in tables.TEXT_KINDS:
            texts = [b"" if cell is None else str(cell).encode() for cell in cells]
            return Column(validity, array("i", [0, *accumulate(map(len, texts))]).tobytes(), b"".join(texts))
        places = self._layout.places_of(kind)
        if places and form == tables.FLOAT_COLUMNS:
            return Column(validity, array("d", [_as_float(cell or 0, places) for cell in cells]).tobytes())
        size = 16 if places else 8
        values = ((cell or 0).to_bytes(size, sys.byteorder, signed=True) for cell in cells)
        return Column(validity, b"".join(values))
