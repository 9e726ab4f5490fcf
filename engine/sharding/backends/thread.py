"""Workers as threads. They run side by side only while the kernel has released the GIL."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from threading import Thread
from typing import Any, NamedTuple

from engine.errors import ReplayError, WorkerLost
from engine.layouts.slots import Slot, private_slots
from engine.sharding.worker import serve
from engine.threads.starting import start_thread
from engine.timing.sizing import Sizes


class _Channel:
    """One way between two threads. As with a socket, a sender that is far ahead waits."""

    def __init__(self, depth: int) -> None:
        self._messages: SimpleQueue[Any] = SimpleQueue()
        self._room: SimpleQueue[None] = SimpleQueue()  # quicker than a semaphore
        self._is_closed = False
        for _ in range(depth + 2):  # the batches in flight, the plan before them and the end after them
            self._room.put(None)

    def put(self, message: Any) -> None:
        self._wait_for(self._room)
        self._messages.put(message)

    def get(self) -> Any:
        message = self._wait_for(self._messages)
        self._room.put(None)
        return message

    def close(self) -> None:
        """Whoever waits on it, or has jobs left, gives up."""
        self._is_closed = True
        self._messages.put(None)
        self._room.put(None)

    def _wait_for(self, queue: SimpleQueue[Any]) -> Any:
        item = None if self._is_closed else queue.get()
        if self._is_closed:
            raise EOFError
        return item


class _Link(NamedTuple):
    incoming: _Channel
    outgoing: _Channel

    def send(self, message: Any) -> None:
        self.outgoing.put(message)

    def receive(self) -> Any:
        return self.incoming.get()


def _serve(link: _Link, slots: Sequence[Slot], number: int) -> None:
    try:
        serve(link, slots, number)
    except Exception as error:  # a thread cannot die unseen, as a process can
        with suppress(EOFError):
            link.send(error)


class Threads:
    def __init__(self, workers: int, sizes: Sizes) -> None:
        self.slots = private_slots(sizes.slots, workers)
        self.links: list[_Link] = []
        self._running: list[Thread] = []
        for number in range(workers):
            jobs, answers = _Channel(sizes.depth), _Channel(sizes.depth)
            self.links.append(_Link(answers, jobs))
            try:
                self._running.append(
                    start_thread(
                        f"worker {number}", partial(_serve, _Link(jobs, answers), self.slots, number)
                    )
                )
            except ReplayError:
                self.close()
                raise

    def lost(self, worker: int) -> WorkerLost:
        return WorkerLost(f"worker {worker} ended")

    def check(self) -> None:
        """A thread cannot be killed, and answers with its exception."""

    def close(self) -> None:
        for link in self.links:
            link.incoming.close()
            link.outgoing.close()
        for thread in self._running:
            thread.join()
