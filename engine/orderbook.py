"""One book, driven a call at a time."""

import sys
import warnings
from decimal import Decimal

from engine.core import native
from engine.core.fields import (
    ID_DIGITS,
    VOLUME_CEILING,
    Memo,
    parse_id,
    parse_keyword,
    parse_price,
    parse_volume,
)
from engine.core.messages import (
    DONE,
    LIMIT,
    MARKET,
    ORDER_TYPES,
    SAME_SIDE,
    SIDE_NAMES,
    SIDES,
    STOP,
    OrderId,
    public_id,
    refusal,
)
from engine.matching import new_book
from engine.results import Level, Order, Trade, decimal_prices, public_order

Number = str | int | float | Decimal
_ID_CEILING = 10**ID_DIGITS
_new = tuple.__new__  # a named tuple's own constructor costs as much as matching the order


def _text(value: object) -> str:
    return "" if value is None else str(value)


def _price(value: Number | None) -> tuple[int, Decimal]:
    units, _ = parse_price(_text(value))
    return units, decimal_prices[units]


def _engine_id(value: int | str | None) -> OrderId:
    return parse_id(_text(value))


def _side(value: str) -> int:
    return parse_keyword("side", SIDES, _text(value))


_remembered_price = Memo(_price).__getitem__
_REMEMBERED = frozenset((str, float, int))  # not bool, although True == 1


class OrderBook:
    """One book under price-time priority. A bad value raises ValueError and changes nothing.

    >>> book = OrderBook()
    >>> order = book.add("BUY", price="100.25", volume=30)
    >>> [(trade.price, trade.volume) for trade in book.add("SELL", volume=10, type="MARKET").trades]
    [(Decimal('100.25'), 10)]
    >>> book.depth("BUY")
    [Level(price=Decimal('100.25'), volume=20)]

    It has one owner: do not call it from two threads at once.
    """

    __slots__ = ("_book", "_fills", "_last_id", "_messages", "name")

    def __init__(self, name: str = "book", *, kernel: str = "native") -> None:
        chosen = native.choose("kernel", kernel)
        if chosen != kernel:
            warnings.warn(native.NOT_BUILT, RuntimeWarning, stacklevel=2)
        self.name = name
        self._book = new_book(chosen)
        self._fills = self._book.fills
        self._last_id = self._messages = 0

    def add(
        self,
        side: str,
        price: Number | None = None,
        volume: Number | None = None,
        *,
        type: str = "LIMIT",
        id: int | str | None = None,
    ) -> Order:
        """Enter an order, and return what is left of it with the trades that it caused. O(log levels).

        The trades include those of any stops that it set off. A market order needs no price. An id
        that is still live raises ValueError; with no id, the order gets a number that is free.
        """
        try:
            code, kind = SIDES[side], ORDER_TYPES[type]
        except (KeyError, TypeError):
            code, kind = _side(side), parse_keyword("type", ORDER_TYPES, _text(type))
        if kind == MARKET:
            units, exact = 0, None
        else:
            units, exact = _remembered_price(price if price.__class__ in _REMEMBERED else _text(price))
        if volume.__class__ is int and 0 < volume < VOLUME_CEILING:  # the usual case, with no call
            size = volume
        else:
            size = parse_volume(_text(volume))
        book = self._book
        key: OrderId
        if id is None:
            key = self._last_id + 1
            while book.enter(key, kind, code, units, size):
                key += 1
            id = self._last_id = key
        else:
            if id.__class__ is int and 0 <= id < _ID_CEILING:
                key = id
            else:
                id = public_id(key := _engine_id(id))
            if answer := book.enter(key, kind, code, units, size):
                raise ValueError(refusal(answer, key))
        self._messages += 1
        trades: tuple[Trade, ...] = ()
        if self._fills:
            trades, size = self._take_trades(), self._open_volume(key)
        elif kind != LIMIT and kind != STOP:
            size = 0
        return _new(Order, (id, SIDE_NAMES[code], exact, size, book.arrivals, trades))

    def modify(
        self,
        id: int | str,
        *,
        price: Number | None = None,
        volume: Number | None = None,
        side: str | None = None,
    ) -> Order | None:
        """Amend an order or a waiting stop. It goes to the back of its price, and may trade at once.

        `volume` is the new open volume. What is left out keeps its value. None if the id is not in the book.
        """
        key = _engine_id(id)
        code = SAME_SIDE if side is None else _side(side)
        units = 0 if price is None else _price(price)[0]
        size = 0 if volume is None else parse_volume(_text(volume))
        self._messages += 1
        if (state := self._book.find(key)) is None:
            return None
        self._book.amend(key, code, units, size)
        name = SIDE_NAMES[state[1] if side is None else code]
        exact = decimal_prices[units or state[2]]
        return Order(
            public_id(key), name, exact, self._open_volume(key), self._book.arrivals, self._take_trades()
        )

    def cancel(self, id: int | str) -> bool:
        """Remove the rest of an order, or a waiting stop. False if the id is not in the book. O(1)."""
        key = id if id.__class__ is int and 0 <= id < _ID_CEILING else _engine_id(id)
        self._messages += 1
        return self._book.cancel(key) == DONE

    def orders(self, side: str) -> list[Order]:
        """The resting orders of one side, in the order in which they would trade."""
        return [public_order(state) for state in self._book.orders(_side(side))]

    def stops(self) -> list[Order]:
        """The waiting stops, oldest first."""
        return [public_order(state) for state in self._book.stops()]

    def best(self, side: str) -> Decimal | None:
        """The best price of one side; None if it is empty."""
        return next((level.price for level in self.depth(side, 1)), None)

    def depth(self, side: str, levels: int | None = None) -> list[Level]:
        """The total volume at each price, best first: all prices, or the best `levels`."""
        if levels is not None and not (isinstance(levels, int) and levels >= 0):
            raise ValueError(f"levels must be a whole number of at least 0, not {levels!r}")
        found = self._book.depth(_side(side), sys.maxsize if levels is None else min(levels, sys.maxsize))
        return [Level(decimal_prices[price], volume) for price, volume in found]

    def _open_volume(self, key: OrderId) -> int:
        state = self._book.find(key)
        return state[3] if state else 0

    def _take_trades(self) -> tuple[Trade, ...]:
        trades = []
        for taker, maker, side, price, volume, _, _, _, _ in self._fills:
            row = (
                self._messages,
                self.name,
                taker if isinstance(taker, int) else taker.decode(),
                maker if isinstance(maker, int) else maker.decode(),
                SIDE_NAMES[side],
                decimal_prices[price],
                volume,
            )
            trades.append(_new(Trade, row))
        self._fills.clear()
        return tuple(trades)
