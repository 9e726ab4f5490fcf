"""Reads outputs back as plain values."""

import csv
from datetime import UTC, datetime
from decimal import Decimal

import pyarrow as pa


def _nanoseconds(text):
    seconds, fraction = text.split(".")
    assert len(fraction) == 9
    return int(datetime.fromisoformat(seconds).replace(tzinfo=UTC).timestamp()) * 10**9 + int(fraction)


def csv_rows(data):
    header, *rows = csv.reader(data.decode().splitlines())
    readers = {"time": _nanoseconds, **dict.fromkeys(("book", "taker", "maker", "side"), str)}
    columns = [readers.get(name, Decimal) for name in header]
    return [tuple(read(c) if c else None for read, c in zip(columns, row, strict=True)) for row in rows]


def table_rows(table):
    table.validate(full=True)
    columns = (c.cast(pa.int64()) if pa.types.is_timestamp(c.type) else c for c in table.columns)
    return list(zip(*(column.to_pylist() for column in columns), strict=True))
