"""Names what kept a run from being faster, from how its threads and workers were measured to spend it."""

from collections.abc import Sequence
from heapq import heapreplace, nlargest
from typing import NamedTuple

from engine.timing.stopwatch import Times

_BY_STAGE = {
    "start": "start-up",
    "unpack": "unpacking",
    "parse": "parsing",
    "match": "matching",
    "route": "routing and output",
    "gather": "routing and output",
    "write": "output",
    "finish": "final books",
}
_STARVED = 0.25  # of its busy time, a lane that stands ready for longer than this lacks cores


class ThreadTimes(NamedTuple):
    dispatcher: Times
    readers: Sequence[Times]
    workers: Sequence[Times]
    writers: Sequence[Times] = ()

    def all(self) -> list[Times]:
        return [self.dispatcher, *self.readers, *self.writers, *self.workers]


def limit_of(
    threads: ThreadTimes, seconds: float, skew: str, shares_the_gil: bool, is_crowded: bool = False
) -> str:
    """Name a run's limit, by the lane that the others wait for: the one that is least often idle.

    `is_crowded` says that other programs held a part of the cores.
    """
    dispatcher, readers, workers, writers = threads
    busiest = max(threads.all(), key=lambda times: sum(times.busy.values()))
    lane, busy = busiest.lane, busiest.busy
    demand, stage = sum(busy.values()), max(busy, key=busy.__getitem__)
    # Threads take turns at these, so each fills one core however many they are.
    for serial, takers in ("unpack", readers), ("write", writers):
        if sum(each.stages.get(serial, 0.0) for each in takers) > 0.8 * demand:
            return _BY_STAGE[serial]
    if demand < seconds / 2 < dispatcher.lane.waiting:
        return "slow input"
    if demand < seconds / 3:
        return "hand-overs"
    if lane.ready > max(_STARVED * demand, lane.blocked):
        return "too few cores" if workers and not is_crowded else "other programs"
    if stage in ("route", "gather") and (not workers or any(lane is each.lane for each in writers)):
        return "output"
    if not workers:
        return _BY_STAGE[stage]
    if shares_the_gil and stage == "match" and lane.blocked > _STARVED * demand:
        return "the GIL"
    return skew if stage == "match" else _BY_STAGE[stage]


def skew_of(worker_messages: Sequence[int], book_messages: Sequence[int]) -> str:
    """Say why the busiest worker has as much to do as it has.

    >>> skew_of([75, 9, 8, 8], [70] + [1] * 30)
    'one hot book'
    >>> skew_of([50, 50, 0, 0], [50, 50]), skew_of([50, 50], [1] * 100)
    ('too few books', 'too few workers')
    >>> skew_of([90, 0, 0, 0], [30, 30, 30])
    'the hash'
    """
    total, workers, books = sum(worker_messages) or 1, len(worker_messages), len(book_messages)
    busiest, hottest = max(worker_messages) / total, max(book_messages, default=0) / total
    if books > 1 and hottest > max(0.8 * busiest, 1.5 / books):
        return "one hot book"
    if busiest > 1.2 * max(_best_load(book_messages, workers) / total, 1 / workers):
        return "the hash"
    if books <= workers or 0 in worker_messages or (busiest > 1.2 / workers and books < 4 * workers):
        return "too few books"
    return "too few workers"


def _best_load(book_messages: Sequence[int], workers: int) -> int:
    """Estimate the busiest worker's least possible load, by giving each large book to the least loaded."""
    loads = [0] * workers
    for messages in nlargest(4 * workers, book_messages):
        heapreplace(loads, loads[0] + messages)
    return max(loads)
