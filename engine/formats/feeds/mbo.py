"""What a Databento market-by-order record means, in DBN or CSV. `_mbo.pxd` is the compiled twin."""

from typing import NamedTuple

from engine.core.messages import (
    ABSENT,
    BUY,
    CLEAR,
    MOVE,
    NO_SIDE,
    NOTE,
    PRINT,
    REDUCE,
    REST,
    SELL,
    UNFINISHED,
)
from engine.core.numbers import PRICE_CEILING
from engine.core.times import TIME_CEILING
from engine.errors import InputError
from engine.formats.feeds.feed_reader import FeedReader, feed_id

MBO_RTYPE = 160
NO_PRICE = (1 << 63) - 1
_LAST, _TOP_OF_BOOK = 128, 64
_KINDS = {"A": REST, "C": REDUCE, "M": MOVE, "R": CLEAR, "T": PRINT, "F": NOTE, "N": NOTE}
_SIDES = {"B": BUY, "A": SELL, "N": NO_SIDE}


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


class Instrument(NamedTuple):
    """A book's name, and the times of receipt for which an instrument has it."""

    name: str
    start: int = 0
    end: int = (1 << 64) - 1


class MboReader(FeedReader):
    format = "mbo"
    publishers: dict[int, int]  # of each instrument

    def instrument(self, number: int, received: int) -> Instrument:
        return Instrument(str(number))

    def instrument_for_scanner(self, number: int, publisher: int, received: int) -> Instrument | None:
        return (
            self.instrument(number, received)
            if self.publishers.setdefault(number, publisher) == publisher
            else None
        )

    def add_record(self, record: MboRecord, book: str) -> None:
        if record.flags & _TOP_OF_BOOK:
            raise self.unusable("is top of book only, and a book cannot be built from such records")
        if (first := self.publishers.setdefault(record.instrument, record.publisher)) != record.publisher:
            raise self.unusable(
                f"has publisher {record.publisher} for instrument {record.instrument}, which also has "
                f"publisher {first}: two publishers have two books, so replay one at a time"
            )
        if (kind := _KINDS.get(record.action)) is None:
            raise ValueError(f"action {record.action!r} is not one of {', '.join(_KINDS)}")
        kind = NOTE if kind == PRINT and not record.size else kind
        side, price = NO_SIDE, ABSENT
        if kind in (REST, MOVE, PRINT):
            if (code := _SIDES.get(record.side)) is None or (code == NO_SIDE and kind != PRINT):
                raise ValueError(f"side {record.side!r} is not B or A")
            side, price = code, self._price(record.price)
        key = feed_id(record.id) if kind < CLEAR else 0
        unfinished = 0 if record.flags & _LAST else UNFINISHED
        self.builder.add(self.line, book, key, kind | unfinished, side, price, self.units(record.size))
        if self.options.wants_times:
            self.builder.set_time(record.time if record.time < TIME_CEILING else ABSENT)

    def unusable(self, cause: str) -> InputError:
        return InputError(f"{self.name}: record {self.record_number()} {cause}")

    def record_number(self) -> int:
        return self.builder.earlier_messages + len(self.builder.lines) + 1

    def _price(self, billionths: int) -> int:
        if billionths == NO_PRICE:
            raise ValueError("price is missing")
        units, rest = divmod(billionths, 10)
        units += rest > 5 or (rest == 5 and units % 2)
        if abs(units) >= PRICE_CEILING:
            raise ValueError("price is not above -10^10 and below 10^10")
        if rest:
            self.warn_of_rounding(f"{billionths}e-9")
        return units
