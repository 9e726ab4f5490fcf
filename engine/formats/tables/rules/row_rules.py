"""What the rules for every kind of table share. Each kind turns a row into a message."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy
from operator import itemgetter

from engine.errors import at_line
from engine.formats.common.reader import Reader
from engine.formats.common.scan_plan import (
    ANY_TIMES,
    BOOKING_TIMES,
    GIVEN_IDS,
    NO_TIMES,
    POSITION_IDS,
    TIMES_OF_DAY,
    ScanPlan,
    columns_of,
)
from engine.formats.common.settled import Settled
from engine.formats.tables.meaning.actions import Actions
from engine.formats.tables.meaning.cells import cell_of
from engine.formats.tables.meaning.decide import Meaning
from engine.formats.tables.meaning.opening import Opening
from engine.formats.tables.meaning.refusals import STATUS, Table, book_refusal
from engine.layouts.batch import join_tag
from engine.values.fields import Memo, Vocabulary, is_gap_word, is_zero, parse_cell_id, parse_text, quoted
from engine.values.limits import MAX_TEXT_CHARACTERS
from engine.values.messages import ABSENT, OrderId
from engine.values.numbers import to_number
from engine.values.order_words import TIME_IN_FORCE
from engine.values.table_fields import FIELDS


class RowRules:
    """The rules for the rows under one header."""

    def __init__(
        self, reader: Reader, meaning: Meaning, opening: Opening, key_columns: Sequence[int]
    ) -> None:
        self._reader, self._meaning, self._opening, self._key_columns = reader, meaning, opening, key_columns
        self._columns = columns = dict(meaning.columns)
        options, is_booking = reader.options, reader.format == "booking"
        if not (is_booking or options.wants_times):
            columns.pop("time", None)
        self._times = BOOKING_TIMES if is_booking else ANY_TIMES if "time" in columns else NO_TIMES
        self._fields = itemgetter(*(columns.get(field, -1) for field in FIELDS))
        self._has_book, self._has_id = "book" in columns, "id" in columns
        self._actions = Actions(columns, meaning.sides, options, meaning.must_say, is_booking)
        self._sole_book = Vocabulary("book", {meaning.settled.sole_book: 0, "": 0}, plain=str.strip)
        self._side_of = Memo(meaning.sides.parse).__getitem__
        if meaning.note:
            reader.builder.warn("columns", f"{reader.name}: {meaning.note}")
        if meaning.sign and not options.events:
            reader.builder.warn("events", f"{reader.name}: {self._actions.taken_as_events(meaning.sign)}")

    def add(self, cells: Sequence[str]) -> None:
        """Add a row's message. `cells` ends in an empty one, which stands in for each absent column."""
        raise NotImplementedError

    def reject(self, cells: Sequence[str], reason: str) -> None:
        """Reject a row, noting its book and whether it may have been meant to change an order."""
        cell = {field: cell_of(cells, index) for field, index in self._columns.items()}
        is_change = self._actions.may_change_an_order(*(cell.get(f, "") for f in ("action", "type", "id")))
        book = cell.get("book", self._reader.only_book)
        self._reader.builder.reject(self._reader.line, reason, book, is_change)

    def used_columns(self) -> list[int]:
        return sorted({*self._columns.values(), *self._key_columns})

    def scan_plan(self, syntax: ScanPlan, columns: Mapping[int, int] | None = None) -> ScanPlan | None:
        """Make the scanner's plan. `columns` renumbers the table's columns, if the scanner sees only some."""
        moved = (lambda index: index) if columns is None else columns.__getitem__
        actions, sides = self._actions, self._meaning.sides
        plan = syntax._replace(
            holds=self._meaning.holds,
            columns=columns_of({field: moved(index) for field, index in self._columns.items()}),
            tag_columns=tuple(map(moved, self._key_columns)),
            words=(actions.action, actions.type, TIME_IN_FORCE, sides, STATUS, self._sole_book),
            ids=GIVEN_IDS if self._has_id else POSITION_IDS,
            times=self._times,
            day_number=self._opening.times.day_number if self._times else None,
            only_book=self._reader.only_book,
            midnight=self._reader.midnight,
        )
        return self._reader.with_number_rules(self._opening.style.with_decimal_mark(plan))

    def _check_sole_book(self, cells: Sequence[str]) -> None:
        """End the run if the column that looks like the book has got a second value."""
        if self._sole_book.find(value := cells[self._columns["sole_book"]].strip()) is not None:
            return
        reader, names = self._reader, self._meaning.names
        # Where the opening rows had no value, another set of rules may have met the first.
        first = self._meaning.settled.sole_book or Settled.recalled(reader.learnt, names).sole_book or value
        if value != first:
            table, cause = self._opening_table(), f"it has {quoted(value)} after {quoted(first)}"
            raise reader.failure(book_refusal(table, table.columns["sole_book"], cause))
        if len(value) <= MAX_TEXT_CHARACTERS:
            Settled(sole_book=value).note(reader.learnt, reader.line, names)
            self._sole_book = self._sole_book._replace(codes={value: 0, "": 0})

    def _opening_table(self) -> Table:
        meaning = self._opening.meaning
        return Table(meaning.names, (), meaning.columns, (), self._reader.options)

    def _tag(self, cells: Sequence[str]) -> bytes:
        return join_tag([parse_text("a tag", cells[index]) for index in self._key_columns])

    def _skip(self, time: str) -> None:
        self._reader.builder.pass_over(self._reader.line)
        if self._times:
            self._reader.builder.set_time(self._time_if_any(time))

    def _id(self, text: str, is_new: bool) -> str | OrderId:
        if self._has_id:
            return parse_cell_id(text) if "." in text or "+" in text else text
        if not is_new:
            raise ValueError("with no id column, a cancel or an amend names no order: give --columns id=?")
        return self._reader.builder.earlier_messages + len(self._reader.builder.lines) + 1

    def _is_gap(self, field: str, text: str, zero_is_valid: bool) -> bool:
        """Tell whether a cell is empty, or has what exports fill unused cells with: 0, NA and the like."""
        if not (text := text.strip()) or is_gap_word(text):
            return True
        if zero_is_valid:
            return False
        return is_zero(text if to_number(text) is not None else copy(self._opening.style).plain(field, text))

    def _price_if_any(self, text: str, field: str) -> int:
        is_gap = self._is_gap(field, text, self._reader.options.signed_prices)
        return ABSENT if is_gap else self._reader.price(text, field)

    def _volume_if_any(self, text: str, field: str) -> int:
        return 0 if self._is_gap(field, text, False) else self._reader.volume(text, field)

    def _time_if_any(self, text: str) -> int:
        """Read a time. One that cannot be read gives ABSENT and a warning, and never rejects its message."""
        reader, times = self._reader, self._opening.times
        try:
            read = times.booking_time if self._times == BOOKING_TIMES else self._any_time
            time = read(text) if text.strip() else ABSENT
            return time + reader.midnight if 0 <= time < TIMES_OF_DAY else time
        except ValueError as error:
            if reader.options.wants_times:
                warning = at_line(reader.name, reader.line, f"{error}. Such times are left empty")
                reader.builder.warn("times", warning)
            return ABSENT

    def _any_time(self, text: str) -> int:
        """Read a time, which may be a number in the table's own style, as with a decimal comma."""
        try:
            return self._opening.times.any_time(text)
        except ValueError:
            with suppress(ValueError):
                return self._opening.times.any_time(copy(self._opening.style).plain("time", text))
            raise
