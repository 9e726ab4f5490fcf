"""Where a Python book keeps its orders, and how they are listed. `compiled/_storage.pxd` is the twin."""

from collections.abc import Sequence
from itertools import islice, takewhile

from engine.layouts import packed_books
from engine.layouts.packed_books import BookState, LastQuote, OrderState
from engine.matching.interface import Terms
from engine.matching.ladder import Ladder, Resting
from engine.values.messages import ABSENT, BUY, SELL, OrderId

_NO_QUOTE = LastQuote()


class Storage:
    __slots__ = (
        "arrivals",
        "booking",
        "is_unfinished",
        "last_execution",
        "live",
        "messages",
        "sides",
        "snapshot",
        "trade_hash",
        "waiting",
    )

    def __init__(self, booking: bool = False) -> None:
        self.booking = booking
        self.arrivals = self.messages = self.trade_hash = 0
        self.is_unfinished = False
        self.snapshot = ABSENT  # the time of the feed's snapshot that is being applied, if one is
        self.last_execution = 0, 0, 0  # message number, side and volume of an execution not yet paired
        self.live: dict[OrderId, Resting] = {}
        self.sides = Ladder(BUY, -1, by_time=booking), Ladder(SELL, 1, by_time=booking)
        self.waiting: tuple[Ladder, ...] = ()  # the buy and sell stops, once there has been one

    def place(
        self, order_id: OrderId, side: int, price: int, volume: int, terms: Terms, is_stop: bool = False
    ) -> Resting:
        """Put an order at the back of its level, as the latest arrival, without matching it."""
        if is_stop and not self.waiting:
            self.waiting = Ladder(BUY, 1, is_stop=True), Ladder(SELL, -1, is_stop=True)
        level = (self.waiting if is_stop else self.sides)[side].level(price)
        order = Resting()
        order.level, order.volume = level, volume
        order.hidden = order.filled = order.logged = 0
        order.arrival, order.executed, order.terms = self.arrivals, False, terms
        level.queue[order_id] = self.live[order_id] = order
        level.volume += volume
        if terms.peak and terms.peak < volume:
            self.resize(order, terms.peak, volume - terms.peak)
        return order

    def resize(self, order: Resting, volume: int, hidden: int) -> None:
        order.level.volume += volume - order.volume
        order.level.hidden += hidden - order.hidden
        order.volume, order.hidden = volume, hidden

    def remove(self, order_id: OrderId, order: Resting) -> None:
        level = order.level
        level.volume -= order.volume
        level.hidden -= order.hidden
        del level.queue[order_id], self.live[order_id]

    @property
    def ladders(self) -> tuple[Ladder, ...]:
        return *self.sides, *self.waiting

    def find(self, order_id: OrderId) -> OrderState | None:
        order = self.live.get(order_id)
        return None if order is None else self._state(order_id, order)

    def is_waiting(self, order_id: OrderId) -> bool:
        return order_id in self.live and self.live[order_id].level.is_stop

    def ahead(self, order_id: OrderId) -> int | None:
        if (order := self.live.get(order_id)) is None or order.level.is_stop:
            return None
        earlier = takewhile(lambda other: other != order_id, order.level.queue)
        return sum(self.live[other].volume for other in earlier)

    def orders(self, side: int) -> Sequence[OrderState]:
        return self._states(self.sides[side])

    def stops(self) -> Sequence[OrderState]:
        stops = (stop for ladder in self.waiting for stop in self._states(ladder))
        return sorted(stops, key=lambda stop: stop.arrival)

    def depth(self, side: int, levels: int) -> list[tuple[int, int]]:
        return [(level.price, level.volume) for level in islice(self.sides[side], levels)]

    def pack(self, last_quote: LastQuote = _NO_QUOTE) -> bytes:
        orders = self.orders(BUY), self.orders(SELL), self.stops()
        counts = self.messages, self.arrivals, self.trade_hash
        return packed_books.pack(BookState(*orders, *counts, self.is_unfinished, self.snapshot, last_quote))

    def load(self, packed: bytes) -> LastQuote:
        book = packed_books.unpack_checked(packed)
        for states, is_stop in ((book.buys, False), (book.sells, False), (book.stops, True)):
            for state in states:
                terms = Terms(state.peak, state.limit, state.time if self.booking else 0, state.tag)
                order = self.place(state.id, state.side, state.price, state.volume, terms, is_stop)
                self.resize(order, state.volume, state.hidden)
                order.arrival, order.executed = state.arrival, state.executed
                order.filled, order.logged = state.filled, state.logged
        self.messages, self.arrivals, self.trade_hash = book.messages, book.arrivals, book.trade_hash
        self.is_unfinished, self.snapshot = book.is_unfinished, book.snapshot
        return book.last_quote

    def _state(self, order_id: OrderId, order: Resting) -> OrderState:
        place = order_id, order.level.side, order.level.price, order.volume, order.arrival
        is_held = order.executed and self.booking
        return OrderState(*place, order.hidden, *order.terms, is_held, order.filled, order.logged)

    def _states(self, ladder: Ladder) -> list[OrderState]:
        return [self._state(order_id, level.queue[order_id]) for level in ladder for order_id in level.queue]
