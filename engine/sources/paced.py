"""Takes an iterator's items as they come, although it may block for ever and cannot be asked if it will.

Another thread pulls the items, and only while some are wanted.
"""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from functools import partial
from itertools import islice
from typing import Generic, TypeVar

from engine.threads.call_queue import CallQueue

Item = TypeVar("Item")

GATHERING_SECONDS = 0.02  # how long an item may wait for others to join it
STALL_SECONDS = 0.01  # after this much longer, the iterator counts as waiting
_IDLE_SECONDS = 0.25


class Paced(Generic[Item]):
    def __init__(self, items: Iterator[Item], puller: CallQueue) -> None:
        self._items, self._puller = items, puller
        self._arrived: deque[Item] = deque()
        self._pulling: Future[bool] | None = None
        self._is_late = self._has_paused = False
        self._stalled: Future[bool] | None = None

    @property
    def is_stalled(self) -> bool:
        """Whether the pulling thread is waiting in the iterator."""
        return bool((pulling := self._stalled) and not pulling.done())

    def take(self, most: int) -> list[Item] | None:
        """Take up to `most` items. An empty list says that the iterator waits, and None that it has ended."""
        if self._has_paused:  # what was taken last is answered before more is waited for
            self._has_paused = False
            return []
        if self._pulling is None:
            self._is_late = False
            self._pulling = self._puller.post(partial(self._pull, most))
        is_done = self._wait_for(self._pulling)
        taken = [self._arrived.popleft() for _ in range(len(self._arrived))]
        if is_done and not self._pulling.exception() and not self._pulling.result():
            self._pulling = None
        elif is_done and not taken:  # its end, or its error, comes after all its items
            self._pulling.result()
            return None
        self._has_paused = self._is_late and bool(taken)
        return taken

    def _wait_for(self, pulling: "Future[bool]") -> bool:
        is_done = False
        try:
            is_done = self._puller.wait_for(pulling, _IDLE_SECONDS if self._is_late else GATHERING_SECONDS)
        finally:  # a run that was abandoned must not use up more items either
            self._is_late |= not is_done
        if is_done or self._puller.wait_for(pulling, STALL_SECONDS):
            return True
        self._stalled = pulling
        return False

    def _pull(self, most: int) -> bool:
        """Pull up to `most` items, on the pulling thread, and tell whether the iterator has ended."""
        count = 0
        for count, item in enumerate(islice(self._items, most), 1):  # noqa: B007
            self._arrived.append(item)
            if self._is_late:
                return False
        return count < most
