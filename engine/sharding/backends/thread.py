"""Workers as threads. They run side by side only while the kernel has released the GIL."""

from collections.abc import Sequence
from queue import SimpleQueue
from threading import Thread
from typing import Any

from engine.core.batch import Slot
from engine.errors import ReplayError, WorkerLost
from engine.sharding.pool import private_slot, slot_bytes
from engine.sharding.worker import serve


class _QueueLink:
    def __init__(self, incoming: SimpleQueue[Any], outgoing: SimpleQueue[Any]) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._is_closed = False

    def send(self, message: Any) -> None:
        self._outgoing.put(message)

    def receive(self) -> Any:
        message = self._incoming.get()
        if self._is_closed:
            raise EOFError
        return message

    def close(self) -> None:
        """Whoever waits on it, or has jobs left, gives up."""
        self._is_closed = True
        self._incoming.put(None)


def _serve(link: Any, slots: Sequence[Slot], number: int, workers: int) -> None:
    try:
        serve(link, slots, number, workers)
    except Exception as error:  # a thread cannot die unseen, as a process can
        link.send(error)


class Threads:
    def __init__(self, workers: int, slots: int) -> None:
        self.slots: Sequence[Slot] = [private_slot(number, slot_bytes(workers)) for number in range(slots)]
        self.links: list[_QueueLink] = []
        self._running: list[tuple[Thread, _QueueLink]] = []
        for number in range(workers):
            jobs: SimpleQueue[Any] = SimpleQueue()
            answers: SimpleQueue[Any] = SimpleQueue()
            theirs = _QueueLink(jobs, answers)
            thread = Thread(target=_serve, args=(theirs, self.slots, number, workers), daemon=True)
            try:
                thread.start()
            except RuntimeError as error:
                self.close()
                raise ReplayError(f"cannot start {workers} workers: {error}") from None
            self._running.append((thread, theirs))
            self.links.append(_QueueLink(answers, jobs))

    def lost(self, worker: int) -> WorkerLost:
        return WorkerLost(f"worker {worker} ended")

    def check(self) -> None:
        """A thread cannot be killed, and answers with its exception."""

    def close(self) -> None:
        for _, link in self._running:
            link.close()
        for thread, _ in self._running:
            thread.join()
