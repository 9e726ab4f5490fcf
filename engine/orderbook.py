"""One book, driven a call at a time."""

import warnings
from decimal import Decimal
from functools import partial
from types import MemberDescriptorType
from typing import Any

from engine.core import native
from engine.core.fields import (
    ID_DIGITS,
    Memo,
    cell_text,
    is_zero,
    parse_cell_id,
    parse_price,
    parse_volume,
    without_currency,
)
from engine.core.messages import (
    ABSENT,
    DONE,
    FOK,
    IOC,
    LIMIT,
    MARKET,
    NO_SIDE,
    ONLY_BOOK,
    SIDE_NAMES,
    STOP,
    OrderId,
    public_id,
    refusal,
)
from engine.core.numbers import public_volume, volume_digits
from engine.core.options import Path, check_option
from engine.core.order_words import NEW, SIDE, TYPE_WORDS, order_terms, parse_kind
from engine.core.packed_books import messages_of
from engine.core.position import Position
from engine.matching import new_book
from engine.matching.interface import Terms
from engine.outputs.public_values import (
    SAMPLED_ROWS,
    decimal_prices,
    packed_from_public,
    prices_for_column,
    public_order,
    public_orders,
)
from engine.results import Book, Level, Order, Trade, level_count

Number = str | int | float | Decimal
Id = int | str | float
_ID_CEILING = 10**ID_DIGITS
_new = tuple.__new__  # a named tuple's own constructor costs as much as matching the order
_SIDES = SIDE.codes
_PLAIN_KINDS = {word: kind for word, kind in TYPE_WORDS.items() if kind in (LIMIT, MARKET, IOC, FOK, STOP)}
_KEPT_KINDS = (LIMIT, STOP)
_REMEMBERED = frozenset((str, float, int))  # not bool, although True == 1


def _price(is_signed: bool, value: Number | None) -> tuple[int, Decimal]:
    units, _ = parse_price(without_currency(cell_text(value)), is_signed)
    return units, decimal_prices[units]


_remembered_prices = [Memo(partial(_price, is_signed)).__getitem__ for is_signed in (False, True)]


def _engine_id(value: Id | None) -> OrderId:
    return parse_cell_id(cell_text(value))


