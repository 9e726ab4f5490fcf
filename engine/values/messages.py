"""The vocabulary of messages: kinds, sides, and what a book answers. `_messages.pxd` has the same codes."""

# The order counts: new orders lie below AMEND, and these eight fill three bits, so that one OR shows if a
# batch has any other kind. A further order type is a word of `order_words`, which becomes one of these.
LIMIT, MARKET, IOC, FOK, STOP, POST, AMEND, CANCEL = range(8)
# What a feed or a table of events reports. It is applied to the order that it names, and never matched.
# A TRADE is an EXECUTE that counts even if its order is unknown.
# A REDUCE with a price was executed there, and is printed later. FILLED is MBO's F: it reports a fill, whose
# volume a later REDUCE or MOVE takes away.
# A MOVE is MBO's M, and adds an order that is unknown. A REVISE is a table's amend, and is ignored then. In
# it, ABSENT and NO_SIDE keep a value.
REST, REDUCE, EXECUTE, TRADE, REPLACE, MOVE, REVISE, CLEAR, PRINT, FILLED, NOTE = range(8, 19)
UNFINISHED = 0x80  # added to a feed's kind while the exchange's event goes on
# Added if its book is emptied first. A snapshot's messages all have it, with its time as their extra value.
AFRESH = 0x40

BUY, SELL, NO_SIDE = range(3)
DONE, UNKNOWN_ID, LIVE_ID, EXECUTED, TOO_MANY_SLICES = range(5)
# What can become of an order.
EVENT_NAMES = ("rested", "traded", "cancelled", "dropped", "waiting", "triggered", "cleared")
RESTED, TRADED, CANCELLED, DROPPED, WAITING, TRIGGERED, CLEARED = range(7)

# In place of a price, time or id that a message does not have. It is far below any real one.
ABSENT = -(1 << 63)

SIDE_NAMES = ("BUY", "SELL", "")
ONLY_BOOK = "book"  # the book's name where the input names none
EVERY_BOOK = b""  # in place of a name, for a CLEAR that goes to every worker
MAX_SLICES = 10_000  # of one iceberg
SLICES_REFUSAL = f"an iceberg may have at most {MAX_SLICES:,} slices: raise its peak"

# Inside the engine an id is a number or UTF-8 text.
OrderId = int | bytes


def public_id(order_id: OrderId) -> int | str:
    return order_id if isinstance(order_id, int) else order_id.decode()


def refusal(answer: int, order_id: OrderId) -> str:
    """Say why a book refused a message."""
    if answer == LIVE_ID:
        return f"id {public_id(order_id)!r} is still live in this book"
    if answer == TOO_MANY_SLICES:
        return SLICES_REFUSAL
    return f"order {public_id(order_id)!r} has been executed against, so it cannot be amended or cancelled"
