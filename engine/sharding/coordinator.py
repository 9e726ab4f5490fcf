"""Passes on the workers' answers batch by batch, in stream order. Last it gathers the books."""

from collections.abc import Iterable, Sequence
from functools import partial
from hashlib import sha256
from heapq import merge
from itertools import repeat
from time import perf_counter
from typing import NamedTuple

from engine.errors import InputError
from engine.layouts.batch import Marks, Origin, Rejected
from engine.layouts.position import Position
from engine.layouts.rows import Outcome
from engine.layouts.sums import Sums
from engine.outputs.outlet import Once, Outlet
from engine.outputs.tables import Stretch
from engine.reading.stream_info import StreamInfo
from engine.results import Progress, Reject
from engine.running.context import RunContext
from engine.running.plans import check_fits, shard_plan
from engine.sharding.merge import split
from engine.sharding.shard import FinalBook
from engine.timing.sizing import Sizes
from engine.timing.stopwatch import Times
from engine.values.limits import MAX_BOOKS
from engine.values.messages import TOO_MANY_SLICES, refusal
from engine.values.natural_order import natural


class Submitted(NamedTuple):
    """A batch that the workers have been given."""

    origin: Origin
    marks: Marks | None
    bytes_read: int
    arrived: float


class Counts:
    """Of one pass over the stream."""

    messages = scanned = trades = volume = rejected = ignored = new_books = batches = 0
    executions = paired = 0  # as in an Outcome
    waited = 0.0  # the sum of every message's latency


class Gathered(NamedTuple):
    books: list[FinalBook]  # in natural order
    owners: list[int]  # the worker of each
    digest: str


class Coordinator:
    """Making one starts the outputs. There is one for a run, however often that starts again."""

    def __init__(self, context: RunContext, stream: StreamInfo, sizes: Sizes) -> None:
        check_fits(context, stream)
        self.context, self.stream, self.counts = context, stream, Counts()
        self.outlet = Outlet(context, stream, sizes)
        self.plan = shard_plan(context, stream, self.outlet)
        self._refused: list[Rejected] = []  # by the books, in the batch in hand
        self._progress = Once()
        self._topics: set[str] = set()

    def rewind(self) -> None:
        """The stream will come again from its start. What has been passed on is not passed on twice."""
        self.counts, self._refused, self._progress.seen = Counts(), [], 0
        self.outlet.rewind()

    def take(self, batch: Submitted, outcomes: Sequence[Outcome]) -> None:
        """Pass on the next stretch of a batch, given all that any worker has to say of that stretch."""
        counts, origin = self.counts, batch.origin
        for outcome in outcomes:
            counts.trades += outcome.trades
            counts.volume += outcome.volume
            counts.ignored += outcome.ignored
            counts.new_books += outcome.new_books
            counts.executions += outcome.executions
            counts.paired += outcome.paired
            self._refused += [  # only an amend gets as far as a book with too many slices
                Rejected(
                    each.position, refusal(each.answer, each.id), is_change=each.answer == TOO_MANY_SLICES
                )
                for each in outcome.refusals
            ]
        if self.context.options.strict and (self._refused or origin.rejects):
            end = min([*self._refused, *origin.rejects]).position
            outcomes = [split(outcome, end, batch.marks)[0] for outcome in outcomes]
        first_seq = self.context.start.messages + counts.messages + 1
        self.outlet.pass_on_rows(Stretch(first_seq, origin.names, origin.times, batch.marks, outcomes))

    def settle(self, batch: Submitted) -> None:
        """Account for a batch, once all of it has been taken. The observer hears of it after its rows."""
        self.context.check()
        counts, origin, then = self.counts, batch.origin, self.outlet.writers.then
        for warning in origin.warnings:
            if warning.topic not in self._topics:
                self._topics.add(warning.topic)
                then(partial(self.context.warn, warning.text))
        rejects = [
            (Reject(origin.file, origin.first_line + origin.lines[each.position], each.reason), each)
            for each in sorted([*self._refused, *origin.rejects])
        ]
        if rejects and self.context.options.strict:
            raise InputError(f"{rejects[0][0]} (strict: the first rejected message ends the run)")
        if rejects:
            self._refused = []
            then(partial(self.outlet.pass_on_rejects, rejects))
        if len(self.context.resumed_books) + counts.new_books > MAX_BOOKS:
            raise InputError(f"{origin.file}: there are more books than the limit of {MAX_BOOKS:,}")
        counts.messages += origin.messages
        counts.scanned += origin.scanned
        counts.rejected += len(rejects)
        counts.ignored += len(origin.ignored)
        counts.batches += 1
        progress = Progress(counts.messages, counts.ignored, batch.bytes_read, self.stream.size)
        then(partial(self._note_progress, batch, progress))

    def _note_progress(self, batch: Submitted, progress: Progress) -> None:
        self.counts.waited += batch.origin.messages * (perf_counter() - batch.arrived)
        if self._progress.new_among(batch.origin.messages):
            self.context.observer.progressed(progress)

    def gather(self, workers: Sequence[Iterable[FinalBook]]) -> Gathered:
        """Hash the books as they come, while the workers are still formatting later ones."""

        if self._progress.seen < self._progress.most:
            raise InputError("the input changed while it was being read")
        streams = (zip(books, repeat(worker)) for worker, books in enumerate(workers))
        books, owners, digest = [], [], sha256()
        for book, worker in merge(*streams, key=lambda pair: natural(pair[0].name)):
            books.append(book._replace(hashed=b""))
            owners.append(worker)
            digest.update(book.hashed)
        return Gathered(books, owners, digest.hexdigest())


class Finished(NamedTuple):
    """What a backend hands back."""

    coordinator: Coordinator
    gathered: Gathered
    sums: list[Sums]
    workers: int
    position: Position
    reader_times: Sequence[Times]
    worker_times: Sequence[Times]
