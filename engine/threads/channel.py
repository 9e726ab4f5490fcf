"""A queue between threads that either side can close."""

from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

Item = TypeVar("Item")
_FOR_EVER = 10**9  # seconds


class Closed(Exception):
    """The channel or link has been closed, so nothing more will pass through it."""


class Channel(Generic[Item]):
    """A queue of items, in order. If `room` limits their number, a sender waits while it is full."""

    def __init__(self, room: int | None = None) -> None:
        self._items: SimpleQueue[Any] = SimpleQueue()
        self._room: SimpleQueue[None] | None = None  # a token for each free place: quicker than a semaphore
        self.is_closed = False
        if room is not None:
            self._room = SimpleQueue()
            for _ in range(room):
                self._room.put(None)

    def put(self, item: Item) -> None:
        if self._room:
            self._wait_for(self._room, None)
        elif self.is_closed:
            raise Closed
        self._items.put(item)

    def get(self, seconds: float | None = None) -> Item:
        """Wait for the next item. Raises TimeoutError if none comes within `seconds`."""
        item: Item = self._wait_for(self._items, seconds)
        if self._room:
            self._room.put(None)
        return item

    def has_item(self) -> bool:
        return not self._items.empty()

    def close(self) -> None:
        """Drop the items that are left. Whoever waits, now or later, gets Closed."""
        self.is_closed = True
        for queue in filter(None, (self._items, self._room)):
            queue.put(None)

    def _wait_for(self, queue: "SimpleQueue[Any]", seconds: float | None) -> Any:
        try:  # always with a timeout: Polars, for one, makes the system restart other waits after Ctrl-C
            item = queue.get(timeout=_FOR_EVER if seconds is None else seconds)
        except Empty:
            raise TimeoutError from None
        if self.is_closed:
            queue.put(None)  # wakes the next thread that waits
            raise Closed
        return item
