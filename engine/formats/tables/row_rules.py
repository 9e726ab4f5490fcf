"""Turns a row of any table into a message. `_settle.pxd` does the same for the rows it takes."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property, partial
from operator import itemgetter
from typing import TYPE_CHECKING

from engine.core.batch import join_tag
from engine.core.fields import Memo, is_gap_word, is_zero, parse_cell_id, parse_text, parse_volume
from engine.core.limits import OPENING_ROWS
from engine.core.messages import ABSENT, AMEND, CANCEL, MARKET, NO_SIDE, ONLY_BOOK, OrderId
from engine.core.numbers import PLACES, to_number
from engine.core.order_words import (
    ACTION,
    STOP_LIMIT,
    TIME_IN_FORCE,
    TYPE,
    UNSAID,
    order_terms,
    parse_kind,
)
from engine.core.table_fields import FIELDS
from engine.errors import at_line
from engine.formats.common import spelling as spelt
from engine.formats.common.decimal_marks import GIVE_DECIMAL, NumberStyle
from engine.formats.common.reader import Reader
from engine.formats.common.spelling import Spelling
from engine.formats.tables.cells import Rows
from engine.formats.tables.meaning import Meaning
from engine.formats.tables.settled import Settled

if TYPE_CHECKING:
    from engine.core.times import TimeReader

PRICES, VOLUMES = ("price", "new_price", "stop_price"), ("volume", "new_volume", "peak")


class Opening:
    """What a table's opening rows settle about its values."""

    def __init__(
        self,
        meaning: Meaning,
        rows: Rows,
        delimiter: str,
        decimal_mark: str | None,
        width: int,
        earlier: Settled,
    ) -> None:
        self._rows, self._columns, self._sides, self._earlier = rows, meaning.columns, meaning.sides, earlier
        whole_rows = [row for row in rows if len(row) >= width] or rows
        numbers = self._values(whole_rows, "price", "new_price", "volume", "new_volume")
        self.style = NumberStyle(delimiter, decimal_mark, numbers, earlier.decimal_mark)
        has_dates = any(re.match(r"\s*\d\d?[-/]", text) for text in self._values(rows, "time"))
        self.settled = meaning.settled._replace(
            decimal_mark=self.style.opening_mark,
            first_in_date=self.times.first_in_date if has_dates else earlier.first_in_date,
        )

    def volume_places(self, count: int) -> int:
        """All of them if a volume in the first so many rows has a fraction."""
        rows = self._rows[: max(count, 0)]
        doubtful = {text for text in self._values(rows, *VOLUMES) if not text.isdigit()} - {""}
        for text in self._values(list(filter(self._is_order, rows)), *VOLUMES) if doubtful else ():
            with suppress(ValueError):
                number = text if text.isdigit() else copy(self.style).plain("volume", text)
                if not number.isdigit() and parse_volume(number, PLACES) % 10**PLACES:
                    return PLACES
        return 0

    @cached_property
    def times(self) -> "TimeReader":
        from engine.core.times import TimeReader

        return TimeReader(self._values(self._rows, "time"), self._earlier.first_in_date)

    def _is_order(self, row: Sequence[str]) -> bool:
        """A comment or a row of totals may have a fraction too."""
        cells = {field: row[index] for field, index in self._columns.items() if index < len(row)}
        return self._sides.find(cells.get("side", "")) is not None or any(
            ACTION.find(cells.get(field, "")) == AMEND for field in ("action", "type")
        )

    def _values(self, rows: Rows, *fields: str) -> list[str]:
        indexes = [self._columns[field] for field in fields if field in self._columns]
        return list(dict.fromkeys(row[index] for row in rows for index in indexes if index < len(row)))


