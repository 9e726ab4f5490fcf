"""One side of a Python book: queues of orders, sorted by price and time."""

from collections import OrderedDict
from collections.abc import Iterator

from sortedcontainers import SortedDict

from engine.messages import OrderId

# A level's rank is one int, which compares faster than a (price, time) tuple.
_TIME_BITS = 65


class Level:
    """The orders at one price and time, oldest first."""

    __slots__ = ("is_stop", "key", "orders", "price", "side", "time", "volume")

    def __init__(self, ladder: "Ladder", price: int, time: int) -> None:
        self.side, self.is_stop = ladder.side, ladder.is_stop
        self.price, self.time, self.key = price, time, price * ladder.sign
        self.volume = 0
        # Not a dict, which takes linear time to find its first item after many have left the front.
        self.orders: OrderedDict[OrderId, Resting] = OrderedDict()


class Resting:
    __slots__ = ("arrival", "executed", "level", "tag", "volume")

    def __init__(self, level: Level, volume: int, arrival: int, tag: int, executed: bool) -> None:
        self.level = level
        self.volume = volume
        self.arrival = arrival
        self.tag = tag
        self.executed = executed


class Ladder:
    """Levels by key, which is `price * sign`: the lowest key trades or triggers first.

    A level that empties stays until it is met at the front or the ladder has doubled, since the
    next order at that price is seldom far off.
    """

    __slots__ = ("_levels", "_prune_at", "front", "is_stop", "side", "sign")

    def __init__(self, side: int, sign: int, is_stop: bool) -> None:
        self.side, self.sign, self.is_stop = side, sign, is_stop
        self.front: Level | None = None  # the first level, which may be empty
        self._levels: SortedDict[int, Level] | None = None  # made on demand: an empty one takes 2 KB
        self._prune_at = 64

    def level(self, price: int, time: int) -> Level:
        """The level for an order, made if need be. O(1) if it exists, else O(log levels)."""
        levels = self._levels
        if levels is None:
            levels = self._levels = SortedDict()
        rank = (price * self.sign << _TIME_BITS) + time
        level = levels.get(rank)
        if level is None:
            if len(levels) >= self._prune_at:
                for empty in [rank for rank, level in levels.items() if not level.volume]:
                    del levels[empty]
                self._prune_at = 2 * len(levels) + 64
            level = levels[rank] = Level(self, price, time)
            self.front = levels.peekitem(0)[1]
        return level

    def drop_front(self) -> None:
        if levels := self._levels:
            levels.popitem(0)
            self.front = levels.peekitem(0)[1] if levels else None

    def can_fill(self, volume: int, bound: int) -> bool:
        """Whether levels with a key up to `bound` hold `volume`. O(levels looked at)."""
        if not (levels := self._levels):
            return False
        empties = []
        for rank in levels:
            level = levels[rank]
            if level.key > bound or volume <= 0:
                break
            volume -= level.volume
            if not level.volume and level is not self.front:
                empties.append(rank)
        for rank in empties:  # so that no later order walks them again
            del levels[rank]
        return volume <= 0

    def __iter__(self) -> Iterator[Level]:
        """The levels that hold orders, first to last."""
        while self.front and not self.front.volume:
            self.drop_front()
        if levels := self._levels:
            yield from (level for rank in levels if (level := levels[rank]).volume)
