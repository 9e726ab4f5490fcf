"""A sample of trades or quotes for the picture, whose size does not grow with the run."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.outputs.tables import Column, Columns

KEPT_ROWS = 200_000  # of each table. The busiest books keep the most, and only they are drawn
NO_TIME = np.iinfo(np.int64).min
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)


class Thinned:
    """This keeps an even sample of a table's rows, and halves its rate whenever it is full.

    A row's number alone decides whether it stays, so the sample does not depend on where batches end.
    """

    def __init__(self, fields: Sequence[str], prices: Sequence[str]) -> None:
        self._fields, self._prices = list(fields), prices
        self._row = np.dtype(
            [("lot", "u8"), ("seq", "i8"), ("time", "i8"), ("book", "i8"), ("prices", "f8", (len(prices),))]
        )
        self._rows = bytearray()
        self._seen, self._highest_lot = 0, np.uint64(2**64 - 1)
        self._books: dict[bytes, int] = {}

    def add(self, table: Columns) -> None:
        columns = dict(zip(self._fields, table.columns, strict=True))
        # Every k-th row would miss books that take turns.
        lots = np.arange(self._seen, self._seen + table.rows, dtype="u8") * _GOLDEN_RATIO
        self._seen += table.rows
        kept = np.flatnonzero(lots <= self._highest_lot)
        rows = np.empty(len(kept), self._row)
        rows["lot"] = lots[kept]
        rows["seq"] = _numbers(columns["seq"], kept, 0)
        rows["time"] = _numbers(columns["time"], kept, NO_TIME)
        for index, name in enumerate(self._prices):
            rows["prices"][:, index] = _numbers(columns[name], kept, np.nan, "f8")
        ends, text = np.frombuffer(columns["book"].values, "i4"), columns["book"].text
        spans = zip(ends[kept].tolist(), ends[kept + 1].tolist(), strict=True)
        rows["book"] = [self._books.setdefault(text[start:end], len(self._books)) for start, end in spans]
        self._rows += rows.tobytes()
        while len(self._rows) > KEPT_ROWS * self._row.itemsize:
            self._highest_lot >>= np.uint64(1)
            rows = np.frombuffer(self._rows, self._row)
            self._rows = bytearray(rows[rows["lot"] <= self._highest_lot].tobytes())

    def rows_of(self, book: str, most: int) -> Any:
        rows = np.frombuffer(self._rows, self._row)
        rows = rows[rows["book"] == self._books.get(book.encode(), -1)]
        return rows[np.linspace(0, len(rows) - 1, min(len(rows), most)).round().astype(int)]


def _numbers(column: Column, rows: Any, gap: Any, kind: str = "i8") -> Any:
    is_there = np.unpackbits(np.frombuffer(column.validity, "u1"), bitorder="little")[rows]
    return np.where(is_there, np.frombuffer(column.values, kind)[rows], gap)
