"""LOBSTER's message files: a table of events with fixed columns, whose book and date are in its name."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal

from engine.core.fields import parse_book, quoted
from engine.core.numbers import to_number
from engine.core.position import Position
from engine.core.times import DAY, EPOCH
from engine.formats.common.reader import Reader
from engine.formats.common.scan_plan import ScanPlan
from engine.formats.feeds import LOBSTER_FIELDS, LOBSTER_NAME, is_lobster_header
from engine.formats.feeds.feed_reader import check_day_order
from engine.formats.tables.delimited import CsvReader
from engine.formats.tables.event_rules import EventRules
from engine.options import Options
from engine.sources.source import Source

_COLUMNS: dict[str, str | int] = {
    "book": "",
    **{field: number for number, field in enumerate(LOBSTER_FIELDS, 1)},
}
_TYPES = dict(zip("1234567", ("add", "reduce", "cancel", "execute", "print", "print", "skip"), strict=True))
_PRICE_DIGITS = 4  # its prices are times 10,000
_APPROXIMATE = "LOBSTER has only the messages near the best prices, so its books are approximate"


def book_and_day(path: str) -> tuple[str, int] | None:
    """
    >>> book_and_day("data/AAPL_1970-01-03_34200000_37800000_message_50.csv.gz")
    ('AAPL', 2)
    """
    with suppress(ValueError):
        if (match := re.search(LOBSTER_NAME, path)) and 1678 <= int(match[2][:4]) <= 2261:
            return parse_book(match[1]).decode(), (date.fromisoformat(match[2]) - EPOCH).days
    return None


class LobsterReader(CsvReader):
    format = "lobster"
    needs_start = True

    def __init__(self, source: Source, sample: bytes, options: Options, start: Position) -> None:
        self.only_book, self._day = book_and_day(source.name) or (self.only_book, 0)
        self.midnight = self._day * DAY
        actions = {**_TYPES, **options.given_actions}
        fixed = options._replace(
            columns=_COLUMNS, actions=actions, sides=("1", "-1"), events=True, decimal="point"
        )
        super().__init__(source, sample, fixed, start)
        self.refuse_to_match(self.format)
        self.builder.warn("lobster", f"{self.name}: {_APPROXIMATE}")
        earlier_days = [values[0] for key, values in self.learnt.now.items() if key.startswith("day ")]
        if self._day and earlier_days:
            check_day_order(self, self._day, max(earlier_days))
        self._is_new_day = self.learnt.now.get(f"day {self.only_book}", (self._day,)) != (self._day,)
        if not self._is_new_day:
            self.learnt.note(0, f"day {self.only_book}", self._day)

    def scan_plan(self) -> ScanPlan | None:
        plan = None if self._is_new_day else super().scan_plan()
        return plan and plan._replace(price_places=plan.price_places - _PRICE_DIGITS)

    def parse(self, text: str) -> None:
        if is_lobster_header(text):
            return
        rules = self._table and self._table.rules
        assert isinstance(rules, EventRules)
        rules.starts_afresh = self._is_new_day
        super().parse(text)
        if self._is_new_day and not rules.starts_afresh:
            self._is_new_day = False
            self.learnt.note(self.line, f"day {self.only_book}", self._day)

    def price(self, text: str, field: str = "price") -> int:
        if (number := to_number(text := text.strip())) is None:
            raise ValueError(f"{field} {quoted(text)} is not a number" if text else f"{field} is missing")
        sign, digits, exponent = number.as_tuple()
        return Reader.price(self, str(Decimal((sign, digits, int(exponent) - _PRICE_DIGITS))), field)
