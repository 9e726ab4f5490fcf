"""The coordinator: it gathers the workers' answers batch by batch, and passes them on in stream order."""

from collections import deque
from collections.abc import Iterator, Sequence
from heapq import merge
from typing import NamedTuple, Protocol, cast

from engine.errors import InputError
from engine.layouts.batch import Marks, Origin, Rejected
from engine.layouts.rows import Outcome
from engine.layouts.slots import Slot
from engine.layouts.sums import Sums
from engine.outputs.publisher import BatchEnd, Publisher
from engine.outputs.tables import Stretch
from engine.results import Reject
from engine.sharding.merge import InStep, split
from engine.sharding.protocol import Answer, Applied, Failed, FinalBooks, GivePart, Shown, Summary
from engine.sharding.shard import FinalBook
from engine.timing import stopwatch
from engine.timing.stopwatch import Stopwatch, Times
from engine.values.limits import MAX_BOOKS
from engine.values.messages import TOO_MANY_SLICES, UNKNOWN_ID, refusal
from engine.values.natural_order import natural


class Answering(Protocol):
    """The half of a `Link` that the coordinator uses."""

    def has_answer(self) -> bool: ...

    def receive(self, give_part: GivePart) -> Answer: ...


class Receipt:
    """Collects what became of the messages of some batches, for a reply. None of it lies in a slot."""

    def __init__(self) -> None:
        self.stretches: list[Stretch] = []
        self.rejects: list[Reject] = []
        self.ignored: list[int] = []  # their positions in the stream


class Sent(NamedTuple):
    """A batch that is with the workers."""

    origin: Origin
    owners: Sequence[int]  # the workers that will answer it
    marks: Marks | None
    slot: Slot | None  # None on Dask
    bytes_read: int
    arrived: float
    receipt: Receipt | None = None


class Counts:
    """What one pass over the stream has come to so far."""

    messages = scanned = trades = volume = rejected = ignored = books = batches = 0
    executions = paired = 0  # as in an Outcome


class Gathered(NamedTuple):
    """All that the workers had at the end."""

    books: list[FinalBook]  # in natural order
    owners: list[int]  # the worker of each
    digest: str
    sums: list[Sums]
    worker_times: list[Times]
    counts: Counts


