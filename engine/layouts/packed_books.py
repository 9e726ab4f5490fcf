"""A book as bytes: how it leaves a worker, travels on Dask and is saved. `_packed_books.pxd` is the twin.

After the head come the buys and sells (best first) and the stops (oldest first); then, if any order needs
them, the details of each, and likewise their marks, which count a feed's fills; then, if it is in the middle
of a feed's event or snapshot, what it needs to go on; and last the text that they refer to.
"""

from collections.abc import Sequence
from struct import Struct
from typing import NamedTuple

from engine.layouts.batch import TAG_SEPARATOR, load_id, load_text, store_id
from engine.layouts.rows import QUOTED_LEVEL, pack_levels, unpack_levels
from engine.values.limits import MAX_TEXT_CHARACTERS
from engine.values.messages import ABSENT, BUY, MAX_SLICES, SELL, OrderId
from engine.values.numbers import PRICE_CEILING

MAGIC = b"shardbook books\n"  # starts a file of saved books
# messages, arrivals, trade hash, buys, sells, stops, has details, is unfinished, has a MIDWAY, marks each
HEAD = Struct("=qqQIIIBBBB")
ORDER = Struct("=qqqq")  # id, price, volume shown, arrival
DETAILS = Struct("=qqqqqBB6x")  # hidden, peak, limit, time, tag, side, executed
MARKS = Struct(""), Struct("=q"), Struct("=qq")  # by count: filled, logged. Version 2 has only `filled`
MIDWAY = Struct("=qHHH2x")  # snapshot, and of the last quote: levels, bids, asks. Their QUOTED_LEVELs follow
_CEILING = 10**18  # of ids, volumes and counts


class PackedBook(NamedTuple):
    name: bytes
    packed: bytes


class OrderState(NamedTuple):
    id: OrderId
    side: int
    price: int  # a stop's is its trigger
    volume: int  # without what is hidden
    arrival: int
    hidden: int = 0
    peak: int = 0
    limit: int = ABSENT  # of a stop-limit
    time: int = 0
    tag: bytes = b""
    executed: bool = False
    filled: int = 0  # the volume that a feed has reported as traded, and has yet to take away
    logged: int = 0  # the part of that which is in the order log already

    @property
    def has_details(self) -> bool:
        return bool(self.peak or self.limit != ABSENT or self.time or self.tag or self.executed)


class LastQuote(NamedTuple):
    """A book's last quote: for each side its prices and volumes, best first."""

    levels: int = 0  # that the run quoted. With 0 there is no quote
    bids: Sequence[tuple[int, int]] = ()
    asks: Sequence[tuple[int, int]] = ()


class BookState(NamedTuple):
    buys: Sequence[OrderState] = ()
    sells: Sequence[OrderState] = ()
    stops: Sequence[OrderState] = ()
    messages: int = 0
    arrivals: int = 0
    trade_hash: int = 0
    is_unfinished: bool = False  # a feed's event has begun and not ended
    snapshot: int = ABSENT  # the time of the feed's snapshot that it is in
    last_quote: LastQuote = LastQuote()  # of an unfinished book. Any other's follows from its orders


def pack(book: BookState) -> bytes:
    orders, text = [*book.buys, *book.sells, *book.stops], bytearray()
    has_details = bool(book.stops) or any(order.has_details for order in orders)
    counts = len(book.buys), len(book.sells), len(book.stops)
    midway = _packed_midway(book) if book.last_quote.levels or book.snapshot != ABSENT else b""
    marks = [MARKS[2].pack(o.filled, o.logged) for o in orders] if any(o.filled for o in orders) else []
    flags = has_details, book.is_unfinished, bool(midway), 2 if marks else 0
    head = HEAD.pack(book.messages, book.arrivals, book.trade_hash, *counts, *flags)
    plain, details = [], []
    for o in orders:
        plain.append(ORDER.pack(store_id(o.id, text), o.price, o.volume, o.arrival))
        if has_details:
            tag = store_id(o.tag, text)
            details.append(DETAILS.pack(o.hidden, o.peak, o.limit, o.time, tag, o.side, o.executed))
    return b"".join([head, *plain, *details, *marks, midway, text])


def _packed_midway(book: BookState) -> bytes:
    levels, bids, asks = book.last_quote
    return MIDWAY.pack(book.snapshot, levels, len(bids), len(asks)) + pack_levels([*bids, *asks])