def _is_gap(text: str, zero_is_valid: bool = False) -> bool:
    """As in a table, where the cells that do not apply are empty, NaN or 0."""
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

    __slots__ = (
        "_book", "_fills", "_is_signed", "_kernel", "_last_id", "_messages", "_places", "_plain_ceiling",
        "_price", "name",
    )  # fmt: skip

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
        self._plain_ceiling = 0 if self._places else 10 ** volume_digits(0)  # of an int that is its own units
        self._price = _remembered_prices[self._is_signed]
        self._book = new_book(chosen)
        self._fills = self._book.fills
        self._last_id = self._messages = 0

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
        """Go on from a replayed book. It allows fractions, or prices from 0 down, if that book has any."""
        packed, places, is_signed = packed_from_public(book, check_option("volume_places", volume_places))
        made = cls(name, kernel=kernel, volume_places=places, signed_prices=signed_prices or is_signed)
        made._go_on_from(packed)
        return made

    @classmethod
    def from_saved(cls, path: Path, name: str | None = None, *, kernel: str = "native") -> "OrderBook":
        """Go on from one of the books that a replay saved. If it saved just one, that needs no name.

        Raises InputError if the file is not sound, or has no such book.
        """
        from engine.outputs import saved

        file = check_option("resume", path)
        stored = saved.read(file)
        name, packed = saved.one_book(file, stored, name)
        is_signed = stored.rules.signed_prices or stored.rules.matching == "feed"
        made = cls(name, kernel=kernel, volume_places=stored.rules.volume_places, signed_prices=is_signed)
        try:
            made._go_on_from(packed)
        except ValueError as error:
            raise saved.damaged(file, str(error)) from None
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
        try:
            code, kind = _SIDES[side], _PLAIN_KINDS[type]
        except (KeyError, TypeError):
            kind = -1
        if kind < 0 or time_in_force is not None or stop_price is not None or peak is not None:
            return self._add_any(side, price, volume, type, id, time_in_force, stop_price, peak)
        # The usual order takes as few calls as can be.
        if kind == MARKET:
            units, exact = ABSENT, None
        else:
            units, exact = self._price(price if price.__class__ in _REMEMBERED else cell_text(price))
        if volume.__class__ is not int or not 0 < volume < self._plain_ceiling:
            return self._add_any(side, price, volume, type, id)
        book = self._book
        if id is None:
            id = self._last_id + 1
            while book.enter(id, kind, code, units, volume):
                id += 1
            self._last_id = id
        elif id.__class__ is not int or not 0 <= id < _ID_CEILING:
            return self._entered(_engine_id(id), kind, code, units, volume, Terms(), exact)
        elif answer := book.enter(id, kind, code, units, volume):
            raise ValueError(refusal(answer, id))
        self._messages += 1
        if self._fills:
            return self._outcome(id, code, exact, book.last_entered)
        volume = volume if kind in _KEPT_KINDS else 0
        return _new(Order, (id, SIDE_NAMES[code], exact, volume, book.last_entered, (), 0, 0, None))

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
        if (old := self._book.find(key)) and (
            answer := self._book.amend(key, code, units, size, trigger, keep_place)
        ):
            raise ValueError(refusal(answer, key))
        self._messages += 1
        if old is None:
            return None
        exact = decimal_prices[old.price if units == ABSENT else units]
        return self._outcome(key, old.side if code == NO_SIDE else code, exact, self._book.last_entered)

    def cancel(self, id: Id) -> bool:
        """Remove the rest of an order, or a waiting stop. False if the id is not in the book."""
        key = id if id.__class__ is int and 0 <= id < _ID_CEILING else _engine_id(id)
        self._messages += 1
        return self._book.cancel(key) == DONE

    def orders(self, side: str) -> list[Order]:
        """The resting orders of one side, in the order in which they would trade."""
        return public_orders(self._book.orders(_side(side)), self._places)

    def stops(self) -> list[Order]:
        """The waiting stops, oldest first."""
        return public_orders(self._book.stops(), self._places)

    def best(self, side: str) -> Decimal | None:
        """The best price of one side; None if it is empty."""
        return next((decimal_prices[price] for price, _ in self._book.depth(_side(side), 1)), None)

    def depth(self, side: str, levels: int | None = None) -> list[Level]:
        """The total volume that each price shows, best first: all prices, or the best `levels`. O(levels)."""
        found = self._book.depth(_side(side), level_count(levels))
        prices = prices_for_column([price for price, _ in found])
        return [Level(prices[price], public_volume(volume, self._places)) for price, volume in found]

    def __getstate__(self) -> dict[str, Any]:
        """The orders are in the form of saved books, which every later release opens."""
        from engine.outputs.saved import Rules, Saved, encode

        rules = Rules("orders", False, self._is_signed, self._places, ())
        books = b"".join(
            encode(Saved(rules, Position(self._messages), {}, [(ONLY_BOOK.encode(), self._book.pack())]))
        )
        own = dict(getattr(self, "__dict__", {}))  # a subclass's fields, here or in slots
        for base in (base for base in type(self).__mro__ if base is not OrderBook):
            slots = (name for name, value in vars(base).items() if isinstance(value, MemberDescriptorType))
            own |= {name: getattr(self, name) for name in slots if hasattr(self, name)}
        return {
            "name": self.name,
            "kernel": self._kernel,
            "last_id": self._last_id,
            "books": books,
            "own": own,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        from engine.outputs.saved import decode

        stored = decode("a pickled OrderBook", state["books"])
        settings = {
            "kernel": state["kernel"],
            "volume_places": stored.rules.volume_places,
            "signed_prices": stored.rules.signed_prices,
        }
        OrderBook.__init__(self, state["name"], **settings)
        self._book.load(stored.books[0][1])
        self._last_id, self._messages = state["last_id"], stored.position.messages
        for name, value in state["own"].items():
            object.__setattr__(self, name, value)

    def _go_on_from(self, packed: bytes) -> None:
        self._book.load(packed)
        self._messages = messages_of(packed)

    def _units(self, price: Number | None) -> int:
        return self._price(price if price.__class__ in _REMEMBERED else cell_text(price))[0]

    def _trigger(self, price: Number | None) -> int:
        if price is None or _is_gap(text := cell_text(price), self._is_signed):
            return ABSENT
        return parse_price(without_currency(text), self._is_signed, "stop_price")[0]

    def _add_any(
        self,
        side: str,
        price: Number | None,
        volume: Number | None,
        type: str,
        id: Id | None,
        time_in_force: str | None = None,
        stop_price: Number | None = None,
        peak: Number | None = None,
    ) -> Order:
        code, kind = _side(side), parse_kind(NEW, cell_text(type), cell_text(time_in_force))
        size, trigger = parse_volume(cell_text(volume), self._places), self._trigger(stop_price)
        shown = 0 if _is_gap(cell_text(peak)) else parse_volume(cell_text(peak), self._places, "peak")
        kind, units, extra = order_terms(kind, partial(self._units, price), size, trigger, shown)
        terms = Terms(limit=extra) if kind == STOP else Terms(peak=shown)
        exact = None if units == ABSENT else decimal_prices[units]
        return self._entered(None if id is None else _engine_id(id), kind, code, units, size, terms, exact)

    def _entered(
        self,
        key: OrderId | None,
        kind: int,
        side: int,
        price: int,
        volume: int,
        terms: Terms,
        exact: Decimal | None,
    ) -> Order:
        while key is None:
            self._last_id += 1
            key = None if self._book.find(self._last_id) else self._last_id
        if answer := self._book.enter(key, kind, side, price, volume, terms):
            raise ValueError(refusal(answer, key))
        self._messages += 1
        return self._outcome(key, side, exact, self._book.last_entered)

    def _outcome(self, key: OrderId, side: int, price: Decimal | None, arrival: int) -> Order:
        """The order as it is now, with the trades of the call."""
        trades, none = self._take_trades(), public_volume(0, self._places)
        if state := self._book.find(key):
            order = public_order(state, self._places)
            return _new(Order, (*order[:5], trades, *order[6:])) if trades else order
        return _new(Order, (public_id(key), SIDE_NAMES[side], price, none, arrival, trades, none, none, None))

    def _take_trades(self) -> tuple[Trade, ...]:
        trades, prices = [], decimal_prices
        if len(self._fills) > SAMPLED_ROWS:
            prices = prices_for_column([price for _, _, _, price, *_ in self._fills])
        for taker, maker, side, price, volume, _, _, _, _ in self._fills:
            row = (
                self._messages,
                self.name,
                taker if isinstance(taker, int) else taker.decode(),
                maker if isinstance(maker, int) else maker.decode(),
                SIDE_NAMES[side],
                prices[price],
                public_volume(volume, self._places) if self._places else volume,
            )
            trades.append(_new(Trade, row))
        self._fills.clear()
        return tuple(trades)
