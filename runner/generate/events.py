"""What an exchange would report of a flow: the flow is matched here, and the feeds write the events."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

from engine import Order, OrderBook
from runner.generate.shapes import Message

# kind, book number, order id, side (SELL is 1), cents, volume, and a value that depends on the kind.
# Plain numbers in a plain tuple, because there is one for every message.
Event = tuple[int, int, int, int, int, int, int]

OPEN = 0  # comes before a book's first order
ADD = 1
DELETE = 2
REPLACE = 3  # the new order, and the id of the old one, which was on the same side
TRIM = 4  # part of an order is cancelled
FILL = 5  # the maker, the volume traded, and what it has left; the taker has more to report
LAST_FILL = 6

_TRIM_EVERY = 47  # orders
_MATCHER_MID = 1_000_000


@dataclass(slots=True)
class _Book:
    number: int
    matcher: OrderBook
    # OrderBook remembers a few thousand parsed prices, so every book's are moved into one range.
    shift: int


class _Cents(dict[str, int]):
    def __missing__(self, price: str) -> int:
        cents = self[price] = round(float(price) * 100)
        return cents


def symbol(book: int) -> str:
    return f"BK{book}"


def events(flow: Iterator[Message]) -> Iterator[Event]:
    """Yield events that give the flow's books. No book ever crosses, and every order named is live."""
    books: dict[str, _Book] = {}
    cents_of = _Cents()
    live: dict[int, Event] = {}  # each resting order, as the event that would delete it
    held: Event | None = None  # a delete that the next add may turn into a replace
    for name, order_id, terms in flow:
        if terms is None:
            if held:
                yield held
            if held := live.pop(order_id, None):
                books[name].matcher.cancel(order_id)
            continue

        side_name, price, volume = terms
        side, cents = 1 if side_name == "SELL" else 0, cents_of[price]
        if (book := books.get(name)) is None:
            book = books[name] = _Book(int(name.removeprefix("book-")), OrderBook(), _MATCHER_MID - cents)
            yield OPEN, book.number, 0, 0, 0, 0, 0
        number = book.number
        order = book.matcher.add(side_name, cents + book.shift, volume, id=order_id)
        trades, replaced = order.trades, 0
        if held:
            _, old_number, old_id, old_side, old_cents, _, _ = held
            # Half of those that could be. Never at the same price, where an MBO modify may keep its place.
            is_requote = old_number == number and old_side == side and old_cents != cents
            if is_requote and order_id & 1 and not trades:
                replaced = old_id
            else:
                yield held
            held = None
        if trades:
            yield from _fills(order, live)
            if not (volume := int(order.volume)):
                continue

        live[order_id] = (DELETE, number, order_id, side, cents, volume, 0)
        if replaced:
            yield REPLACE, number, order_id, side, cents, volume, replaced
        elif order_id % _TRIM_EVERY:
            yield ADD, number, order_id, side, cents, volume, 0
        else:  # A flow has no partial cancels, so this order is shown too large and then cut to size.
            yield ADD, number, order_id, side, cents, 3 * volume, 0
            yield TRIM, number, order_id, side, cents, 2 * volume, 0


def _fills(taker: Order, live: dict[int, Event]) -> Iterator[Event]:
    for trade in taker.trades:
        _, number, maker, side, cents, left, _ = live.pop(cast(int, trade.maker))
        volume = int(trade.volume)
        if left := left - volume:
            live[maker] = (DELETE, number, maker, side, cents, left, 0)
        is_last = trade is taker.trades[-1] and not taker.volume
        yield LAST_FILL if is_last else FILL, number, maker, side, cents, volume, left
