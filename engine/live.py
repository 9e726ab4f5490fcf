"""`Engine`: the dispatcher, the workers and the coordinator, driven by a program as it makes its messages."""

import os
import weakref
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from time import perf_counter
from typing import Any

from engine.errors import OptionError, ReplayError
from engine.layouts.position import Position
from engine.options import Options, Path
from engine.outputs import fastest_book_texts
from engine.outputs.files import OutputFile
from engine.outputs.public_values import public_levels
from engine.reading.stream_info import StreamInfo
from engine.reading.submissions import Opened, Submissions
from engine.replaying import Frame, Returned, options_for, takes_options, warn_if_all_were_rejected
from engine.replies import Pending, Reply
from engine.results import Book, Level, Result, level_count
from engine.running.run import Caller, Run
from engine.sharding.coordinator import Receipt
from engine.sharding.dispatcher import Dispatcher
from engine.sharding.protocol import Question, ShowBooks, ShowDepth, Shown
from engine.sharding.shard import BookForms
from engine.timing.sizing import LIVE_SIZES
from engine.values.natural_order import natural

Messages = Mapping[str, object] | Iterable[object] | Frame


class Engine:
    """The sharded engine, for a program that makes its messages as it goes. Use it from one thread at a time.

    >>> with Engine() as engine:
    ...     _ = engine.submit({"book": "X", "id": 1, "side": "SELL", "price": "10.50", "volume": 5})
    ...     reply = engine.submit({"book": "X", "id": 2, "side": "BUY", "price": 11, "volume": 3}).result()
    ...     reply.trades, engine.book("X").sell[0].volume
    ([Trade(seq=2, book='X', taker=2, maker=1, side='BUY', price=Decimal('10.50'), volume=3)], 2)

    It takes the options of `replay`, except those about a file's bytes or about Dask: see docs/library.md.
    """

    @takes_options(Options)
    def __init__(self, **options: Any) -> None:
        asked = _checked(options_for("Engine", options))
        self._dispatcher: Dispatcher | None = None  # there from the first message, which settles the rules
        self._result: Result | None = None
        self._failure: BaseException | None = None
        self._is_working = False
        self._opened = ExitStack()
        self._release = weakref.finalize(self, _close_in_own_process, self._opened, os.getpid())
        try:
            self._run = run = Run(asked, (), Caller(BookForms(is_packed=asked.books), is_live=True))
            self._opened.enter_context(run)
            self._backend = run.start_workers(asked.workers or 0, LIVE_SIZES)
            self._opened.callback(self._backend.close)
            self._destination = run.destination_for(self._backend, LIVE_SIZES)
            self._submissions = Submissions(
                _for_reading(run), run.start, self._destination, run.watch, run.settle_rules
            )
            if run.resumed:  # saved books settle the rules, and may be looked at before any message
                self._begin(self._submissions.empty_stream())
                self.book("")  # waits for the workers to load them, so that damage shows now
        except BaseException:
            self._release()
            raise

    def __enter__(self) -> "Engine":
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        """Close the engine. After an exception, only end the workers and drop the output files."""
        if kind or self._failure:
            self._release()
        else:
            self.close()

    def submit(self, messages: Messages) -> Pending:
        """Send one message, a list of them or a frame to the workers. Wait only if they are far behind."""
        self._check_is_running()
        arrived, receipt = perf_counter(), Receipt()
        if opened := self._submissions.open(messages):
            self._work(self._push, opened, arrived, receipt)
        reply = Reply(receipt, self._run.publisher.layout, self._run.options.floats)
        return Pending(reply, self._dispatcher.coordinator.expected if self._dispatcher else 0, self._settle)

    def book(self, name: str) -> Book | None:
        """Give a book as it stands after all that has been submitted, or None if no message has named it."""
        for shown in self._ask(ShowBooks(str(name).encode(errors="surrogatepass"))):
            for book in shown.books:
                return fastest_book_texts().public_book(book.packed, self._run.rules.volume_places)
        return None

    def snapshot(self, levels: int | None = 1) -> dict[str, tuple[list[Level], list[Level]]]:
        """Give each book's best bids and asks, by name. All stand after the last submitted message."""
        depths = [depth for shown in self._ask(ShowDepth(level_count(levels))) for depth in shown.depths]
        places = self._run.rules.volume_places if depths else 0
        return {
            name.decode(): (public_levels(bids, places), public_levels(asks, places))
            for name, bids, asks in sorted(depths, key=lambda depth: natural(depth.name.decode()))
        }

    def save(self, path: Path) -> None:
        """Save the books as they stand after all that has been submitted, for `resume`, and go on."""
        run, name = self._run, os.fsdecode(path)
        run.check_is_no_output(name)
        answers = self._ask(ShowBooks())
        if not self._dispatcher:
            run.settle_rules(self._submissions.empty_stream())
        books = sorted(
            (book for shown in answers for book in shown.books), key=lambda b: natural(b.name.decode())
        )
        with closing(OutputFile(name)) as file:
            run.write_saved(
                file, self._position(), run.sums_with_saved(shown.sums or {} for shown in answers), books
            )
            file.sync()
            file.commit()

    def close(self) -> Result:
        """End the workers and give what a replay of the same messages gives. A second call gives it again."""
        if self._result is None:
            self._check_is_running()
            self._result = result = self._work(self._finish)
            self._release()
            warn_if_all_were_rejected(result.report, stacklevel=3)
        return self._result

    def _push(self, opened: Opened, arrived: float, receipt: Receipt) -> None:
        dispatcher = self._dispatcher or self._begin(self._run.stream)
        for routed in self._submissions.batches(opened):
            dispatcher.push(routed, arrived, receipt)

    def _finish(self) -> Result:
        dispatcher = self._dispatcher or self._begin(self._submissions.empty_stream())
        dispatcher.coordinator.settle()
        for warning in self._submissions.end():
            self._run.publisher.warn(warning)
        result = self._run.finish(dispatcher.finish(), self._position()).result
        self._run.commit()
        return result

    def _begin(self, stream: StreamInfo) -> Dispatcher:
        self._run.begin(stream)
        pipeline = self._run.pipeline(self._backend, self._destination, LIVE_SIZES)
        self._dispatcher = self._opened.enter_context(pipeline)
        return self._dispatcher

    def _position(self) -> Position:
        position, sampler = self._submissions.position, self._dispatcher and self._dispatcher.sampler
        return position._replace(clock=sampler.clock) if sampler else position

    def _ask(self, question: Question) -> list[Shown]:
        self._check_is_running()
        return self._work(self._dispatcher.ask, question) if self._dispatcher else []

    def _settle(self, batches: int, waits: bool) -> bool:
        """Gather the workers' answers to the first so many batches, and tell whether all those have come."""
        if not self._dispatcher:
            return True
        coordinator = self._dispatcher.coordinator
        if coordinator.counts.batches < batches:
            self._check_is_running()
            self._work(coordinator.settle, coordinator.expected - batches, waits)
        if self._run.has_streams and self._release.alive and not self._is_working:
            self._work(coordinator.publisher.flush)
        return coordinator.counts.batches >= batches

    def _check_is_running(self) -> None:
        if self._failure:
            cause = str(self._failure) or type(self._failure).__name__
            raise ReplayError(f"the engine has stopped: {cause}") from self._failure
        if not self._release.alive:
            raise ReplayError("the engine is closed")
        if self._is_working:
            raise ReplayError(
                "the engine is in another call: use it from one thread, and not from its observer"
            )
        self._work(self._backend.check)

    def _work(self, step: Callable[..., Returned], *arguments: object) -> Returned:
        """Do a step that must not be left half done. If it raises, stop: a book may have missed a batch."""
        self._is_working = True
        try:
            return step(*arguments)
        except BaseException as error:
            self._failure = error
            self._release()
            raise
        finally:
            self._is_working = False


def _checked(asked: Options) -> Options:
    if asked.format or asked.decimal:
        raise OptionError("format and decimal are for text files: an Engine's messages follow the csv rules")
    if asked.backend == "dask" or asked.client is not None:
        raise OptionError(
            "an Engine runs on this machine, and not on Dask: use the process or thread backend"
        )
    return asked.checked()


def _for_reading(run: Run) -> Options:
    """Give the options for reading messages. Saved books settle what a first submission otherwise would."""
    options = run.options
    if not run.resumed:
        return options
    saved = run.resumed.rules
    is_events = options.events or (saved.matching == "feed" and not options.match)
    return options._replace(volume_places=options.volume_places or saved.volume_places, events=is_events)


def _close_in_own_process(opened: ExitStack, pid: int) -> None:
    """A copy of the engine in a process that the program has forked must leave the workers alone."""
    if os.getpid() == pid:
        opened.close()
