"""Passes on the workers' answers batch by batch, in stream order. Last it gathers the books."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import repeat
from time import perf_counter
from typing import TYPE_CHECKING

from engine.core.batch import Origin, Outcome
from engine.core.digest import sha256_of
from engine.core.limits import MAX_BOOKS
from engine.core.messages import refusal
from engine.core.natural_order import natural
from engine.core.position import Position
from engine.core.sums import Sums
from engine.core.tuples import NamedTuple
from engine.errors import InputError, OptionError
from engine.formats import TABLES
from engine.matching.interface import KernelPlan
from engine.observer import Observer
from engine.options import BOOK_KEYS, PRICE_KEY, Options
from engine.outputs.sinks import Sinks
from engine.outputs.tables import ORDERS, QUOTES, TRADES, Answers, Marks
from engine.results import Progress, Reject
from engine.sharding import outlet
from engine.sharding.inputs import StreamInfo
from engine.sharding.merge import split
from engine.sharding.outlet import Once, Outlet, TradeLines
from engine.sharding.shard import BookForms, FinalBook, Packed, ShardPlan
from engine.timing.stopwatch import Times

if TYPE_CHECKING:
    from engine.core.saved_books import Rules, Saved


class Submitted(NamedTuple):
    """A batch that the workers have been given."""

    origin: Origin
    marks: Marks | None
    bytes_read: int
    arrived: float


class Counts:
    """Of one pass over the stream."""

    messages = scanned = trades = volume = rejected = ignored = new_books = batches = 0
    waited = 0.0  # the sum of every message's latency


class Gathered(NamedTuple):
    books: list[FinalBook]  # in natural order
    owners: list[int]  # the worker of each
    digest: str


class Finished(NamedTuple):
    """What a backend hands back."""

    gathered: Gathered
    sums: list[Sums]
    workers: int
    position: Position
    reader_times: Sequence[Times]
    worker_times: Sequence[Times]


class Coordinator:
    def __init__(
        self,
        options: Options,
        sinks: Sinks,
        forms: BookForms,
        trade_lines: TradeLines | None,
        resumed: "Saved | None",
    ) -> None:
        self._options, self._sinks, self._forms = options, sinks, forms
        self._observer: Observer = options.observer or Observer()
        self._plan: ShardPlan | None = None
        self._refused: list[tuple[int, str]] = []  # in the batch in hand: position and reason
        self._progress = Once()
        self._topics: set[str] = set()
        self.outlet = Outlet(options, sinks, self._observer, trade_lines)
        self.resumed = resumed
        self.start = resumed.position if resumed else Position()
        self.resumed_books: Sequence[Packed] = resumed.books if resumed else ()
        self.counts, self.recoveries = Counts(), 0
        self.warnings: list[str] = []

    def rules(self) -> "Rules":
        from engine.core.saved_books import Rules

        options, matching = self._options, self.stream.rules
        if self.resumed and self.stream.is_empty:
            matching = self.resumed.rules.matching  # nothing is replayed, so any books can be looked at
        keys = tuple(BOOK_KEYS[0] if key in BOOK_KEYS else key for key in options.keys)
        return Rules(matching, options.keep_place, options.signed_prices, self.stream.volume_places, keys)

    def begin(self, stream: StreamInfo) -> ShardPlan:
        """Start the outputs, and say what the shards must do to feed them. After a rewind it only says."""
        if self._plan:
            return self._plan
        self.stream, options = stream, self._options
        matching = stream.rules
        if self.resumed:
            from engine.core.saved_books import check_rules

            is_events = stream.rules == "feed" and stream.format in TABLES
            cure = ": if both runs have events, give the first --events" if is_events else ""
            check_rules(str(options.resume), self.resumed.rules, self.rules(), cure)
            matching = self.resumed.rules.matching
        if options.interval and options.interval.nanoseconds and not stream.has_times:
            raise OptionError(
                "every was given a time, but the input has no times: give it a number of messages"
            )
        self.outlet.begin(stream.format, stream.volume_places)
        for warning in self._sinks.warnings:
            self.warn(warning)
        rules = KernelPlan(
            booking=matching == "booking",
            keep_place=options.keep_place,
            returns_fills=self.outlet.wants(TRADES),
            logs_orders=self.outlet.wants(ORDERS),
            marks_fills=self.outlet.wants(ORDERS) or bool(options.save),
            quoted_levels=(options.levels or 1) if self.outlet.wants(QUOTES) else 0,
            is_sampled=bool(options.every),
            aggregates=bool(options.keys),
            by_book=any(key in BOOK_KEYS for key in options.keys),
            by_price=PRICE_KEY in options.keys,
            row_bytes=outlet.ROW_BYTES,
        )
        forms = self._forms._replace(is_packed=self._forms.is_packed or bool(options.save or options.plot))
        self._plan = ShardPlan(
            options.kernel, rules, forms, options.levels or 0, stream.volume_places, str(options.resume)
        )
        return self._plan

    def rewind(self, warning: str) -> None:
        """The stream will come again from its start. What has been passed on is not passed on twice."""
        self.recoveries += 1
        self.counts, self._refused, self._progress.seen = Counts(), [], 0
        self.outlet.rewind()
        self.warn(warning)

    def check(self) -> None:
        """Raises if the run is no longer wanted."""
        if self._sinks.consumer:
            self._sinks.consumer.check()

    def warn(self, warning: str) -> None:
        self.warnings.append(warning)
        self._observer.warned(warning)

    def take(self, batch: Submitted, outcomes: Sequence[Outcome]) -> None:
        """Pass on the next stretch of a batch, given all that any worker has to say of that stretch."""
        counts, origin = self.counts, batch.origin
        for outcome in outcomes:
            counts.trades += outcome.trades
            counts.volume += outcome.volume
            counts.ignored += outcome.ignored
            counts.new_books += outcome.new_books
            self._refused += [(each.position, refusal(each.answer, each.id)) for each in outcome.refusals]
        if self._options.strict and (self._refused or origin.rejects):
            end, _ = min([*self._refused, *origin.rejects])
            outcomes = [split(outcome, end, batch.marks)[0] for outcome in outcomes]
        first_seq = self.start.messages + counts.messages + 1
        self.outlet.pass_on_rows(Answers(first_seq, origin.names, origin.times, batch.marks, outcomes))

    def settle(self, batch: Submitted) -> None:
        """Account for a batch, once all of it has been taken. The observer hears of it after its rows."""
        self.check()
        counts, origin, then = self.counts, batch.origin, self.outlet.writers.then
        for topic, warning, _ in origin.warnings:
            if topic not in self._topics:
                self._topics.add(topic)
                then(partial(self.warn, warning))
        rejects = [
            Reject(origin.file, origin.first_line + origin.lines[position], reason)
            for position, reason in sorted([*self._refused, *origin.rejects])
        ]
        if rejects and self._options.strict:
            raise InputError(f"{rejects[0]} (strict: the first rejected message ends the run)")
        if rejects:
            self._refused = []
            then(partial(self.outlet.pass_on_rejects, rejects))
        if len(self.resumed_books) + counts.new_books > MAX_BOOKS:
            raise InputError(f"{origin.file}: there are more books than the limit of {MAX_BOOKS:,}")
        counts.messages += origin.messages
        counts.scanned += origin.scanned
        counts.rejected += len(rejects)
        counts.ignored += len(origin.ignored)
        counts.batches += 1
        progress = Progress(counts.messages, counts.ignored, batch.bytes_read, self.stream.size)
        then(partial(self._note_progress, batch, progress))

    def _note_progress(self, batch: Submitted, progress: Progress) -> None:
        self.counts.waited += batch.origin.messages * (perf_counter() - batch.arrived)
        if self._progress.new_among(batch.origin.messages):
            self._observer.progressed(progress)

    def gather(self, workers: Sequence[Iterable[FinalBook]]) -> Gathered:
        """Hash the books as they come, while the workers are still formatting later ones."""
        from heapq import merge

        if self._progress.seen < self._progress.most:
            raise InputError("the input changed while it was being read")
        streams = (zip(books, repeat(worker)) for worker, books in enumerate(workers))
        books, owners = [], []

        def hashed_texts() -> Iterator[bytes]:
            for book, worker in merge(*streams, key=lambda pair: natural(pair[0].name)):
                books.append(FinalBook(book.name, book.messages, b"", book.shown, book.packed))
                owners.append(worker)
                yield book.hashed

        return Gathered(books, owners, sha256_of(hashed_texts()))
