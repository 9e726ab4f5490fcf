"""One book, driven a call at a time."""

import warnings
from decimal import Decimal
from functools import partial, update_wrapper
from types import MemberDescriptorType
from typing import Any

from engine.layouts.packed_books import PackedBook
from engine.layouts.position import Position
from engine.matching import new_book
from engine.matching.interface import FillRow, Terms
from engine.options import Path, check_option
from engine.outputs.public_values import (
    SAMPLED_ROWS,
    decimal_prices,
    packed_from_public,
    prices_for_column,
    public_levels,
    public_order,
    public_orders,
)
from engine.results import Book, Level, Order, Trade, Volume, level_count
from engine.support import native
from engine.values.fields import (
    Memo,
    cell_text,
    is_zero,
    parse_cell_id,
    parse_price,
    parse_volume,
    without_currency,
)
from engine.values.messages import (
    ABSENT,
    DONE,
    NO_SIDE,
    ONLY_BOOK,
    SIDE_NAMES,
    STOP,
    OrderId,
    public_id,
    refusal,
)
from engine.values.numbers import public_volume
from engine.values.order_words import NEW, SIDE, order_terms, parse_kind

Number = str | int | float | Decimal
Id = int | str | float


def _units_of(is_signed: bool, text: str) -> int:
    return parse_price(without_currency(text), is_signed)[0]


_known_prices = {is_signed: Memo(partial(_units_of, is_signed)) for is_signed in (False, True)}


def _engine_id(value: object) -> OrderId:
    return parse_cell_id(cell_text(value))


def _is_gap(text: str, zero_is_valid: bool = False) -> bool:
    """Tell whether a value is left out. As in a table, it may then be empty, NaN or 0."""
    return not (text := text.strip()) or (not zero_is_valid and is_zero(text))


def _side(value: str) -> int:
    return SIDE.parse(cell_text(value))