class Coordinator:
    """Owns the batches that are with the workers, and the counts of the run.

    A resumed run starts with `earlier_messages` before its first, and with `earlier_books`.
    """

    def __init__(
        self,
        links: Sequence[Answering],
        publisher: Publisher,
        watch: Stopwatch,
        earlier_messages: int,
        earlier_books: int,
        is_strict: bool,
    ) -> None:
        self.publisher, self.counts = publisher, Counts()
        self.counts.books = earlier_books
        self.expected = 0  # batches, answered or not
        self._links, self._watch, self._is_strict = links, watch, is_strict
        self._first_seq = earlier_messages + 1  # of the oldest batch
        self._unanswered: deque[tuple[Sent, InStep]] = deque()
        self._refused: list[Rejected] = []  # by the books, in the oldest batch

    def expect(self, sent: Sent) -> None:
        self._unanswered.append((sent, InStep(sent.owners, sent.marks)))
        self.expected += 1

    def settle(self, keep: int = 0, waits: bool = True) -> None:
        """Pass on the oldest batches, until no more than `keep` are left, or else until that needs a wait."""
        try:
            while len(self._unanswered) > keep:
                sent, in_step = self._unanswered[0]
                while in_step.awaited:
                    if not (waits or self._links[in_step.awaited[-1]].has_answer()):
                        return
                    self._watch.turn(stopwatch.AWAIT_ROOM)
                    self._add_answer(self._receive(in_step.awaited[-1]))
                self._unanswered.popleft()
                self._end_batch(sent)
        except BaseException:  # the run ends here, so no later batch may be passed on
            self._unanswered.clear()
            raise

    def answers(self) -> list[Shown]:
        """Settle all batches, and then receive each worker's answer to the question that followed them."""
        self.settle()
        return [cast(Shown, self._receive(worker)) for worker in range(len(self._links))]

    def gather(self) -> Gathered:
        """Settle the last batches. Then hash the final books as they come, in the order of their names."""
        from hashlib import sha256  # it is slow to import, and by now the workers are busy with their books

        self.settle()
        self.publisher.end_stream()
        summaries: dict[int, Summary] = {}
        streams = [self._final_books(worker, summaries) for worker in range(len(self._links))]
        books, owners, digest = [], [], sha256()
        for book, worker in merge(*streams, key=lambda pair: natural(pair[0].name)):
            books.append(book._replace(hashed=b""))
            owners.append(worker)
            digest.update(book.hashed)
        sums, times = zip(*(summaries[worker] for worker in sorted(summaries)), strict=True)
        return Gathered(books, owners, digest.hexdigest(), list(sums), list(filter(None, times)), self.counts)

    def _receive(self, worker: int) -> Answer:
        answer = self._links[worker].receive(self._add_answer)
        if isinstance(answer, Failed):
            raise answer.exception()
        return answer

    def _add_answer(self, answer: Answer) -> None:
        """Add the answer of the worker that is furthest behind, and pass on the rows that are complete."""
        self._watch.turn(stopwatch.GATHER)
        assert isinstance(answer, Applied)
        (sent, in_step), (outcome, in_slot) = self._unanswered[0], answer
        if in_slot and sent.slot:
            part = sent.slot.part(in_step.awaited[-1])
            outcome = outcome.with_buffers([bytes(part[at]) if sent.receipt else part[at] for at in in_slot])
        if outcomes := in_step.add(outcome):
            self._pass_on_rows(sent, outcomes)

    def _pass_on_rows(self, sent: Sent, outcomes: Sequence[Outcome]) -> None:
        counts, origin, receipt = self.counts, sent.origin, sent.receipt
        for outcome in outcomes:
            counts.trades += outcome.trades
            counts.volume += outcome.volume
            counts.ignored += outcome.ignored
            counts.books += outcome.new_books
            counts.executions += outcome.executions
            counts.paired += outcome.paired
            for position, answer, order_id in outcome.refusals:
                if answer == UNKNOWN_ID and receipt:
                    receipt.ignored.append(self._first_seq + position)
                    continue
                is_an_amend = answer == TOO_MANY_SLICES  # a new order with so many never reaches a book
                self._refused.append(Rejected(position, refusal(answer, order_id), is_change=is_an_amend))
        if self._is_strict and (self._refused or origin.rejects):
            end = min([*self._refused, *origin.rejects]).position
            outcomes = [split(outcome, end, sent.marks)[0] for outcome in outcomes]
        times = bytes(origin.times) if receipt else origin.times
        stretch = Stretch(self._first_seq, origin.names, times, sent.marks, outcomes)
        if receipt:
            receipt.stretches.append(stretch)
        self.publisher.publish_rows(stretch)

    def _end_batch(self, sent: Sent) -> None:
        counts, origin = self.counts, sent.origin
        rejects = self._rejects_of(origin) if self._refused or origin.rejects else ()
        if origin.warnings:
            self.publisher.publish_warnings(origin.warnings)
        if rejects and self._is_strict:
            raise InputError(f"{rejects[0][0]} (strict: the first rejected message ends the run)")
        if counts.books > MAX_BOOKS:
            raise InputError(f"{origin.file}: there are more books than the limit of {MAX_BOOKS:,}")
        if sent.receipt and (rejects or origin.ignored):
            sent.receipt.rejects += (reject for reject, _ in rejects)
            sent.receipt.ignored += (self._first_seq + position for position in origin.ignored)
        self._refused = []
        self._first_seq += origin.messages
        counts.messages += origin.messages
        counts.scanned += origin.scanned
        counts.rejected += len(rejects)
        counts.ignored += len(origin.ignored)
        counts.batches += 1
        so_far = counts.messages, counts.ignored, sent.bytes_read
        self.publisher.publish_end(BatchEnd(rejects, origin.messages, so_far, sent.arrived, sent.slot))

    def _rejects_of(self, origin: Origin) -> list[tuple[Reject, Rejected]]:
        """List the batch's rejects, the reader's and the books', in stream order and with their lines."""
        return [
            (Reject(origin.file, origin.first_line + origin.lines[each.position], each.reason), each)
            for each in sorted([*self._refused, *origin.rejects])
        ]

    def _final_books(self, worker: int, summaries: dict[int, Summary]) -> Iterator[tuple[FinalBook, int]]:
        while worker not in summaries:
            self._watch.turn(stopwatch.AWAIT_BOOKS)
            answer = self._receive(worker)
            self._watch.turn(stopwatch.FINISH)
            if isinstance(answer, FinalBooks):
                yield from ((book, worker) for book in answer.books)
            else:
                assert isinstance(answer, Summary)
                summaries[worker] = answer
