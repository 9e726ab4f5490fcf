"""The `csv` and `booking` formats."""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from itertools import islice

from engine.core.fields import column_name, parse_text
from engine.core.limits import MAX_TEXT_CHARACTERS, OPENING_ROWS
from engine.core.order_words import ACTION_WORDS, SIDE
from engine.core.position import Position
from engine.core.table_fields import FIELDS, field_named
from engine.core.tuples import NamedTuple
from engine.errors import InputError
from engine.formats.common.scan_plan import DELIMITED, ScanPlan
from engine.formats.common.text_reader import LineReader, line_text
from engine.formats.tables import header
from engine.formats.tables.header import Layout, find_layout, split_cells
from engine.formats.tables.row_rules import RowRules
from engine.formats.tables.table_reader import TableReader
from engine.options import Options
from engine.sources.source import Source

_MAX_ROW_LINES, _MAX_ROW_CHARACTERS = 100, 1 << 16
_MAX_TITLE_LINES = 1000


class _Table(NamedTuple):
    """How to read the rows under one header."""

    rules: RowRules
    syntax: ScanPlan
    keys: set[str]  # the names of its columns, in their plain form
    tag_columns: list[int]
    ends_in_field: bool  # the last column's place in a row that is one cell too long: see `complete`

    def complete(self, cells: list[str], is_long: bool) -> list[str]:
        """Raises ValueError if there are too many cells, or a tag is too long."""
        count, width = len(cells), self.syntax.width
        # An unquoted 99,50 pushes every cell along, and the last one out unseen if it was empty.
        if (
            count > width
            and "".join(cells[width - (count > self.syntax.widest and not self.ends_in_field) :]).strip()
        ):
            raise ValueError(f"too many fields: {count} for {width} columns")
        cells = cells + [""] * max(width - count + 1, 1)
        for index in self.tag_columns if is_long else ():
            parse_text("a tag", cells[index])
        return cells

    def is_whole(self, row: bytes) -> bool:
        return row.count(self.syntax.delimiter.encode()) + 1 >= self.syntax.width

    def is_comment(self, layout: Layout) -> bool:
        """A header with a # in front has all the table's columns, or at least as many and a field first."""
        first, keys = layout.names[0], set(map(column_name, layout.names)) - {""}
        is_header = keys == self.keys or (field_named(first) and len(keys) >= len(self.keys))
        return first.startswith("#") and not is_header


