"""The replay as a Dask graph: a task parses each file, and each shard is a chain of tasks, one a file.

The chains put stream order into the graph itself, where no retry or rescheduling can break it.
"""

import os
from collections import deque
from concurrent.futures import CancelledError
from operator import getitem
from time import perf_counter, time
from typing import Any

from engine.core.limits import MAX_WORKERS
from engine.core.tuples import NamedTuple
from engine.errors import OptionError, ReplayError
from engine.options import Options
from engine.sharding.backends import dask_tasks as tasks
from engine.sharding.backends.dask_cluster import connected, gather, thread_count
from engine.sharding.coordinator import Coordinator, Finished, Submitted
from engine.sharding.dispatcher import batch_messages, routes_for
from engine.sharding.inputs import InputSpec, check_same_stream
from engine.sharding.merge import in_step
from engine.sharding.pool import by_owner
from engine.sources.source import STANDARD_INPUT
from engine.timing import stopwatch
from engine.timing.sizing import Sizes
from engine.timing.stopwatch import Stopwatch, Times, by_lane


class _InFlight(NamedTuple):
    """One file's futures."""

    file_index: Any
    applied: list[Any]
    bytes_read: int
    submitted: float


def run_on_dask(given: InputSpec, options: Options, coordinator: Coordinator, watch: Stopwatch) -> Finished:
    if not given.paths or STANDARD_INPUT in given.paths or options.limit or options.until:
        raise OptionError("the dask backend replays only whole files, given by their paths")
    if options.every:
        raise OptionError(
            "the dask backend cannot sample quotes: it parses files side by side, with no one clock"
        )
    with connected(options) as client:
        from distributed import KilledWorker
        from distributed.comm.core import CommClosedError

        try:
            return _Graph(client, options, coordinator, watch).run(given.paths)
        except KilledWorker:
            raise ReplayError(
                "one task killed several Dask workers; they may have too little memory"
            ) from None
        except (CancelledError, CommClosedError):
            raise ReplayError("the Dask scheduler was lost, or cancelled the run") from None
        finally:
            watch.turn(stopwatch.START)  # stopping a cluster is part of the price of starting one


def _on_our_clock(times: Times) -> Times:
    return tasks.shifted(times, perf_counter() - time())


class _Graph:
    def __init__(self, client: Any, options: Options, coordinator: Coordinator, watch: Stopwatch) -> None:
        self._client, self._options, self._coordinator, self._watch = client, options, coordinator, watch
        self._threads = thread_count(client)
        self._shards = options.workers or min(self._threads, MAX_WORKERS)
        self._in_flight: deque[_InFlight] = deque()
        self._reader_names: dict[str, str] = {}  # by thread of the cluster
        self._reader_times: list[Times] = []
        self._worker_times: list[Times] = []
        self._position = coordinator.start

    def run(self, names: list[str]) -> Finished:
        coordinator, options, shards = self._coordinator, self._options.portable(), self._shards
        spans = self._watch.keeps_spans
        files = [(os.path.abspath(name), name) for name in names]
        probing = [coordinator.start]
        for file in files:  # in turn, since a table's opening rows may lean on those before them
            probing.append(self._submit(tasks.probe, *file, options, probing[-1]))
        probes = gather(self._client, probing[1:])
        for name, probe in zip(names, probes, strict=True):
            if isinstance(probe, ReplayError):
                raise probe
            check_same_stream(probes[0].stream, name, probe.stream)
        places, size = max(probe.stream.volume_places for probe in probes), sum(p.stream.size for p in probes)
        plan = coordinator.begin(probes[0].stream._replace(volume_places=places, size=size))
        reading = (
            options._replace(volume_places=plan.volume_places),
            routes_for(options, shards),
            batch_messages(self._options, Sizes()),
        )
        # In a feed, and where ids are positions or line numbers, a file must know what came before it.
        is_chained = any(probe.needs_start for probe in probes)

        rules = coordinator.rules()
        states = [tasks.state_of(rules, books, {}) for books in by_owner(coordinator.resumed_books, shards)]
        index, bytes_read = coordinator.start, 0
        with coordinator.outlet.writing(Sizes(), self._watch):
            for file, probe in zip(files, probes, strict=True):
                self._watch.turn(stopwatch.ROUTE)
                parsed = self._submit(
                    tasks.parse, *file, *reading, index if is_chained else probe.start, spans
                )
                index = self._submit(getitem, parsed, shards)
                steps = [
                    self._submit(tasks.apply, plan, shard, state, self._submit(getitem, parsed, shard), spans)
                    for shard, state in enumerate(states)
                ]
                states, applied = ([self._submit(getitem, step, part) for step in steps] for part in (0, 1))
                bytes_read += probe.stream.size
                self._in_flight.append(_InFlight(index, applied, bytes_read, perf_counter()))
                del parsed, steps, applied  # Dask frees a result once nothing refers to it
                self._settle(keep=self._threads)
            self._settle(keep=0)

        self._watch.turn(stopwatch.AWAIT_BOOKS)
        finishing = [self._submit(tasks.finish, plan, *each, spans) for each in enumerate(states)]
        finals = gather(self._client, finishing)
        self._watch.turn(stopwatch.FINISH)
        books, sums = coordinator.gather([final.books for final in finals]), [final.sums for final in finals]
        times = by_lane([*self._worker_times, *(_on_our_clock(final.times) for final in finals)])
        return Finished(books, sums, shards, self._position, self._reader_times, times)

    def _submit(self, task: Any, *arguments: Any) -> Any:
        # To Dask, "pure" would mean that a path stands for its content from one run to the next.
        return self._client.submit(task, *arguments, pure=False)

    def _as_reader(self, times: Times) -> Times:
        name = self._reader_names.setdefault(times.lane.name, f"reader {len(self._reader_names) + 1}")
        return times._replace(lane=times.lane._replace(name=name))

    def _settle(self, keep: int) -> None:
        while len(self._in_flight) > keep:
            file = self._in_flight.popleft()
            self._watch.turn(stopwatch.AWAIT_ROOM)
            index, *shards = gather(self._client, [file.file_index, *file.applied])
            self._watch.turn(stopwatch.GATHER)
            self._reader_times.append(self._as_reader(_on_our_clock(index.times)))
            self._worker_times += [_on_our_clock(shard.times) for shard in shards]
            self._position = self._position._replace(
                messages=self._position.messages + index.end.messages - index.start.messages,
                lines=self._position.lines + index.end.lines - index.start.lines,
                learnt=index.end.learnt,
            )
            for shard in shards:
                if shard.fault:
                    raise shard.fault
            for origin, *outcomes in zip(index.origins, *(shard.outcomes for shard in shards), strict=True):
                batch = Submitted(origin, None, file.bytes_read, file.submitted)
                for stretch in in_step(map(iter, filter(None, outcomes)), None):
                    self._coordinator.take(batch, stretch)
                self._coordinator.settle(batch)
            if index.fault:
                raise index.fault
