"""Merges and formats pieces of the tables side by side, and writes each table's pieces in order."""

from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from queue import SimpleQueue
from threading import Event, Thread
from typing import TYPE_CHECKING, NamedTuple

from engine.errors import ReplayError
from engine.outputs import fastest_row_texts
from engine.outputs.sinks import Sink
from engine.outputs.tables import Layout, Stretch, Table
from engine.threads.starting import start_thread
from engine.timing import stopwatch
from engine.timing.sizing import Sizes
from engine.timing.stopwatch import Stopwatch, Times
from engine.values.natural_order import natural

if TYPE_CHECKING:
    from engine.outputs.row_texts import RowWriter

Action = Callable[[], object]


class Piece(NamedTuple):
    stretch: Stretch
    table: Table
    rows: slice  # of the merged rows
    outputs: Sequence[Sink]


class _Job:
    def __init__(self, piece: Piece, turn: Event | None) -> None:
        self.piece, self.turn = piece, turn  # that is set once the table's last piece is written
        self.written = Event()
        self.error: BaseException | None = None
        self.for_caller: list[Action] = []
        self.afterwards: list[Action] = []
        self.ends_batch = False


class Writers:
    """With no threads, the caller's thread does it all at once."""

    def __init__(self, layout: Layout, sizes: Sizes, watch: Stopwatch) -> None:
        self._layout, self._sizes, self._watch = layout, sizes, watch
        self._own_writer = fastest_row_texts().RowWriter(layout)
        self._threads: list[Thread] = []
        self._jobs: SimpleQueue[_Job | None] = SimpleQueue()
        self._pending: deque[_Job] = deque()
        self._turns: dict[str, Event] = {}
        self.times: list[Times] = []

    def write(self, piece: Piece) -> None:
        job = _Job(piece, self._turns.get(piece.table.name))
        self._turns[piece.table.name] = job.written
        self._pending.append(job)
        if self._sizes.writers:
            self._start_thread_if_behind()
            self._jobs.put(job)
        else:
            _do(job, self._own_writer, self._watch)
        self.settle(keep=self._sizes.pieces_behind)

    def then(self, action: Action) -> None:
        """Do this on the caller's thread, once all the pieces so far are written."""
        if self._pending:
            self._pending[-1].afterwards.append(action)
            self.settle(keep=len(self._pending))
        else:
            action()

    def end_batch(self, free_slot: Action) -> None:
        """The batch's pieces lie in its slot, which is free once they are written."""
        if self._pending and not self._pending[-1].ends_batch:
            self._pending[-1].ends_batch = True
            self._pending[-1].afterwards.append(free_slot)
        else:
            free_slot()

    def settle(self, keep: int = 0) -> None:
        """Finish the pieces that are written, and wait until no more than `keep` are left."""
        try:
            while len(self._pending) > keep or (self._pending and self._pending[0].written.is_set()):
                self._finish(self._pending.popleft())
        except BaseException:  # the run ends here, so nothing later may reach the caller
            self._pending.clear()
            raise

    def end_threads(self) -> None:
        """New ones start if there is more to write."""
        for _ in self._threads:
            self._jobs.put(None)
        for thread in self._threads:
            thread.join()
        self._threads.clear()
        self.times.sort(key=lambda times: natural(times.lane.name))

    def _finish(self, job: _Job) -> None:
        if not job.written.is_set():
            self._watch.turn(stopwatch.AWAIT_ROOM)
            job.written.wait()
        if job.error:
            raise job.error
        for action in job.for_caller:
            self._watch.turn(stopwatch.WRITE)
            action()
        self._watch.turn(stopwatch.GATHER)
        for action in job.afterwards:
            action()

    def _start_thread_if_behind(self) -> None:
        if len(self._threads) < min(self._sizes.writers, len(self._pending)):
            name = f"writer {len(self._threads) + 1}"
            self._threads.append(start_thread(name, partial(self._run, name)))

    def _run(self, name: str) -> None:
        watch = Stopwatch(name, stopwatch.AWAIT_INPUT, self._watch.keeps_spans)
        writer = fastest_row_texts().RowWriter(self._layout)
        while job := self._jobs.get():
            _do(job, writer, watch)
            watch.turn(stopwatch.AWAIT_INPUT)
        self.times.append(watch.stop())


def _do(job: _Job, writer: "RowWriter", watch: Stopwatch) -> None:
    stretch, table, rows, outputs = job.piece
    try:
        watch.turn(stopwatch.GATHER)
        writer.merge(stretch, table)
        forms = {form: writer.in_form(rows, form) for form in {output.form for output in outputs}}
        if job.turn and not job.turn.is_set():
            watch.turn(stopwatch.AWAIT_ROOM)
            job.turn.wait()
        watch.turn(stopwatch.WRITE)
        for form, take, needs_callers_thread in outputs:
            if needs_callers_thread:
                job.for_caller.append(partial(take, forms[form]))
            else:
                take(forms[form])
    except OverflowError:
        job.error = ReplayError(f"a price has more volume than an int64 holds: write the {table.name} as CSV")
    except BaseException as error:  # the caller's thread meets it after the pieces before it
        job.error = error
    job.written.set()
