"""The columns of each table that a run gives out. Its files and Arrow tables follow from that.

The kernels make its records, and the row writers turn those into cells: see docs/architecture.md#a-table-out.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from engine.layouts.batch import Buffer, Marks
from engine.layouts.rows import ORDER_ROWS, QUOTE_ROWS, TRADE_ROWS, Outcome
from engine.values.numbers import PLACES

# What a column holds.
WHOLE, TEXT, PRICE, VOLUME, TOTAL, TIME = range(6)
# The forms in which rows are given. The last three are trades as the formats of those names print them.
COLUMNS, FLOAT_COLUMNS, CSV, MATCH_LINES, NUMERIC_LINES, NUMERIC_LINES_WITH_SIDE = range(6)


class Layout(NamedTuple):
    """What a run's options and input settle for all its tables."""

    levels: int = 1
    volume_places: int = 0
    times: bool = False  # a CSV has the optional time

    def places_of(self, kind: int) -> int:
        """0 for a column that has no fractions."""
        return PLACES if kind == PRICE else self.volume_places if kind in (VOLUME, TOTAL) else 0


class Table(NamedTuple):
    name: str  # also that of the option that writes it
    number: int  # among an outcome's rows
    columns: Mapping[str, int]
    level_columns: Mapping[str, int] = {}  # they follow the others, once for each level
    has_optional_time: bool = False  # its last column
    is_of_books: bool = False  # its rows show books as they stand, so `--every` samples them

    def fields(self, layout: Layout, form: int = COLUMNS) -> dict[str, int]:
        fields = dict(self.columns)
        for level in range(1, layout.levels + 1):
            fields |= {f"{name}_{level}": kind for name, kind in self.level_columns.items()}
        if self.has_optional_time and form == CSV and not layout.times:
            fields.popitem()
        return fields


TRADES = Table(
    "trades",
    TRADE_ROWS,
    {
        "seq": WHOLE,
        "book": TEXT,
        "taker": TEXT,
        "maker": TEXT,
        "side": TEXT,
        "price": PRICE,
        "volume": VOLUME,
        "time": TIME,
    },
    has_optional_time=True,
)
QUOTES = Table(
    "quotes",
    QUOTE_ROWS,
    {"seq": WHOLE, "time": TIME, "book": TEXT},
    level_columns={"bid_price": PRICE, "bid_volume": TOTAL, "ask_price": PRICE, "ask_volume": TOTAL},
    is_of_books=True,
)
ORDER_LOG = Table(
    "orders",
    ORDER_ROWS,
    {
        "seq": WHOLE,
        "time": TIME,
        "book": TEXT,
        "id": TEXT,
        "event": TEXT,
        "side": TEXT,
        "price": PRICE,
        "volume": VOLUME,
        "left": VOLUME,
        "ahead": TOTAL,
    },
)
TABLES = TRADES, QUOTES, ORDER_LOG


class Stretch(NamedTuple):
    """All that the workers have to say of one stretch of a batch."""

    first_seq: int
    names: bytes
    times: Buffer  # by position; empty if no message has one
    marks: Marks | None  # None unless quotes are sampled. A quote's position then is the number of its mark
    outcomes: Sequence[Outcome]


class Column(NamedTuple):
    """In Arrow's layout."""

    validity: bytes  # a bit for each row
    values: bytes  # int64 or float64; 128 bits for a decimal; for text, int32 offsets
    text: bytes = b""


class Columns(NamedTuple):
    rows: int
    columns: list[Column]


def csv_cell(text: str) -> str:
    """A cell that a spreadsheet shows as text and never runs as a formula.

    >>> print(csv_cell("=1+1"), csv_cell('a "b", c'))
    '=1+1 "a ""b"", c"
    """
    if text.startswith(("=", "+", "-", "@")):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',"\r\n') else text
