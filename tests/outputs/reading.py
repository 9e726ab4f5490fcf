"""Reads outputs back as plain values."""

import csv
from datetime import datetime, timezone
from decimal import Decimal

import pyarrow as pa


def _nanoseconds(text):
    seconds, fraction = text.split(".")
    assert len(fraction) == 9
    return int(datetime.fromisoformat(seconds).replace(tzinfo=timezone.utc).timestamp()) * 10**9 + int(
        fraction
    )


def csv_rows(data):
    header, *rows = csv.reader(data.decode().splitlines())
    readers = {"time": _nanoseconds, **dict.fromkeys(("book", "taker", "maker", "side", "id", "event"), str)}
    columns = [readers.get(name, Decimal) for name in header]
    return [tuple(read(c) if c else None for read, c in zip(columns, row, strict=True)) for row in rows]


def table_rows(table):
    table.validate(full=True)
    columns = (c.cast(pa.int64()) if pa.types.is_timestamp(c.type) else c for c in table.columns)
    return list(zip(*(column.to_pylist() for column in columns), strict=True))


def assert_accounts_for_all_volume(result):
    """By the order log, all of each order's volume is traded, cancelled, dropped, cleared or still open.

    That holds of MBO only without F, which may report more than an order shows.
    """
    books = {name: {} for name in result.books}
    for _, _, book, key, event, _, _, volume, left, _ in table_rows(result.tables["orders"]):
        if event == "cleared":
            assert books[book]
            books[book] = {}
            continue
        before = books[book].pop(key, None)  # None for an order's first row
        assert volume > 0 and left >= 0
        if event in ("traded", "cancelled", "dropped"):
            assert before == volume + left or (before is None and event != "cancelled")
        else:
            assert before == left or (before is None and event != "triggered")
        if left:
            books[book][key] = left
    for name, book in result.books.items():
        assert books[name] == {str(o.id): o.volume + o.hidden for o in (*book.buy, *book.sell, *book.stops)}
