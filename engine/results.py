"""The values that the library gives back. Read them by name: a later release may add fields at the end."""

import sys
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import groupby, islice
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from engine.errors import at_line
from engine.values.checks import Whole
from engine.values.fields import cell_text
from engine.values.numbers import exact_sum
from engine.values.order_words import SIDE

if TYPE_CHECKING:
    import pyarrow

    ArrowTable: TypeAlias = pyarrow.Table
else:
    ArrowTable = Any  # pyarrow is an extra, and slow to import

# A Decimal only where volumes have places. Most programs never meet one, so it is not forced on their types.
Volume = int | Any


class Trade(NamedTuple):
    seq: int  # the position in the stream, from 1, of the message that caused it
    book: str
    taker: int | str | Any  # None in a feed
    maker: int | str | Any  # None where a feed does not tell
    side: str  # the taker's. Empty where a feed does not tell
    price: Decimal
    volume: Volume


class TimedTrade(NamedTuple):
    """What `replay(trades=True, times=True)` gives in place of a Trade."""

    seq: int
    book: str
    taker: int | str | None
    maker: int | str | None
    side: str
    price: Decimal
    volume: Volume
    time: int | None  # nanoseconds since 1970


class Fill(NamedTuple):
    """A trade, and the volume that it left each of its orders."""

    trade: Trade
    taker_left: Volume
    maker_left: Volume


class Order(NamedTuple):
    """An order as it was when the library returned it."""

    id: int | str
    side: str
    price: Decimal | None  # None for a market order. A stop's is its trigger, and a stop-limit's its limit
    volume: Volume  # still open in the book, without what an iceberg hides
    arrival: int  # 1 for its book's first order; an amend counts as a new arrival
    trades: tuple[Trade, ...] = ()  # those caused by the `add` or `modify` that returned it
    hidden: Volume = 0
    peak: Volume = 0  # of an iceberg
    stop_price: Decimal | None = None  # a stop-limit's trigger
    status: str = "resting"  # or "waiting", "filled" or "dropped"

    def __repr__(self) -> str:
        """Without the status, and without the fields of icebergs and stop-limits unless it is one."""
        shown = self._fields[: 9 if self.peak or self.stop_price is not None else 6]
        return f"Order({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"


class OrderEvent(NamedTuple):
    """A row of the order log. A cell that is empty there is None."""

    seq: int
    time: int | None  # nanoseconds since 1970
    book: str
    id: int | str | None
    event: str
    side: str | None
    price: Decimal | None
    volume: Volume
    left: Volume
    ahead: Volume | None


class Level(NamedTuple):
    price: Decimal
    volume: Volume


# Polars would take the annotations for a schema, and it refuses a Decimal of no stated scale.
for _row in Trade, TimedTrade, Order, OrderEvent, Level:
    _row.__annotations__ = {}


class Book(NamedTuple):
    """A book at the end of a replay. Orders come best first, and stops oldest first."""

    buy: list[Order]
    sell: list[Order]
    stops: list[Order]
    messages: int

    def depth(self, side: str, levels: int | None = None) -> list[Level]:
        """The total volume at each price, best first: all prices, or the best `levels`."""
        orders: list[Any] = (self.buy, self.sell)[SIDE.parse(cell_text(side))]
        prices = islice(groupby(orders, key=lambda order: order.price), level_count(levels))
        return [Level(price, exact_sum(order.volume for order in queue)) for price, queue in prices]


def level_count(levels: int | None) -> int:
    try:
        return min(Whole(0)(sys.maxsize if levels is None else levels), sys.maxsize)
    except ValueError as error:
        raise ValueError(f"levels {error}") from None


class Reject(NamedTuple):
    file: str
    line: int
    reason: str

    def __str__(self) -> str:
        return at_line(self.file, self.line, self.reason)


class Progress(NamedTuple):
    messages: int
    ignored: int
    bytes_read: int
    bytes_total: int  # 0 if unknown


class WorkerLoad(NamedTuple):
    books: int
    messages: int
    seconds: float  # of processor time, spent matching


class Stages(NamedTuple):
    """Seconds in each stage. Start-up is on the clock; the others are processor time, and may overlap."""

    start: float
    parse: float
    route: float
    match: float
    gather: float
    unpack: float = 0.0
    finish: float = 0.0  # formatting, hashing and saving the final books
    write: float = 0.0  # what must be done in order: writing rows, compressing them, and encoding Parquet


class Lane(NamedTuple):
    """The life of one thread or worker, in seconds."""

    name: str
    working: float
    waiting: float  # for input: from a pipe, or from the stage before it
    held: float  # back, by a full queue
    ready: float  # to work, but without a core
    blocked: float  # on anything else: the disk, the reader of an output, or the GIL


class Report(NamedTuple):
    messages: int  # rejected ones too
    trades: int
    volume: Volume
    rejected: int
    ignored: int
    seconds: float
    format: str
    parser: str
    kernel: str
    backend: str
    workers: int
    digest: str
    scanned: int  # the messages that the compiled scanner read
    recoveries: int  # how often the run began again because a worker died
    limit: str  # what kept the run from being faster
    stages: Stages
    loads: list[WorkerLoad]
    warnings: list[str]
    lanes: Sequence[Lane] = ()
    batches: int = 0
    latency: float = 0.0  # the mean seconds from when a message's block is read until its result is out


class Result(NamedTuple):
    books: dict[str, Book]  # in natural order
    report: Report
    trades: list[Trade]  # empty unless asked for
    aggregate: list[dict[str, str | int | Decimal]]
    rejects: list[Reject]  # the first 100; an Observer is given them all
    tables: Mapping[str, ArrowTable] = {}  # each that was asked for
