"""LOBSTER's message files: a table of events with fixed columns, whose book and date are in its name."""

import re
from contextlib import suppress
from copy import copy
from datetime import date
from decimal import Decimal

from engine.errors import InputError
from engine.formats.common.reader import Reader
from engine.formats.common.scan_plan import ScanPlan
from engine.formats.common.text_reader import line_text
from engine.formats.feeds.feed_reader import check_day_order
from engine.formats.tables.meaning.cells import cells_of, count_found, find_number
from engine.formats.tables.rules.event_rules import EventRules
from engine.formats.tables.text.delimited import CsvReader
from engine.formats.tables.text.header import Layout
from engine.formats.tables.text.lobster_form import (
    FIELDS,
    FILE_NAME,
    REORDER,
    TYPES,
    has_header,
    is_header,
    lobster_form,
)
from engine.formats.tables.text.splitting import split_cells
from engine.layouts.position import Position
from engine.options import Options
from engine.sources.source import Source
from engine.values.fields import parse_book, quoted
from engine.values.limits import MAX_TITLE_LINES
from engine.values.numbers import to_number
from engine.values.times import DAY, EPOCH

_PRICE_DIGITS = 4  # as LOBSTER writes them, its prices are times 10,000
_APPROXIMATE = "LOBSTER has only the messages near the best prices, so its books are approximate"


def book_and_day(path: str) -> tuple[str, int] | None:
    """Read the book and the day, counted from 1970, from the name of a LOBSTER file.

    >>> book_and_day("data/AAPL_1970-01-03_34200000_37800000_message_50.csv.gz")
    ('AAPL', 2)
    """
    with suppress(ValueError):
        if (match := re.search(FILE_NAME, path)) and 1678 <= int(match[2][:4]) <= 2261:
            return parse_book(match[1]).decode(), (date.fromisoformat(match[2]) - EPOCH).days
    return None


class LobsterReader(CsvReader):
    format = "lobster"
    needs_start = True
    _misplaced_row_reason = "the row does not fit LOBSTER's columns, as when pandas has made it a header"

    def __init__(self, source: Source, sample: bytes, options: Options, start: Position) -> None:
        self.only_book, self._day = book_and_day(source.name) or (self.only_book, 0)
        self.midnight = self._day * DAY
        actions = {**TYPES, **options.given_actions}
        lines = [text for text in map(line_text, sample.splitlines()[:MAX_TITLE_LINES]) if text.strip()]
        self._form = form = lobster_form(lines)
        if form and form.is_reordered:
            raise InputError(f"{source.name}: its header names other columns than LOBSTER has: {REORDER}")
        self._first_row, self._offset = (lines[form.first_row], form.offset) if form else ("", 0)
        columns = {field: number for number, field in enumerate(FIELDS, 1 + self._offset)}
        decimal = options.decimal or {",": "comma", ".": "point"}.get(form.decimal_mark if form else ".")
        # A frame of floats that was saved with decimal commas has 1,0 for a type, an id or a side.
        self._has_comma_floats = form is not None and any(
            re.search(",00?$", form.cells[self._offset + n]) for n in (1, 2, 5)
        )
        fixed = options._replace(
            columns={"book": "", **columns}, actions=actions, sides=("1", "-1"), events=True, decimal=decimal
        )
        self._given_options = options
        super().__init__(source, sample, fixed, start)
        self.refuse_to_match(self.format)
        self.builder.warn("lobster", f"{self.name}: {_APPROXIMATE}")
        earlier_days = [values[0] for key, values in self.learnt.now.items() if key.startswith("day ")]
        if self._day and earlier_days:
            check_day_order(self, self._day, max(earlier_days))
        self._is_new_day = self.learnt.now.get(f"day {self.only_book}", (self._day,)) != (self._day,)
        if not self._is_new_day:
            self.learnt.note(0, f"day {self.only_book}", self._day)

        self._is_in_dollars = self._opens_with_a_fraction() or self._goes_on_in_dollars()
        self.learnt.note(0, f"dollars {self.only_book}", *[self._day] * self._is_in_dollars)

    def _first_layout(self, lines: list[tuple[int, str]]) -> tuple[int, str, Layout] | None:
        if (form := self._form) is None:  # the option says that it is LOBSTER, and its first row is bad
            return super()._first_layout(lines)
        layout = Layout(form.delimiter, tuple(map(str, range(1, len(form.cells) + 1))), is_header=False)
        return next(((number, text, layout) for number, text in lines if text == self._first_row), None)

    def _tidied(self, text: str) -> str:
        if not (self._form and self._has_comma_floats):
            return text
        return re.sub(',0+(?=")' if self._form.delimiter == "," else r',0+(?![^\s;|"])', "", text)

    def _is_misplaced_row(self, text: str, cells: list[str]) -> bool:
        return count_found(cells, find_number) >= 4 and not has_header(text)

    def _opens_with_a_fraction(self) -> bool:
        if not self._table:
            return False
        for text in set(cells_of(self.opening.rows, self.opening.meaning.columns["price"])):
            with suppress(ValueError):
                if not text.isdigit() and _has_a_fraction(copy(self.opening.style).plain("price", text)):
                    return True
        return False

    def _goes_on_in_dollars(self) -> bool:
        """Tell whether an earlier file of this book and day had its prices in dollars."""
        return self.learnt.now.get(f"dollars {self.only_book}") == (self._day,)

    def with_sample(self, sample: bytes) -> "LobsterReader":
        return LobsterReader(self.source, sample, self._given_options, self.start)

    def readings(self) -> dict[str, object]:
        return {
            **super().readings(),
            "give it as a file, since its prices are in dollars": self._is_in_dollars,
        }

    def scan_plan(self) -> ScanPlan | None:
        plan = None if self._is_new_day or self._has_comma_floats else super().scan_plan()
        if plan is None or self._is_in_dollars:
            return plan
        # With no decimal mark, the scanner leaves each price that has one to `price`.
        return plan._replace(price_places=plan.price_places - _PRICE_DIGITS, decimal_mark="")

    def parse(self, text: str) -> None:
        assert self._table
        if is_header(split_cells(text, self._table.syntax.delimiter)[self._offset :]):
            return
        rules = self._table.rules
        assert isinstance(rules, EventRules)
        rules.starts_afresh = self._is_new_day
        super().parse(self._tidied(text))
        if self._is_new_day and not rules.starts_afresh:
            self._is_new_day = False
            self.learnt.note(self.line, f"day {self.only_book}", self._day)

    def price(self, text: str, field: str = "price") -> int:
        if self._is_in_dollars:
            return super().price(text, field)
        plain = self.opening.style.plain(field, text)
        if (number := to_number(plain)) is None:
            raise ValueError(f"{field} {quoted(plain)} is not a number" if plain else f"{field} is missing")
        if _has_a_fraction(plain):
            raise self.failure(
                f"price {quoted(plain)} is in dollars, but the opening prices were whole, and so were "
                "taken for dollars times 10,000: multiply all prices by 10,000"
            )
        sign, digits, exponent = number.as_tuple()
        return Reader.price(self, str(Decimal((sign, digits, int(exponent) - _PRICE_DIGITS))), field)


def _has_a_fraction(plain: str) -> bool:
    return (number := to_number(plain)) is not None and number != number.to_integral_value()
