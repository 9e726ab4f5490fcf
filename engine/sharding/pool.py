"""The dispatcher's side of its workers: jobs out, and answers back."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol

from engine.errors import WorkerLost
from engine.layouts.batch import WHOLE_BATCH, Marks
from engine.layouts.packed_books import PackedBook
from engine.layouts.rows import Outcome
from engine.layouts.slots import Routed, Slot
from engine.layouts.sums import Sums
from engine.routing.router import owner
from engine.sharding.merge import in_step
from engine.sharding.shard import FinalBook, Shard, ShardPlan
from engine.sharding.worker import Answer, Job, Link, WorkerSetup, WorkerSummary, store_common, with_buffers
from engine.timing import stopwatch
from engine.timing.stopwatch import Stopwatch, Times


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


class Pool(Protocol):
    """Whoever applies the batches. Its methods come in the order in which they are called."""

    def submit(self, routed: Routed) -> None: ...

    def collect(self, take: Callable[[list[Outcome]], None], marks: Marks | None) -> None:
        """Give `take` the oldest batch's outcomes, stretch by stretch. They are valid while its slot is."""

    def end(self) -> None:
        """No more batches will be submitted."""

    def final_books(self) -> list[Iterator[FinalBook]]:
        """Each worker's, in natural order."""

    def sums(self) -> list[Sums]: ...

    def worker_times(self) -> list[Times]: ...


class InlinePool:
    """With no workers, the dispatcher's own thread applies each batch to one shard."""

    def __init__(self, plan: ShardPlan, books: Sequence[PackedBook], watch: Stopwatch) -> None:
        self._shard, self._watch = Shard(plan, books), watch
        self._submitted: deque[Routed] = deque()

    def submit(self, routed: Routed) -> None:
        self._submitted.append(routed)

    def collect(self, take: Callable[[list[Outcome]], None], marks: Marks | None) -> None:
        def take_one(outcome: Outcome) -> None:
            self._watch.turn(stopwatch.GATHER)
            take([outcome])
            if outcome.reached < WHOLE_BATCH:
                self._watch.turn(stopwatch.MATCH)

        self._watch.turn(stopwatch.MATCH)
        self._shard.apply(self._submitted.popleft().batch_of(0), take_one)

    def end(self) -> None:
        """There is nobody to tell."""

    def final_books(self) -> list[Iterator[FinalBook]]:
        return [self._shard.final_books()]

    def sums(self) -> list[Sums]:
        return [self._shard.sums()]

    def worker_times(self) -> list[Times]:
        return []


class WorkerPool:
    def __init__(
        self, backend: Backend, plan: ShardPlan, books: Sequence[PackedBook], watch: Stopwatch
    ) -> None:
        self._backend, self._workers, self._watch = backend, range(len(backend.links)), watch
        self._asked: deque[tuple[Slot, list[int]]] = deque()  # each batch's slot, and who has a part of it
        self._summaries: dict[int, WorkerSummary] = {}
        for worker, own in enumerate(by_owner(books, len(self._workers))):
            self._send(worker, WorkerSetup(plan, own, watch.keeps_spans))

    def submit(self, routed: Routed) -> None:
        rest_bytes = store_common(routed)
        asked = [worker for worker in self._workers if routed.sizes[worker] or routed.common.marks]
        for worker in asked:
            self._send(worker, Job(routed.slot.number, routed.sizes[worker], rest_bytes))
        self._asked.append((routed.slot, asked))

    def collect(self, take: Callable[[list[Outcome]], None], marks: Marks | None) -> None:
        slot, asked = self._asked.popleft()
        for outcomes in in_step((self._outcomes_of(worker, slot) for worker in asked), marks):
            self._watch.turn(stopwatch.GATHER)
            take(outcomes)

    def end(self) -> None:
        for worker in self._workers:
            self._send(worker, None)

    def final_books(self) -> list[Iterator[FinalBook]]:
        return list(map(self._books_of, self._workers))

    def sums(self) -> list[Sums]:
        return [self._summaries[worker].sums for worker in self._workers]

    def worker_times(self) -> list[Times]:
        return [self._summaries[worker].times for worker in self._workers]

    def _outcomes_of(self, worker: int, slot: Slot) -> Iterator[Outcome]:
        while True:
            self._watch.turn(stopwatch.AWAIT_ROOM)
            answer: Answer = self._receive(worker)
            if answer.in_slot:
                part = slot.part(worker)
                yield with_buffers(answer.outcome, [part[place] for place in answer.in_slot])
            else:
                yield answer.outcome

    def _books_of(self, worker: int) -> Iterator[FinalBook]:
        while True:
            self._watch.turn(stopwatch.AWAIT_BOOKS)
            answer = self._receive(worker)
            self._watch.turn(stopwatch.FINISH)
            if isinstance(answer, WorkerSummary):
                self._summaries[worker] = answer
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


def by_owner(books: Sequence[PackedBook], workers: int) -> list[list[PackedBook]]:
    shares: list[list[PackedBook]] = [[] for _ in range(workers)]
    for book in books:
        shares[owner(book.name, workers) if workers > 1 else 0].append(book)
    return shares
