"""One run, from its options to its result. This is the one place where the three roles are wired together."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from time import perf_counter
from typing import NamedTuple

from engine.errors import ReplayError
from engine.layouts import saved_books
from engine.layouts.packed_books import PackedBook
from engine.layouts.position import Position
from engine.layouts.slots import FreeSlots
from engine.layouts.sums import Sums, add_sums
from engine.options import Options
from engine.outputs import fastest_book_texts
from engine.outputs.files import OutputFile, check_distinct
from engine.outputs.publisher import Publisher
from engine.outputs.sinks import Consumer, Sinks, TradeLines
from engine.outputs.trade_objects import trades_of
from engine.reading.marks import Sampler
from engine.reading.stream_info import StreamInfo
from engine.results import Result
from engine.routing.router import Destination
from engine.running import plans
from engine.running.last_warnings import last_warnings
from engine.running.summary import Finished, aggregate_of, report_of
from engine.sharding.backends.inline import Inline
from engine.sharding.coordinator import Answering, Coordinator, Gathered
from engine.sharding.dispatcher import Dispatcher
from engine.sharding.protocol import Backend
from engine.sharding.shard import BookForms, FinalBook
from engine.support import native
from engine.support.collector import collector_paused
from engine.timing import stopwatch
from engine.timing.limit import ThreadTimes
from engine.timing.other_programs import CoreUsage
from engine.timing.sizing import Sizes
from engine.timing.stopwatch import Stopwatch, Times, Untimed, by_lane


class Caller(NamedTuple):
    """What the caller of a run wants, beyond its options."""

    forms: BookForms
    trade_lines: TradeLines | None = None
    consumer: Consumer | None = None
    check_is_wanted: Callable[[], None] | None = None  # for a run on another thread: raises to end it
    is_live: bool = False  # it is an Engine, whose replies may be asked for any table


class Replayed(NamedTuple):
    result: Result  # its books are there only if the packed form was asked for
    books: list[FinalBook]
    threads: ThreadTimes


class Run:
    """Making one opens the outputs and reads the saved books. Its methods stand in the order of use."""

    def __init__(self, asked: Options, input_names: Iterable[str], caller: Caller) -> None:
        self._started, self._usage, self.caller = perf_counter(), CoreUsage(), caller
        options = asked._replace(
            kernel=native.choose("kernel", asked.kernel), parser=native.choose("parser", asked.parser)
        )
        with ExitStack() as stack:
            # An Engine's thread also runs its caller's code, and may change from call to call.
            timer = Untimed if caller.is_live and not asked.timeline else Stopwatch
            self.watch = timer("dispatcher", stopwatch.START, bool(asked.timeline))
            stack.callback(self.watch.close)
            self._sinks = stack.enter_context(
                closing(Sinks(options, input_names, caller.consumer, caller.trade_lines))
            )
            self.resumed = resumed = saved_books.read(str(options.resume)) if options.resume else None
            if resumed and resumed.rules.volume_places and options.volume_places is None:
                options = options._replace(volume_places=resumed.rules.volume_places)
            self.publisher = Publisher(options, self._sinks, self.watch)
            if (options.kernel, options.parser) != (asked.kernel, asked.parser):
                self.publisher.warn(native.NOT_BUILT)
            self._opened = stack.pop_all()
        self.options, self.recoveries = options, 0
        self.start = resumed.position if resumed else Position()
        self.resumed_books: Sequence[PackedBook] = resumed.books if resumed else ()
        self._has_begun = False
        self.has_streams = any(file.is_stream for file in self._sinks.files.values())  # pipes or terminals

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        """Drop the output files, unless they were committed."""
        self._opened.close()
        output_was_closed = isinstance(error, BrokenPipeError) and not error.__cause__  # a worker's has one
        if output_was_closed and not all(file.is_stream for file in self._sinks.files.values()):
            raise ReplayError("the output was closed before the end, so no file was written") from None

    def start_workers(self, workers: int, sizes: Sizes) -> Backend:
        """Start the workers. They get ready while the input is being opened."""
        if not workers:
            return Inline(sizes.slots, self.watch)
        if self.options.backend == "thread":
            from engine.sharding.backends.thread import Threads  # few runs need it

            return Threads(workers, sizes)
        from engine.sharding.backends.process import Processes  # `multiprocess` is slow to import

        return Processes(workers, sizes.slots, self.options.kernel, self.caller.check_is_wanted)

    def destination_for(self, backend: Backend, sizes: Sizes) -> Destination:
        routes = plans.routes_for(self.options, len(backend.links))
        return Destination(routes, FreeSlots(backend.slots), plans.batch_messages(self.options, sizes))

    def settle_rules(self, stream: StreamInfo) -> None:
        self.stream, self.rules = stream, plans.rules_for(self.options, stream, self.resumed)

    def begin(self, stream: StreamInfo) -> None:
        """Settle the rules and start the outputs, once the input has shown what it is."""
        if not self._has_begun:  # and not again after a recovery
            self._has_begun, caller = True, self.caller
            self.watch.turn(stopwatch.START)
            self.settle_rules(stream)
            self.publisher.begin(stream.format, stream.volume_places, stream.size)
            self.plan = plans.shard_plan(
                self.options, self.rules, caller.forms, self.publisher.wants, caller.is_live
            )

    @contextmanager
    def pipeline(self, backend: Backend, destination: Destination, sizes: Sizes) -> Iterator[Dispatcher]:
        """Wire up one pass over the stream: dispatcher, workers, coordinator and publisher."""
        interval = self.options.interval
        sampler = interval and Sampler(interval, self.start.messages, self.start.clock)
        with self.publisher.one_pass(sizes, destination.slots):
            coordinator = self.coordinator_of(backend.links)
            dispatcher = Dispatcher(backend, coordinator, destination.slots, sizes.depth, sampler, self.watch)
            dispatcher.start(self.plan, self.resumed_books)
            yield dispatcher

    def coordinator_of(self, links: Sequence[Answering]) -> Coordinator:
        earlier = self.start.messages, len(self.resumed_books)
        return Coordinator(links, self.publisher, self.watch, *earlier, self.options.strict)

    def finish(self, gathered: Gathered, end: Position, reader_times: Sequence[Times] = ()) -> Replayed:
        """End the outputs, and make the result."""
        options, sinks, publisher = self.options, self._sinks, self.publisher
        places, public_book = self.rules.volume_places, fastest_book_texts().public_book
        finished = Finished(options, self.stream, self.resumed, gathered, publisher, self.recoveries)
        for warning in last_warnings(finished):
            publisher.warn(warning)
        self.watch.turn(stopwatch.WRITE)
        sinks.end()
        with collector_paused():
            self.watch.turn(stopwatch.GATHER)
            trades = trades_of(publisher.trade_rows, places, options.times)
            self._draw_busiest(gathered.books)
            self.watch.turn(stopwatch.FINISH)
            sums = self.sums_with_saved(gathered.sums)
            if options.save:
                packed = [PackedBook(book.name.encode(), book.packed) for book in gathered.books]
                self.write_saved(sinks.files["save"], end, sums, packed)
            wanted = gathered.books if self.caller.forms.is_packed else ()
            books = {book.name: public_book(book.packed, places) for book in wanted}
            aggregate = aggregate_of(options, sums, places)
        threads = ThreadTimes(
            self.watch.stop(), by_lane(reader_times), gathered.worker_times, publisher.writer_times
        )
        report = report_of(finished, threads, self._started, self._usage)
        if options.timeline:
            from engine.timing.timeline import draw  # few runs need it

            sinks.files["timeline"].write(draw(threads, report).encode())
        result = Result(books, report, trades, aggregate, publisher.rejects, sinks.tables)
        return Replayed(result, gathered.books, threads)

    def commit(self) -> None:
        """Give the output files their names."""
        self._sinks.commit()

    def check_is_no_output(self, path: str) -> None:
        """Refuse to save books where the run's end would write something else."""
        outputs = (getattr(self.options, name) for name in self._sinks.files if name != "save")
        check_distinct([*outputs, path], ())

    def sums_with_saved(self, workers_sums: Iterable[Sums]) -> Sums:
        return add_sums([*workers_sums, self.resumed.sums if self.resumed else {}])

    def write_saved(
        self, file: OutputFile, position: Position, sums: Sums, books: Sequence[PackedBook]
    ) -> None:
        for piece in saved_books.encode(saved_books.Saved(self.rules, position, sums, books)):
            file.write(piece)

    def _draw_busiest(self, books: Sequence[FinalBook]) -> None:
        if picture := self._sinks.picture:
            from engine.outputs.picture import SHOWN_BOOKS  # it needs an extra

            texts = fastest_book_texts()
            busiest = sorted(books, key=lambda book: -book.messages)[:SHOWN_BOOKS]
            drawn = {book.name: texts.public_book(book.packed, self.rules.volume_places) for book in busiest}
            self._sinks.files["plot"].write(picture.draw(drawn, str(self.options.plot)))