def _unpacked_midway(packed: bytes, start: int) -> tuple[int, LastQuote, int]:
    """Unpack a book's snapshot time and last quote, and find where they end."""
    snapshot, levels, bids, asks = MIDWAY.unpack(_part(packed, start, MIDWAY.size))
    size = (bids + asks) * QUOTED_LEVEL.size
    shown = unpack_levels(_part(packed, start + MIDWAY.size, size))
    return snapshot, LastQuote(levels, shown[:bids], shown[bids:]), start + MIDWAY.size + size


def _part(packed: bytes, start: int, size: int) -> bytes:
    if len(packed) < start + size:
        raise ValueError("a book is shorter than its head says")
    return packed[start : start + size]


def messages_of(packed: bytes) -> int:
    count: int = HEAD.unpack_from(packed)[0]
    return count


def is_crossed(packed: bytes) -> bool:
    """Tell whether the best bid is at or above the best ask."""
    buys, sells = HEAD.unpack_from(packed)[3:5]
    if not (buys and sells):
        return False
    bid: int = ORDER.unpack_from(packed, HEAD.size)[1]
    ask: int = ORDER.unpack_from(packed, HEAD.size + buys * ORDER.size)[1]
    return bid >= ask


def unpack(packed: bytes) -> BookState:
    messages, arrivals, trade_hash, buys, sells, stops, *flags = HEAD.unpack_from(packed)
    has_details, is_unfinished, has_midway, marks_each = flags
    if marks_each >= len(MARKS):
        raise ValueError("a book holds values that no run could have given")
    count = buys + sells + stops
    details_start = HEAD.size + count * ORDER.size
    packed_details = _part(packed, details_start, count * DETAILS.size * bool(has_details))
    marks = _part(packed, details_start + len(packed_details), count * MARKS[marks_each].size)
    snapshot, last_quote, text_start = ABSENT, LastQuote(), details_start + len(packed_details) + len(marks)
    if has_midway:
        snapshot, last_quote, text_start = _unpacked_midway(packed, text_start)
    text = packed[text_start:]
    plain = ORDER.iter_unpack(packed[HEAD.size : details_start])
    orders = [
        OrderState(load_id(key, text), BUY if number < buys else SELL, price, volume, arrival)
        for number, (key, price, volume, arrival) in enumerate(plain)
    ]
    for number, details in enumerate(DETAILS.iter_unpack(packed_details)):
        hidden, peak, limit, time, tag, side, executed = details
        key, _, price, volume, arrival, *_ = orders[number]
        tag = load_text(tag, text)
        orders[number] = OrderState(
            key, side, price, volume, arrival, hidden, peak, limit, time, tag, executed > 0
        )
    for number, (filled, *logged) in enumerate(MARKS[marks_each].iter_unpack(marks) if marks else ()):
        orders[number] = orders[number]._replace(filled=filled, logged=sum(logged))
    sides = orders[:buys], orders[buys : buys + sells], orders[buys + sells :]
    return BookState(*sides, messages, arrivals, trade_hash, bool(is_unfinished), snapshot, last_quote)


def unpack_checked(packed: bytes) -> BookState:
    """Unpack a book that came from outside. Raises ValueError unless a kernel could have packed it."""
    if len(packed) < HEAD.size:
        raise ValueError("a book has no head")
    book = unpack(packed)
    orders = [*book.buys, *book.sells, *book.stops]
    ranks = [0, *(stop.arrival for stop in book.stops)]
    if not (
        0 <= book.messages < _CEILING
        and 0 <= book.arrivals < _CEILING
        and all(_is_sound(order) and 0 < order.arrival <= book.arrivals for order in orders)
        and all(order.side == BUY and order.limit == ABSENT for order in book.buys)
        and all(order.side == SELL and order.limit == ABSENT for order in book.sells)
        and all(stop.side in (BUY, SELL) and not stop.peak for stop in book.stops)
        and ranks == sorted(set(ranks))
        and len({order.id for order in orders}) == len(orders)
    ):
        raise ValueError("a book holds values that no run could have given")
    return book


def _is_sound(order: OrderState) -> bool:
    if isinstance(order.id, bytes):
        has_id = 0 < len(order.id.decode()) <= MAX_TEXT_CHARACTERS
    else:
        has_id = 0 <= order.id < _CEILING
    order.tag.replace(TAG_SEPARATOR, b" ").decode()  # raises a ValueError unless it is text
    whole = order.volume + order.hidden
    return (
        has_id
        and abs(order.price) < PRICE_CEILING
        and (order.limit == ABSENT or abs(order.limit) < PRICE_CEILING)
        and order.time != ABSENT
        and 0 < order.volume <= whole < _CEILING
        and 0 <= order.peak < _CEILING
        and 0 <= order.logged <= order.filled < _CEILING
        and (whole <= MAX_SLICES * order.peak if order.peak else not order.hidden)
    )
