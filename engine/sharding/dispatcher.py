"""Feeds batches to workers on this machine, a bounded number at a time, and replays if one dies."""

from collections import deque
from contextlib import AbstractContextManager, closing, nullcontext
from functools import partial
from typing import TYPE_CHECKING

from engine.errors import InputError, OptionError, WorkerLost
from engine.formats.common.reader import BATCH_MESSAGES
from engine.layouts.batch import Batch, Marks, Origin
from engine.layouts.slots import FreeSlots, Routed, Slot, private_slots
from engine.options import Options
from engine.reading.inputs import Inputs
from engine.routing.router import Destination, Routes
from engine.running.context import RunContext
from engine.sharding.coordinator import Coordinator, Finished, Submitted
from engine.sharding.pool import Backend, InlinePool, Pool, WorkerPool
from engine.sources.blocks import block_size
from engine.sources.input_spec import InputSpec
from engine.timing import stopwatch
from engine.timing.cores import available_cores
from engine.timing.sizing import Sizes, default_workers, is_long_frame, sizes_for
from engine.values.limits import MAX_RECOVERIES

if TYPE_CHECKING:
    from engine.reading.marks import Sampler

# For speed alone: rows that fit a worker's part of the slot go back in it, and more go through its socket.
_QUOTED_LEVELS_A_BATCH = 240_000
_LOGGED_MESSAGES_A_BATCH = 44_000  # whose rows one writer can then take as one piece


def routes_for(options: Options, workers: int) -> Routes:
    only = [name.encode(errors="surrogateescape") for name in options.only_books] or None
    return Routes(max(workers, 1), only)


