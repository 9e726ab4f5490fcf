"""One replay from start to end, for the library and the command line alike."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from time import perf_counter
from typing import TYPE_CHECKING

from engine.core import native
from engine.core.collector import collector_paused
from engine.core.sums import Sums, add_sums
from engine.core.tuples import NamedTuple
from engine.errors import ReplayError
from engine.formats import TABLES
from engine.options import Options
from engine.outputs import fastest_book_texts
from engine.outputs.sinks import Consumer, Sinks
from engine.results import Result, Trade
from engine.sharding.coordinator import Coordinator, Finished
from engine.sharding.dispatcher import dispatch
from engine.sharding.inputs import InputSpec
from engine.sharding.outlet import TradeLines
from engine.sharding.shard import BookForms, FinalBook
from engine.sharding.summary import aggregate_of, report_of
from engine.timing import stopwatch
from engine.timing.limit import ThreadTimes
from engine.timing.other_programs import CoreUsage
from engine.timing.stopwatch import Stopwatch, by_lane

if TYPE_CHECKING:
    from engine.core.saved_books import Saved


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
) -> Iterator[Replayed]:
    """Run to the end. The output files take their names once the block has ended with no error."""
    started, usage = perf_counter(), CoreUsage()
    with ExitStack() as stack:
        watch = stack.enter_context(closing(Stopwatch("dispatcher", stopwatch.START, bool(asked.timeline))))
        asked, given = asked.checked(), InputSpec.of(source)
        options = asked._replace(
            kernel=native.choose("kernel", asked.kernel), parser=native.choose("parser", asked.parser)
        )
        sinks = stack.enter_context(closing(Sinks(options, given.names, consumer)))
        resumed = _resumed(options)
        if resumed and resumed.rules.volume_places and options.volume_places is None:
            options = options._replace(volume_places=resumed.rules.volume_places)
        coordinator = Coordinator(options, sinks, forms, trade_lines, resumed)
        if (options.kernel, options.parser) != (asked.kernel, asked.parser):
            coordinator.warn(native.NOT_BUILT)
        try:
            if options.backend == "dask" and options.workers != 0:
                from engine.sharding.backends.dask import run_on_dask

                finished = run_on_dask(given, options, coordinator, watch)
            else:
                finished = dispatch(given, options, coordinator, watch)
        except BrokenPipeError:
            if not all(file.is_stream for file in sinks.files.values()):
                raise ReplayError("the output was closed before the end, so no file was written") from None
            raise
        _warn_at_the_end(options, coordinator, finished.gathered.books)
        watch.turn(stopwatch.WRITE)
        sinks.end()
        with collector_paused():
            run = _result(options, coordinator, finished, sinks, forms, watch, started, usage)
        yield run
        sinks.commit()


def _resumed(options: Options) -> "Saved | None":
    if options.resume is None:
        return None
    from engine.core import saved_books

    return saved_books.read(str(options.resume))


def _result(
    options: Options,
    coordinator: Coordinator,
    finished: Finished,
    sinks: Sinks,
    forms: BookForms,
    watch: Stopwatch,
    started: float,
    usage: CoreUsage,
) -> Replayed:
    final, places, texts = finished.gathered.books, coordinator.stream.volume_places, fastest_book_texts()
    watch.turn(stopwatch.GATHER)
    trades: list[Trade] = []
    if coordinator.outlet.trade_rows:
        from engine.outputs.trade_objects import trades_of

        trades = trades_of(coordinator.outlet.trade_rows, places, options.times)
    if sinks.picture:
        from engine.outputs.picture import SHOWN_BOOKS

        busiest = sorted(final, key=lambda book: -book.messages)[:SHOWN_BOOKS]
        drawn = {book.name: texts.public_book(book.packed, places) for book in busiest}
        sinks.files["plot"].write(sinks.picture.draw(drawn, str(options.plot)))

    watch.turn(stopwatch.FINISH)
    sums = add_sums([*finished.sums, coordinator.resumed.sums if coordinator.resumed else {}])
    if options.save:
        _save(coordinator, finished, sums, sinks)
    books = {book.name: texts.public_book(book.packed, places) for book in final if forms.is_packed}
    aggregate = aggregate_of(options, sums, places)
    threads = ThreadTimes(
        watch.stop(), by_lane(finished.reader_times), finished.worker_times, coordinator.outlet.writers.times
    )
    report = report_of(options, coordinator, finished, threads, started, usage)
    if options.timeline:
        from engine.timing.timeline import draw

        sinks.files["timeline"].write(draw(threads, report).encode())
    return Replayed(
        Result(books, report, trades, aggregate, coordinator.outlet.rejects, sinks.tables), final, threads
    )


def _warn_at_the_end(options: Options, coordinator: Coordinator, final: list[FinalBook]) -> None:
    counts, stream = coordinator.counts, coordinator.stream
    if missing := sorted(set(options.only_books) - {book.name for book in final if options.only}):
        coordinator.warn(f"--only names {', '.join(map(repr, missing))}, and no message has such a book")
    if counts.ignored and stream.rules == "feed":
        coordinator.warn(_unknown_orders(coordinator))
    if 10 * counts.rejected > counts.messages:
        is_table = stream.format in TABLES
        coordinator.warn(coordinator.outlet.reasons.warning(counts.rejected, counts.messages, is_table))


def _unknown_orders(coordinator: Coordinator) -> str:
    count = coordinator.counts.ignored
    warning = (
        f"{count:,} message{' is' if count == 1 else 's are'} about unknown orders: "
        "the input starts late, and its books lack those orders"
    )
    if coordinator.stream.format == "itch" and coordinator.resumed and coordinator.resumed.version == 1:
        return f"{warning}. Or the books are wrong: version 1 of the saved books has no locates, so save anew"
    return warning


def _save(coordinator: Coordinator, finished: Finished, sums: Sums, sinks: Sinks) -> None:
    from engine.core.saved_books import Saved, encode

    books = [(book.name.encode(), book.packed) for book in finished.gathered.books]
    for piece in encode(Saved(coordinator.rules(), finished.position, sums, books)):
        sinks.files["save"].write(piece)
