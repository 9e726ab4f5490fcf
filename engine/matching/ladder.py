"""One side of a Python book: queues of orders, sorted by price and time."""

from collections import OrderedDict
from collections.abc import Iterator

from sortedcontainers import SortedList

from engine.core.messages import OrderId

# A level's rank is its key and time as one int, which compares faster than a tuple.
_TIME_BITS = 65


class Level:
    """The orders at one price and time, oldest first."""

    __slots__ = ("is_listed", "is_stop", "key", "orders", "price", "rank", "side", "time", "volume")

    def __init__(self, ladder: "Ladder", price: int, time: int) -> None:
        self.side, self.is_stop = ladder.side, ladder.is_stop
        self.price, self.time, self.key = price, time, price * ladder.sign
        self.rank = (self.key << _TIME_BITS) + time
        self.volume = 0
        self.is_listed = False
        # Not a dict, which takes linear time to find its first item after many have left the front.
        self.orders: OrderedDict[OrderId, Resting] = OrderedDict()


class Resting:
    """An order in a level. It has no `__init__`, as that call would double the cost of making one."""

    __slots__ = ("arrival", "executed", "level", "tag", "volume")

    level: Level
    volume: int
    arrival: int
    tag: int
    executed: bool


class Ladder:
    """Levels by key, which is `price * sign`: the lowest key trades or triggers first.

    The next order at a price is seldom far off. So a level that empties stays listed until it is met
    at the front, and stays known until the ladder has doubled.
    """

    __slots__ = ("_known", "_listed", "_prune_at", "front", "is_stop", "side", "sign")

    def __init__(self, side: int, sign: int, is_stop: bool) -> None:
        self.side, self.sign, self.is_stop = side, sign, is_stop
        self.front: Level | None = None  # the first listed level, which may be empty
        self._known: dict[int | tuple[int, int], Level] = {}
        self._listed: SortedList[tuple[int, Level]] = SortedList()
        self._prune_at = 64

    def level(self, price: int, time: int) -> Level:
        """The level for an order. O(1) if it is listed, else O(log levels)."""
        name = (price, time) if time else price
        level = self._known.get(name)
        if level is None:
            if len(self._known) >= self._prune_at:
                self._prune()
            level = self._known[name] = Level(self, price, time)
        if not level.is_listed:
            level.is_listed = True
            self._listed.add((level.rank, level))
            if self.front is None or level.rank < self.front.rank:
                self.front = level
        return level

    def drop_front(self) -> None:
        """Unlist the first level, which is empty."""
        self._listed.pop(0)[1].is_listed = False
        self.front = self._listed[0][1] if self._listed else None

    def can_fill(self, volume: int, bound: int) -> bool:
        """Whether levels with a key up to `bound` hold `volume`. O(levels looked at)."""
        empties = []
        for _, level in self._listed:
            if level.key > bound or volume <= 0:
                break
            volume -= level.volume
            if not level.volume and level is not self.front:
                empties.append(level)
        for level in empties:  # so that no later order walks them again
            level.is_listed = False
            self._listed.remove((level.rank, level))
        return volume <= 0

    def __iter__(self) -> Iterator[Level]:
        """The levels that hold orders, first to last."""
        while self.front and not self.front.volume:
            self.drop_front()
        return (level for _, level in self._listed if level.volume)

    def _prune(self) -> None:
        self._known = {name: level for name, level in self._known.items() if level.volume}
        self._listed = SortedList(entry for entry in self._listed if entry[1].volume)
        self.front = self._listed[0][1] if self._listed else None
        self._prune_at = 2 * len(self._known) + 64
