"""The Python kernel: applies batches to Python books. `compiled/_kernel.pyx` is the twin."""

from collections import defaultdict
from collections.abc import Callable

from engine.layouts.batch import (
    RECORD,
    WHOLE_BATCH,
    Batch,
    Buffer,
    bytes_before,
    load_id,
    split_names,
    store_id,
)
from engine.layouts.hashing import hash_trade
from engine.layouts.rows import FILL, LOGGED, NOTHING_AHEAD, Outcome, Refusal, Rows
from engine.layouts.sums import Sums, add_sums
from engine.matching.book import PythonBook, unlogged
from engine.matching.feed_commands import apply_reported, clear, completes_a_pair, follow_snapshot
from engine.matching.interface import PLAIN, FillRow, KernelPlan, Terms
from engine.matching.quotes import Quoter
from engine.values.messages import (
    ABSENT,
    AFRESH,
    AMEND,
    BUY,
    CANCEL,
    CLEARED,
    EVERY_BOOK,
    REPLACE,
    SELL,
    STOP,
    TRADE,
    UNFINISHED,
    UNKNOWN_ID,
    OrderId,
)

_OPEN, _EXECUTED = 0, 2  # where each pair of a buy and a sell volume lies in a row of `Sums`
_SPARE_LEVELS = 1 << 14


def values_beside(batch: Batch, tag_names: list[bytes], position: int, kind: int) -> tuple[int, Terms]:
    """Read one message's extra value and terms from its batch's columns."""
    extra = memoryview(batch.extras).cast("q")[position] if batch.extras else ABSENT
    time = memoryview(batch.times).cast("q")[position] if batch.times else 0
    tag = tag_names[memoryview(batch.tags).cast("I")[position]] if batch.tags else b""
    return extra, Terms(0, extra, time, tag) if kind == STOP else Terms(max(extra, 0), ABSENT, time, tag)


class _Gathered:
    """The counts and rows since the last hand-over. The `Quoter` keeps the quotes."""

    def __init__(self) -> None:
        self.trades = self.volume = self.ignored = self.new_books = self.executions = self.paired = 0
        self.refusals: list[Refusal] = []
        self.fills, self.logged, self.text = bytearray(), bytearray(), bytearray()


