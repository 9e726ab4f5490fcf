"""A worker's life, in a process or a thread: it applies its part of each batch, and hands its books back.

A batch lies in a slot of shared memory, so a job is only a few bytes. The dispatcher therefore never blocks
on sending one, and a worker whose answer is large simply waits to be read: the two cannot deadlock.
"""

import pickle
from collections.abc import Sequence
from contextlib import closing, suppress
from functools import partial
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, Protocol

from engine.errors import ReplayError
from engine.layouts.batch import WHOLE_BATCH, Batch, Buffer
from engine.layouts.packed_books import PackedBook
from engine.layouts.rows import Outcome, Rows
from engine.layouts.slots import Routed, Slot
from engine.layouts.sums import Sums
from engine.sharding.shard import FinalBook, Shard, ShardPlan
from engine.timing import stopwatch
from engine.timing.stopwatch import Stopwatch, Times

_CHUNK_BYTES = 1 << 17  # of final books, handed over at a time


class Link(Protocol):
    """One end of a first-in, first-out channel."""

    def send(self, message: Any) -> None: ...

    def receive(self) -> Any:
        """Raises EOFError once the other end has gone."""


class WorkerSetup(NamedTuple):
    """The first thing that a worker is told."""

    plan: ShardPlan
    books: Sequence[PackedBook]  # to start from
    keeps_spans: bool


class Job(NamedTuple):
    """Where a worker finds its part of a batch. After the last one, it is sent None."""

    slot: int
    record_bytes: int
    rest_bytes: int


class Answer(NamedTuple):
    """A job has one, or several if it gives many rows."""

    outcome: Outcome
    in_slot: Sequence[slice] = ()  # where the outcome's buffers lie in the worker's part, if they do


class WorkerSummary(NamedTuple):
    """The last thing that a worker says, after its final books."""

    sums: Sums
    times: Times


def store_common(routed: Routed) -> int:
    """Put what the slot still lacks of its batch there, and say how many bytes that is."""
    common = routed.common
    rest = pickle.dumps((tuple(common.with_columns([b""] * 3)), list(map(len, common.columns))))
    routed.slot.rest(len(rest))[:] = rest
    return len(rest)


def _batch_in(slot: Slot, job: Job, worker: int) -> Batch:
    fields, column_sizes = pickle.loads(slot.rest(job.rest_bytes))
    common = Batch(*fields).with_columns(slot.columns(column_sizes))
    return common._replace(records=slot.part(worker, job.record_bytes))


def serve(link: Link, slots: Sequence[Slot], number: int) -> None:
    """Returns when the run is over, or the dispatcher has gone."""
    with closing(Stopwatch(f"worker {number}", stopwatch.AWAIT_INPUT)) as watch, suppress(EOFError, OSError):
        try:
            shard = _new_shard(link.receive(), watch)
            while job := link.receive():
                watch.turn(stopwatch.MATCH)
                slot = slots[job.slot]
                shard.apply(_batch_in(slot, job, number), partial(_answer, link, slot.part(number), watch))
                watch.turn(stopwatch.AWAIT_INPUT)
            _hand_over(shard, link, watch)
        except (ReplayError, MemoryError) as error:
            link.send(error.with_traceback(None))
            while True:  # stay, so that the dispatcher meets this error and not a lost worker
                link.receive()


def _new_shard(setup: WorkerSetup, watch: Stopwatch) -> Shard:
    watch.keeps_spans = setup.keeps_spans
    watch.turn(stopwatch.START)
    shard = Shard(setup.plan, setup.books)
    watch.turn(stopwatch.AWAIT_INPUT)
    return shard


def with_buffers(outcome: Outcome, buffers: Sequence[Buffer]) -> Outcome:
    """They are its text, and the records of each table."""
    text, *records = buffers
    rows = [Rows(new, old.length) for new, old in zip(records, outcome.rows, strict=True)]
    return outcome._replace(text=text, rows=rows)


def _answer(link: Link, part: memoryview, watch: Stopwatch, outcome: Outcome) -> None:
    """Once the batch's records are done with, its last rows go back in their place if they fit."""
    buffers, in_slot = [outcome.text, *(rows.records for rows in outcome.rows)], []
    if outcome.reached == WHOLE_BATCH and 0 < sum(map(len, buffers)) <= len(part):
        in_slot = [slice(*ends) for ends in pairwise(accumulate(map(len, buffers), initial=0))]
        for place, buffer in zip(in_slot, buffers, strict=True):
            part[place] = buffer
        outcome = with_buffers(outcome, [b""] * len(buffers))
    watch.turn(stopwatch.AWAIT_ROOM)
    link.send(Answer(outcome, in_slot))
    if outcome.reached < WHOLE_BATCH:
        watch.turn(stopwatch.MATCH)


def _hand_over(shard: Shard, link: Link, watch: Stopwatch) -> None:
    chunk: list[FinalBook] = []
    size = 0
    watch.turn(stopwatch.FINISH)
    for book in shard.final_books():
        chunk.append(book)
        size += len(book.hashed) + len(book.shown) + len(book.packed)
        if size >= _CHUNK_BYTES:
            watch.turn(stopwatch.HAND_OVER_BOOKS)
            link.send(chunk)
            watch.turn(stopwatch.FINISH)
            chunk, size = [], 0
    link.send(chunk)
    link.send(WorkerSummary(shard.sums(), watch.stop()))
