"""The vocabulary of messages: kinds, sides, and what a book answers. `_records.pxd` has the same codes."""

LIMIT, MARKET, IOC, FOK, STOP, AMEND, CANCEL = range(7)
BUY, SELL, SAME_SIDE = range(3)
DONE, UNKNOWN_ID, LIVE_ID, EXECUTED = range(4)

SIDE_NAMES = ("BUY", "SELL")
SIDES = {"BUY": BUY, "B": BUY, "SELL": SELL, "S": SELL}
ORDER_TYPES = {"LIMIT": LIMIT, "MARKET": MARKET, "IOC": IOC, "FOK": FOK, "STOP": STOP}
# A new order is LIMIT until its type says otherwise.
ACTIONS = {"NEW": LIMIT, "ADD": LIMIT, "AMEND": AMEND, "MODIFY": AMEND, "CANCEL": CANCEL, "DELETE": CANCEL}

# Inside the engine an id is a number or UTF-8 text.
OrderId = int | bytes


def public_id(order_id: OrderId) -> int | str:
    return order_id if isinstance(order_id, int) else order_id.decode()


def refusal(answer: int, order_id: OrderId) -> str:
    """Why a book answered LIVE_ID or EXECUTED."""
    if answer == LIVE_ID:
        return f"id {public_id(order_id)!r} is still live in this book"
    return f"order {public_id(order_id)!r} has been executed against, so it cannot be amended or cancelled"
