"""Measures what one thread does with its time: work, each kind of waiting, and standing ready for a core."""

import os
import time
from collections.abc import Iterable
from contextlib import suppress
from time import perf_counter
from typing import NamedTuple

from engine.results import Lane

# Some systems have no clock for a thread. The process's is still right for a worker, which has only one.
thread_time = getattr(time, "thread_time", time.process_time)


class Activity(NamedTuple):
    stage: str  # the field of Stages that its processor time goes to
    idle: str = "blocked"  # the field of Lane that the time goes to in which the thread cannot run


START, OPEN = Activity("start"), Activity("start", "waiting")
READ, UNPACK = Activity("parse", "waiting"), Activity("unpack", "waiting")
PARSE, ROUTE, MATCH, GATHER, FINISH = map(Activity, ("parse", "route", "match", "gather", "finish"))
WRITE = Activity("write")
AWAIT_INPUT, AWAIT_ROOM = Activity("route", "waiting"), Activity("route", "held")
AWAIT_BOOKS, HAND_OVER_BOOKS = Activity("finish", "waiting"), Activity("finish", "held")
_NOTICEABLE = 20e-6  # a shorter gap is not worth asking the system about


class Span(NamedTuple):
    """In seconds. All processes of a machine share the clock of `start`."""

    start: float
    activity: Activity
    working: float
    ready: float
    idle: float

    @property
    def seconds(self) -> float:
        return self.working + self.ready + self.idle


class Times(NamedTuple):
    lane: Lane
    stages: dict[str, float]  # of processor time
    busy: dict[str, float]  # by stage, the time in which it had something to do: working, ready or blocked
    spans: list[Span]  # only for a timeline


class Stopwatch:
    """Accounts for the time of the thread that made it."""

    def __init__(self, name: str, activity: Activity, keeps_spans: bool = False) -> None:
        self.keeps_spans = keeps_spans
        self._name, self._activity = name, activity
        self._sums: dict[Activity, tuple[float, float, float]] = {}  # working, ready and idle
        self._spans: list[Span] = []
        self.descriptor: int | None = None  # of the system's statistics for this thread
        with suppress(OSError):  # Linux counts the time that a thread spends in the queue for a core
            self.descriptor = os.open("/proc/thread-self/schedstat", os.O_RDONLY)
        self._queued = self._time_queued()
        self._clock, self._processor = perf_counter(), thread_time()

    def turn(self, activity: Activity) -> None:
        """End the last activity, and start this one."""
        if activity is not self._activity:
            self._account()
            self._activity = activity

    def stop(self) -> Times:
        self._account()
        self.close()
        lane = dict.fromkeys(Lane._fields[1:], 0.0)
        stages: dict[str, float] = {}
        busy: dict[str, float] = {}
        for (stage, kind_of_idle), (working, ready, idle) in self._sums.items():
            lane["working"] += working
            lane["ready"] += ready
            lane[kind_of_idle] += idle
            stages = _added(stages, {stage: working})
            busy = _added(busy, {stage: working + ready + idle * (kind_of_idle == "blocked")})
        return Times(Lane(self._name, **lane), stages, busy, self._spans)

    def close(self) -> None:
        if self.descriptor is not None:
            os.close(self.descriptor)
        self.descriptor = None

    def _account(self) -> None:
        processor, clock, activity = thread_time(), perf_counter(), self._activity
        working = processor - self._processor
        away, ready = max(clock - self._clock - working, 0.0), 0.0
        if self.descriptor is None:  # then a thread that has work and does not run is taken to be ready
            ready = away if activity.idle == "blocked" else 0.0
        elif away > _NOTICEABLE:
            queued = self._time_queued()
            ready, self._queued = min(queued - self._queued, away), queued
        worked, was_ready, was_idle = self._sums.get(activity, (0.0, 0.0, 0.0))
        self._sums[activity] = worked + working, was_ready + ready, was_idle + away - ready
        if self.keeps_spans:
            self._spans.append(Span(self._clock, activity, working, ready, away - ready))
        self._clock, self._processor = clock, processor

    def _time_queued(self) -> float:
        return int(os.pread(self.descriptor, 64, 0).split()[1]) / 1e9 if self.descriptor is not None else 0.0


class Untimed(Stopwatch):
    """Stands in for the stopwatch of a thread whose time is not the engine's to account for."""

    def turn(self, activity: Activity) -> None:
        """Do nothing."""

    def _account(self) -> None:
        self._sums[self._activity] = 0.0, 0.0, 0.0


def by_lane(all_times: Iterable[Times]) -> list[Times]:
    """Join the times of one name into one lane, since each file has threads or tasks of its own."""
    lanes: dict[str, Times] = {}
    for times in all_times:
        if earlier := lanes.get(name := times.lane.name):
            lane = Lane(name, *map(sum, zip(earlier.lane[1:], times.lane[1:], strict=True)))
            stages, busy = _added(earlier.stages, times.stages), _added(earlier.busy, times.busy)
            times = Times(lane, stages, busy, earlier.spans + times.spans)
        lanes[name] = times
    return list(lanes.values())


def _added(first: dict[str, float], second: dict[str, float]) -> dict[str, float]:
    return {stage: first.get(stage, 0.0) + second.get(stage, 0.0) for stage in first | second}
