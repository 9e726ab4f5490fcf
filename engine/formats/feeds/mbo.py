"""What a Databento market-by-order record means, in DBN or in a table. `_mbo.pxd` is the compiled twin."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from engine.errors import InputError
from engine.formats.common.reader import Reader
from engine.formats.feeds.feed_reader import check_day_order, feed_id
from engine.formats.feeds.instruments import NO_PUBLISHER, Claim, Holder, Instruments
from engine.values.messages import (
    ABSENT,
    AFRESH,
    BUY,
    CLEAR,
    FILLED,
    MOVE,
    NO_SIDE,
    NOTE,
    PRINT,
    REDUCE,
    REST,
    SELL,
    UNFINISHED,
)
from engine.values.numbers import PRICE_CEILING
from engine.values.times import TIME_CEILING

MBO_RTYPE = 160
NO_PRICE, NO_SIZE = (1 << 63) - 1, (1 << 32) - 1  # Databento's UNDEF_PRICE and UNDEF_ORDER_SIZE
_LAST, _TOP_OF_BOOK, _SNAPSHOT, _PRICE_LEVEL, _GAP = 128, 64, 32, 16, 4
KINDS = {"A": REST, "C": REDUCE, "M": MOVE, "R": CLEAR, "T": PRINT, "F": FILLED, "N": NOTE}
SIDES = {"B": BUY, "A": SELL, "N": NO_SIDE}


class MboRecord(NamedTuple):
    publisher: int
    instrument: int
    time: int  # of the event
    id: int
    price: int  # in units of 10^-9
    size: int
    flags: int
    action: str
    side: str
    received: int


# From the lines ahead, an instrument, its symbol, the time of receipt and a publisher: book and publisher.
AskBook = Callable[[int, int, str, int, int], tuple[bytes, int] | None]


class ForScanner(NamedTuple):
    ask: AskBook
    ask_ahead: AskBook  # on another thread. It answers only with what is settled, and changes nothing
    refused_flags: int  # the scanner leaves a record with any of them to the reader
    changes: int  # when this count rises, the scanner forgets the answers that it has
    skips_other_records: bool = False  # in DBN, those of other schemas. The reader must see the first
    kinds: Mapping[str, int] = KINDS
    sides: Mapping[str, int] = SIDES


def may_change_an_order(action: str) -> bool:
    return action not in ("A", "T", "F", "N")


class MboRecords:
    """Turns records into a reader's messages."""

    def __init__(self, reader: Reader) -> None:
        self._reader, self._builder = reader, reader.builder
        self.instruments = Instruments(reader.learnt)
        self._day_reached = self.instruments.latest_day()  # by earlier files. None once this one is dated

    def for_scanner(self) -> ForScanner:
        flags = _TOP_OF_BOOK | _PRICE_LEVEL | (0 if "gap" in self._builder.warned else _GAP)
        return ForScanner(self._book_for_scanner, self._settled_book, flags, self.instruments.changes)

    def add(self, record: MboRecord, symbol: str = "") -> None:
        self._heed_flags(record.flags)
        if (kind := KINDS.get(record.action)) is None:
            raise ValueError(f"action {record.action!r} is not one of {', '.join(KINDS)}")
        if (kind in (PRINT, FILLED) and record.size in (0, NO_SIZE)) or (
            kind == PRINT and record.price == NO_PRICE
        ):
            kind = NOTE
        if kind < CLEAR and record.size == NO_SIZE:
            raise ValueError("size is missing")
        side, price = NO_SIDE, ABSENT
        if kind in (REST, MOVE, PRINT):
            if (code := SIDES.get(record.side)) is None or (code == NO_SIDE and kind != PRINT):
                raise ValueError(f"side {record.side!r} is not B or A")
            side, price = code, self._price(record.price)
        elif kind == FILLED and record.price != NO_PRICE:
            price = self._price(record.price)
        received = next((time for time in (record.received, record.time) if 0 <= time < TIME_CEILING), 0)
        claim = self._book(record, symbol, received, changes_it=kind <= CLEAR)
        is_snapshot = bool(record.flags & _SNAPSHOT)
        if self._day_reached is not None:
            is_sure = bool(received) and not (is_snapshot and received == record.time)
            self._date_the_file(claim.day, is_sure)
        marks = UNFINISHED * (not record.flags & _LAST) | AFRESH * (is_snapshot or claim.takes_over)
        key = feed_id(record.id) if kind < CLEAR or kind == FILLED else 0
        volume = record.size * 10**self._reader.volume_places
        self._builder.add(self._reader.line, claim.book, key, kind | marks, side, price, volume)
        if is_snapshot:
            self._builder.set_extra(received)
        if self._reader.options.wants_times:  # a snapshot's times of event are those of its old orders
            time = record.received if is_snapshot and record.received < TIME_CEILING else record.time
            self._builder.set_time(time if time < TIME_CEILING else ABSENT)

    def book_of(self, record: MboRecord) -> str:
        """Name the book that a rejected record was meant for; "" if that cannot be told."""
        try:
            return self.instruments.claim(record.instrument, "", record.received).book
        except ValueError:
            return ""

    def _date_the_file(self, day: int, is_sure: bool) -> None:
        """Check the file's day against earlier files. The times of a snapshot's old orders prove nothing."""
        assert self._day_reached is not None
        if is_sure or day >= self._day_reached:
            check_day_order(self._reader, day, self._day_reached)
            self._day_reached = None

    def _heed_flags(self, flags: int) -> None:
        if flags & (_TOP_OF_BOOK | _PRICE_LEVEL):
            what = "top of book only" if flags & _TOP_OF_BOOK else "a price level and no single order"
            raise self.unusable(f"is {what}, and a book cannot be built from such records")
        if flags & _GAP:
            cause = "follows a gap in the feed, so its book may be wrong until the next snapshot"
            self._builder.warn("gap", str(self.unusable(cause)))

    def _book(self, record: MboRecord, symbol: str, received: int, changes_it: bool) -> Claim:
        """Claim a record's book. A second publisher may report trades for it, but may not change it."""
        claim = self.instruments.claim(record.instrument, symbol, received)
        if changes_it and (first := claim.holder.publisher) != record.publisher:
            if first != NO_PUBLISHER:
                raise self.unusable(
                    f"has publisher {record.publisher} for instrument {record.instrument}, which also has "
                    f"publisher {first}: two publishers have two books, so replay one at a time"
                )
            claim = claim._replace(holder=claim.holder._replace(publisher=record.publisher))
        if claim.lost_symbol:
            cause = f"has another instrument's symbol, {claim.lost_symbol!r}, so its book is {claim.book!r}"
            self._builder.warn("clash", str(self.unusable(cause)))
        self.instruments.grant(self._reader.line, claim)
        return claim

    def _book_for_scanner(
        self, lines_ahead: int, number: int, symbol: str, received: int, publisher: int
    ) -> tuple[bytes, int] | None:
        """Give the scanner a book and its publisher for that day; None if the reader must see the record."""
        try:
            book, holder, day, takes_over, lost_symbol = self.instruments.claim(number, symbol, received)
        except ValueError:
            return None
        if holder.publisher == NO_PUBLISHER:
            holder = Holder(number, holder.day, publisher)
        is_early = self._day_reached is not None and day < self._day_reached
        is_news = takes_over or is_early or (lost_symbol and "clash" not in self._builder.warned)
        if is_news or publisher not in (holder.publisher, NO_PUBLISHER):
            return None
        self._day_reached = None
        self.instruments.grant(self._reader.line + lines_ahead, Claim(book, holder, day, False, lost_symbol))
        return book.encode(), holder.publisher

    def _settled_book(
        self, _: int, number: int, symbol: str, received: int, publisher: int
    ) -> tuple[bytes, int] | None:
        try:
            claim = self.instruments.claim(number, symbol, received)
        except ValueError:
            return None
        is_news = publisher not in (claim.holder.publisher, NO_PUBLISHER) or (
            claim.lost_symbol and "clash" not in self._builder.warned
        )
        if is_news or not self.instruments.has_granted(claim):
            return None
        return claim.book.encode(), claim.holder.publisher

    def unusable(self, cause: str) -> InputError:
        number = self._builder.earlier_messages + len(self._builder.lines) + 1
        return InputError(f"{self._reader.name}: record {number} {cause}")

    def _price(self, billionths: int) -> int:
        if billionths == NO_PRICE:
            raise ValueError("price is missing")
        units, rest = divmod(billionths, 10)
        units += rest > 5 or (rest == 5 and units % 2)
        if abs(units) >= PRICE_CEILING:
            raise ValueError("price is not above -10^10 and below 10^10")
        if rest:
            self._reader.warn_of_rounding(f"{billionths}e-9")
        return units
