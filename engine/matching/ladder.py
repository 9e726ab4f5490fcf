"""One side of a Python book: queues of orders, sorted by price."""

from collections import OrderedDict
from collections.abc import Iterator
from itertools import count

from sortedcontainers import SortedList

from engine.matching.interface import Terms
from engine.values.messages import OrderId

_Place = tuple[int, int, OrderId]  # an order's time, when it joined, and its id


class Resting:
    """An order in a level. It has no `__init__`, as that call would double the cost of making one."""

    __slots__ = ("arrival", "executed", "filled", "hidden", "level", "logged", "terms", "volume")

    level: "Level"
    volume: int  # what it shows
    hidden: int
    filled: int  # what a feed has reported as traded, and has yet to take away
    logged: int  # the part of that which is in the order log already
    arrival: int
    executed: bool
    terms: Terms


class QueueByTime:
    """A queue under the `booking` rules: the earliest time first, and then the first to join."""

    def __init__(self) -> None:
        self._orders: dict[OrderId, tuple[_Place, Resting]] = {}
        self._sorted: SortedList[_Place] = SortedList()
        self._joined = count()

    def __getitem__(self, order_id: OrderId) -> Resting:
        return self._orders[order_id][1]

    def __setitem__(self, order_id: OrderId, order: Resting) -> None:
        place = order.terms.time, next(self._joined), order_id
        self._orders[order_id] = place, order
        self._sorted.add(place)

    def __delitem__(self, order_id: OrderId) -> None:
        self._sorted.remove(self._orders.pop(order_id)[0])

    def __iter__(self) -> Iterator[OrderId]:
        return (order_id for _, _, order_id in self._sorted)

    def __reversed__(self) -> Iterator[OrderId]:
        return (order_id for _, _, order_id in reversed(self._sorted))


class Level:
    """The orders at one price, in the order in which they trade."""

    __slots__ = ("hidden", "is_listed", "is_stop", "key", "price", "queue", "side", "volume")

    def __init__(self, ladder: "Ladder", price: int) -> None:
        self.side, self.is_stop = ladder.side, ladder.is_stop
        self.price, self.key = price, price * ladder.sign
        self.volume = self.hidden = 0
        self.is_listed = False
        # Not a dict, which takes linear time to find its first item after many have left the front.
        self.queue: OrderedDict[OrderId, Resting] | QueueByTime = (
            QueueByTime() if ladder.by_time else OrderedDict()
        )


class Ladder:
    """Levels by key, which is `price * sign`: the lowest key trades or triggers first.

    The next order at a price is seldom far off. So a level that empties stays listed until it is met
    on a walk from the front, and stays known until the ladder has doubled.
    """

    __slots__ = ("_known", "_listed", "_prune_at", "by_time", "front", "is_stop", "side", "sign")

    def __init__(self, side: int, sign: int, is_stop: bool = False, by_time: bool = False) -> None:
        self.side, self.sign, self.is_stop, self.by_time = side, sign, is_stop, by_time
        self.front: Level | None = None  # the first listed level, which may be empty
        self._known: dict[int, Level] = {}
        self._listed: SortedList[tuple[int, Level]] = SortedList()
        self._prune_at = 64

    def level(self, price: int) -> Level:
        """Find or make the level at `price`, and list it. O(1) if it is listed, else O(log levels)."""
        level = self._known.get(price)
        if level is None:
            if len(self._known) >= self._prune_at:
                self.prune()
            level = self._known[price] = Level(self, price)
        if not level.is_listed:
            level.is_listed = True
            self._listed.add((level.key, level))
            if self.front is None or level.key < self.front.key:
                self.front = level
        return level

    def unlist(self, place: int = 0) -> None:
        """Unlist an empty level, by default the first."""
        self._listed.pop(place)[1].is_listed = False
        self.front = self._listed[0][1] if self._listed else None

    def can_fill(self, volume: int, bound: int) -> bool:
        """Say whether the levels with a key up to `bound` hold `volume`, hidden or not. O(levels seen)."""
        for level in self:
            if level.key > bound or (volume := volume - level.volume - level.hidden) <= 0:
                break
        return volume <= 0

    def __iter__(self) -> Iterator[Level]:
        """Yield the levels that hold orders, best first, and unlist the empty ones on the way."""
        place = 0
        while True:
            for _, level in self._listed.islice(place) if place else self._listed:
                if not level.volume:
                    break
                place += 1
                yield level
            else:
                return
            self.unlist(place)

    @property
    def level_count(self) -> int:
        return len(self._known)

    def checked_orders(self) -> Iterator[tuple[OrderId, Resting]]:
        """Yield each order with its id, and assert the ladder's invariants on the way. Nothing changes."""
        listed = sorted((level.key, level) for level in self._known.values() if level.is_listed)
        assert listed == list(self._listed), "a ladder does not list the levels that say so"
        assert self.front is (listed[0][1] if listed else None), "a ladder's front is not its first level"
        for level in self._known.values():
            shown = hidden = 0
            for order_id in level.queue:
                order = level.queue[order_id]
                assert order.level is level and level.is_listed, "an order is not on its listed level"
                assert order.volume > 0 <= order.hidden, "an order shows no volume, or hides less than 0"
                shown, hidden = shown + order.volume, hidden + order.hidden
                yield order_id, order
            assert (level.volume, level.hidden) == (shown, hidden), "a level's totals are wrong"

    def prune(self) -> None:
        """Forget the empty levels."""
        self._known = {price: level for price, level in self._known.items() if level.volume}
        self._listed = SortedList(entry for entry in self._listed if entry[1].volume)
        self.front = self._listed[0][1] if self._listed else None
        self._prune_at = 2 * len(self._known) + 64
