"""A seeded flow of limit orders and cancels in the shape of real files, spelt in each format."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from itertools import accumulate, count, islice
from random import Random
from statistics import NormalDist

from engine import OrderBook
from engine.formats.tables.header import BOOKING_HEADER

MEAN_PRICES = {"BUY": 99.85, "SELL": 100.15}
DEVIATION, TICK = 0.4, 0.10
LIFETIME = 150  # an order is cancelled after this many adds, on average
_DRAWS = 4096

# book, id, and for an add its side, price and volume
Message = tuple[str, int, tuple[str, str, int] | None]


def flow(seed: int, books: int, skew: float) -> Iterator[Message]:
    """An endless flow. Book number n gets orders in proportion to 1 / n ** skew."""
    random = Random(seed)
    names = [f"book-{number}" for number in range(1, books + 1)]
    weights = list(accumulate(number**-skew for number in range(1, books + 1)))
    quotes = [
        (side, f"{round(NormalDist(mean, DEVIATION).inv_cdf((step + 0.5) / _DRAWS) / TICK) * TICK:.2f}")
        for side, mean in MEAN_PRICES.items()
        for step in range(_DRAWS)
    ]
    uncancelled: list[Message] = []
    ids, uniform = count(1), random.random
    while True:
        for book in random.choices(names, cum_weights=weights, k=_DRAWS):
            # Each uncancelled order is as likely to go next as 1 / LIFETIME of a new order is to come.
            while (pick := int(uniform() * (LIFETIME + len(uncancelled)))) < len(uncancelled):
                yield uncancelled[pick]
                uncancelled[pick] = uncancelled[-1]
                uncancelled.pop()
            side, price = quotes[int(uniform() * len(quotes))]
            order_id = next(ids)
            yield book, order_id, (side, price, int(uniform() * 99) + 1)
            uncancelled.append((book, order_id, None))


def _xml(messages: Iterator[Message]) -> Iterator[str]:
    for book, order_id, terms in messages:
        if terms:
            side, price, volume = terms
            yield (
                f'<AddOrder book="{book}" operation="{side}" price="{price.rjust(6)}" '
                f'volume="{volume}" orderId="{order_id}" />\r\n'
            )
        else:
            yield f'<DeleteOrder book="{book}" orderId="{order_id}" />\r\n'


def _csv(messages: Iterator[Message]) -> Iterator[str]:
    for book, order_id, terms in messages:
        if terms:
            yield f"NEW,{book},{order_id},{terms[0]},{terms[1]},{terms[2]},LIMIT\n"
        else:
            yield f"CANCEL,{book},{order_id},,,,\n"


def _lines(messages: Iterator[Message]) -> Iterator[str]:
    line_of = {}
    for line, (_, order_id, terms) in enumerate(messages, 1):
        if terms:
            line_of[order_id] = line
            yield f"limit {terms[0].lower()} {terms[2]} {terms[1]}\n"
        else:
            yield f"cancel na {line_of.pop(order_id)} 0.00\n"


def _numeric(messages: Iterator[Message]) -> Iterator[str]:
    for _, order_id, terms in messages:
        yield f"0,{order_id},{terms[0] == 'SELL':d},{terms[2]},{terms[1]}\n" if terms else f"1,{order_id}\n"


def _booking(messages: Iterator[Message]) -> Iterator[str]:
    """The flow is matched as it is written, to leave out the cancels that `booking` would refuse."""
    books: dict[str, OrderBook] = {}
    cancellable: dict[int | str, str] = {}
    for row, (book, order_id, terms) in enumerate(messages):
        if terms:
            if book not in books:
                books[book] = OrderBook()
            side, price, volume = terms
            cancellable[order_id] = cells = f"{side[0]},{price},{volume}"
            for trade in books[book].add(side, price, volume, id=order_id).trades:
                cancellable.pop(trade.taker, None)
                cancellable.pop(trade.maker, None)
        elif cells := cancellable.pop(order_id, ""):
            books[book].cancel(order_id)
        else:
            continue
        time = datetime(2024, 1, 2, 9) + timedelta(milliseconds=row)
        yield (
            f"{order_id * 0x9E3779B97F4A7C15F39CC0605CEDC835 % 2**128:032x},{book},USD,{cells},"
            f"portfolio{order_id % 5 + 1},{'NEW' if terms else 'CANCEL'},Account{order_id % 3 + 1},"
            f"Strategy{order_id % 4 + 1},User{order_id % 7 + 1},"
            f"{time.isoformat('T', 'microseconds')},20240104\n"
        )


# For each format: its head, what spells its messages, and its tail.
_SPELLINGS: dict[str, tuple[str, Callable[[Iterator[Message]], Iterator[str]], str]] = {
    "xml": ('<?xml version="1.0" encoding="UTF-8"?>\r\n<Orders>\r\n', _xml, "</Orders>\r\n"),
    "csv": ("action,book,id,side,price,volume,type\n", _csv, ""),
    "booking": (BOOKING_HEADER + "\n", _booking, ""),
    "lines": ("", _lines, ""),
    "numeric": ("", _numeric, ""),
}


def spelt_flow(
    format_name: str, messages: int, books: int = 3, skew: float = 0.0, seed: int = 1
) -> Iterator[bytes]:
    """A file of exactly `messages` messages, in pieces."""
    head, spell, tail = _SPELLINGS[format_name]
    lines = islice(spell(flow(seed, books, skew)), messages)
    yield head.encode()
    while piece := "".join(islice(lines, 4096)):
        yield piece.encode()
    yield tail.encode()
