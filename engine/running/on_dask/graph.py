"""The replay as a Dask graph: a task parses each file, and each shard is a chain of tasks, one a file.

The chains put stream order into the graph itself, where no retry or rescheduling can break it.
"""

import os
from collections import deque
from concurrent.futures import CancelledError
from functools import partial
from operator import getitem
from time import perf_counter, time
from typing import Any, NamedTuple

from engine.errors import OptionError, ReplayError
from engine.reading.stream_info import check_same_stream
from engine.running.context import RunContext
from engine.running.on_dask import tasks
from engine.running.on_dask.cluster import LOST, connected, gather, thread_count
from engine.running.plans import saved_rules
from engine.sharding.coordinator import Coordinator, Finished, Submitted
from engine.sharding.dispatcher import batch_messages, routes_for
from engine.sharding.merge import in_step
from engine.sharding.pool import by_owner
from engine.sources.input_spec import InputSpec
from engine.sources.source import STANDARD_INPUT
from engine.timing import stopwatch
from engine.timing.sizing import Sizes
from engine.timing.stopwatch import Times, by_lane
from engine.values.limits import MAX_WORKERS


class _InFlight(NamedTuple):
    """One file's futures."""

    file_index: Any
    applied: list[Any]
    bytes_read: int
    submitted: float


def run_on_dask(given: InputSpec, context: RunContext) -> Finished:
    options = context.options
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
            return _Graph(client, _probed(client, given.paths, context), context).run(given.paths)
        except KilledWorker:
            raise ReplayError(
                "one task killed several Dask workers; they may have too little memory"
            ) from None
        except (CancelledError, CommClosedError):
            raise ReplayError(LOST) from None
        finally:
            context.watch.turn(stopwatch.START)  # stopping a cluster is part of the price of starting one


def _on_our_clock(times: Times) -> Times:
    return tasks.shifted(times, perf_counter() - time())


def _submit(client: Any, task: Any, *arguments: Any) -> Any:
    # To Dask, "pure" would mean that a path stands for its content from one run to the next.
    return client.submit(task, *arguments, pure=False)


def _probed(client: Any, names: list[str], context: RunContext) -> list[tasks.Probe]:
    """In turn, since a table's opening rows may lean on those before them."""
    probing, options = [context.start], context.options.portable()
    for name in names:
        probing.append(_submit(client, tasks.probe, os.path.abspath(name), name, options, probing[-1]))
    probes = gather(client, probing[1:])
    for name, probe in zip(names, probes, strict=True):
        if isinstance(probe, ReplayError):
            raise probe
        check_same_stream(probes[0].stream, name, probe.stream)
    return probes


class _Graph:
    def __init__(self, client: Any, probes: list[tasks.Probe], context: RunContext) -> None:
        self._client, self._probes, self._context, self._watch = client, probes, context, context.watch
        self._threads = thread_count(client)
        self._shards = context.options.workers or min(self._threads, MAX_WORKERS)
        stream = probes[0].stream._replace(
            volume_places=max(probe.stream.volume_places for probe in probes),
            size=sum(probe.stream.size for probe in probes),
        )
        self._coordinator = Coordinator(context, stream, Sizes())
        self._in_flight: deque[_InFlight] = deque()
        self._reader_names: dict[str, str] = {}  # by thread of the cluster
        self._reader_times: list[Times] = []
        self._worker_times: list[Times] = []
        self._position = context.start

    def run(self, names: list[str]) -> Finished:
        coordinator, spans = self._coordinator, self._watch.keeps_spans
        with coordinator.outlet.writing():
            states = self._apply_files(names)
        self._watch.turn(stopwatch.AWAIT_BOOKS)
        finishing = [
            _submit(self._client, tasks.finish, coordinator.plan, *each, spans) for each in enumerate(states)
        ]
        finals = gather(self._client, finishing)
        self._watch.turn(stopwatch.FINISH)
        return Finished(
            coordinator,
            coordinator.gather([final.books for final in finals]),
            sums=[final.sums for final in finals],
            workers=self._shards,
            position=self._position,
            reader_times=self._reader_times,
            worker_times=by_lane([*self._worker_times, *(_on_our_clock(final.times) for final in finals)]),
        )

    def _apply_files(self, names: list[str]) -> list[Any]:
        """Returns each shard's last state."""
        context, plan, shards = self._context, self._coordinator.plan, self._shards
        submit, spans = partial(_submit, self._client), self._watch.keeps_spans
        parsing = tasks.Parsing(
            context.options.portable()._replace(volume_places=plan.volume_places),
            routes_for(context.options, shards),
            batch_messages(context.options, Sizes()),
            spans,
        )
        # In a feed, and where ids are positions or line numbers, a file must know what came before it.
        is_chained = any(probe.needs_start for probe in self._probes)
        rules = saved_rules(context, self._coordinator.stream)
        states = [tasks.state_of(rules, books, {}) for books in by_owner(context.resumed_books, shards)]
        index, bytes_read = context.start, 0
        for name, probe in zip(names, self._probes, strict=True):
            self._watch.turn(stopwatch.ROUTE)
            parsed = submit(
                tasks.parse, os.path.abspath(name), name, parsing, index if is_chained else probe.start
            )
            index = submit(getitem, parsed, shards)
            steps = [
                submit(tasks.apply, plan, shard, state, submit(getitem, parsed, shard), spans)
                for shard, state in enumerate(states)
            ]
            states, applied = ([submit(getitem, step, part) for step in steps] for part in (0, 1))
            bytes_read += probe.stream.size
            self._in_flight.append(_InFlight(index, applied, bytes_read, perf_counter()))
            del parsed, steps, applied  # Dask frees a result once nothing refers to it
            self._settle(keep=self._threads)
        self._settle(keep=0)
        return states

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
