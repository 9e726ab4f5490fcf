"""The workers' answers to a stretch of one batch, and the shapes of the tables that are made of them."""

from collections.abc import Sequence
from typing import NamedTuple

from engine.core.batch import Outcome

# What a column holds.
WHOLE, TEXT, PRICE, VOLUME, TOTAL, TIME = range(6)
# How trades are printed as events.
MATCH_LINES, NUMERIC_LINES, NUMERIC_LINES_WITH_SIDE = range(3)


class Marks(NamedTuple):
    """The points of a batch at which all books are looked at."""

    positions: bytes = b""  # uint32: so many of its messages come before each
    times: bytes = b""  # int64


class Answers(NamedTuple):
    first_seq: int
    names: bytes
    times: bytes  # by position; empty if no message has one
    marks: Marks | None  # None unless quotes are sampled. A quote's position then is the number of its mark
    outcomes: Sequence[Outcome]


class Column(NamedTuple):
    """In Arrow's layout."""

    validity: bytes  # a bit for each row
    values: bytes  # int64; 128 bits for a decimal; for text, int32 offsets
    text: bytes = b""


class Columns(NamedTuple):
    rows: int
    columns: list[Column]


def trade_fields(with_times: bool) -> dict[str, int]:
    fields = {
        "seq": WHOLE,
        **dict.fromkeys(("book", "taker", "maker", "side"), TEXT),
        "price": PRICE,
        "volume": VOLUME,
    }
    return {**fields, "time": TIME} if with_times else fields


def quote_fields(levels: int) -> dict[str, int]:
    fields = {"seq": WHOLE, "time": TIME, "book": TEXT}
    for level in range(1, levels + 1):
        for side in ("bid", "ask"):
            fields |= {f"{side}_price_{level}": PRICE, f"{side}_volume_{level}": TOTAL}
    return fields


def csv_cell(text: str) -> str:
    """A cell that a spreadsheet shows as text and never runs as a formula.

    >>> print(csv_cell("=1+1"), csv_cell('a "b", c'))
    '=1+1 "a ""b"", c"
    """
    if text.startswith(("=", "+", "-", "@")):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',"\r\n') else text