class RowRules:
    """The rules for the rows under one header."""

    def __init__(
        self,
        reader: Reader,
        meaning: Meaning,
        opening: Opening,
        key_columns: Sequence[int],
        is_booking: bool = False,
    ) -> None:
        self._reader, self._meaning, self._opening, self._key_columns = reader, meaning, opening, key_columns
        self._columns = columns = dict(meaning.columns)
        if not (is_booking or reader.options.wants_times):
            columns.pop("time", None)
        self._times = (
            spelt.BOOKING_TIMES if is_booking else spelt.ANY_TIMES if "time" in columns else spelt.NO_TIMES
        )
        self._fields = itemgetter(*(columns.get(field, -1) for field in FIELDS))
        self._has_book, self._has_id = "book" in columns, "id" in columns
        # In a column that says it is the action, a gap is more likely a fault than a new order.
        must_say = "action" in columns and "action" not in meaning.by_values and reader.format != "messages"
        self._action = ACTION if must_say else ACTION._replace(codes={**ACTION.codes, "": UNSAID})
        self._type = TYPE
        if "side" in columns and columns["side"] in (columns.get("action"), columns.get("type")):
            sides = dict.fromkeys(meaning.sides.codes, UNSAID)
            self._action = self._action._replace(codes={**sides, **self._action.codes})
            self._type = TYPE._replace(codes={**sides, **TYPE.codes})
        self._kind_of = Memo(self._kind).__getitem__
        self._side_of = Memo(meaning.sides.parse).__getitem__
        if meaning.note:
            reader.builder.warn("columns", f"{reader.name}: {meaning.note}")

    def spelling(self, syntax: Spelling, columns: Mapping[int, int] | None = None) -> Spelling:
        """`columns` renumbers the table's, if the scanner sees only some."""
        moved = (lambda index: index) if columns is None else columns.__getitem__
        spelling = syntax._replace(
            columns=spelt.columns_of({field: moved(index) for field, index in self._columns.items()}),
            tag_columns=tuple(map(moved, self._key_columns)),
            words=(self._action.codes, self._type.codes, TIME_IN_FORCE.codes, self._meaning.sides.codes),
            ids=spelt.GIVEN_IDS if self._has_id else spelt.POSITION_IDS,
            times=self._times,
            day_number=self._opening.times.day_number if self._times else None,
        )
        return self._reader.spelling_of_numbers(self._opening.style.spelling_of_marks(spelling))

    def used_columns(self) -> list[int]:
        return sorted({*self._columns.values(), *self._key_columns})

    def add(self, cells: Sequence[str]) -> None:
        """The last cell is empty, and stands in for the columns that the table lacks."""
        (
            action, order_type, time_in_force, side, book, order_id,
            price, new_price, stop_price, volume, new_volume, peak, time,
        ) = self._fields(cells)  # fmt: skip
        reader, kind, extra = self._reader, self._kind_of((action, order_type, time_in_force)), ABSENT
        stamp = (
            self._opening.times.booking_time(time)
            if self._times == spelt.BOOKING_TIMES and kind != CANCEL
            else ABSENT
        )
        if kind == CANCEL:
            terms = NO_SIDE, ABSENT, 0
        elif kind == AMEND:
            terms = (
                self._side_of(side) if side.strip() else NO_SIDE,
                self._price_if_any(new_price, "new_price") if "new_price" in self._columns
                else reader.price_of(price) if price.strip() else ABSENT,
                self._volume_if_any(new_volume, "new_volume") if "new_volume" in self._columns
                else reader.volume_of(volume) if volume.strip() else 0,
            )  # fmt: skip
            extra = self._price_if_any(stop_price, "stop_price")
        elif stop_price or peak or kind >= STOP_LIMIT:
            code, size = self._side_of(side), reader.volume_of(volume)
            trigger, shown = self._price_if_any(stop_price, "stop_price"), self._volume_if_any(peak, "peak")
            kind, units, extra = order_terms(kind, partial(reader.price_of, price), size, trigger, shown)
            terms = code, units, size
        else:
            terms = (
                self._side_of(side),
                ABSENT if kind == MARKET else reader.price_of(price),
                reader.volume_of(volume),
            )

        tag = (
            join_tag([parse_text("a tag", cells[n]) for n in self._key_columns]) if self._key_columns else b""
        )
        key = order_id if order_id.isdigit() else self._id(order_id, kind)
        builder = reader.builder
        builder.add(reader.line, book if self._has_book else ONLY_BOOK, key, kind, *terms)
        if extra != ABSENT:
            builder.set_extra(extra)
        if tag:
            builder.set_tag(tag)
        if self._times:
            builder.set_time(stamp if stamp != ABSENT else self._time_if_any(time))

    def _kind(self, words: tuple[str, str, str]) -> int:
        action, order_type, time_in_force = words
        return parse_kind(self._action.parse(action), order_type, time_in_force, self._type)

    def _id(self, text: str, kind: int) -> str | OrderId:
        if self._has_id:
            return parse_cell_id(text) if "." in text or "+" in text else text
        if kind >= AMEND:
            raise ValueError(
                "with no id column, a cancel or an amend names no order: give --columns id=COLUMN"
            )
        return self._reader.builder.earlier_messages + len(self._reader.builder.lines) + 1

    def _is_gap(self, field: str, text: str, zero_is_valid: bool) -> bool:
        """Exports fill the cells that do not apply with 0, or with their word for nothing."""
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
        """A time that cannot be read never rejects a message."""
        reader, times = self._reader, self._opening.times
        try:
            read = times.booking_time if self._times == spelt.BOOKING_TIMES else times.any_time
            return read(text) if text.strip() else ABSENT
        except ValueError as error:
            if reader.options.wants_times:
                reader.builder.warn(
                    "times", at_line(reader.name, reader.line, f"{error}. Such times are left empty")
                )
            return ABSENT


class TableReader(Reader):
    has_tags = True
    opening: Opening

    def earlier(self, names: Sequence[str]) -> Settled:
        return Settled.recalled(self.learnt, names)

    def open_table(
        self, names: Sequence[str], meaning: Meaning, rows: Rows, delimiter: str = ",", width: int = 0
    ) -> None:
        """The first table of an input also says what the input has. Rows under `width` may be cut off."""
        is_first = not hasattr(self, "opening")
        self.opening = Opening(
            meaning, rows, delimiter, self.options.decimal_mark, width, self.earlier(names)
        )
        self.opening.settled.note(self.learnt, self.line, names)
        self.forget_values()
        if is_first:
            self.has_times, self.needs_start = "time" in meaning.columns, "id" not in meaning.columns
            self.opening_rows = len(rows)
            if self.options.volume_places is None and self.line == 1:
                self.volume_places = self.opening.volume_places(OPENING_ROWS - self.start.messages)

    def readings(self) -> dict[str, object]:
        settled = self.opening.settled
        return {
            "give --volume-places 8": self.volume_places,
            "name its columns with --columns": settled.columns,
            "give --sides BUY,SELL": (settled.buy, settled.sell),
            GIVE_DECIMAL: (settled.decimal_mark, self.opening.style.is_mixed),
            "write its dates with the year first": settled.first_in_date,
        }

    def price(self, text: str, field: str = "price") -> int:
        return super().price(self.opening.style.plain_for(self, field, text), field)

    def volume(self, text: str, field: str = "volume") -> int:
        return super().volume(self.opening.style.plain_for(self, field, text), field)
