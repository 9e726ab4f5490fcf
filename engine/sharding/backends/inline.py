"""No workers: the dispatcher's own thread does the one worker's job, when its answer is asked for."""

from collections import deque
from collections.abc import Iterator

from engine.layouts.slots import private_slots
from engine.sharding.protocol import Answer, GivePart, Request
from engine.sharding.worker import Worker
from engine.timing.stopwatch import Stopwatch


class Inline:
    """A backend that is also its one link."""

    def __init__(self, slots: int, watch: Stopwatch) -> None:
        self.slots = private_slots(slots)
        self._worker = Worker(0, self.slots, watch, is_in_own_process=False)
        self._requests: deque[Request] = deque()
        self._answers: Iterator[Answer] = iter(())

    @property
    def links(self) -> list["Inline"]:
        return [self]

    def send(self, request: Request) -> None:
        self._requests.append(request)

    def has_answer(self) -> bool:
        return True

    def receive(self, give_part: GivePart) -> Answer:
        while (answer := next(self._answers, None)) is None:
            self._answers = self._worker.handle(self._requests.popleft(), give_part)
        return answer

    def check(self) -> None:
        """Do nothing, since there is no worker that could die."""

    def close(self) -> None:
        del self._worker, self._answers  # frees the books
