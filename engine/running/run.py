"""One replay from start to end, for the library and the command line alike."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

from engine.errors import ReplayError
from engine.layouts.packed_books import PackedBook
from engine.layouts.sums import Sums, add_sums
from engine.options import Options
from engine.outputs import fastest_book_texts
from engine.outputs.sinks import Consumer, Sinks, TradeLines
from engine.results import Result, Trade
from engine.running.context import RunContext
from engine.running.last_warnings import last_warnings
from engine.running.plans import saved_rules
from engine.running.summary import aggregate_of, report_of
from engine.sharding.coordinator import Finished
from engine.sharding.dispatcher import dispatch
from engine.sharding.shard import BookForms, FinalBook
from engine.sources.callers_code import unwrapping_its_failure
from engine.sources.input_spec import InputSpec
from engine.support import native
from engine.support.collector import collector_paused
from engine.timing import stopwatch
from engine.timing.limit import ThreadTimes
from engine.timing.other_programs import CoreUsage
from engine.timing.stopwatch import Stopwatch, by_lane

if TYPE_CHECKING:
    from engine.layouts.saved_books import Saved


class Replayed(NamedTuple):
    result: Result  # its books are there only if the packed form was asked for
    books: list[FinalBook]
    threads: ThreadTimes


@contextmanager
def replayed(
    source: object,
    asked: Options,
    forms: BookForms,
    trade_lines: TradeLines | None = None,
    consumer: Consumer | None = None,
    check_is_wanted: Callable[[], None] | None = None,
) -> Iterator[Replayed]:
    """Run to the end, with options that have been checked.

    The output files take their names once the block has ended with no error.
    """
    started, usage = perf_counter(), CoreUsage()
    with unwrapping_its_failure(), ExitStack() as stack:
        watch = stack.enter_context(closing(Stopwatch("dispatcher", stopwatch.START, bool(asked.timeline))))
        given = stack.enter_context(closing(InputSpec.of(source)))
        options = asked._replace(
            kernel=native.choose("kernel", asked.kernel), parser=native.choose("parser", asked.parser)
        )
        sinks = stack.enter_context(closing(Sinks(options, given.names, consumer, trade_lines)))
        resumed = _resumed(options)
        if resumed and resumed.rules.volume_places and options.volume_places is None:
            options = options._replace(volume_places=resumed.rules.volume_places)
        context = RunContext(options, sinks, forms, resumed, watch, check_is_wanted)
        if (options.kernel, options.parser) != (asked.kernel, asked.parser):
            context.warn(native.NOT_BUILT)
        finished = _on_its_backend(given, context)
        for warning in last_warnings(finished):
            context.warn(warning)
        watch.turn(stopwatch.WRITE)
        sinks.end()
        with collector_paused():
            run = _result(context, finished, started, usage)
        yield run
        sinks.commit()


def _on_its_backend(given: InputSpec, context: RunContext) -> Finished:
    try:
        if context.options.backend == "dask" and context.options.workers != 0:
            from engine.running.on_dask.graph import run_on_dask

            return run_on_dask(given, context)
        return dispatch(given, context)
    except BrokenPipeError:
        if not all(file.is_stream for file in context.sinks.files.values()):
            raise ReplayError("the output was closed before the end, so no file was written") from None
        raise


def _resumed(options: Options) -> "Saved | None":
    if options.resume is None:
        return None
    from engine.layouts import saved_books

    return saved_books.read(str(options.resume))


def _result(context: RunContext, finished: Finished, started: float, usage: CoreUsage) -> Replayed:
    options, sinks, watch, outlet = context.options, context.sinks, context.watch, finished.coordinator.outlet
    final, places = finished.gathered.books, finished.coordinator.stream.volume_places
    texts = fastest_book_texts()
    watch.turn(stopwatch.GATHER)
    trades: list[Trade] = []
    if outlet.trade_rows:
        from engine.outputs.trade_objects import trades_of

        trades = trades_of(outlet.trade_rows, places, options.times)
    if sinks.picture:
        from engine.outputs.picture import SHOWN_BOOKS

        busiest = sorted(final, key=lambda book: -book.messages)[:SHOWN_BOOKS]
        drawn = {book.name: texts.public_book(book.packed, places) for book in busiest}
        sinks.files["plot"].write(sinks.picture.draw(drawn, str(options.plot)))

    watch.turn(stopwatch.FINISH)
    sums = add_sums([*finished.sums, context.resumed.sums if context.resumed else {}])
    if options.save:
        _save(context, finished, sums)
    books = {book.name: texts.public_book(book.packed, places) for book in final if context.forms.is_packed}
    aggregate = aggregate_of(options, sums, places)
    threads = ThreadTimes(
        watch.stop(), by_lane(finished.reader_times), finished.worker_times, outlet.writers.times
    )
    report = report_of(finished, threads, started, usage)
    if options.timeline:
        from engine.timing.timeline import draw

        sinks.files["timeline"].write(draw(threads, report).encode())
    return Replayed(Result(books, report, trades, aggregate, outlet.rejects, sinks.tables), final, threads)


def _save(context: RunContext, finished: Finished, sums: Sums) -> None:
    from engine.layouts.saved_books import Saved, encode

    books = [PackedBook(book.name.encode(), book.packed) for book in finished.gathered.books]
    rules = saved_rules(context, finished.coordinator.stream)
    for piece in encode(Saved(rules, finished.position, sums, books)):
        context.sinks.files["save"].write(piece)
