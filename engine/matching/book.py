"""The rules of matching, in Python. `_rules.pxd` is the compiled twin."""

from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import islice

from engine.core.messages import (
    BUY,
    DONE,
    EXECUTED,
    FOK,
    LIMIT,
    LIVE_ID,
    MARKET,
    SAME_SIDE,
    SELL,
    STOP,
    UNKNOWN_ID,
    OrderId,
)
from engine.core.prices import PRICE_CEILING
from engine.matching.interface import FillRow, OrderState
from engine.matching.ladder import Ladder, Resting

_RESTING_KINDS = (LIMIT, STOP)


class PythonBook:
    """One book. It appends its trades to `fills`, and never prints."""

    __slots__ = ("_sides", "_stops", "_triggered", "arrivals", "fills", "live")

    def __init__(self) -> None:
        self.fills: list[FillRow] = []
        self.arrivals = 0
        self.live: dict[OrderId, Resting] = {}
        self._sides = Ladder(BUY, -1, False), Ladder(SELL, 1, False)
        self._stops: tuple[Ladder, ...] = ()
        self._triggered: list[tuple[int, OrderId, Resting]] = []

    def enter(
        self, order_id: OrderId, kind: int, side: int, price: int, volume: int, time: int = 0, tag: int = 0
    ) -> int:
        """Run a new order, and then the stops that it triggers. A live id changes nothing."""
        if order_id in self.live:
            return LIVE_ID
        self.arrivals += 1
        left = volume
        if kind != STOP:
            other = self._sides[1 - side]
            bound = PRICE_CEILING if kind == MARKET else price * other.sign
            front = other.front
            if front is not None and front.key <= bound and (kind != FOK or other.can_fill(volume, bound)):
                left = self._sweep(order_id, side, bound, volume, tag)
        if left and kind in _RESTING_KINDS:
            self.rest(kind == STOP, order_id, side, price, left, self.arrivals, time, tag, left < volume)
        while self._triggered:
            _, stop_id, stop = heappop(self._triggered)
            self._sweep(stop_id, stop.level.side, PRICE_CEILING, stop.volume, stop.tag)
        return DONE

    def cancel(self, order_id: OrderId, firm: bool = False) -> int:
        """Remove an order or a waiting stop. With `firm`, one that has traded stays. O(1)."""
        order = self.live.get(order_id)
        if order is None:
            return UNKNOWN_ID
        if firm and order.executed:
            return EXECUTED
        level = order.level
        level.volume -= order.volume
        del level.orders[order_id], self.live[order_id]
        return DONE

    def amend(
        self,
        order_id: OrderId,
        side: int,
        price: int,
        volume: int,
        time: int = 0,
        tag: int = 0,
        firm: bool = False,
    ) -> int:
        """Cancel an order and enter it again. SAME_SIDE and 0 keep the old value; a stop stays a stop."""
        if (old := self.live.get(order_id)) is None:
            return UNKNOWN_ID
        if (answer := self.cancel(order_id, firm)) != DONE:
            return answer
        level = old.level
        kind = STOP if level.is_stop else LIMIT
        side = level.side if side == SAME_SIDE else side
        return self.enter(order_id, kind, side, price or level.price, volume or old.volume, time, tag)

    def rest(
        self,
        is_stop: bool,
        order_id: OrderId,
        side: int,
        price: int,
        volume: int,
        arrival: int,
        time: int,
        tag: int,
        executed: bool,
    ) -> None:
        """Put an order at the back of its level, without matching it."""
        if is_stop and not self._stops:
            self._stops = Ladder(BUY, 1, True), Ladder(SELL, -1, True)
        level = (self._stops if is_stop else self._sides)[side].level(price, time)
        level.volume += volume
        order = level.orders[order_id] = self.live[order_id] = Resting()
        order.level, order.volume = level, volume
        order.arrival, order.tag, order.executed = arrival, tag, executed

    def _sweep(self, taker: OrderId, side: int, bound: int, volume: int, tag: int) -> int:
        """Trade against the other side as far as the key `bound`. Returns the volume left."""
        other = self._sides[1 - side]
        while volume and (level := other.front) is not None and level.key <= bound:
            if not level.volume:
                other.drop_front()
                continue
            maker_id = next(iter(level.orders))
            maker = self.live[maker_id]
            traded = volume if volume < maker.volume else maker.volume
            volume -= traded
            maker.volume -= traded
            level.volume -= traded
            maker.executed = True
            self.fills.append(
                (taker, maker_id, side, level.price, traded, volume, maker.volume, tag, maker.tag)
            )
            if not maker.volume:
                del level.orders[maker_id], self.live[maker_id]
            if self._stops:
                self._trigger(level.price)
        return volume

    def _trigger(self, price: int) -> None:
        """Queue the stops that a trade at `price` sets off. O(1) if there are none."""
        for ladder in self._stops:
            while (level := ladder.front) is not None and level.key <= price * ladder.sign:
                for stop_id, stop in level.orders.items():
                    heappush(self._triggered, (stop.arrival, stop_id, stop))
                    del self.live[stop_id]
                level.orders.clear()
                level.volume = 0
                ladder.drop_front()

    def find(self, order_id: OrderId) -> OrderState | None:
        order = self.live.get(order_id)
        return None if order is None else _state(order_id, order)

    def orders(self, side: int) -> Sequence[OrderState]:
        return _states(self._sides[side])

    def stops(self) -> Sequence[OrderState]:
        waiting = (stop for ladder in self._stops for stop in _states(ladder))
        return tuple(sorted(waiting, key=lambda stop: stop[4]))

    def depth(self, side: int, levels: int) -> list[tuple[int, int]]:
        return [(level.price, level.volume) for level in islice(self._sides[side], levels)]


def _state(order_id: OrderId, order: Resting) -> OrderState:
    level = order.level
    return (
        order_id, level.side, level.price, order.volume, order.arrival, level.time, order.tag, order.executed
    )  # fmt: skip


def _states(ladder: Ladder) -> Sequence[OrderState]:
    return tuple(_state(*item) for level in ladder for item in level.orders.items())
