"""Events written as Nasdaq TotalView-ITCH 5.0, each message after its length."""

from collections.abc import Iterator
from itertools import islice
from struct import Struct

from engine import OptionError
from runner.generate.clock import HOUR, OPENING
from runner.generate.events import ADD, DELETE, OPEN, REPLACE, TRIM, Event, symbol

MAX_LOCATE = 65_535
_CENT = 100  # prices have 4 decimals
_SIDES = (b"B", b"S")
_CLOSING_EVENTS = (b"M", b"E", b"C")
_STATUS_EVERY = 16  # books
_ATTRIBUTED_EVERY = 64  # orders


def _layout(fields: str) -> Struct:
    # Length, type and locate; then a tracking number of 0 and the 6-byte time, as one 8-byte number.
    return Struct(">HcHQ" + fields)


_SYSTEM = _layout("c")
_DIRECTORY = _layout("8s2sI9sIc")
_TRADING_ACTION = _layout("8s6s")
_ADD = _layout("QcI8sI")
_ATTRIBUTED_ADD = _layout("QcI8sI4s")
_EXECUTED = _layout("QIQ")
_EXECUTED_AT_PRICE = _layout("QIQcI")
_CANCEL = _layout("QI")
_DELETE = _layout("Q")
_REPLACE = _layout("QQII")
_HIDDEN_TRADE = _layout("QcI8sIQ")
_CROSS_TRADE = _layout("Q8sIQc")


def _message(layout: Struct, kind: bytes, locate: int, time: int, *fields: int | bytes) -> bytes:
    return layout.pack(layout.size - 2, kind, locate, time, *fields)


def itch_file(events: Iterator[Event], times: Iterator[int], messages: int, books: int) -> Iterator[bytes]:
    """Yield a whole day of ITCH. The messages that open and close it count in `messages`."""
    if books > MAX_LOCATE:
        raise OptionError(f"itch has room for {MAX_LOCATE:,} books, not {books:,}")
    stocks = {locate: symbol(locate).ljust(8).encode() for locate in range(1, books + 1)}
    opening = list(_opening(stocks))
    if messages < (least := len(opening) + len(_CLOSING_EVENTS)):
        raise OptionError(
            f"itch takes {least} messages just to open and close the day: raise --messages or lower --books"
        )
    return _day(opening, islice(_session(events, times, stocks), messages - least), times)


def _day(opening: list[bytes], session: Iterator[bytes], times: Iterator[int]) -> Iterator[bytes]:
    yield b"".join(opening)
    while piece := b"".join(islice(session, 4096)):
        yield piece
    yield b"".join(_message(_SYSTEM, b"S", 0, next(times), event) for event in _CLOSING_EVENTS)


def _opening(stocks: dict[int, bytes]) -> Iterator[bytes]:
    yield _message(_SYSTEM, b"S", 0, 3 * HOUR, b"O")
    for locate, stock in stocks.items():
        # A live common stock in good standing, with round lots of 100.
        yield _message(_DIRECTORY, b"R", locate, 3 * HOUR, stock, b"QN", 100, b"NCZ PNN2N", 0, b"N")
    for locate in range(1, len(stocks) + 1, _STATUS_EVERY):
        yield _message(_TRADING_ACTION, b"H", locate, 3 * HOUR, stocks[locate], b"T     ")
    yield _message(_SYSTEM, b"S", 0, 4 * HOUR, b"S")
    yield _message(_SYSTEM, b"S", 0, OPENING, b"Q")


def _session(events: Iterator[Event], times: Iterator[int], stocks: dict[int, bytes]) -> Iterator[bytes]:
    # Nine messages in ten are of these three types, so they are packed with no call between.
    add, delete, replace = _ADD.pack, _DELETE.pack, _REPLACE.pack
    add_length, delete_length, replace_length = _ADD.size - 2, _DELETE.size - 2, _REPLACE.size - 2
    fills = 0
    for (kind, locate, ref, side, cents, shares, old_ref), time in zip(events, times, strict=False):
        if kind == ADD:
            stock, price = stocks[locate], cents * _CENT
            if ref % _ATTRIBUTED_EVERY:
                yield add(add_length, b"A", locate, time, ref, _SIDES[side], shares, stock, price)
            else:
                yield _message(
                    _ATTRIBUTED_ADD, b"F", locate, time, ref, _SIDES[side], shares, stock, price, b"MMKR"
                )
        elif kind == DELETE:
            yield delete(delete_length, b"D", locate, time, ref)
        elif kind == REPLACE:
            yield replace(replace_length, b"U", locate, time, old_ref, ref, shares, cents * _CENT)
        elif kind == TRIM:
            yield _message(_CANCEL, b"X", locate, time, ref, shares)
        elif kind != OPEN:
            fills += 1
            yield from _execution(fills, locate, time, stocks[locate], ref, side, cents * _CENT, shares)


def _execution(
    fill: int, locate: int, time: int, stock: bytes, ref: int, side: int, price: int, shares: int
) -> Iterator[bytes]:
    """Yield a fill's messages. Most are an E, and the rarer kinds take turns by the fill's number."""
    match = 2 * fill  # the odd number after it is for a second message
    better = price - _CENT // 2 if side else price + _CENT // 2
    if fill % 25 == 5:
        yield _message(_EXECUTED_AT_PRICE, b"C", locate, time, ref, shares, match, b"Y", better)
    elif fill % 100 == 10:  # shares that are not printable are printed later, by a cross
        yield _message(_EXECUTED_AT_PRICE, b"C", locate, time, ref, shares, match, b"N", price)
        yield _message(_CROSS_TRADE, b"Q", locate, time, shares, stock, price, match + 1, b"H")
    else:
        yield _message(_EXECUTED, b"E", locate, time, ref, shares, match)
        if fill % 10 == 3:  # Nasdaq gives every hidden trade the reference 0 and the side B
            yield _message(_HIDDEN_TRADE, b"P", locate, time, 0, b"B", shares, stock, better, match + 1)
