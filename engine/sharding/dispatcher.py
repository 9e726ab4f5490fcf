"""Feeds batches to workers on this machine, a bounded number at a time, and replays if one dies."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from time import perf_counter, thread_time
from typing import Any

from engine.core.batch import RECORD, Origin, Parcel
from engine.core.limits import MAX_RECOVERIES
from engine.core.options import Options
from engine.errors import InputError, WorkerLost
from engine.sharding import Finished
from engine.sharding.coordinator import Coordinator
from engine.sharding.inputs import Inputs
from engine.sharding.pool import InlinePool, Pool
from engine.sharding.worker import ShardPlan
from engine.timing.cores import available_cores
from engine.timing.default_workers import default_workers
from engine.timing.model import scan_threads


def dispatch(
    paths: list[str],
    messages: Iterable[Any],
    options: Options,
    coordinator: Coordinator,
    new_pool: Callable[[ShardPlan, int], Pool],
) -> Finished:
    with closing(Inputs(paths, messages, options)) as inputs:
        shard_plan = coordinator.begin(inputs.format, inputs.size)
        workers = (
            default_workers(options, inputs, available_cores())
            if options.workers is None
            else options.workers
        )
        recoveries = 0
        while True:
            try:
                started = perf_counter()
                with closing(new_pool(shard_plan, workers) if workers else InlinePool(shard_plan)) as pool:
                    run = _Run(inputs, pool, coordinator, workers)
                    return run.to_the_end(options.limit, perf_counter() - started)._replace(
                        recoveries=recoveries
                    )
            except WorkerLost as loss:
                if not inputs.can_replay():
                    raise WorkerLost(f"{loss}, and the input cannot be read again to recover") from None
                if recoveries == MAX_RECOVERIES:
                    raise WorkerLost(f"{loss}; giving up after {recoveries} recoveries") from None
                recoveries += 1
                coordinator.warn(f"{loss}; recovering by replay from the start")
                coordinator.rewind()


class _Run:
    """One pass over the stream."""

    def __init__(self, inputs: Inputs, pool: Pool, coordinator: Coordinator, workers: int) -> None:
        self._inputs, self._pool, self._coordinator, self._workers = inputs, pool, coordinator, workers
        self._in_flight: deque[tuple[Origin, int]] = deque()
        self._parse_seconds = 0.0

    def to_the_end(self, limit: int | None, start_seconds: float) -> Finished:
        cores, started, gathered = available_cores(), thread_time(), self._coordinator.seconds
        threads = scan_threads(self._workers, cores, self._inputs.is_compressed)
        with closing(self._inputs.parcels(threads, self._pool.next_slot)) as parcels:
            for parcel in self._timed(parcels if limit is None else first_messages(parcels, limit)):
                if parcel is None:  # the input is waiting, so whoever reads the output may be waiting too
                    self._settle(keep=0)
                    self._pool.check()
                    continue
                batch, origin = parcel
                self._pool.submit(batch)
                self._in_flight.append((origin, self._inputs.bytes_read))
                self._settle(keep=self._pool.depth - 1)
        self._settle(keep=0)
        other_seconds = thread_time() - started - self._parse_seconds - (self._coordinator.seconds - gathered)
        return Finished(
            self._pool.finish(),
            self._workers,
            cores,
            threads,
            start_seconds,
            self._parse_seconds + self._inputs.thread_seconds,
            max(other_seconds, 0.0) if self._workers else 0.0,
        )

    def _timed(self, parcels: Iterator[Parcel | None]) -> Iterator[Parcel | None]:
        started = thread_time()
        try:
            for parcel in parcels:
                self._parse_seconds += thread_time() - started
                yield parcel
                started = thread_time()
        except InputError:  # report what came before the fault, as one process would have
            self._settle(keep=0)
            raise

    def _settle(self, keep: int) -> None:
        while len(self._in_flight) > keep:
            origin, bytes_read = self._in_flight.popleft()
            self._coordinator.settle(origin, self._pool.collect(), bytes_read)


def first_messages(parcels: Iterator[Parcel | None], limit: int) -> Iterator[Parcel | None]:
    for parcel in parcels:
        if parcel is None or parcel[1].messages < limit:
            limit -= parcel[1].messages if parcel else 0
            yield parcel
            continue
        batch, origin = parcel
        rejects = [reject for reject in origin.rejects if reject[0] < limit]
        records = batch.records[: (limit - len(rejects)) * RECORD.size]
        yield batch._replace(records=records), origin._replace(messages=limit, rejects=rejects)
        return
