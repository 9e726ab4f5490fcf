"""Declares each table that a run gives out. Its merging, its CSV and its Arrow columns follow from that."""

from collections.abc import Mapping, Sequence
from struct import Struct, calcsize
from types import SimpleNamespace
from typing import NamedTuple

from engine.layouts.batch import Buffer, Marks
from engine.layouts.rows import FILL, LOGGED, ORDER_ROWS, QUOTE, QUOTE_ROWS, TRADE_ROWS, Outcome
from engine.values.messages import CLEARED, EVENT_NAMES, SIDE_NAMES
from engine.values.numbers import PLACES

# The kinds of column. The first three follow from a row's position and book. The others read its record:
#   ID                   an int64 from `store_id`. ABSENT is an empty cell
#   TIME, PRICE, VOLUME  a signed int64. ABSENT is an empty cell
#   WORD                 a byte, which chooses one of the column's words. "" is an empty cell
#   TOTAL                a uint64, and the uint32 after it as the carry. NOTHING_AHEAD there is an empty cell
SEQ, MESSAGE_TIME, BOOK, ID, TIME, PRICE, VOLUME, WORD, TOTAL = range(9)
TEXT_KINDS = BOOK, ID, WORD
LEVEL_COLUMNS = {"bid_price": PRICE, "bid_volume": TOTAL, "ask_price": PRICE, "ask_volume": TOTAL}
# The forms in which rows are given. The last three are trades as the formats of those names print them.
COLUMNS, FLOAT_COLUMNS, CSV, MATCH_LINES, NUMERIC_LINES, NUMERIC_LINES_WITH_SIDE = range(6)


class Layout(NamedTuple):
    """A layout is what a run's options and input settle for all its tables."""

    levels: int = 1
    volume_places: int = 0
    times: bool = False  # a CSV has the optional time

    def places_of(self, kind: int) -> int:
        """Return how many decimal places a kind of column has."""
        return PLACES if kind == PRICE else self.volume_places if kind in (VOLUME, TOTAL) else 0


class Record(NamedTuple):
    """A record is one row as a kernel packs it. These are its size and offsets, with -1 for none."""

    size: int
    position: int  # a uint32
    book_number: int = -1  # a uint16, among the batch's names
    book_name: int = -1  # an int64 from `store_id`, for a book that may be none of the batch's
    level_counts: int = -1  # two uint16, of bids and asks. That many QUOTED_LEVEL follow the record
    marker: int = -1  # a byte. If it is `whole_book`, the row is about no order, and goes by `book_name`
    whole_book: int = 0


class Field(NamedTuple):
    """A field says how one column's cell is read from a record."""

    kind: int
    offset: int = 0
    words: Sequence[str] = ()  # of a WORD: at most 15 bytes each, and none that a CSV must escape
    is_of_order: bool = False  # a row about a whole book leaves the cell empty


class Table(NamedTuple):
    name: str  # also that of the option that writes it
    number: int  # among an outcome's rows
    record: Record
    columns: Mapping[str, Field]  # if the record has levels, LEVEL_COLUMNS follow once for each
    has_optional_time: bool = False  # its last column
    is_of_books: bool = False  # its rows show books as they stand, so `--every` samples them

    def fields(self, layout: Layout, form: int = COLUMNS) -> dict[str, int]:
        """Return the name and kind of each column that the table has in this layout and form."""
        fields = {name: field.kind for name, field in self.columns.items()}
        if self.has_optional_time and form == CSV and not layout.times:
            fields.popitem()
        for level in range(layout.levels if self.record.level_counts >= 0 else 0):
            fields |= {f"{name}_{level + 1}": kind for name, kind in LEVEL_COLUMNS.items()}
        return fields


def offsets(struct: Struct, names: str) -> SimpleNamespace:
    """Name the offsets of a struct's values. Its format must be "=" and then a letter for each."""
    return SimpleNamespace(**{name: calcsize(struct.format[:n]) for n, name in enumerate(names.split(), 1)})


_at = offsets(FILL, "taker maker price volume taker_left maker_left taker_tag maker_tag position book side")
TRADES = Table(
    "trades",
    TRADE_ROWS,
    Record(FILL.size, _at.position, book_number=_at.book),
    {
        "seq": Field(SEQ),
        "book": Field(BOOK),
        "taker": Field(ID, _at.taker),
        "maker": Field(ID, _at.maker),
        "side": Field(WORD, _at.side, SIDE_NAMES),
        "price": Field(PRICE, _at.price),
        "volume": Field(VOLUME, _at.volume),
        "time": Field(MESSAGE_TIME),
    },
    has_optional_time=True,
)
_at = offsets(QUOTE, "name position bids asks")
QUOTES = Table(
    "quotes",
    QUOTE_ROWS,
    Record(QUOTE.size, _at.position, book_name=_at.name, level_counts=_at.bids),
    {"seq": Field(SEQ), "time": Field(MESSAGE_TIME), "book": Field(BOOK)},
    is_of_books=True,
)
_at = offsets(LOGGED, "id price volume left ahead carry position book event side")
ORDER_LOG = Table(
    "orders",
    ORDER_ROWS,
    Record(LOGGED.size, _at.position, _at.book, book_name=_at.id, marker=_at.event, whole_book=CLEARED),
    {
        "seq": Field(SEQ),
        "time": Field(MESSAGE_TIME),
        "book": Field(BOOK),
        "id": Field(ID, _at.id, is_of_order=True),
        "event": Field(WORD, _at.event, EVENT_NAMES),
        "side": Field(WORD, _at.side, SIDE_NAMES),
        "price": Field(PRICE, _at.price),
        "volume": Field(VOLUME, _at.volume, is_of_order=True),
        "left": Field(VOLUME, _at.left, is_of_order=True),
        "ahead": Field(TOTAL, _at.ahead),
    },
)
TABLES = TRADES, QUOTES, ORDER_LOG


class Stretch(NamedTuple):
    """A stretch holds all the workers' outcomes for one run of a batch's messages."""

    first_seq: int
    names: bytes
    times: Buffer  # by position; empty if no message has one
    marks: Marks | None  # None unless quotes are sampled. A quote's position then is the number of its mark
    outcomes: Sequence[Outcome]

    def length(self, table: Table) -> int:
        return sum(outcome.rows[table.number].length for outcome in self.outcomes)


class Column(NamedTuple):
    """A column holds its cells in Arrow's buffers."""

    validity: bytes  # a bit for each row
    values: bytes  # int64 or float64; 128 bits for a decimal; for text, int32 offsets
    text: bytes = b""


class Columns(NamedTuple):
    rows: int
    columns: list[Column]


def csv_cell(text: str) -> str:
    """Escape a text, so that a spreadsheet shows it and never runs it as a formula.

    >>> print(csv_cell("=1+1"), csv_cell('a "b", c'))
    '=1+1 "a ""b"", c"
    """
    if text.startswith(("=", "+", "-", "@")):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',"\r\n') else text
