"""The rules of matching, in Python. `compiled/_rules.pxd` is the twin."""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import zip_longest

from engine.layouts.batch import TAG_SEPARATOR
from engine.matching.interface import PLAIN, FillRow, Log, Terms
from engine.matching.ladder import Resting
from engine.matching.storage import Storage
from engine.values.messages import (
    ABSENT,
    CANCELLED,
    DONE,
    DROPPED,
    EXECUTED,
    FOK,
    LIMIT,
    LIVE_ID,
    MARKET,
    MAX_SLICES,
    NO_SIDE,
    POST,
    RESTED,
    STOP,
    TOO_MANY_SLICES,
    TRADED,
    TRIGGERED,
    UNKNOWN_ID,
    WAITING,
    OrderId,
)
from engine.values.numbers import PRICE_CEILING

_RESTING_KINDS = (LIMIT, POST)


def unlogged(
    event: int, order_id: OrderId, side: int, price: int, volume: int, left: int, ahead: int = ABSENT
) -> None:
    """Discard an event, for a run that keeps no order log."""


class PythonBook(Storage):
    """One book. It tells `traded` of each trade as it happens, or else appends it to `fills`."""

    __slots__ = ("_triggered", "fills", "last_entered", "log", "traded")

    def __init__(
        self, booking: bool = False, traded: Callable[[FillRow], None] | None = None, log: Log = unlogged
    ) -> None:
        super().__init__(booking)
        self.fills: list[FillRow] = []
        self.traded, self.log = traded or self.fills.append, log
        self.last_entered = 0
        self._triggered: list[tuple[int, OrderId, Resting]] = []  # a heap, oldest first

    def enter(
        self, order_id: OrderId, kind: int, side: int, price: int, volume: int, terms: Terms = PLAIN
    ) -> int:
        """Run a new order, and then the stops that it triggers. A live id changes nothing.

        A stop's `price` is its trigger. An order whose price is ABSENT takes any price.
        """
        if order_id in self.live:
            return LIVE_ID
        self.last_entered = self.arrivals = self.arrivals + 1
        if kind == STOP:
            self.place(order_id, side, price, volume, terms, is_stop=True)
            self.log(WAITING, order_id, side, price, volume, volume)
        else:
            self._run(order_id, kind, side, price, volume, terms)
        if self._triggered:
            self._run_triggered(terms.time)
        return DONE

    def run_stops(self, price: int) -> None:
        """Run the stops that are triggered by a trade at `price` that a feed reported."""
        if self.waiting:
            self._trigger(price)
            self._run_triggered(0)

    def _run_triggered(self, time: int) -> None:
        while self._triggered:
            _, stop_id, stop = heappop(self._triggered)
            self.log(TRIGGERED, stop_id, stop.level.side, stop.level.price, stop.volume, stop.volume)
            limit = stop.terms.limit
            self.arrivals += limit != ABSENT  # a stop-limit arrives in the book now
            now = Terms(time=time, tag=stop.terms.tag)
            self._run(stop_id, MARKET if limit == ABSENT else LIMIT, stop.level.side, limit, stop.volume, now)

    def cancel(self, order_id: OrderId) -> int:
        """Remove an order or a waiting stop. Under the `booking` rules, one that has traded stays. O(1)."""
        if (order := self.live.get(order_id)) is None:
            return UNKNOWN_ID
        if order.executed and self.booking:
            return EXECUTED
        self.remove(order_id, order)
        self.log(CANCELLED, order_id, order.level.side, order.level.price, order.volume + order.hidden, 0)
        return DONE

    def amend(
        self,
        order_id: OrderId,
        side: int,
        price: int,
        volume: int,
        trigger: int = ABSENT,
        keep_place: bool = False,
        given: Terms = PLAIN,
    ) -> int:
        """Cancel an order and enter it again. NO_SIDE, ABSENT and 0 keep the old value; a stop stays a stop.

        With `keep_place`, a resting order that only shrinks stays where it is.
        """
        if (old := self.live.get(order_id)) is None:
            return UNKNOWN_ID
        if old.executed and self.booking:
            return EXECUTED
        level, was_open = old.level, old.volume + old.hidden
        side, volume = level.side if side == NO_SIDE else side, volume or was_open
        peak, limit, _, tag = old.terms
        if peak and volume > MAX_SLICES * peak:
            return TOO_MANY_SLICES
        if limit != ABSENT:  # a stop-limit has both prices
            limit, price = limit if price == ABSENT else price, trigger
        elif level.is_stop and trigger != ABSENT:
            price = trigger
        price = level.price if price == ABSENT else price
        tag = given.tag if self.booking else merged_tag(tag, given.tag)

        may_stay = keep_place and not level.is_stop and volume <= was_open
        if may_stay and (side, price) == (level.side, level.price):
            shown = min(old.volume, volume)  # hidden volume goes first
            self.resize(old, shown, volume - shown)
            old.terms = old.terms._replace(tag=tag)
            if volume < was_open:
                self.log(CANCELLED, order_id, side, price, was_open - volume, volume)
            return DONE
        self.cancel(order_id)
        kind = STOP if level.is_stop else LIMIT
        return self.enter(order_id, kind, side, price, volume, Terms(peak, limit, given.time, tag))

    def take_fills(self) -> list[FillRow]:
        fills = self.fills.copy()
        self.fills.clear()
        return fills

    def check(self) -> None:
        queued = [entry for ladder in self.ladders for entry in ladder.checked_orders()]
        assert len(queued) == len(self.live) and dict(queued) == self.live, "the index and the queues differ"
        assert not self._triggered, "a triggered stop has not run"

    def log_rested(self, order_id: OrderId, order: Resting) -> None:
        """Log that an order has joined its queue. Under `booking` the volume ahead of it is not known."""
        level, shown = order.level, order.volume
        ahead = ABSENT if self.booking else level.volume - shown
        self.log(RESTED, order_id, level.side, level.price, shown, shown + order.hidden, ahead)

    def _run(self, order_id: OrderId, kind: int, side: int, price: int, volume: int, terms: Terms) -> None:
        """Trade as far as the order's kind allows. Rest what is left if its kind does, or else drop it."""
        other, left, may_rest = self.sides[1 - side], volume, kind in _RESTING_KINDS
        bound = PRICE_CEILING if price == ABSENT else price * other.sign
        if other.front is not None and other.front.key <= bound:
            if kind == POST:
                may_rest = not other.can_fill(1, bound)
            elif kind != FOK or other.can_fill(volume, bound):
                left = self._sweep(order_id, side, bound, volume, terms.tag)
        if left and may_rest:
            order = self.place(order_id, side, price, left, terms)
            order.executed = left < volume
            self.log_rested(order_id, order)
        elif left:
            self.log(DROPPED, order_id, side, price, left, 0)

    def _sweep(self, taker: OrderId, side: int, bound: int, volume: int, tag: bytes) -> int:
        """Trade against the other side as far as the key `bound`. Returns the volume left."""
        other = self.sides[1 - side]
        while volume and (level := other.front) is not None and level.key <= bound:
            if not level.volume:
                other.unlist()
                continue
            maker_id = next(iter(level.queue))
            maker = self.live[maker_id]
            traded = volume if volume < maker.volume else maker.volume
            volume -= traded
            maker.volume -= traded
            level.volume -= traded
            maker.executed = True
            left = maker.volume + maker.hidden
            self.traded(
                FillRow(taker, maker_id, side, level.price, traded, volume, left, tag, maker.terms.tag)
            )
            self.log(TRADED, taker, side, level.price, traded, volume)
            self.log(TRADED, maker_id, level.side, level.price, traded, left)
            if not left:
                del level.queue[maker_id], self.live[maker_id]
            elif not maker.volume:
                self.show_next_slice(maker_id, maker)
            if self.waiting:
                self._trigger(level.price)
        return volume

    def show_next_slice(self, order_id: OrderId, iceberg: Resting) -> None:
        """Show an iceberg's next slice at the back of its level, behind even the latest time there."""
        queue, shown = iceberg.level.queue, min(iceberg.terms.peak, iceberg.hidden)
        iceberg.terms = iceberg.terms._replace(time=self.live[next(reversed(queue))].terms.time)
        del queue[order_id]
        queue[order_id] = iceberg
        self.resize(iceberg, shown, iceberg.hidden - shown)
        self.log_rested(order_id, iceberg)

    def _trigger(self, price: int) -> None:
        """Queue the stops that a trade at `price` sets off. O(1) if there are none."""
        for ladder in self.waiting:
            while (level := ladder.front) is not None and level.key <= price * ladder.sign:
                for stop_id in list(level.queue):
                    stop = self.live[stop_id]
                    heappush(self._triggered, (stop.arrival, stop_id, stop))
                    self.remove(stop_id, stop)
                ladder.unlist()


def merged_tag(old: bytes, new: bytes) -> bytes:
    """Merge an amend's tag into an order's: the values that it gives replace the old, and the rest stay."""
    if not new or old == new:
        return old
    pairs = zip_longest(old.split(TAG_SEPARATOR), new.split(TAG_SEPARATOR), fillvalue=b"")
    return TAG_SEPARATOR.join(given or kept for kept, given in pairs)
