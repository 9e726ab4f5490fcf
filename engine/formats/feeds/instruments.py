"""Which book an MBO instrument has.

An instrument's number holds only for a day, and a symbol such as ES.c.0 passes from one to the next.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from engine.formats.common.learnt import Learnt
from engine.values.fields import parse_text
from engine.values.times import DAY

NO_PUBLISHER = -1


class DatedSymbol(NamedTuple):
    """A symbol that holds for the times of receipt from `start` up to, not including, `end`."""

    symbol: str
    start: int = 0
    end: int = (1 << 64) - 1


class Holder(NamedTuple):
    """The instrument that has a book's name."""

    instrument: int
    day: int  # the last on which it was seen
    publisher: int  # of its orders


class Claim(NamedTuple):
    book: str
    holder: Holder
    day: int
    takes_over: bool  # the book was another instrument's, whose orders must go
    lost_symbol: str  # the instrument's own symbol, if another has that at the same time


class Instruments:
    def __init__(self, learnt: Learnt) -> None:
        self._learnt = learnt
        self._seen: set[int] = set()
        self._day: int | None = None  # of the latest claim
        self.changes = 0  # counts the events after which a claim that was granted may come out otherwise

    @property
    def has_seen_any(self) -> bool:
        """Whether a record of this input has been given a book."""
        return bool(self._seen)

    def latest_day(self) -> int | None:
        """Find the latest day on which any instrument has been seen."""
        holders = (Holder(*values) for key, values in self._learnt.now.items() if key.startswith("book "))
        return max((holder.day for holder in holders), default=None)

    def set_symbols(self, line: int, number: int, symbols: Sequence[DatedSymbol]) -> None:
        key, values = f"symbols {number}", tuple(chain.from_iterable(sorted(symbols)))
        self.changes += number in self._seen and self._learnt.now.get(key) != values
        self._learnt.note(line, key, *values)

    def claim(self, number: int, symbol: str, received: int) -> Claim:
        """Work out the book for a record, whose own `symbol` may be empty. Only `grant` changes anything.

        A symbol passes to another instrument on a later day. Until then, the first keeps it.
        """
        known, day = self._learnt.now, received // DAY
        symbol = parse_text("symbol", symbol) or self._symbol_at(number, received)
        has_lost = known.get(f"clash {number}") == (symbol,)
        for book in ("" if has_lost else symbol, str(number), f"instrument {number}"):
            instrument, last_day, publisher = known.get(f"book {book}") or (number, day, NO_PUBLISHER)
            if book and (instrument == number or last_day < day):
                holder = Holder(
                    number, max(day, last_day), publisher if instrument == number else NO_PUBLISHER
                )
                return Claim(book, holder, day, instrument != number, "" if book == symbol else symbol)
        raise ValueError(f"every name for instrument {number} is another's symbol")

    def grant(self, line: int, claim: Claim) -> None:
        self._seen.add(claim.holder.instrument)
        self.changes += self._day not in (None, claim.day)
        self._day = claim.day
        self._learnt.note(line, f"book {claim.book}", *claim.holder)
        if claim.lost_symbol:
            key = f"clash {claim.holder.instrument}"
            self.changes += self._learnt.now.get(key) not in (None, (claim.lost_symbol,))
            self._learnt.note(line, key, claim.lost_symbol)

    def has_granted(self, claim: Claim) -> bool:
        """Tell whether a claim has been granted, so that granting it again would change nothing."""
        known, number = self._learnt.now, claim.holder.instrument
        return (
            number in self._seen
            and claim.day == self._day
            and known.get(f"book {claim.book}") == claim.holder
            and (not claim.lost_symbol or known.get(f"clash {number}") == (claim.lost_symbol,))
        )

    def _symbol_at(self, number: int, received: int) -> str:
        """Find an instrument's symbol at a time of receipt: of several, the first in the alphabet."""
        values = self._learnt.now.get(f"symbols {number}", ())
        for index in range(0, len(values), 3):
            if values[index + 1] <= received < values[index + 2]:
                return str(values[index])
        return ""
