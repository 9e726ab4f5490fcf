"""A worker's life, in a process or a thread: it applies its part of each batch, and hands its books back.

A batch lies in a slot of shared memory, so a job is only a few bytes. The dispatcher therefore never blocks
on sending one, and a worker whose answer is large simply waits to be read: the two cannot deadlock.
"""

import pickle
from collections.abc import Sequence
from functools import partial
from itertools import accumulate, pairwise
from typing import Any, Protocol

from engine.core.batch import WHOLE_BATCH, Batch, Buffer, Outcome, Rows, Slot
from engine.core.sums import Sums
from engine.core.tuples import NamedTuple
from engine.errors import ReplayError
from engine.sharding.shard import FinalBook, Packed, Shard, ShardPlan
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
    books: Sequence[Packed]  # to start from
    keeps_spans: bool


class WorkerSummary(NamedTuple):
    """The last thing that a worker says."""

    sums: Sums
    times: Times


def serve(link: Link, slots: Sequence[Slot], number: int) -> None:
    """Returns when the run is over, or the dispatcher has gone."""
    watch = Stopwatch(f"worker {number}", stopwatch.AWAIT_INPUT)
    try:
        try:
            plan, books, watch.keeps_spans = link.receive()
            watch.turn(stopwatch.START)
            shard = Shard(plan, books)
            del books
            watch.turn(stopwatch.AWAIT_INPUT)
            while job := link.receive():
                watch.turn(stopwatch.MATCH)
                slot_number, size, rest_size = job
                slot = slots[slot_number]
                (_, *rest), column_sizes = pickle.loads(slot.rest(rest_size))
                batch = Batch(slot.part(number, size), *rest).with_columns(slot.columns(column_sizes))
                shard.apply(batch, partial(_answer, link, slot.part(number), watch))
                watch.turn(stopwatch.AWAIT_INPUT)
            _hand_over(shard, link, watch)
        except (ReplayError, MemoryError) as error:
            link.send(error.with_traceback(None))
            while True:  # stay, so that the dispatcher meets this error and not a lost worker
                link.receive()
    except (EOFError, OSError):
        return
    finally:
        watch.close()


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
    link.send((outcome, in_slot))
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