class OrderBook:
    """One book under price-time priority. A bad value raises ValueError and changes nothing.

    >>> book = OrderBook()
    >>> order = book.add("BUY", price="100.25", volume=30)
    >>> [(trade.price, trade.volume) for trade in book.add("SELL", volume=10, type="MARKET").trades]
    [(Decimal('100.25'), 10)]
    >>> book.depth("BUY")
    [Level(price=Decimal('100.25'), volume=20)]

    It has one owner: do not call it from two threads at once. A copy or a pickle of it is independent.
    """

    __slots__ = ("_book", "_is_signed", "_kernel", "_last_id", "_places", "name")

    def __init__(
        self,
        name: str = ONLY_BOOK,
        *,
        kernel: str = "native",
        volume_places: int = 0,
        signed_prices: bool = False,
    ) -> None:
        chosen = native.choose("kernel", kernel)
        if chosen != kernel:
            warnings.warn(native.NOT_BUILT, RuntimeWarning, stacklevel=2)
        self.name, self._kernel, self._is_signed = name, kernel, bool(signed_prices)
        self._places: int = check_option("volume_places", volume_places) or 0
        self._book = new_book(chosen, has_fractions=self._places > 0)
        self._last_id = 0

    @classmethod
    def from_book(
        cls,
        book: Book,
        name: str = ONLY_BOOK,
        *,
        kernel: str = "native",
        volume_places: int | None = None,
        signed_prices: bool = False,
    ) -> "OrderBook":
        """Go on from a replayed book, allowing fractions or prices from 0 down if that book has any."""
        packed, places, is_signed = packed_from_public(book, check_option("volume_places", volume_places))
        made = cls(name, kernel=kernel, volume_places=places, signed_prices=signed_prices or is_signed)
        made._book.load(packed)
        return made

    @classmethod
    def from_saved(cls, path: Path, name: str | None = None, *, kernel: str = "native") -> "OrderBook":
        """Go on from one of the books that a replay saved. If it saved just one, that needs no name.

        Raises InputError if the file is not sound, or has no such book.
        """
        from engine.layouts import saved_books  # keeps `json` out of start-up

        file = check_option("resume", path)
        stored = saved_books.read(file)
        name, packed = saved_books.one_book(file, stored, name)
        is_signed = stored.rules.signed_prices or stored.rules.matching == "feed"
        made = cls(name, kernel=kernel, volume_places=stored.rules.volume_places, signed_prices=is_signed)
        try:
            made._book.load(packed)
        except ValueError as error:
            raise saved_books.damaged(file, str(error)) from None
        return made

    def add(
        self,
        side: str,
        price: Number | None = None,
        volume: Number | None = None,
        *,
        type: str = "LIMIT",
        id: Id | None = None,
        time_in_force: str | None = None,
        stop_price: Number | None = None,
        peak: Number | None = None,
    ) -> Order:
        """Enter an order, and return what is left of it with the trades that it caused. O(log levels).

        The trades include those of any stops that it set off. A market order needs no price. An id
        that is still live raises ValueError; with no id, the order gets a number that is free.
        """
        code, kind = _side(side), parse_kind(NEW, cell_text(type), cell_text(time_in_force))
        size, trigger = parse_volume(cell_text(volume), self._places), self._trigger(stop_price)
        shown = 0 if _is_gap(cell_text(peak)) else parse_volume(cell_text(peak), self._places, "peak")
        kind, units, extra = order_terms(kind, partial(self._units, price), size, trigger, shown)
        terms = Terms(limit=extra) if kind == STOP else Terms(peak=shown)
        key = self._free_id() if id is None else _engine_id(id)
        if answer := self._book.enter(key, kind, code, units, size, terms):
            raise ValueError(refusal(answer, key))
        self._book.messages += 1
        return self._outcome(key, code, units)

    def modify(
        self,
        id: Id,
        *,
        price: Number | None = None,
        volume: Number | None = None,
        side: str | None = None,
        stop_price: Number | None = None,
        keep_place: bool = False,
    ) -> Order | None:
        """Amend an order or a waiting stop. It goes to the back of its price, and may trade at once.

        `volume` is the new open volume, hidden or not. What is left out keeps its value. With `keep_place`,
        a resting order that only shrinks stays where it is. None if the id is not in the book.
        """
        key, code = _engine_id(id), NO_SIDE if side is None else _side(side)
        units, trigger = ABSENT if price is None else self._units(price), self._trigger(stop_price)
        size = 0 if volume is None else parse_volume(cell_text(volume), self._places)
        old = self._book.find(key)
        if old and (answer := self._book.amend(key, code, units, size, trigger, keep_place)):
            raise ValueError(refusal(answer, key))
        self._book.messages += 1
        if old is None:
            return None
        code = old.side if code == NO_SIDE else code
        return self._outcome(key, code, old.price if units == ABSENT else units)

    def cancel(self, id: Id) -> bool:
        """Remove the rest of an order, or a waiting stop. False if the id is not in the book."""
        key = _engine_id(id)
        self._book.messages += 1
        return self._book.cancel(key) == DONE

    def get(self, id: Id) -> Order | None:
        """Look up a resting order or a waiting stop; None if the id is not in the book. O(1)."""
        return self._find(_engine_id(id))

    def __contains__(self, id: object) -> bool:
        try:
            return self._book.find(_engine_id(id)) is not None
        except ValueError:  # no order could have it
            return False

    def ahead(self, id: Id) -> Volume | None:
        """Sum the volume shown before a resting order at its price; None for other ids. O(orders ahead)."""
        units = self._book.ahead(_engine_id(id))
        return None if units is None else public_volume(units, self._places)

    def orders(self, side: str) -> list[Order]:
        """List the resting orders of one side, in the order in which they would trade."""
        return public_orders(self._book.orders(_side(side)), self._places)

    def stops(self) -> list[Order]:
        """List the waiting stops, oldest first."""
        return public_orders(self._book.stops(), self._places, "waiting")

    def best(self, side: str) -> Decimal | None:
        """Give the best price of one side; None if that side is empty."""
        return next((decimal_prices[price] for price, _ in self._book.depth(_side(side), 1)), None)

    def depth(self, side: str, levels: int | None = None) -> list[Level]:
        """List the volume that each price shows, best first: all prices, or the best `levels`. O(levels)."""
        return public_levels(self._book.depth(_side(side), level_count(levels)), self._places)

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the orders in the form of saved books, which every later release opens."""
        from engine.layouts.saved_books import Rules, Saved, encode  # few programs need it

        rules, book = Rules("orders", False, self._is_signed, self._places, ()), self._book
        stored = Saved(rules, Position(book.messages), {}, [PackedBook(ONLY_BOOK.encode(), book.pack())])
        own = dict(getattr(self, "__dict__", {}))  # a subclass's fields, here or in slots
        for base in (base for base in type(self).__mro__ if base is not OrderBook):
            slots = (name for name, value in vars(base).items() if isinstance(value, MemberDescriptorType))
            own |= {name: getattr(self, name) for name in slots if hasattr(self, name)}
        return {
            "name": self.name,
            "kernel": self._kernel,
            "last_id": self._last_id,
            "books": b"".join(encode(stored)),
            "own": own,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        from engine.layouts.saved_books import decode  # keeps `json` out of start-up

        stored = decode("a pickled OrderBook", state["books"])
        name, kernel = state["name"], state["kernel"]
        places, is_signed = stored.rules.volume_places, stored.rules.signed_prices
        OrderBook.__init__(self, name, kernel=kernel, volume_places=places, signed_prices=is_signed)
        self._book.load(stored.books[0].packed)
        self._last_id, self._book.messages = state["last_id"], stored.position.messages
        for name, value in state["own"].items():
            object.__setattr__(self, name, value)

    def _units(self, price: Number | None) -> int:
        return _known_prices[self._is_signed][cell_text(price)]

    def _trigger(self, price: Number | None) -> int:
        if price is None or _is_gap(text := cell_text(price), self._is_signed):
            return ABSENT
        return parse_price(without_currency(text), self._is_signed, "stop_price")[0]

    def _free_id(self) -> int:
        self._last_id += 1
        while self._book.find(self._last_id):
            self._last_id += 1
        return self._last_id

    def _find(self, key: OrderId) -> Order | None:
        state = self._book.find(key)
        return state and public_order(
            state, self._places, "waiting" if self._book.is_waiting(key) else "resting"
        )

    def _outcome(self, key: OrderId, side: int, price: int) -> Order:
        """Describe an order after the call that entered or amended it, with the trades of that call."""
        fills = self._book.take_fills()
        trades = self._trades(fills)
        if order := self._find(key):
            return order._replace(trades=trades) if trades else order
        is_filled = any(
            (key, 0) in ((fill.taker, fill.taker_left), (fill.maker, fill.maker_left)) for fill in fills
        )
        exact, none = None if price == ABSENT else decimal_prices[price], public_volume(0, self._places)
        arrival, status = self._book.last_entered, "filled" if is_filled else "dropped"
        return Order(public_id(key), SIDE_NAMES[side], exact, none, arrival, trades, none, none, None, status)

    def _trades(self, fills: list[FillRow]) -> tuple[Trade, ...]:
        if not fills:
            return ()
        prices = prices_for_column([fill.price for fill in fills])
        return tuple(
            Trade(
                self._book.messages,
                self.name,
                public_id(fill.taker),
                public_id(fill.maker),
                SIDE_NAMES[fill.side],
                prices[fill.price],
                public_volume(fill.volume, self._places),
            )
            for fill in fills
        )


def _compile_the_usual_calls() -> None:
    from engine.matching.compiled._kernel import shortcuts  # it may not be built

    plain = dict(vars(OrderBook))
    for name, method in shortcuts(plain, _engine_id, decimal_prices, Order, Trade, SAMPLED_ROWS).items():
        setattr(OrderBook, name, update_wrapper(method, plain[name]))


if native.is_built():
    _compile_the_usual_calls()
