"""Feeds batches to workers on this machine, a bounded number at a time, and replays if one dies."""

from collections import deque
from contextlib import closing
from functools import partial

from engine.core.batch import Batch, Origin, Routed, Slot
from engine.core.limits import MAX_RECOVERIES
from engine.errors import InputError, OptionError, WorkerLost
from engine.formats.common.reader import BATCH_MESSAGES
from engine.options import Options
from engine.outputs.tables import Marks
from engine.sharding.coordinator import Coordinator, Finished, Submitted
from engine.sharding.inputs import Inputs, InputSpec
from engine.sharding.pool import Pool, WorkerPool, private_slot
from engine.sharding.routing.router import Destination, Routes
from engine.sources.blocks import block_size
from engine.timing import stopwatch
from engine.timing.cores import available_cores
from engine.timing.sizing import Sizes, default_workers, is_long_frame, sizes_for
from engine.timing.stopwatch import Stopwatch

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


def dispatch(given: InputSpec, options: Options, coordinator: Coordinator, watch: Stopwatch) -> Finished:
    inputs, cores = Inputs(given, options, coordinator.start), available_cores()
    workers = options.workers
    if workers is None:
        resumed = sum(len(packed) for _, packed in coordinator.resumed_books)
        workers = default_workers(options, inputs.unpacked_size() + resumed, cores)
    sizes = sizes_for(workers, cores, is_long_frame(options, given.rows))
    while True:
        try:
            # The workers start up while the input is opened and its first blocks are read.
            with closing(_start(options, workers, sizes, watch)) as pool, closing(inputs):
                watch.turn(stopwatch.OPEN)
                stream = inputs.open(partial(_check, pool, coordinator))
                watch.turn(stopwatch.START)
                plan = coordinator.begin(stream)
                pool.begin(plan, coordinator.resumed_books)
                one_pass = _Pass(inputs, pool, coordinator, options, watch, plan.rules.booking)
                routes = routes_for(options, workers)
                size = batch_messages(options, sizes)
                with coordinator.outlet.writing(sizes, watch):
                    one_pass.run(Destination(routes, pool.take_slot, pool.give_slot, size), sizes)
                watch.turn(stopwatch.FINISH)
                books = coordinator.gather(pool.final_books())
                sums = pool.sums()
                times = [farewell.times for farewell in pool.farewells]
                position = inputs.position._replace(clock=one_pass.clock)
                return Finished(books, sums, workers, position, inputs.thread_times, times)
        except WorkerLost as loss:
            if not inputs.can_replay():
                raise WorkerLost(f"{loss}, and the input cannot be read again to recover") from None
            if coordinator.recoveries == MAX_RECOVERIES:
                raise WorkerLost(f"{loss}; giving up after {MAX_RECOVERIES} recoveries") from None
            coordinator.rewind(f"{loss}; recovering by replay from the start")
            watch.turn(stopwatch.START)


def _check(pool: Pool, coordinator: Coordinator) -> None:
    """While the input waits."""
    coordinator.check()
    pool.check()


def _start(options: Options, workers: int, sizes: Sizes, watch: Stopwatch) -> Pool:
    if not workers:
        return Pool(watch, [private_slot(number) for number in range(sizes.slots)])
    if options.backend == "thread":
        from engine.sharding.backends.thread import Threads

        return WorkerPool(watch, Threads(workers, sizes))
    from engine.sharding.backends.process import Processes

    return WorkerPool(watch, Processes(workers, sizes.slots, options.kernel))


class _Pass:
    """One pass over the stream."""

    def __init__(
        self,
        inputs: Inputs,
        pool: Pool,
        coordinator: Coordinator,
        options: Options,
        watch: Stopwatch,
        is_booking: bool,
    ) -> None:
        self._inputs, self._pool, self._coordinator, self._watch = inputs, pool, coordinator, watch
        self._options, self._is_booking = options, is_booking
        self._in_flight: deque[tuple[Slot, Submitted]] = deque()
        self.clock = coordinator.start.clock

    def run(self, destination: Destination, sizes: Sizes) -> None:
        self._depth = sizes.depth
        options, start, sampler = self._options, self._coordinator.start, None
        if options.interval:
            from engine.sharding.marks import Sampler

            sampler = Sampler(options.interval, start.messages, start.clock)
        try:
            with closing(self._inputs.batches(destination, sizes, self._watch)) as batches:
                for routed in batches:
                    if routed is None:  # the input is waiting, so whoever reads the output may be waiting too
                        self._settle(keep=0)
                        self._coordinator.outlet.pause()
                        _check(self._pool, self._coordinator)
                    else:
                        self._watch.turn(stopwatch.ROUTE)
                        self._submit(routed, sampler.marks_in(routed.origin) if sampler else None)
        except InputError:  # report what came before the fault, as one process would have
            self._settle(keep=0)
            raise
        if sampler:
            self.clock = sampler.clock
            if sampler.interval.nanoseconds and self.clock is None:
                raise OptionError(
                    "every was given a time, but no message has one: give it a number of messages"
                )
            empty = [0] * destination.routes.workers, Batch(b"", b""), Origin("", 0, b"", ())
            self._submit(Routed(self._pool.take_slot(), *empty), sampler.last_mark())
        self._pool.end()
        self._settle(keep=0)

    def _submit(self, routed: Routed, marks: Marks | None) -> None:
        if marks or routed.common.times:  # a book needs times only where they decide priority
            times = routed.common.times if self._is_booking else b""
            routed = routed._replace(
                common=routed.common._replace(times=times, marks=marks.positions if marks else b"")
            )
        self._pool.submit(routed)
        inputs = self._inputs
        batch = Submitted(routed.origin, marks, inputs.bytes_read, inputs.arrived)
        self._in_flight.append((routed.slot, batch))
        self._settle(keep=self._depth - 1)

    def _settle(self, keep: int) -> None:
        while len(self._in_flight) > keep:
            slot, batch = self._in_flight.popleft()
            try:
                self._pool.collect(partial(self._coordinator.take, batch), batch.marks)
                self._coordinator.settle(batch)
            except InputError:  # it ends the run here, so no later batch may be reported
                self._in_flight.clear()
                raise
            self._coordinator.outlet.writers.end_batch(partial(self._pool.give_slot, slot))
