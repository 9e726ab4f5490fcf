"""All that a worker does: apply batches to its books, and hand the books back at the end."""

from time import thread_time
from typing import Any, NamedTuple

from engine.core.batch import Batch, Buffer
from engine.core.collector import collector_paused
from engine.core.messages import refusal
from engine.matching import new_kernel
from engine.matching.aggregate import Aggregator, Totals
from engine.matching.interface import BookState


class ShardPlan(NamedTuple):
    kernel: str
    return_fills: bool = False
    aggregate: tuple[str, ...] = ()


class Outcome(NamedTuple):
    """What one batch did on one shard."""

    trades: int
    volume: int
    ignored: int
    new_books: int
    rejects: list[tuple[int, str]]  # position and reason
    text: bytes  # the text ids in `fills`
    fills: Buffer  # FILL records, in order of position


class Snapshot(NamedTuple):
    books: list[BookState]
    totals: Totals
    seconds: float  # of processor time, spent on batches


class Shard:
    """Some books and their one owner. It pickles whole, with either kernel."""

    def __init__(self, plan: ShardPlan, aggregator: Aggregator | None = None) -> None:
        self._plan = plan
        self._aggregator = aggregator or Aggregator(plan.aggregate)
        record_fills = plan.return_fills or bool(plan.aggregate)
        self._kernel = new_kernel(plan.kernel, record_fills, self._aggregator.merge)
        self._seconds = 0.0

    @collector_paused()
    def apply(self, batch: Batch) -> Outcome:
        started, books_before = thread_time(), len(self._kernel)
        tags = [self._aggregator.number(tag) for tag in batch.tags]
        trades, volume, ignored, refusals, fills, text = self._kernel.apply(batch, tags)
        rejects = [(position, refusal(answer, order_id)) for position, answer, order_id in refusals]
        if self._plan.aggregate:
            self._aggregator.add_fills(batch, fills)
        if not self._plan.return_fills:
            fills = text = b""
        self._seconds += thread_time() - started
        return Outcome(trades, volume, ignored, len(self._kernel) - books_before, rejects, text, fills)

    @collector_paused()
    def finish(self) -> Snapshot:
        """The final state. The shard takes no batch after this."""
        books = self._kernel.dump()
        return Snapshot(books, self._aggregator.finish(books) if self._plan.aggregate else {}, self._seconds)

    def __reduce__(self) -> tuple[Any, ...]:
        return Shard, (self._plan, self._aggregator), (self._kernel.dump(), self._seconds)

    def __setstate__(self, state: tuple[list[BookState], float]) -> None:
        books, self._seconds = state
        self._kernel.load(books)
