"""Workers as threads. They run side by side only while the kernel has released the GIL."""

from functools import partial
from threading import Thread
from typing import Any, NamedTuple

from engine.layouts.slots import private_slots
from engine.sharding.worker import Worker, serve
from engine.threads.channel import Channel
from engine.threads.starting import start_thread
from engine.timing.sizing import Sizes

_ANSWERS_AHEAD = 2  # beyond one for each batch. As with a socket, a worker that is further ahead waits


class _End(NamedTuple):
    """Either end of the link to a thread."""

    incoming: Channel[Any]
    outgoing: Channel[Any]

    def send(self, message: object) -> None:
        self.outgoing.put(message)

    def has_answer(self) -> bool:
        return self.incoming.has_item()

    def receive(self, give_part: object = None) -> Any:
        return self.incoming.get()


class Threads:
    def __init__(self, workers: int, sizes: Sizes) -> None:
        self.slots = private_slots(sizes.slots, workers)
        self.links = [_End(Channel(room=sizes.depth + _ANSWERS_AHEAD), Channel()) for _ in range(workers)]
        self._threads: list[Thread] = []
        try:
            for number, (answers, requests) in enumerate(self.links):
                new_worker = partial(Worker, number, self.slots, is_in_own_process=False)
                work = partial(serve, _End(requests, answers), number, new_worker)
                self._threads.append(start_thread(f"worker {number}", work))
        except BaseException:
            self.close()
            raise

    def check(self) -> None:
        """Do nothing: a thread cannot be killed, and answers with its exception."""

    def close(self) -> None:
        for link in self.links:
            link.incoming.close()
            link.outgoing.close()
        for thread in self._threads:
            thread.join()