def batch_messages(options: Options, sizes: Sizes) -> int:
    most = int(BATCH_MESSAGES * sizes.batch_scale)
    if options.wants_quotes and not (options.interval and not 0 < options.interval.messages < 100):
        most = min(BATCH_MESSAGES, _QUOTED_LEVELS_A_BATCH // (options.levels or 1))
    if options.wants_order_log:
        most = min(most, _LOGGED_MESSAGES_A_BATCH)
    return min(block_size(options.limit, most), options.limit) if options.limit else most


def dispatch(given: InputSpec, context: RunContext) -> Finished:
    options, watch, cores = context.options, context.watch, available_cores()
    inputs, workers = Inputs(given, options, context.start), options.workers
    if workers is None:
        resumed = sum(len(book.packed) for book in context.resumed_books)
        workers = default_workers(options, inputs.unpacked_size() + resumed, cores)
    sizes = sizes_for(workers, cores, is_long_frame(options, given.rows))
    coordinator = None
    while True:
        try:
            # The workers start up while the input is opened and its first blocks are read.
            with _started(context, workers, sizes) as backend, closing(inputs):
                watch.turn(stopwatch.OPEN)
                stream = inputs.open(partial(_check, backend, context))
                watch.turn(stopwatch.START)
                coordinator = coordinator or Coordinator(context, stream, sizes)
                return _Pass(inputs, backend, coordinator, sizes).run()
        except WorkerLost as loss:
            if not inputs.can_replay():
                raise WorkerLost(f"{loss}, and the input cannot be read again to recover") from None
            if context.recoveries == MAX_RECOVERIES:
                raise WorkerLost(f"{loss}; giving up after {MAX_RECOVERIES} recoveries") from None
            context.recoveries += 1
            if coordinator:
                coordinator.rewind()
            context.warn(f"{loss}; recovering by replay from the start")
            watch.turn(stopwatch.START)


def _check(backend: Backend | None, context: RunContext) -> None:
    """While the input waits."""
    context.check()
    if backend:
        backend.check()


def _started(context: RunContext, workers: int, sizes: Sizes) -> AbstractContextManager[Backend | None]:
    options = context.options
    if not workers:
        return nullcontext()
    if options.backend == "thread":
        from engine.sharding.backends.thread import Threads

        return closing(Threads(workers, sizes))
    from engine.sharding.backends.process import Processes

    return closing(Processes(workers, sizes.slots, options.kernel, context.check_is_wanted))


class _Pass:
    """One pass over the stream, from its first batch to its final books."""

    def __init__(
        self, inputs: Inputs, backend: Backend | None, coordinator: Coordinator, sizes: Sizes
    ) -> None:
        context, plan = coordinator.context, coordinator.plan
        self._inputs, self._backend, self._coordinator, self._sizes = inputs, backend, coordinator, sizes
        self._watch, self._workers = context.watch, len(backend.links) if backend else 0
        self._pool: Pool = (
            WorkerPool(backend, plan, context.resumed_books, self._watch)
            if backend
            else InlinePool(plan, context.resumed_books, self._watch)
        )
        self._destination = Destination(
            routes_for(context.options, self._workers),
            FreeSlots(backend.slots if backend else private_slots(sizes.slots)),
            batch_messages(context.options, sizes),
        )
        self._sampler = _sampler_for(context)
        self._in_flight: deque[tuple[Slot, Submitted]] = deque()

    def run(self) -> Finished:
        coordinator, inputs, pool = self._coordinator, self._inputs, self._pool
        with coordinator.outlet.writing():
            self._submit_all()
            if self._sampler:
                self._submit_last_mark(self._sampler)
            pool.end()
            self._settle(keep=0)
        self._watch.turn(stopwatch.FINISH)
        gathered = coordinator.gather(pool.final_books())
        clock = self._sampler.clock if self._sampler else coordinator.context.start.clock
        return Finished(
            coordinator,
            gathered,
            sums=pool.sums(),
            workers=self._workers,
            position=inputs.position._replace(clock=clock),
            reader_times=inputs.thread_times,
            worker_times=pool.worker_times(),
        )

    def _submit_all(self) -> None:
        try:
            with closing(self._inputs.batches(self._destination, self._sizes, self._watch)) as batches:
                for routed in batches:
                    if routed is None:  # the input is waiting, so whoever reads the output may be waiting too
                        self._settle(keep=0)
                        self._coordinator.outlet.pause()
                        _check(self._backend, self._coordinator.context)
                    else:
                        self._watch.turn(stopwatch.ROUTE)
                        self._submit(routed, self._sampler.marks_in(routed.origin) if self._sampler else None)
        except InputError:  # report what came before the fault, as one process would have
            self._settle(keep=0)
            raise

    def _submit_last_mark(self, sampler: "Sampler") -> None:
        """In a batch of no messages."""
        if sampler.interval.nanoseconds and sampler.clock is None:
            raise OptionError("every was given a time, but no message has one: give it a number of messages")
        slot, sizes = self._destination.slots.take(), [0] * self._destination.routes.workers
        self._submit(Routed(slot, sizes, Batch(b"", b""), Origin("", 0, b"", ())), sampler.last_mark())

    def _submit(self, routed: Routed, marks: Marks | None) -> None:
        if marks or routed.common.times:  # a book needs times only where they decide priority
            times = routed.common.times if self._coordinator.plan.rules.booking else b""
            routed = routed._replace(
                common=routed.common._replace(times=times, marks=marks.positions if marks else b"")
            )
        self._pool.submit(routed)
        batch = Submitted(routed.origin, marks, self._inputs.bytes_read, self._inputs.arrived)
        self._in_flight.append((routed.slot, batch))
        self._settle(keep=self._sizes.depth - 1)

    def _settle(self, keep: int) -> None:
        while len(self._in_flight) > keep:
            slot, batch = self._in_flight.popleft()
            try:
                self._pool.collect(partial(self._coordinator.take, batch), batch.marks)
                self._coordinator.settle(batch)
            except InputError:  # it ends the run here, so no later batch may be reported
                self._in_flight.clear()
                raise
            self._coordinator.outlet.writers.end_batch(partial(self._destination.slots.give_back, slot))


def _sampler_for(context: RunContext) -> "Sampler | None":
    if not context.options.interval:
        return None
    from engine.reading.marks import Sampler

    return Sampler(context.options.interval, context.start.messages, context.start.clock)
