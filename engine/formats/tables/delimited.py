"""The `csv` and `booking` formats."""

from contextlib import suppress

from engine.core.limits import MAX_TEXT_CHARACTERS
from engine.core.messages import ACTIONS, CANCEL, SIDES
from engine.core.options import Options
from engine.errors import InputError, OptionError, at_line
from engine.formats.reader import Head, LineReader, Spelling
from engine.formats.tables.header import (
    FIELD_NAMES,
    REQUIRED,
    TIME,
    Layout,
    booking_layout,
    find_layout,
    split_cells,
)
from engine.formats.tables.meaning import ACTION_DEFAULT, Shape
from engine.formats.tables.row_rules import RowReader
from engine.formats.tables.times import parse_time

_MAX_ROW_LINES, _MAX_ROW_CHARACTERS = 100, 1 << 16
_MAX_TITLE_LINES = 1000
_ROWS_AHEAD = 500


class CsvReader(LineReader, RowReader):
    fields = tuple(FIELD_NAMES)
    required: tuple[str, ...] = REQUIRED

    _shape: Shape  # once `_has_header`

    def __init__(self, head: Head, options: Options) -> None:
        super().__init__(head, options)
        self._has_header = False
        self._titles: list[tuple[int, str]] = []
        self._no_header = (
            f"{head.name}: no header row was found: it needs the columns {', '.join(self.required)}"
        )
        self._open_row: list[str] = []  # the lines so far of a row with a line break inside quotes

    def spelling(self) -> Spelling | None:
        if not self._has_header or self._open_row or self.options.tags:
            return None
        return Spelling(self._shape.roles, self._shape.delimiter, self._shape.style.plain_mark())

    def price(self, text: str) -> int:
        return super().price(self._plain("price", text))

    def volume(self, text: str) -> int:
        return super().volume(self._plain("volume", text))

    def _plain(self, field: str, text: str) -> str:
        style = self._shape.style
        was_mixed, number = style.is_mixed, style.plain(field, text)
        if style.is_mixed and not was_mixed:
            if style.is_guess:  # numbers before this one may have been misread
                raise self.failure(f"{field} {text!r} puts the decimal mark in doubt: give it with --decimal")
            self.forget_values()
        return number

    def take_line(self, text: str) -> None:
        if not self._has_header or not (self._open_row or '"' in text):
            super().take_line(text)
            return
        self._open_row.append(text)
        row, lines = "\n".join(self._open_row), len(self._open_row)
        quotes = self._shape.quoting.fullmatch(row)
        if quotes and not quotes["open"]:
            self._open_row = []
            self.line -= lines - 1
            super().take_line(row)
            self.line += lines - 1
        elif not quotes or lines == _MAX_ROW_LINES or len(row) > _MAX_ROW_CHARACTERS or self.head.is_terminal:
            self._reject_open_row()

    def _reject_open_row(self) -> None:
        """A stray quote costs its own line, not the rows after it."""
        _, *later = self._open_row
        self._open_row = []
        self.line -= len(later)
        self.builder.reject(self.line, "a quote is not closed, or has text after it")
        for text in later:
            self.line += 1
            self.take_line(text)

    def close(self) -> None:
        self.line -= 1
        while self._open_row:
            self._reject_open_row()
        if not self._has_header:
            raise InputError(self._no_header)

    def parse(self, text: str) -> None:
        if not self._has_header:
            self._parse_before_header(text)
            return
        cells = split_cells(text, self._shape.delimiter)
        try:
            self._add(self._shape.complete(cells, len(text) > MAX_TEXT_CHARACTERS))
        except InputError:
            raise
        except ValueError as error:
            if not "".join(cells).strip():
                return
            layout = find_layout(text)
            if layout and layout.is_header and not layout.missing(self.required):
                self._adopt(layout)  # files joined end to end repeat their headers
            elif len(cells) < len(self._shape.roles) and str(error).endswith("is missing"):
                raise ValueError(
                    f"too few fields: {len(cells)} for {len(self._shape.roles)} columns"
                ) from None
            else:
                raise

    def _add(self, cells: list[str]) -> None:
        tag = tuple([cells[index].strip() for index in self._shape.key_columns])
        self.add_row(self._shape.get_fields(cells), tag)

    def _parse_before_header(self, text: str) -> None:
        if (layout := find_layout(text)) and layout.is_header:
            if not (missing := layout.missing(self.required)):
                self._adopt(layout)
                self._reject_orders_among_titles()
                return
            self._no_header = at_line(
                self.head.name, self.line, f"the header has no column for {', '.join(missing)}"
            )
        if text.strip():
            self._titles.append((self.line, text[:4096]))
        if len(self._titles) > _MAX_TITLE_LINES:
            raise InputError(self._no_header)

    def _reject_orders_among_titles(self) -> None:
        for line, text in self._titles:
            with suppress(ValueError):
                cells = {cell.strip().upper() for cell in split_cells(text, self._shape.delimiter)}
                if len(cells) >= 3 and not cells.isdisjoint((*SIDES, *ACTIONS)):
                    self.builder.reject(line, "the row is above the header")

    def _adopt(self, layout: Layout) -> None:
        first = self.line - (not layout.is_header)
        ahead = self.head.sample.splitlines()[first : first + _ROWS_AHEAD]
        try:
            self._shape = Shape(layout, self.fields, ahead, self.options)
        except OptionError as error:
            raise OptionError(f"{self.head.name}: {error}") from None
        except ValueError as error:
            raise self.failure(str(error)) from None
        self._has_header = True
        self.forget_values()


class BookingReader(CsvReader):
    fields = (*FIELD_NAMES, TIME)
    required = (*REQUIRED, TIME)

    def spelling(self) -> None:
        return None

    def _parse_before_header(self, text: str) -> None:
        """The header may be left out, so a line is a title only if one follows."""
        if not text.strip():
            return
        ahead = (raw.decode(errors="replace") for raw in self.head.sample.splitlines())
        layout = find_layout(text) or next(filter(None, map(find_layout, ahead)), booking_layout())
        if layout.is_header:
            super()._parse_before_header(text)
        else:
            self._adopt(layout)
            self.take_line(text)

    def _add(self, cells: list[str]) -> None:
        is_cancel = self.actions[cells[self._shape.columns.get("action", ACTION_DEFAULT)]] == CANCEL
        time = 0 if is_cancel else parse_time(cells[self._shape.columns[TIME]])
        super()._add(cells)
        self.builder.stamp(time)
