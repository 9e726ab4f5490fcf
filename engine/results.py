"""The values that the library gives back. Read them by name: a later release may add fields at the end."""

from decimal import Decimal
from typing import NamedTuple

from engine.core.fields import Memo
from engine.core.messages import SIDE_NAMES, public_id
from engine.core.prices import price_text
from engine.errors import at_line
from engine.matching.interface import OrderState

decimal_prices: Memo[int, Decimal] = Memo(lambda units: Decimal(price_text(units)))


class Trade(NamedTuple):
    seq: int  # the position in the stream, from 1, of the message that caused it
    book: str
    taker: int | str
    maker: int | str
    side: str  # the taker's
    price: Decimal
    volume: int


# Polars would take the annotations for a schema, and it refuses a Decimal of no stated scale.
Trade.__annotations__ = {}


class Fill(NamedTuple):
    """A trade, and the volume that it left each of its orders."""

    trade: Trade
    taker_left: int
    maker_left: int


class Order(NamedTuple):
    """An order as it was when the library returned it."""

    id: int | str
    side: str
    price: Decimal | None  # None for a market order
    volume: int  # still open in the book
    arrival: int  # 1 for its book's first order; an amend counts as a new arrival
    trades: tuple[Trade, ...] = ()  # those caused by the `add` or `modify` that returned it


class Level(NamedTuple):
    price: Decimal
    volume: int


class Book(NamedTuple):
    """A book at the end of a replay. Orders come best first, and stops oldest first."""

    buy: list[Order]
    sell: list[Order]
    stops: list[Order]
    messages: int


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


class Report(NamedTuple):
    messages: int  # rejected ones too
    trades: int
    volume: int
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


class Result(NamedTuple):
    books: dict[str, Book]  # in natural order
    report: Report
    trades: list[Trade]  # empty unless asked for
    aggregate: list[dict[str, str | int | Decimal]]
    rejects: list[Reject]  # the first 100; an Observer is given them all


def public_order(state: OrderState) -> Order:
    order_id, side, price, volume, arrival, _, _, _ = state
    return Order(public_id(order_id), SIDE_NAMES[side], decimal_prices[price], volume, arrival)
