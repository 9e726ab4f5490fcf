"""Replays a whole input: a loop that reads batches and pushes them to a dispatcher."""

from collections.abc import Callable
from contextlib import closing

from engine.errors import InputError, WorkerLost
from engine.options import Options
from engine.reading.inputs import Inputs
from engine.running.run import Caller, Replayed, Run
from engine.sources.callers_code import unwrapping_its_failure
from engine.sources.input_spec import InputSpec
from engine.timing import stopwatch
from engine.timing.cores import available_cores
from engine.timing.sizing import default_workers, is_long_frame, sizes_for
from engine.values.limits import MAX_RECOVERIES


def replay_input(
    source: object, options: Options, caller: Caller, approve: Callable[[Replayed], object] | None = None
) -> Replayed:
    """Run to the end, with options that have been checked. If `approve` raises, no output file is kept."""
    with (
        unwrapping_its_failure(),
        closing(InputSpec.of(source)) as given,
        Run(options, given.names, caller) as run,
    ):
        if options.backend == "dask" and options.workers != 0:
            from engine.running.on_dask.graph import replay_on_dask  # it needs an extra

            replayed = replay_on_dask(run, given)
        else:
            inputs = Inputs(given, run.options, run.start)
            while True:
                try:
                    replayed = _one_pass(run, inputs)
                    break
                except WorkerLost as loss:
                    _prepare_to_recover(run, inputs, loss)
        if approve:
            approve(replayed)
        run.commit()
    return replayed


def _one_pass(run: Run, inputs: Inputs) -> Replayed:
    """Start the workers, push them the whole input, and make the result."""

    def check() -> None:
        check_is_wanted()
        backend.check()

    options, cores = run.options, available_cores()
    check_is_wanted = run.caller.check_is_wanted or (lambda: None)
    if (workers := options.workers) is None:
        saved_bytes = sum(len(book.packed) for book in run.resumed_books)
        workers = default_workers(options, inputs.unpacked_size() + saved_bytes, cores)
    sizes = sizes_for(workers, cores, is_long_frame(options, inputs.frame_rows))

    with closing(run.start_workers(workers, sizes)) as backend, closing(inputs):
        run.watch.turn(stopwatch.OPEN)
        run.begin(inputs.open(check))
        destination = run.destination_for(backend, sizes)
        with run.pipeline(backend, destination, sizes) as dispatcher:
            try:
                with closing(inputs.batches(destination, sizes, run.watch)) as batches:
                    for batch in batches:
                        if batch is None:
                            dispatcher.pause()
                        else:
                            dispatcher.push(batch)
                        check_is_wanted()
            except InputError:  # pass on what came before the fault, as a run with no workers would have
                dispatcher.coordinator.settle()
                raise
            gathered = dispatcher.finish()
    clock = dispatcher.sampler.clock if dispatcher.sampler else run.start.clock
    return run.finish(gathered, inputs.position._replace(clock=clock), inputs.thread_times)


def _prepare_to_recover(run: Run, inputs: Inputs, loss: WorkerLost) -> None:
    """A dead worker's books are rebuilt by a second pass, since the same input gives the same books."""
    if not inputs.can_replay():
        raise WorkerLost(f"{loss}, and the input cannot be read again to recover") from None
    if run.recoveries == MAX_RECOVERIES:
        raise WorkerLost(f"{loss}; giving up after {MAX_RECOVERIES} recoveries") from None
    run.recoveries += 1
    run.publisher.warn(f"{loss}; recovering by replay from the start")
    run.watch.turn(stopwatch.START)