class PythonKernel:
    def __init__(self, plan: KernelPlan) -> None:
        self._plan = plan
        self._books: dict[bytes, PythonBook] = {}
        self._quoter = Quoter(plan.quoted_levels)
        self._sums: Sums = defaultdict(lambda: [0, 0, 0, 0])
        self._messages_to_sweep = _SPARE_LEVELS
        self._gathered = _Gathered()
        # For a book's callbacks: the message being applied, and the function that takes its rows.
        self._book_name, self._book_number, self._position = b"", 0, 0
        self._give: Callable[[Outcome], object] = lambda outcome: None

    def apply(self, batch: Batch, give: Callable[[Outcome], object]) -> None:
        self._give = give
        self._start_outcome()
        names, tags = split_names(batch.names), split_names(batch.tag_names)
        records, start = memoryview(batch.records), 0
        for number, mark in enumerate(memoryview(batch.marks).cast("I")):
            end = bytes_before(records, mark)
            self._apply_records(records[start:end], batch, names, tags)
            self._quoter.look_at_changed(number, self._gathered.text)
            self._hand_over_if_full(mark)
            start = end
        self._apply_records(records[start:], batch, names, tags)
        self._limit_empty_levels(len(records) // RECORD.size)
        self._hand_over(WHOLE_BATCH)

    def _start_outcome(self) -> None:
        self._gathered = _Gathered()
        self._quoter.rows, self._quoter.count = bytearray(), 0

    def _hand_over_if_full(self, reached: int) -> None:
        got = self._gathered
        if len(got.fills) + len(got.text) + len(got.logged) + len(self._quoter.rows) > self._plan.row_bytes:
            self._hand_over(reached)

    def _hand_over(self, reached: int) -> None:
        got = self._gathered
        rows = (
            Rows(got.fills, len(got.fills) // FILL.size),
            Rows(self._quoter.rows, self._quoter.count),
            Rows(got.logged, len(got.logged) // LOGGED.size),
        )
        counts = got.trades, got.volume, got.ignored, got.new_books
        self._give(Outcome(reached, got.text, rows, *counts, got.refusals, got.executions, got.paired))
        self._start_outcome()

    def _limit_empty_levels(self, messages: int) -> None:
        """Prune all ladders now and then, since one prunes itself only as it grows. O(1) a message."""
        self._messages_to_sweep -= messages
        if self._messages_to_sweep < 0:
            for book in self._books.values():
                for ladder in book.ladders:
                    ladder.prune()
            self._messages_to_sweep = 4 * (self.level_count() + 4 * len(self._books)) + _SPARE_LEVELS

    def _apply_records(self, records: Buffer, batch: Batch, names: list[bytes], tags: list[bytes]) -> None:
        plan, books = self._plan, self._books
        has_terms, is_quoted = bool(batch.extras or batch.times or batch.tags), plan.quoted_levels > 0
        extra, terms = ABSENT, PLAIN
        for order_id, price, volume, position, book_number, kind, side in RECORD.iter_unpack(records):
            name = names[book_number]
            self._book_name, self._book_number, self._position = name, book_number, position
            if (book := books.get(name)) is None:
                if name == EVERY_BOOK:
                    self._clear_every_book(position)
                    continue
                book = self._new_book(name)
                self._gathered.new_books += 1
            book.messages += 1
            if order_id < 0:
                order_id = load_id(order_id, batch.text)
            if has_terms:
                extra, terms = values_beside(batch, tags, position, kind)

            if kind == CANCEL:
                answer = book.cancel(order_id)
            elif kind < AMEND:
                answer = book.enter(order_id, kind, side, price, volume, terms)
            elif kind == AMEND:
                answer = book.amend(order_id, side, price, volume, extra, plan.keep_place, terms)
            else:
                follow_snapshot(book, kind, extra)
                book.is_unfinished, kind = kind >= UNFINISHED, kind & ~(UNFINISHED | AFRESH)
                new_id: OrderId = load_id(extra, batch.text) if kind == REPLACE else order_id
                if kind == TRADE:
                    self._gathered.executions += 1
                    self._gathered.paired += 2 * completes_a_pair(book, order_id, side, volume)
                answer = apply_reported(book, order_id, kind, side, price, volume, new_id, terms.tag)
                order_id = new_id

            if answer:
                self._gathered.ignored += answer == UNKNOWN_ID
                if answer != UNKNOWN_ID or plan.lists_ignored:
                    self._gathered.refusals.append(Refusal(position, answer, order_id))
            if is_quoted:
                self._quoter.note(name, book)
                if not plan.is_sampled:
                    self._quoter.look_at_changed(position, self._gathered.text)
                    self._hand_over_if_full(position)

    def _clear_every_book(self, position: int) -> None:
        for name, book in self._books.items():
            self._book_name, self._book_number = name, 0
            clear(book)
            book.is_unfinished, book.snapshot = False, ABSENT
            if self._plan.quoted_levels:
                self._quoter.note(name, book)
        if not self._plan.is_sampled:
            self._quoter.look_at_changed(position, self._gathered.text)

    def _new_book(self, name: bytes) -> PythonBook:
        log = self._log if self._plan.logs_orders else unlogged
        book = self._books[name] = PythonBook(self._plan.booking, self._traded, log)
        return book

    def _traded(self, fill: FillRow) -> None:
        name, got = self._book_name, self._gathered
        got.trades += 1
        got.volume += fill.volume
        book = self._books[name]
        book.trade_hash = hash_trade(
            book.trade_hash, fill.taker, fill.maker, fill.side, fill.price, fill.volume
        )
        if self._plan.aggregates:
            for tag, sells in (fill.taker_tag, fill.side == SELL), (fill.maker_tag, fill.side != SELL):
                self._sums[self._group(name, fill.price, tag)][_EXECUTED + sells] += fill.volume
        if self._plan.returns_fills:
            ids = store_id(fill.taker, got.text), store_id(fill.maker, got.text)
            amounts, no_tags = (fill.price, fill.volume, fill.taker_left, fill.maker_left), (0, 0)
            got.fills += FILL.pack(*ids, *amounts, *no_tags, self._position, self._book_number, fill.side)
            self._hand_over_if_full(self._position)

    def _log(
        self,
        event: int,
        order_id: OrderId,
        side: int,
        price: int,
        volume: int,
        left: int,
        ahead: int = ABSENT,
    ) -> None:
        got, number, position = self._gathered, self._book_number, self._position
        key = store_id(self._book_name if event == CLEARED else order_id, got.text)
        high, low = (NOTHING_AHEAD, 0) if ahead == ABSENT else divmod(ahead, 2**64)
        got.logged += LOGGED.pack(key, price, volume, left, low, high, position, number, event, side)
        if event != CLEARED:  # other books may be cleared at this position
            self._hand_over_if_full(position)

    def _group(self, name: bytes, price: int, tag: bytes) -> tuple[bytes, int, bytes]:
        return name if self._plan.by_book else b"", price if self._plan.by_price else 0, tag

    def names(self) -> list[bytes]:
        return list(self._books)

    def level_count(self) -> int:
        return sum(ladder.level_count for book in self._books.values() for ladder in book.ladders)

    def check(self) -> None:
        for book in self._books.values():
            book.check()

    def has(self, name: bytes) -> bool:
        return name in self._books

    def depth(self, name: bytes, side: int, levels: int) -> list[tuple[int, int]]:
        return self._books[name].depth(side, levels)

    def pack(self, name: bytes) -> bytes:
        book = self._books[name]
        return book.pack(self._quoter.last_row(name)) if book.is_unfinished else book.pack()

    def load(self, name: bytes, packed: bytes) -> None:
        if name in self._books:
            raise ValueError("a book is there twice")
        book = self._new_book(name)
        last_quote = book.load(packed)
        if self._plan.quoted_levels:
            self._quoter.recall_last_row(name, book, last_quote)

    def sums(self) -> Sums:
        resting: Sums = defaultdict(lambda: [0, 0, 0, 0])
        for name, book in self._books.items():
            for order in (*book.orders(BUY), *book.orders(SELL)):
                row = resting[self._group(name, order.price, order.tag)]
                row[_OPEN + order.side] += order.volume + order.hidden
        return add_sums([self._sums, resting])
