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
from engine.layouts.slots import FreeSlots
from engine.reading.stream_info import check_same_stream
from engine.running.on_dask import tasks
from engine.running.on_dask.cluster import LOST, connected, gather, thread_count
from engine.running.plans import batch_messages, routes_for
from engine.running.run import Replayed, Run
from engine.sharding.coordinator import Gathered, Sent
from engine.sharding.dispatcher import by_owner
from engine.sharding.protocol import Answer, GivePart
from engine.sources.input_spec import InputSpec
from engine.sources.source import STANDARD_INPUT
from engine.timing import stopwatch
from engine.timing.sizing import Sizes
from engine.timing.stopwatch import Times, by_lane
from engine.values.limits import MAX_WORKERS


class _Fetched(deque[Answer]):
    """A shard's answers that have come back from the cluster. To the coordinator it is a worker's link."""

    def has_answer(self) -> bool:
        return True

    def receive(self, give_part: GivePart) -> Answer:
        return self.popleft()


class _InFlight(NamedTuple):
    """One file's futures."""

    file_index: Any
    applied: list[Any]
    bytes_read: int
    submitted: float


def replay_on_dask(run: Run, given: InputSpec) -> Replayed:
    options = run.options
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
            graph = _Graph(client, _probed(client, given.paths, run), run)
            gathered = graph.replay(given.paths)
        except KilledWorker:
            raise ReplayError(
                "one task killed several Dask workers; they may have too little memory"
            ) from None
        except (CancelledError, CommClosedError):
            raise ReplayError(LOST) from None
        finally:
            run.watch.turn(stopwatch.START)  # stopping a cluster is part of the price of starting one
    return run.finish(gathered, graph.position, graph.reader_times)


def _on_our_clock(times: Times) -> Times:
    return tasks.shifted(times, perf_counter() - time())


def _submit(client: Any, task: Any, *arguments: Any) -> Any:
    # To Dask, "pure" would mean that a path stands for its content from one run to the next.
    return client.submit(task, *arguments, pure=False)


def _probed(client: Any, names: list[str], run: Run) -> list[tasks.Probe]:
    """Open the files one after another, since a table's opening rows may lean on those before them."""
    probing, options = [run.start], run.options.portable()
    for name in names:
        probing.append(_submit(client, tasks.probe, os.path.abspath(name), name, options, probing[-1]))
    probes = gather(client, probing[1:])
    for name, probe in zip(names, probes, strict=True):
        if isinstance(probe, ReplayError):
            raise probe
        check_same_stream(probes[0].stream, name, probe.stream)
    return probes


class _Graph:
    """The dispatcher's counterpart on Dask. It works with the usual coordinator."""

    def __init__(self, client: Any, probes: list[tasks.Probe], run: Run) -> None:
        self._client, self._probes, self._run, self._watch = client, probes, run, run.watch
        self._threads = thread_count(client)
        self._links = [_Fetched() for _ in range(run.options.workers or min(self._threads, MAX_WORKERS))]
        places = max(each.stream.volume_places for each in probes)
        size = sum(each.stream.size for each in probes)
        run.begin(probes[0].stream._replace(volume_places=places, size=size))
        self._coordinator = run.coordinator_of(self._links)
        self._in_flight: deque[_InFlight] = deque()
        self._reader_names: dict[str, str] = {}  # by thread of the cluster
        self._worker_times: list[Times] = []
        self.reader_times: list[Times] = []
        self.position = run.start

    def replay(self, names: list[str]) -> Gathered:
        finish = partial(_submit, self._client, tasks.finish, self._run.plan)
        with self._run.publisher.one_pass(Sizes(), FreeSlots(())):
            states = self._apply_files(names)
            self._watch.turn(stopwatch.AWAIT_BOOKS)
            finals = gather(
                self._client, [finish(*each, self._watch.keeps_spans) for each in enumerate(states)]
            )
            for link, answers in zip(self._links, finals, strict=True):
                link += answers
            gathered = self._coordinator.gather()
        times = [*self._worker_times, *map(_on_our_clock, gathered.worker_times)]
        return gathered._replace(worker_times=by_lane(times))

    def _apply_files(self, names: list[str]) -> list[Any]:
        """Submit each file's tasks, and pass on their answers. Returns each shard's last state."""
        run, plan, shards = self._run, self._run.plan, len(self._links)
        submit, spans = partial(_submit, self._client), self._watch.keeps_spans
        options = run.options.portable()._replace(volume_places=plan.volume_places)
        routes = routes_for(options, shards)
        parsing = tasks.Parsing(options, routes, batch_messages(run.options, Sizes()), spans)
        # In a feed, and where ids are positions or line numbers, a file must know what came before it.
        is_chained = any(probe.needs_start for probe in self._probes)
        states = [tasks.state_of(run.rules, books, {}) for books in by_owner(run.resumed_books, shards)]
        index, bytes_read = run.start, 0
        for name, probe in zip(names, self._probes, strict=True):
            self._watch.turn(stopwatch.ROUTE)
            earlier = index if is_chained else probe.start
            parsed = submit(tasks.parse, os.path.abspath(name), name, parsing, earlier)
            index = submit(getitem, parsed, shards)
            steps = [
                submit(tasks.apply, plan, shard, state, submit(getitem, parsed, shard), spans)
                for shard, state in enumerate(states)
            ]
            states, applied = ([submit(getitem, step, part) for step in steps] for part in (0, 1))
            bytes_read += probe.stream.size
            self._in_flight.append(_InFlight(index, applied, bytes_read, perf_counter()))
            del earlier, parsed, steps, applied  # Dask frees a result once nothing refers to it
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
            self.reader_times.append(self._as_reader(_on_our_clock(index.times)))
            self._worker_times += [_on_our_clock(shard.times) for shard in shards]
            self.position = self.position._replace(
                messages=self.position.messages + index.end.messages - index.start.messages,
                lines=self.position.lines + index.end.lines - index.start.lines,
                learnt=index.end.learnt,
            )
            for shard in shards:
                if shard.fault:
                    raise shard.fault
            for origin, *answers in zip(index.origins, *(shard.answers for shard in shards), strict=True):
                for link, its_answers in zip(self._links, answers, strict=True):
                    link += its_answers
                owners = [shard for shard, its_answers in enumerate(answers) if its_answers]
                self._coordinator.expect(Sent(origin, owners, None, None, file.bytes_read, file.submitted))
                self._coordinator.settle()
                if check_is_wanted := self._run.caller.check_is_wanted:
                    check_is_wanted()
            if index.fault:
                raise index.fault
