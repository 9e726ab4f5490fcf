"""Events written as tables: a venue's log in words, and LOBSTER's message file."""

from collections.abc import Iterator

from runner.generate.clock import SECOND, iso_times
from runner.generate.events import ADD, DELETE, FILL, LAST_FILL, REPLACE, TRIM, Event, symbol
from runner.generate.text import in_pieces

_SIDES = ("BUY", "SELL")
_LOBSTER_TYPES = {ADD: 1, TRIM: 2, DELETE: 3, FILL: 4, LAST_FILL: 4}


def event_log(events: Iterator[Event], times: Iterator[int], messages: int) -> Iterator[bytes]:
    yield b"time,event,symbol,order_id,side,price,quantity\n"
    rows = zip(iso_times(times), _log_rows(events), strict=False)
    yield from in_pieces((f"{time},{row}\n" for time, row in rows), messages)


def lobster_file(events: Iterator[Event], times: Iterator[int], messages: int) -> Iterator[bytes]:
    rows = zip(times, _lobster_rows(events), strict=False)
    return in_pieces((f"{time // SECOND}.{time % SECOND:09},{row}\n" for time, row in rows), messages)


def _log_rows(events: Iterator[Event]) -> Iterator[str]:
    first_ids: dict[int, int] = {}  # a modified order keeps its id, where the flow gives it a new one
    for kind, book, order_id, side, cents, size, other in events:
        terms = f"{_SIDES[side]},{cents // 100}.{cents % 100:02}"
        if kind == ADD:
            yield f"ADD,{symbol(book)},{order_id},{terms},{size}"
        elif kind == TRIM:  # of three parts, two go
            yield f"MODIFY,{symbol(book)},{order_id},,,{size // 2}"
        elif kind == REPLACE:
            first_ids[order_id] = first_id = first_ids.pop(other, other)
            yield f"MODIFY,{symbol(book)},{first_id},{terms},{size}"
        elif kind == DELETE:
            yield f"CANCEL,{symbol(book)},{first_ids.pop(order_id, order_id)},,,"
        elif kind in (FILL, LAST_FILL):
            maker = first_ids.get(order_id, order_id) if other else first_ids.pop(order_id, order_id)
            yield f"EXECUTE,{symbol(book)},{maker},{terms},{size}"


def _lobster_rows(events: Iterator[Event]) -> Iterator[str]:
    """Yield LOBSTER's rows. A replace is a delete that repeats the old order's terms, and an add."""
    live: dict[int, tuple[int, int]] = {}
    for kind, _, order_id, side, cents, size, other in events:
        direction = 1 - 2 * side
        if kind == REPLACE:
            old_size, old_cents = live.pop(other)
            yield f"3,{other},{old_size},{old_cents * 100},{direction}"
            kind = ADD
        if kind in _LOBSTER_TYPES:
            yield f"{_LOBSTER_TYPES[kind]},{order_id},{size},{cents * 100},{direction}"
            if left := size if kind == ADD else live.pop(order_id)[0] - size:
                live[order_id] = left, cents
