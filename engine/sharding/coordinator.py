"""Passes on the workers' answers batch by batch, in stream order. Last it gathers the books."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from hashlib import sha256
from itertools import repeat
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

from engine.core.batch import Origin, Outcome
from engine.core.limits import MAX_BOOKS
from engine.core.messages import refusal
from engine.core.natural_order import natural
from engine.core.options import BOOK_KEYS, PRICE_KEY, Options
from engine.core.position import Position
from engine.core.sums import Sums
from engine.errors import InputError, OptionError
from engine.formats import format_named
from engine.matching.interface import KernelPlan
from engine.observer import Observer
from engine.outputs.answers import Answers, Marks
from engine.outputs.sinks import Sinks
from engine.results import Progress, Reject
from engine.sharding.inputs import Facts
from engine.sharding.shard import BookForms, FinalBook, Packed, ShardPlan
from engine.timing.stopwatch import Times

if TYPE_CHECKING:
    from engine.outputs.row_texts import TradeRow
    from engine.outputs.saved import Rules, Saved

KEPT_REJECTS = 100


class Events(NamedTuple):
    """Trades as lines of text, for the formats that print those."""

    styles: Mapping[str, int]  # by format
    write: Callable[[bytes], None]


class Gathered(NamedTuple):
    books: list[FinalBook]  # in natural order
    owners: list[int]  # the worker of each
    digest: str


class Finished(NamedTuple):
    """What a backend hands back."""

    gathered: Gathered
    sums: list[Sums]
    workers: int
    lines: int
    clock: int | None
    reader_times: Sequence[Times]
    worker_times: Sequence[Times]


class Coordinator:
    def __init__(
        self, options: Options, sinks: Sinks, forms: BookForms, events: Events | None, resumed: "Saved | None"
    ) -> None:
        self._options, self._sinks, self._forms, self._events = options, sinks, forms, events
        self._observer: Observer = options.observer or Observer()
        self._plan: ShardPlan | None = None
        self._to_skip = 0
        self._books: dict[int, int] = {}  # how many each worker has
        self._topics: set[str] = set()
        self.resumed = resumed
        self.start = resumed.position if resumed else Position()
        self.resumed_books: Sequence[Packed] = resumed.books if resumed else ()
        self.messages = self.scanned = self.trades = self.volume = self.rejected = self.ignored = 0
        self.batches = self.recoveries = 0
        self.waited = 0.0  # the sum of every message's latency
        self.trade_rows: list[TradeRow] = []
        self.rejects: list[Reject] = []
        self.warnings: list[str] = []

    def rules(self) -> "Rules":
        from engine.outputs.saved import Rules

        options, matching = self._options, format_named(self.facts.format).rules
        if self.resumed and self.facts.is_empty:
            matching = self.resumed.rules.matching  # nothing is replayed, so any books can be looked at
        keys = tuple(BOOK_KEYS[0] if key in BOOK_KEYS else key for key in options.keys)
        return Rules(matching, options.keep_place, options.signed_prices, self.facts.volume_places, keys)

    def begin(self, facts: Facts) -> ShardPlan:
        """Start the outputs, and say what the shards must do to feed them. After a rewind it only says."""
        if self._plan:
            return self._plan
        self.facts, options, sinks = facts, self._options, self._sinks
        matching = format_named(facts.format).rules
        if self.resumed:
            from engine.outputs.saved import check_rules

            check_rules(str(options.resume), self.resumed.rules, self.rules())
            matching = self.resumed.rules.matching
        if options.every and options.every.nanoseconds and not facts.has_times:
            raise OptionError(
                "every was given a time, but the input has no times: give it a number of messages"
            )
        self._observer.started(facts.format)
        sinks.begin(facts.volume_places)
        self._event_style = self._events.styles.get(facts.format) if self._events else None
        self._makes_rows = options.trades is True or self._observer.wants_fills
        rules = KernelPlan(
            booking=matching == "booking",
            keep_place=options.keep_place,
            returns_fills=self._makes_rows or bool(sinks.trades) or self._event_style is not None,
            quoted_levels=(options.levels or 1) if sinks.quotes else 0,
            is_sampled=bool(options.every),
            aggregates=bool(options.keys),
            by_book=any(key in BOOK_KEYS for key in options.keys),
            by_price=PRICE_KEY in options.keys,
        )
        forms = self._forms._replace(is_packed=self._forms.is_packed or bool(options.save or options.plot))
        self._plan = ShardPlan(
            options.kernel, rules, forms, options.levels or 0, facts.volume_places, str(options.resume)
        )
        return self._plan

    def rewind(self, warning: str) -> None:
        """The stream will come again from its start. What has been passed on is not passed on twice."""
        self.recoveries += 1
        self._to_skip = self.batches
        self._skipped_messages = 0
        self.warn(warning)

    def warn(self, warning: str) -> None:
        self.warnings.append(warning)
        self._observer.warned(warning)

    def pause(self) -> None:
        """The input is waiting."""
        self._sinks.flush_streams()

    def settle(
        self,
        origin: Origin,
        by_worker: Mapping[int, Outcome],
        marks: Marks | None,
        bytes_read: int,
        arrived: float,
    ) -> None:
        """Account for one batch, given the outcome of each worker that had a part of it."""
        if self._to_skip:
            self._to_skip -= 1
            self._skipped_messages += origin.messages
            if not self._to_skip and self._skipped_messages != self.messages:
                raise InputError(f"{origin.file}: the file changed while it was being read")
            return
        for topic, warning in origin.warnings:
            if topic not in self._topics:
                self._topics.add(topic)
                self.warn(warning)
        rejects, outcomes = list(origin.rejects), list(by_worker.values())
        for worker, outcome in by_worker.items():
            self.trades += outcome.trades
            self.volume += outcome.volume
            self.ignored += outcome.ignored
            self._books[worker] = outcome.books
            rejects += [
                (position, refusal(answer, order_id)) for position, answer, order_id in outcome.refusals
            ]
        rejects.sort()
        end = rejects[0][0] if rejects and self._options.strict else origin.messages
        first_seq = self.start.messages + self.messages + 1
        self._pass_on_rows(
            Answers(first_seq, end, origin.names, origin.times, marks, outcomes), end == origin.messages
        )
        for position, reason in rejects:
            self._pass_on_reject(Reject(origin.file, origin.first_line + origin.lines[position], reason))
        if sum(self._books.values()) > MAX_BOOKS:
            raise InputError(f"{origin.file}: there are more books than the limit of {MAX_BOOKS:,}")
        self.messages += origin.messages
        self.scanned += origin.scanned
        self.ignored += len(origin.ignored)
        self.batches += 1
        self.waited += origin.messages * (perf_counter() - arrived)
        if origin.messages:
            self._observer.progressed(Progress(self.messages, self.ignored, bytes_read, self.facts.size))

    def gather(self, workers: Sequence[Iterable[FinalBook]]) -> Gathered:
        """Hash the books as they come, while the workers are still spelling later ones."""
        from heapq import merge

        streams = (zip(books, repeat(worker)) for worker, books in enumerate(workers))
        books, owners, digest = [], [], sha256()
        for book, worker in merge(*streams, key=lambda pair: natural(pair[0].name)):
            digest.update(book.hashed)
            books.append(FinalBook(book.name, book.messages, b"", book.shown, book.packed))
            owners.append(worker)
        return Gathered(books, owners, digest.hexdigest())

    def _pass_on_reject(self, reject: Reject) -> None:
        if self._options.strict:
            raise InputError(f"{reject} (strict: the first rejected message ends the run)")
        self.rejected += 1
        if len(self.rejects) < KEPT_REJECTS:
            self.rejects.append(reject)
        self._sinks.write_reject(reject)
        self._observer.rejected(reject)

    def _pass_on_rows(self, answers: Answers, is_whole: bool) -> None:
        if is_whole and any(outcome.quotes for outcome in answers.outcomes):
            self._sinks.write_quotes(answers)
        if not any(outcome.fills for outcome in answers.outcomes):
            return
        self._sinks.write_trades(answers)
        if self._events and self._event_style is not None:
            self._events.write(self._sinks.writer.events(answers, self._event_style))
        if self._makes_rows:
            from engine.outputs.row_texts import trade_rows
            from engine.outputs.trade_objects import fills_of

            rows = trade_rows(answers)
            if self._options.trades is True:
                self.trade_rows += rows
            if self._observer.wants_fills and rows:
                self._observer.filled(fills_of(rows, self.facts.volume_places))
