"""The `csv` and `booking` formats."""

import re
from contextlib import suppress
from operator import itemgetter

from engine.errors import InputError, OptionError
from engine.fields import parse_text
from engine.formats import ReadOptions
from engine.formats.columns import (
    FIELD_NAMES,
    REQUIRED,
    TIME,
    Layout,
    booking_layout,
    find_layout,
    split_cells,
)
from engine.formats.numbers import NumberStyle
from engine.formats.reader import Head, LineReader, Spelling
from engine.formats.rows import RowReader
from engine.formats.times import parse_time
from engine.limits import MAX_TEXT_CHARACTERS
from engine.messages import CANCEL

_MAX_ROW_LINES = 100
# Every row gets these two cells at its end, to stand in for the columns that its table lacks.
_DEFAULTS = ["NEW", ""]
_NO_HEADER = f"no header row was found: it needs the columns {', '.join(REQUIRED)}"


class CsvReader(LineReader, RowReader):
    fields = tuple(FIELD_NAMES)
    required: tuple[str, ...] = REQUIRED

    def __init__(self, head: Head, options: ReadOptions) -> None:
        super().__init__(head, options)
        self._layout: Layout | None = None
        self._open_row: list[str] = []  # the lines so far of a row with a line break inside quotes

    def spelling(self) -> Spelling | None:
        if self._layout is None or self._open_row or self.options.tags:
            return None
        return Spelling(self._roles, self._layout.delimiter, self._style.mark or "")

    def price(self, text: str) -> int:
        return super().price(self._style.plain("price", text))

    def volume(self, text: str) -> int:
        return super().volume(self._style.plain("volume", text))

    def take_line(self, text: str) -> None:
        if self._layout is None or not (self._open_row or '"' in text):
            super().take_line(text)
            return
        self._open_row.append(text)
        row, last_line = "\n".join(self._open_row), self.line
        quotes = self._quotes.fullmatch(row)
        if quotes and not quotes["open"]:
            self.line -= len(self._open_row) - 1
            self._open_row = []
            super().take_line(row)
            self.line = last_line
        elif (
            not quotes or len(self._open_row) == _MAX_ROW_LINES or len(row) > 1 << 16 or self.head.is_terminal
        ):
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
        if self._layout is None:
            raise InputError(f"{self.head.name}: {_NO_HEADER}")

    def parse(self, text: str) -> None:
        if self._layout is None:
            self._parse_before_layout(text)
            return
        cells = split_cells(text, self._layout.delimiter)
        try:
            self._parse_row(cells, len(text) > MAX_TEXT_CHARACTERS)
        except ValueError:
            if not "".join(cells).strip():
                return
            # Files joined end to end repeat their headers.
            if (layout := find_layout(text)) is None or not layout.is_header:
                raise
            self._adopt(layout)

    def _parse_before_layout(self, text: str) -> None:
        if (layout := find_layout(text)) and layout.is_header:
            self._adopt(layout)
        elif self.line > 1000:
            raise self.failure(_NO_HEADER)

    def _parse_row(self, cells: list[str], is_long: bool) -> None:
        count, width = len(cells), len(self._roles)
        if count > width and "".join(cells[width:]).strip():
            raise ValueError(f"too many fields: {count} for {width} columns")
        cells = cells + [""] * (width - count) + _DEFAULTS
        if is_long:
            for index in self._tag_columns:
                parse_text("a tag", cells[index])
        try:
            self._add(cells)
        except ValueError as error:
            if count < width and str(error).endswith("is missing"):
                raise ValueError(f"too few fields: {count} for {width} columns") from None
            raise

    def _add(self, cells: list[str]) -> None:
        self.add_row(self._get_fields(cells), tuple([cells[index].strip() for index in self._key_columns]))

    def _adopt(self, layout: Layout) -> None:
        try:
            found = {field: index for field in self.fields if (index := layout.column(field)) is not None}
        except ValueError as error:
            raise self.failure(str(error)) from None
        if missing := [field for field in self.required if field not in found]:
            raise self.failure(f"the header has no column for {', '.join(missing)}")
        roles = {index: field for field, index in found.items()}
        self._layout, self._columns = layout, found
        self._roles = tuple(roles.get(index, "") for index in range(len(layout.names)))
        self._get_fields = itemgetter(*(found.get(f, -2 if f == "action" else -1) for f in FIELD_NAMES))
        self._tag_columns = [index for index, role in enumerate(self._roles) if not role]
        keys = {layout.names[index]: index for index in (found["book"], *self._tag_columns)}
        if unknown := [key for key in self.options.tags if key not in keys]:
            choices = ", ".join(filter(None, dict.fromkeys(["book", "price", *keys])))
            raise OptionError(f"{self.head.name} has no {unknown[0]!r} to aggregate by: use {choices}")
        self._key_columns = [keys[key] for key in self.options.tags]

        stop = re.escape(layout.delimiter)
        inside = '[^"]*(?:""[^"]*)*'
        cell = rf' *"{inside}" *|(?! *")[^{stop}\n]*'
        self._quotes = re.compile(rf'(?:(?:{cell}){stop})*(?:{cell}|(?P<open> *"{inside}))')
        self._learn_number_style(layout.delimiter)

    def _learn_number_style(self, delimiter: str) -> None:
        """Look ahead for the decimal mark, so that an ambiguous number in the first rows is read too."""
        self._style = NumberStyle(delimiter, self.options.decimal)
        self.forget_values()
        for raw in self.head.sample.splitlines()[self.line :]:
            if self._style.mark:
                break
            with suppress(ValueError, IndexError):
                price = split_cells(raw.decode(errors="replace"), delimiter)[self._columns["price"]].strip()
                if price and not price.isdigit():
                    self._style.learn(price)


class BookingReader(CsvReader):
    fields = ("action", *REQUIRED, TIME)
    required = (*REQUIRED, TIME)

    def spelling(self) -> None:
        return None

    def _parse_before_layout(self, text: str) -> None:
        """The header may be left out, so a line is a title only if one follows."""
        if not text.strip():
            return
        ahead = (raw.decode(errors="replace") for raw in self.head.sample.splitlines())
        layout = find_layout(text) or next(filter(None, map(find_layout, ahead)), booking_layout())
        if not layout.is_header:
            self._adopt(layout)
            self.take_line(text)
        else:
            super()._parse_before_layout(text)

    def _add(self, cells: list[str]) -> None:
        is_cancel = self.actions[cells[self._columns.get("action", -2)]] == CANCEL
        time = 0 if is_cancel else parse_time(cells[self._columns[TIME]])
        super()._add(cells)
        self.builder.stamp(time)
