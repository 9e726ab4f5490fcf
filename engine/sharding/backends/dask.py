"""The replay as a Dask graph: a task parses each file, and each shard is a chain of tasks, one a file.

The chains put stream order into the graph itself, where no retry or rescheduling can break it.
"""

import os
from collections import deque
from concurrent.futures import CancelledError
from operator import getitem
from time import perf_counter
from typing import Any

from engine.core.limits import MAX_WORKERS
from engine.core.options import Options
from engine.errors import OptionError, ReplayError
from engine.formats import FORMATS
from engine.sharding import Finished
from engine.sharding.backends import dask_tasks as tasks
from engine.sharding.backends.dask_cluster import connected, gather, thread_count
from engine.sharding.coordinator import Coordinator
from engine.sharding.inputs import check_same_stream
from engine.sources.source import STANDARD_INPUT


def run_on_dask(paths: list[str], options: Options, coordinator: Coordinator) -> Finished:
    if not paths or STANDARD_INPUT in paths or options.limit:
        raise OptionError("the dask backend replays only whole files, given by their paths")
    started = perf_counter()
    with connected(options) as client:
        from distributed import KilledWorker
        from distributed.comm.core import CommClosedError

        try:
            return _Graph(client, options, coordinator).run(paths, started)
        except KilledWorker:
            raise ReplayError(
                "one task killed several Dask workers; they may have too little memory"
            ) from None
        except (CancelledError, CommClosedError):
            raise ReplayError("the Dask scheduler was lost, or cancelled the run") from None


class _Graph:
    def __init__(self, client: Any, options: Options, coordinator: Coordinator) -> None:
        self._client, self._options, self._coordinator = client, options, coordinator
        self._threads = thread_count(client)
        self._shards = options.workers or min(self._threads, MAX_WORKERS)
        self._in_flight: deque[tuple[Any, list[Any], int]] = deque()
        self._parse_seconds = self._route_seconds = 0.0

    def run(self, names: list[str], started: float) -> Finished:
        start_seconds, options = perf_counter() - started, self._options.portable()
        files = [(os.path.abspath(name), name) for name in names]
        probes = gather(self._client, [self._submit(tasks.probe, *file, options) for file in files])
        for name, probe in zip(names, probes, strict=True):
            if isinstance(probe, ReplayError):
                raise probe
            check_same_stream(probes[0].format, name, probe.format)
        shard_plan = self._coordinator.begin(probes[0].format, sum(probe.size for probe in probes))
        # Where ids are line numbers, a file must know how many lines came before it.
        counts_lines = FORMATS[probes[0].format].is_one_book

        states: list[Any] = [None] * self._shards
        index, bytes_read = None, 0
        for file, probe in zip(files, probes, strict=True):
            parsed = self._submit(tasks.parse, *file, options, self._shards, index if counts_lines else None)
            index = self._submit(getitem, parsed, self._shards)
            applied = [
                self._submit(tasks.apply, shard_plan, state, self._submit(getitem, parsed, shard))
                for shard, state in enumerate(states)
            ]
            states = [self._submit(getitem, each, 0) for each in applied]
            bytes_read += probe.size
            self._in_flight.append((index, [self._submit(getitem, each, 1) for each in applied], bytes_read))
            del parsed, applied  # Dask frees a result once nothing refers to it
            self._settle(keep=self._threads)
        self._settle(keep=0)
        snapshots = gather(self._client, [self._submit(tasks.finish, state) for state in states])
        parsers = 1 if counts_lines else min(self._threads, len(files))
        return Finished(
            snapshots,
            self._shards,
            self._threads,
            parsers,
            start_seconds,
            self._parse_seconds,
            self._route_seconds,
        )

    def _submit(self, task: Any, *arguments: Any) -> Any:
        # To Dask, "pure" would mean that a path stands for its content from one run to the next.
        return self._client.submit(task, *arguments, pure=False)

    def _settle(self, keep: int) -> None:
        while len(self._in_flight) > keep:
            index_future, outcome_futures, bytes_read = self._in_flight.popleft()
            index, *shards = gather(self._client, [index_future, *outcome_futures])
            self._parse_seconds += index.parse_seconds
            self._route_seconds += index.route_seconds
            for origin, *outcomes in zip(index.origins, *shards, strict=True):
                self._coordinator.settle(origin, [outcome for outcome in outcomes if outcome], bytes_read)
            if index.fault:
                raise index.fault
