"""The dispatcher's side of its workers: slots of memory, jobs out and answers back."""

import mmap
import pickle
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol

from engine.core.batch import WHOLE_BATCH, Outcome, Routed, Slot, slot_bytes
from engine.core.sums import Sums
from engine.errors import WorkerLost
from engine.outputs.tables import Marks
from engine.sharding.merge import in_step
from engine.sharding.routing.router import owner
from engine.sharding.shard import FinalBook, Packed, Shard, ShardPlan
from engine.sharding.worker import Link, WorkerSetup, WorkerSummary, with_buffers
from engine.timing import stopwatch
from engine.timing.stopwatch import Stopwatch


def private_slot(number: int, workers: int = 1) -> Slot:
    return Slot(number, memoryview(mmap.mmap(-1, slot_bytes(workers), mmap.MAP_PRIVATE)))


class Backend(Protocol):
    """Running workers. A backend on this machine is a way to start them."""

    @property
    def slots(self) -> Sequence[Slot]: ...

    @property
    def links(self) -> Sequence[Link]: ...

    def lost(self, worker: int) -> WorkerLost:
        """The error for a worker whose link has broken."""

    def check(self) -> None:
        """Raise WorkerLost if a worker has died."""

    def close(self) -> None: ...


class Pool:
    """With no workers: the dispatcher's own thread applies each batch to one shard."""

    def __init__(self, watch: Stopwatch, slots: Sequence[Slot] = ()) -> None:
        self._watch = watch
        # The slot that was used last is used next: its pages are there, and may be in the cache.
        self._free = list(reversed(slots or [private_slot(0)]))
        self.take_slot: Callable[[], Slot] = self._free.pop
        self.give_slot: Callable[[Slot], None] = self._free.append
        self.farewells: list[WorkerSummary] = []

    def begin(self, plan: ShardPlan, books: Sequence[Packed]) -> None:
        self._shard = Shard(plan, books)

    def submit(self, routed: Routed) -> None:
        self._batch = routed.batch_of(0)

    def collect(self, take: Callable[[list[Outcome]], None], marks: Marks | None) -> None:
        """Give `take` the oldest batch's outcomes, stretch by stretch. They are valid while its slot is."""

        def take_one(outcome: Outcome) -> None:
            self._watch.turn(stopwatch.GATHER)
            take([outcome])
            if outcome.reached < WHOLE_BATCH:
                self._watch.turn(stopwatch.MATCH)

        self._watch.turn(stopwatch.MATCH)
        self._shard.apply(self._batch, take_one)

    def check(self) -> None:
        """Raise WorkerLost if a worker has died."""

    def end(self) -> None:
        """No more batches will be submitted."""

    def final_books(self) -> list[Iterator[FinalBook]]:
        """Each worker's, in natural order."""
        return [self._shard.final_books()]

    def sums(self) -> list[Sums]:
        """After the final books."""
        return [self._shard.sums()]

    def close(self) -> None:
        """There is nothing to release."""


class WorkerPool(Pool):
    def __init__(self, watch: Stopwatch, backend: Backend) -> None:
        super().__init__(watch, backend.slots)
        self._backend, self._workers = backend, len(backend.links)
        self._asked: deque[tuple[Slot, list[int]]] = deque()

    def begin(self, plan: ShardPlan, books: Sequence[Packed]) -> None:
        for worker, own in enumerate(by_owner(books, self._workers)):
            self._send(worker, WorkerSetup(plan, own, self._watch.keeps_spans))

    def submit(self, routed: Routed) -> None:
        slot, common = routed.slot, routed.common
        rest = pickle.dumps((tuple(common.with_columns([b""] * 3)), list(map(len, common.columns))))
        slot.rest(len(rest))[:] = rest
        asked = [worker for worker, size in enumerate(routed.sizes) if size or common.marks]
        for worker in asked:
            self._send(worker, (slot.number, routed.sizes[worker], len(rest)))
        self._asked.append((slot, asked))

    def collect(self, take: Callable[[list[Outcome]], None], marks: Marks | None) -> None:
        slot, asked = self._asked.popleft()
        for outcomes in in_step((self._outcomes_of(worker, slot) for worker in asked), marks):
            self._watch.turn(stopwatch.GATHER)
            take(outcomes)

    def check(self) -> None:
        self._backend.check()

    def end(self) -> None:
        for worker in range(self._workers):
            self._send(worker, ())

    def final_books(self) -> list[Iterator[FinalBook]]:
        self._last_words: dict[int, WorkerSummary] = {}
        return list(map(self._books_of, range(self._workers)))

    def sums(self) -> list[Sums]:
        self.farewells = [self._last_words[worker] for worker in range(self._workers)]
        return [farewell.sums for farewell in self.farewells]

    def close(self) -> None:
        self._backend.close()

    def _outcomes_of(self, worker: int, slot: Slot) -> Iterator[Outcome]:
        while True:
            self._watch.turn(stopwatch.AWAIT_ROOM)
            outcome, in_slot = self._receive(worker)
            if in_slot:
                part = slot.part(worker)
                outcome = with_buffers(outcome, [part[place] for place in in_slot])
            yield outcome

    def _books_of(self, worker: int) -> Iterator[FinalBook]:
        while True:
            self._watch.turn(stopwatch.AWAIT_BOOKS)
            answer = self._receive(worker)
            self._watch.turn(stopwatch.FINISH)
            if isinstance(answer, WorkerSummary):
                self._last_words[worker] = answer
                return
            yield from answer

    def _send(self, worker: int, message: object) -> None:
        try:
            self._backend.links[worker].send(message)
        except OSError:
            raise self._backend.lost(worker) from None

    def _receive(self, worker: int) -> Any:
        try:
            answer = self._backend.links[worker].receive()
        except (EOFError, OSError):
            raise self._backend.lost(worker) from None
        if isinstance(answer, BaseException):
            raise answer
        return answer


def by_owner(books: Sequence[Packed], workers: int) -> list[list[Packed]]:
    shares: list[list[Packed]] = [[] for _ in range(workers)]
    for book in books:
        shares[owner(book[0], workers) if workers > 1 else 0].append(book)
    return shares
