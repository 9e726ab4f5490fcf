"""What a feed or a table of events does to a book. The venue has matched already.

`compiled/_feed_commands.pxd` is the twin.
"""

from engine.matching.book import PythonBook, merged_tag
from engine.matching.interface import PLAIN, FillRow, Terms
from engine.matching.ladder import Resting
from engine.values.messages import (
    ABSENT,
    AFRESH,
    CANCELLED,
    CLEAR,
    CLEARED,
    DONE,
    EXECUTE,
    FILLED,
    LIVE_ID,
    MOVE,
    NO_SIDE,
    NOTE,
    PRINT,
    REDUCE,
    REPLACE,
    REST,
    REVISE,
    TRADE,
    TRADED,
    UNFINISHED,
    UNKNOWN_ID,
    OrderId,
)

_DAY = 86_400 * 10**9
_MOST_FILLED = 10**18 - 1  # as for any volume


def apply_reported(
    book: PythonBook,
    order_id: OrderId,
    kind: int,
    side: int,
    price: int,
    volume: int,
    new_id: OrderId,
    tag: bytes,
) -> int:
    """Apply one message, and return the book's answer. An order with no volume is gone."""
    if kind == PRINT:
        book.traded(FillRow(ABSENT, ABSENT, side, price, volume))
        book.run_stops(price)
    elif kind == CLEAR:
        clear(book)
    if kind in (PRINT, CLEAR, NOTE):
        return DONE

    order = book.live.get(order_id)
    if kind == FILLED:
        if order:
            _note_fill(book, order_id, order, price, volume)
        return DONE
    if order is None:
        if kind == TRADE and price != ABSENT:
            book.traded(FillRow(ABSENT, order_id, NO_SIDE if side == NO_SIDE else 1 - side, price, volume))
            book.run_stops(price)
        return _rest(book, order_id, side, price, volume, tag) if kind in (REST, MOVE) else UNKNOWN_ID

    level, kind = order.level, MOVE if kind == REVISE else kind
    if kind == REST or (kind == REPLACE and new_id != order_id and new_id in book.live):
        return LIVE_ID
    is_execution = kind in (EXECUTE, TRADE) or (kind == REDUCE and price != ABSENT)
    side, price = level.side if side == NO_SIDE else side, level.price if price == ABSENT else price
    volume = order.volume if volume == ABSENT else volume
    if kind == MOVE and tag:
        order.terms = order.terms._replace(tag=merged_tag(order.terms.tag, tag))
    if kind == REPLACE or (kind == MOVE and _loses_its_place(order, side, price, volume)):
        _take_away(book, order_id, order, 0)
        return _rest(book, new_id, side, price, volume, order.terms.tag)

    left = volume if kind == MOVE else max(order.volume + order.hidden - volume, 0)
    if kind in (EXECUTE, TRADE):
        taker_side, maker_tag = 1 - level.side, order.terms.tag
        fill = FillRow(ABSENT, order_id, taker_side, price, volume, maker_left=left, maker_tag=maker_tag)
        book.traded(fill)
    _take_away(book, order_id, order, left, price if is_execution else ABSENT)
    if kind in (EXECUTE, TRADE):
        book.run_stops(price)
    return DONE


def _note_fill(book: PythonBook, order_id: OrderId, order: Resting, price: int, volume: int) -> None:
    """Count an MBO fill. Log it at once if its price is not the order's, as for a taker or an auction."""
    order.filled = min(order.filled + volume, _MOST_FILLED)
    if price not in (ABSENT, order.level.price):
        order.logged = min(order.logged + volume, _MOST_FILLED)
        book.log(TRADED, order_id, order.level.side, price, volume, max(order.volume - order.filled, 0))


def _loses_its_place(order: Resting, side: int, price: int, volume: int) -> bool:
    is_next_slice = order.filled >= order.volume  # of an iceberg, since all that it showed has been filled
    return (side, price) != (order.level.side, order.level.price) or volume > order.volume or is_next_slice


def _take_away(
    book: PythonBook, order_id: OrderId, order: Resting, left: int, traded_at: int = ABSENT
) -> None:
    """Reduce an order to `left`. Without `traded_at`, only volume reported as filled counts as traded."""
    level, was_open = order.level, order.volume + order.hidden
    taken = was_open - left
    if traded_at == ABSENT:
        traded, unlogged, price = min(order.filled, taken), order.filled - order.logged, level.price
    else:
        traded, unlogged, price = taken, taken, traded_at
    order.filled = order.logged = 0
    if unlogged:
        book.log(TRADED, order_id, level.side, price, unlogged, was_open - traded)
    if traded < taken:
        book.log(CANCELLED, order_id, level.side, level.price, taken - traded, left)
    if not left:
        book.remove(order_id, order)
        return
    # An iceberg trades what it shows first, and gives up what it hides first.
    shown = min(order.volume, left) if traded_at == ABSENT else max(order.volume - taken, 0)
    book.resize(order, shown, left - shown)
    if not shown:
        book.show_next_slice(order_id, order)


def completes_a_pair(book: PythonBook, order_id: OrderId, side: int, volume: int) -> bool:
    """Note an execution, and say whether the book's last message executed as much on the other side."""
    side = order.level.side if (order := book.live.get(order_id)) else side
    is_pair = side != NO_SIDE and book.last_execution == (book.messages - 1, 1 - side, volume)
    book.last_execution = (0, 0, 0) if is_pair else (book.messages, side, volume)
    return is_pair


def clear(book: PythonBook) -> None:
    if book.live:
        book.log(CLEARED, ABSENT, NO_SIDE, ABSENT, 0, 0)
    for order_id, order in list(book.live.items()):
        book.remove(order_id, order)


def follow_snapshot(book: PythonBook, marked_kind: int, time: int) -> None:
    """Empty the book if the message that is about to be applied opens a snapshot.

    A snapshot's messages share a time. While its event is unfinished, any time of that day continues it,
    since taking its remainder for a new snapshot would lose orders.
    """
    if marked_kind & AFRESH:
        goes_on = time == book.snapshot or (book.is_unfinished and time // _DAY == book.snapshot // _DAY)
        if ABSENT in (time, book.snapshot) or not goes_on:
            clear(book)
        book.snapshot = time
    elif marked_kind & ~UNFINISHED <= CLEAR:  # any other change to the book ends the snapshot
        book.snapshot = ABSENT


def _rest(book: PythonBook, order_id: OrderId, side: int, price: int, volume: int, tag: bytes) -> int:
    if volume:
        book.arrivals += 1
        book.log_rested(order_id, book.place(order_id, side, price, volume, Terms(tag=tag) if tag else PLAIN))
    return DONE