class CsvReader(LineReader, TableReader):
    format = "csv"

    def __init__(self, source: Source, sample: bytes, options: Options, start: Position) -> None:
        super().__init__(source, sample, options, start)
        self._table: _Table | None = None  # until a header has come
        self._titles: list[tuple[int, str]] = []
        self._open_row: list[str] = []  # the lines so far of a row with a line break inside quotes
        self._header_lines = range(0)
        self.opening_rows = 0
        self._is_above_header = True
        # The header is read first, since the run must know what the volumes are like before it starts.
        lines = [
            (number, text)
            for number, text in islice(
                header.joined_lines(map(line_text, sample.splitlines())), _MAX_TITLE_LINES
            )
            if text.strip()
        ]
        for index, (number, text) in enumerate(lines):
            layout, later = find_layout(text, options), (text for _, text in islice(lines, index + 1, None))
            if layout and self._fits(layout) and not header.is_title(layout, later, options):
                self._header_lines = range(number, number + (text.count("\n") + 1) * layout.is_header)
                self._adopt(layout, number, self._header_lines.stop)
                break

    def _fits(self, layout: Layout) -> bool:
        return layout.is_complete and (layout.is_header or not layout.is_booking)

    def _adopt(self, layout: Layout, line: int, first_row: int) -> None:
        names, rows = list(layout.names), []
        for raw in self.sample.splitlines()[first_row - 1 : first_row - 1 + OPENING_ROWS]:
            with suppress(ValueError):
                rows.append(split_cells(line_text(raw), layout.delimiter))
        usual = max([len(names), *(width for width, _ in Counter(map(len, rows)).most_common(1))])
        if names[0] == "1" and not layout.is_header:
            names = list(map(str, range(1, usual + 1)))
        while not column_name(names[-1]):  # a value past the last name has most likely been pushed there
            names.pop()
        rows = [row for row in rows if min(3, len(names)) <= len(row) <= usual]
        meaning = self.open_table(names, rows, line, layout.delimiter, len(names))
        self._table = _Table(
            self.rules_for(meaning),
            ScanPlan(DELIMITED, width=len(names), widest=usual, delimiter=layout.delimiter),
            keys=set(map(column_name, names)) - {""},
            tag_columns=[index for index in range(len(names)) if index not in meaning.columns.values()],
            ends_in_field=any(meaning.columns.get(field) == len(names) - 1 for field in list(FIELDS)[:-1]),
        )

    def scan_plan(self) -> ScanPlan | None:
        if not self._table or self._is_above_header or self._open_row:
            return None
        return self._table.rules.scan_plan(self._table.syntax)

    def readings(self) -> dict[str, object]:
        if not self._table:
            return {}
        return {**super().readings(), "give every row as many cells as the header": self._table.syntax.widest}

    def feed(self, stretch: bytes) -> None:
        whole = max(stretch.rfind(b"\n"), stretch.rfind(b"\r")) + 1
        super().feed(stretch[:whole])
        last = stretch[whole:]
        # Rows of other tables may leave off their last cells.
        if (
            self.format in ("mbo", "lobster")
            and last.strip()
            and self._table
            and not self._table.is_whole(last)
        ):
            number = self.builder.earlier_messages + len(self.builder.lines) + 1
            raise self.failure(f"the file is cut off in message {number}")
        super().feed(last)

    def take_line(self, text: str) -> None:
        if self._is_above_header and self._take_above_header(text):
            return
        if not self._open_row and '"' not in text:
            super().take_line(text)
            return
        assert self._table
        self._open_row.append(text)
        row, lines = "\n".join(self._open_row), len(self._open_row)
        quotes = re.fullmatch(header.quoting(self._table.syntax.delimiter), row)
        if quotes and not quotes["open"] and not (lines > 1 and row.startswith("#")):
            self._open_row = []
            self.line -= lines - 1
            super().take_line(row)
            self.line += lines - 1
        elif (
            not quotes or row.startswith("#") or self.source.is_terminal
            or lines == _MAX_ROW_LINES or len(row) > _MAX_ROW_CHARACTERS
        ):  # fmt: skip
            self._reject_open_row()

    def reject_line(self, text: str, reason: str) -> None:
        assert self._table
        delimiter = self._table.syntax.delimiter
        try:
            cells = split_cells(text.replace('"', "") if text.count('"') % 2 else text, delimiter)
        except ValueError:
            cells = []
        self._table.rules.reject(cells, reason)

    def _reject_open_row(self) -> None:
        """A stray quote costs its own line, not the rows after it."""
        first, *later = self._open_row
        self._open_row = []
        self.line -= len(later)
        if not first.startswith("#"):
            self.reject_line(first, "a quote is not closed, or has text after it")
        for text in later:
            self.line += 1
            self.take_line(text)

    def end(self, rest: bytes) -> None:
        self.line -= 1
        while self._open_row:
            self._reject_open_row()
        self.line += 1
        if not self._table:
            raise self._no_header()

    def parse(self, text: str) -> None:
        table = self._table
        assert table
        cells = split_cells(text, table.syntax.delimiter)
        try:
            table.rules.add(table.complete(cells, len(text) > MAX_TEXT_CHARACTERS))
        except InputError:
            raise
        except ValueError as error:
            if not "".join(cells).strip():
                return
            layout = find_layout(text, self.options) if self._price_names(text) else None
            if layout and layout.is_header and layout.is_complete and not table.is_comment(layout):
                self._adopt(layout, self.line, self.line + 1)  # files joined end to end repeat their headers
            elif text.startswith("#"):
                return
            elif len(cells) < table.syntax.width and str(error).endswith("is missing"):
                raise ValueError(f"too few fields: {len(cells)} for {table.syntax.width} columns") from None
            else:
                raise

    @cached_property
    def _price_names(self) -> Callable[[str], object]:
        """Finds what a header must have, at a fraction of the cost of looking for one in every bad row."""
        given = str(self.options.given_columns.get("price", ""))
        return re.compile("|".join(filter(None, ("price", "px", re.escape(given)))), re.IGNORECASE).search

    def _take_above_header(self, text: str) -> bool:
        """False if the line is the first row."""
        if not self._table and (layout := self._late_layout(text)):
            self._header_lines = range(self.line, self.line + layout.is_header)
            self._adopt(layout, self.line, self._header_lines.stop)
        if self._table and self.line >= self._header_lines.start:
            self._reject_orders_among_titles(self._table.syntax.delimiter)
            self._is_above_header = self.line + 1 < self._header_lines.stop
            return self.line in self._header_lines
        if text.strip():
            self._titles.append((self.line, text[:4096]))
        if len(self._titles) > _MAX_TITLE_LINES:
            raise self._no_header()
        return True

    def _late_layout(self, text: str) -> Layout | None:
        """For a header that had not come when the input was opened."""
        layout = find_layout(text, self.options)
        return layout if layout and self._fits(layout) else None

    def _reject_orders_among_titles(self, delimiter: str) -> None:
        titles, self._titles = self._titles, []
        for line, text in titles:
            with suppress(ValueError):
                cells = {cell.strip().upper() for cell in split_cells(text, delimiter)}
                if len(cells) >= 3 and not cells.isdisjoint((*SIDE.codes, *ACTION_WORDS)) and text[0] != "#":
                    self.builder.reject(line, "the row is above the header")

    def _no_header(self) -> InputError:
        for line, text in self._titles:
            if (layout := find_layout(text, self.options)) and layout.is_header:
                self._adopt(layout, line, line + 1)  # raises an error that says what it lacks
        advice = header.advice_for_lines([text for _, text in self._titles], self.options)
        return InputError(
            f"{self.name}: no header row was found: {advice or 'it needs the columns side, price, volume'}"
        )


class BookingReader(CsvReader):
    """Its header may be left out."""

    format = rules = "booking"
    has_times = True

    def _fits(self, layout: Layout) -> bool:
        return layout.is_complete

    def _adopt(self, layout: Layout, line: int, first_row: int) -> None:
        super()._adopt(layout, line, first_row)
        if not layout.is_header:  # then no line is a title
            self._header_lines = range(0)

    def _late_layout(self, text: str) -> Layout | None:
        return (find_layout(text, self.options) or header.booking_layout()) if text.strip() else None
