"""A parallel map whose results come in the order of its items. Reader and writer threads use it."""

from collections import deque
from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from functools import partial
from threading import Event, Thread
from typing import Any, Generic, NamedTuple, TypeVar

from engine.threads.channel import Channel
from engine.threads.starting import start_thread
from engine.timing.stopwatch import Activity, Stopwatch, Times

Item = TypeVar("Item")
Value = TypeVar("Value")

# `with turn:` surrounds the one step of a job that must be done in order, such as unpacking or writing.
Turn = AbstractContextManager[None]
Work = Callable[[Item, Turn], Value]


class Role(NamedTuple):
    """What a map's threads are called, and what their waits count as."""

    name: str
    idle: Activity  # of a thread that has no job
    held: Activity  # of a job that waits for its turn, and of whoever waits for a result


class _Job:
    def __init__(self, item: Any, previous_turn: Event | None) -> None:
        self.item, self.previous_turn = item, previous_turn
        self.value: Any = None
        self.error: BaseException | None = None
        self.turn_is_over, self.is_done = Event(), Event()


class OrderedMap(Generic[Item, Value]):
    """A pool to which one thread submits items, and from which it takes their results in the same order.

    `new_work` is called once on each thread, with that thread's stopwatch. With no threads, the work is done
    at once, on the thread that submits it.
    """

    def __init__(
        self, role: Role, threads: int, new_work: Callable[[Stopwatch], Work[Item, Value]], watch: Stopwatch
    ) -> None:
        self._role, self._most_threads, self._new_work, self._watch = role, threads, new_work, watch
        self._own_work = None if threads else new_work(watch)
        self._threads: list[Thread] = []
        self._unstarted: Channel[_Job | None] = Channel()  # None ends a thread
        self._untaken: deque[_Job] = deque()
        self._last_turns: dict[Hashable, Event] = {}
        self._times: dict[int, Times] = {}

    def __len__(self) -> int:
        return len(self._untaken)

    def submit(self, item: Item, lane: Hashable = None) -> None:
        """Start the work on an item. The jobs of one `lane` take their turns in order."""
        if self._own_work:
            self.submit_result(self._own_work(item, nullcontext()))
            return
        if (count := len(self._threads)) < min(self._most_threads, len(self._untaken) + 1):
            name = f"{self._role.name} {count + 1}"
            self._threads.append(start_thread(name, partial(self._serve, name, count)))
        self._untaken.append(job := _Job(item, self._last_turns.get(lane)))
        self._last_turns[lane] = job.turn_is_over
        self._unstarted.put(job)

    def submit_result(self, value: Value) -> None:
        """Queue a value that needs no work, to be taken after the results so far."""
        self._untaken.append(job := _Job(None, None))
        job.value = value
        job.is_done.set()

    def has_result(self) -> bool:
        return bool(self._untaken) and self._untaken[0].is_done.is_set()

    def take(self) -> Value:
        """Wait for the oldest result. If its work failed, raise that error and drop all later results."""
        job = self._untaken.popleft()
        if not job.is_done.is_set():
            self._watch.turn(self._role.held)
            job.is_done.wait()
        if job.error:
            self._untaken.clear()
            raise job.error
        value: Value = job.value
        return value

    def close(self) -> list[Times]:
        """Drop the results that are left, wait for the threads to end, and give their times."""
        self._untaken.clear()
        for _ in self._threads:
            self._unstarted.put(None)
        for thread in self._threads:
            thread.join()
        self._threads.clear()
        return [times for _, times in sorted(self._times.items())]

    def _serve(self, name: str, number: int) -> None:
        jobs, job = iter(self._unstarted.get, None), None
        try:
            with closing(Stopwatch(name, self._role.idle, self._watch.keeps_spans)) as watch:
                work = self._new_work(watch)
                for job in jobs:
                    job.value = work(job.item, self._turn(job, watch))
                    _end(job)
                    watch.turn(self._role.idle)
                self._times[number] = watch.stop()
        except BaseException as error:  # even while the thread starts: it must reach whoever takes a result
            if job and not job.is_done.is_set():
                _end(job, error)
            for job in jobs:
                _end(job, error)

    @contextmanager
    def _turn(self, job: _Job, watch: Stopwatch) -> Iterator[None]:
        if job.previous_turn and not job.previous_turn.is_set():
            watch.turn(self._role.held)
            job.previous_turn.wait()
        yield
        job.turn_is_over.set()


def _end(job: _Job, error: BaseException | None = None) -> None:
    if job.previous_turn:  # or a job that failed before its turn would let the next one jump the queue
        job.previous_turn.wait()
    job.item, job.error = None, error
    job.turn_is_over.set()
    job.is_done.set()
