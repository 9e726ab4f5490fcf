"""What an exchange's feed does to a book. The exchange has matched already, so nothing here does.

`compiled/_feed_commands.pxd` is the twin.
"""

from engine.core.messages import (
    ABSENT,
    CLEAR,
    DONE,
    EXECUTE,
    LIVE_ID,
    MOVE,
    NOTE,
    PRINT,
    REPLACE,
    REST,
    UNKNOWN_ID,
    OrderId,
)
from engine.matching.book import PythonBook
from engine.matching.interface import PLAIN


def apply_reported(
    book: PythonBook, order_id: OrderId, kind: int, side: int, price: int, volume: int, new_id: OrderId
) -> int:
    """Apply one message, and return the book's answer. An order with no volume is gone."""
    if kind == PRINT:
        book.traded((ABSENT, ABSENT, side, price, volume, 0, 0, b"", b""))
    elif kind == CLEAR:
        for live_id, live in list(book.live.items()):
            book.remove(live_id, live)
    if kind in (PRINT, CLEAR, NOTE):
        return DONE

    order = book.live.get(order_id)
    if order is None:
        return _rest(book, order_id, side, price, volume) if kind in (REST, MOVE) else UNKNOWN_ID
    level = order.level
    if kind == REST or (kind == REPLACE and new_id != order_id and new_id in book.live):
        return LIVE_ID
    if kind == REPLACE:
        book.remove(order_id, order)
        return _rest(book, new_id, level.side, price, volume)
    if kind == MOVE and ((side, price) != (level.side, level.price) or volume > order.volume):
        book.remove(order_id, order)
        return _rest(book, order_id, side, price, volume)

    left = volume if kind == MOVE else max(order.volume - volume, 0)
    if kind == EXECUTE:
        price = level.price if price == ABSENT else price
        book.traded((ABSENT, order_id, 1 - level.side, price, volume, 0, left, b"", b""))
    if left:
        book.resize(order, left, 0)
    else:
        book.remove(order_id, order)
    return DONE


def _rest(book: PythonBook, order_id: OrderId, side: int, price: int, volume: int) -> int:
    if volume:
        book.arrivals += 1
        book.place(order_id, side, price, volume, PLAIN)
    return DONE
