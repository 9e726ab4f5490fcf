"""The dispatcher: it is pushed batches in stream order, and sends each to the workers that own its books."""

from collections.abc import Sequence

from engine.errors import OptionError
from engine.layouts.batch import Batch, Marks, Origin
from engine.layouts.packed_books import PackedBook
from engine.layouts.slots import FreeSlots, Routed
from engine.reading.marks import Sampler
from engine.routing.router import owner
from engine.sharding.coordinator import Coordinator, Gathered, Receipt, Sent
from engine.sharding.protocol import Apply, Backend, Finish, Question, Shown, Start
from engine.sharding.shard import ShardPlan
from engine.timing import stopwatch
from engine.timing.stopwatch import Stopwatch


class Dispatcher:
    """Owns the way to the workers. It lets at most `depth` batches be with them at once."""

    def __init__(
        self,
        backend: Backend,
        coordinator: Coordinator,
        slots: FreeSlots,
        depth: int,
        sampler: Sampler | None,
        watch: Stopwatch,
    ) -> None:
        self.coordinator, self.sampler = coordinator, sampler
        self._slots = slots
        self._backend, self._links, self._depth, self._watch = backend, backend.links, depth, watch
        self._books_need_times = False

    def start(self, plan: ShardPlan, saved_books: Sequence[PackedBook]) -> None:
        self._books_need_times = plan.kernel_plan.booking  # only there do times decide an order's place
        for link, books in zip(self._links, by_owner(saved_books, len(self._links)), strict=True):
            link.send(Start(plan, books, self._watch.keeps_spans))

    def push(
        self, routed: Routed, arrived: float = 0.0, receipt: Receipt | None = None, marks: Marks | None = None
    ) -> None:
        """Send a batch to its books' owners. Then wait for the oldest one, if the workers are far behind."""
        self._watch.turn(stopwatch.ROUTE)
        slot, sizes, common, origin, *_ = routed
        if self.sampler and marks is None:
            marks = self.sampler.marks_in(origin)
        # Every worker must meet a mark, even one that has no message in the batch.
        positions = marks.positions if marks else b""
        owners = [worker for worker, size in enumerate(sizes) if size or positions]
        common_bytes = slot.store_common(common, positions, self._books_need_times)
        for worker in owners:
            self._links[worker].send(Apply(slot.number, sizes[worker], common_bytes))
        self.coordinator.expect(
            Sent(origin, owners, marks, slot, routed.bytes_read, arrived or routed.arrived, receipt)
        )
        self.coordinator.settle(keep=self._depth - 1)

    def ask(self, question: Question) -> list[Shown]:
        """Ask every worker. The question follows the batches, so all answer after the same message."""
        for link in self._links:
            link.send(question)
        return self.coordinator.answers()

    def pause(self) -> None:
        """Get all that was pushed out to the caller. The input is waiting, and may be waiting for that."""
        self.coordinator.settle()
        self.coordinator.publisher.flush()
        self._backend.check()

    def finish(self) -> Gathered:
        """End the stream, and gather the final books."""
        if self.sampler:
            self._push_last_mark(self.sampler)
        for link in self._links:
            link.send(Finish())
        return self.coordinator.gather()

    def _push_last_mark(self, sampler: Sampler) -> None:
        """Have all books looked at once more, in a batch that has no messages."""
        if sampler.interval.nanoseconds and sampler.clock is None:
            raise OptionError("every was given a time, but no message has one: give it a number of messages")
        slot, sizes = self._slots.take(), [0] * len(self._links)
        self.push(Routed(slot, sizes, Batch(b"", b""), Origin("", 0, b"", ())), marks=sampler.last_mark())


def by_owner(books: Sequence[PackedBook], workers: int) -> list[list[PackedBook]]:
    shares: list[list[PackedBook]] = [[] for _ in range(workers)]
    for book in books:
        shares[owner(book.name, workers) if workers > 1 else 0].append(book)
    return shares
