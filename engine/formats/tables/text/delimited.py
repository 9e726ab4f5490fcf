"""The `csv` and `booking` formats."""

import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from engine.errors import InputError
from engine.formats.common.scan_plan import DELIMITED, ScanPlan
from engine.formats.common.text_reader import LineReader, line_text
from engine.formats.tables.meaning.cells import find_number
from engine.formats.tables.meaning.hints import listed
from engine.formats.tables.rules.row_rules import RowRules
from engine.formats.tables.table_reader import TableReader
from engine.formats.tables.text import splitting, unknown_text
from engine.formats.tables.text.header import Layout, booking_layout, delimiters_for, find_layout, is_title
from engine.formats.tables.text.lobster_form import lobster_hint
from engine.formats.tables.text.splitting import DELIMITERS, SPACES, Spans, split_cells, without_comment
from engine.layouts.position import Position
from engine.options import Options
from engine.sources.source import Source
from engine.values.fields import column_name, parse_text
from engine.values.limits import MAX_TEXT_CHARACTERS, MAX_TITLE_LINES, OPENING_ROWS
from engine.values.order_words import ACTION, ACTION_WORDS, SIDE, TIME_IN_FORCE
from engine.values.table_fields import FIELDS, field_named

_MAX_ROW_LINES, _MAX_ROW_CHARACTERS = 100, 1 << 16
_WORDS = SIDE, ACTION, TIME_IN_FORCE


class _Table(NamedTuple):
    """The rules and the syntax of the rows under one header."""

    rules: RowRules
    syntax: ScanPlan
    keys: set[str]  # the names of its columns, in their plain form
    tag_columns: list[int]
    ends_in_field: bool  # the last column is a field other than the time: see `complete`
    spans: Spans  # of its columns, where spaces are the delimiter

    def add(self, text: str) -> None:
        """Add a row's message, or raise ValueError with the reason to reject it."""
        cells, width = split_cells(text, self.syntax.delimiter), self.syntax.width
        if self.spans and len(cells) < width and splitting.hides_an_empty_cell(text, self.spans):
            raise ValueError("a cell is empty, which spaces cannot show: use another delimiter, or fill it")
        try:
            self.rules.add(self.complete(cells, len(text) > MAX_TEXT_CHARACTERS))
        except ValueError as error:
            if len(cells) < width and str(error).endswith("is missing") and not isinstance(error, InputError):
                raise ValueError(f"too few fields: {len(cells)} for {width} columns") from None
            raise

    def complete(self, cells: list[str], is_long: bool) -> list[str]:
        """Pad a row's cells to the table's width. Raises ValueError for too many, or for too long a tag."""
        count, width = len(cells), self.syntax.width
        if count > width:
            # An unquoted 99,50 pushes every cell along, and the last one out unseen if it was empty.
            first_extra = width - (count > self.syntax.widest and not self.ends_in_field)
            if "".join(cells[first_extra:]).strip():
                raise ValueError(f"too many fields: {count} for {width} columns")
        cells = cells + [""] * max(width - count + 1, 1)
        for index in self.tag_columns if is_long else ():
            parse_text("a tag", cells[index])
        return cells

    def is_whole(self, row: bytes) -> bool:
        delimiter = self.syntax.delimiter
        return len(row.split(None if delimiter == SPACES else delimiter.encode())) >= self.syntax.width

    def is_comment(self, text: str, layout: Layout) -> bool:
        """Tell a comment from a header with a # in front, which has these columns or starts with a field."""
        first, keys = layout.names[0], set(map(column_name, layout.names)) - {""}
        is_header = keys == self.keys or (field_named(first) and len(keys) >= len(self.keys))
        return text.lstrip(' "').startswith("#") and not is_header


class CsvReader(LineReader, TableReader):
    format = "csv"
    _misplaced_row_reason = "the row is above the header"

    def __init__(self, source: Source, sample: bytes, options: Options, start: Position) -> None:
        super().__init__(source, sample, options, start)
        self._table: _Table | None = None  # until a header has come
        self._titles: list[tuple[int, str]] = []
        self._open_row: list[str] = []  # the lines so far of a row with a line break inside quotes
        self._header_lines = range(0)
        self.opening_rows = 0
        self._is_above_header = True
        # The header is read first, since the run must know what the volumes are like before it starts.
        numbered = splitting.joined_lines(map(line_text, sample.splitlines()))
        lines = [(number, text) for number, text in islice(numbered, MAX_TITLE_LINES) if text.strip()]
        self._lines_judged = lines[-1][0] if lines else 0
        if found := self._first_layout(lines):
            number, text, layout = found
            self._header_lines = range(number, number + (text.count("\n") + 1) * layout.is_header)
            try:
                self._adopt(layout, text, number, self._header_lines.stop)
            except InputError as error:
                texts, first = [text for _, text in lines], layout.names[0]
                if re.match(r"#\s*\S+\s+\S", first) and listed([first]) in str(error):  # prose, and no name
                    raise self._no_header(texts) from None
                raise InputError(f"{error}{lobster_hint(texts, options)}") from None

    def _first_layout(self, lines: list[tuple[int, str]]) -> tuple[int, str, Layout] | None:
        """Among numbered lines, find the header, or the first row of a table that has none."""
        texts = [text for _, text in lines]
        delimiters = delimiters_for(texts, self.options)
        for index, (number, text) in enumerate(lines):
            layout = find_layout(text, self.options, delimiters)
            if layout and self._fits(layout) and not is_title(layout, text, texts[index + 1 :], self.options):
                return number, text, layout
        return None

    def _fits(self, layout: Layout) -> bool:
        return layout.is_complete and (layout.is_header or not layout.is_booking)

    def _adopt(self, layout: Layout, text: str, line: int, first_row: int) -> None:
        names, rows = list(layout.names), []
        for raw in self.sample.splitlines()[first_row - 1 : first_row - 1 + OPENING_ROWS]:
            with suppress(ValueError):
                rows.append(_opening_cells(self._tidied(line_text(raw)), layout))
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
            spans=splitting.spans_of(re.sub("^#", " ", text)) if layout.delimiter == SPACES else [],
        )

    def _tidied(self, text: str) -> str:
        """Undo what a program did to a row when it saved it. Only a format with fixed columns can."""
        return text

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
        has_full_rows = self.format in ("mbo", "lobster")  # other tables may leave off a row's last cells
        if has_full_rows and last.strip() and self._table and not self._table.is_whole(last):
            number = self.builder.earlier_messages + len(self.builder.lines) + 1
            raise self.failure(f"the file is cut off in message {number}")
        super().feed(last)

    def read_line(self, text: str) -> None:
        if self._is_above_header and self._read_above_header(text):
            return
        assert self._table
        if not self._open_row and ('"' not in text or self._table.syntax.delimiter == SPACES):
            super().read_line(text)
            return
        self._open_row.append(text)
        row, lines = "\n".join(self._open_row), len(self._open_row)
        quotes = re.fullmatch(splitting.quoting(self._table.syntax.delimiter), row)
        if quotes and not quotes["open"] and not (lines > 1 and row.startswith("#")):
            self._open_row = []
            self.line -= lines - 1
            super().read_line(row)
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
        """Reject the line that opened a quote and never closed it, and read the lines after it again."""
        first, *later = self._open_row
        self._open_row = []
        self.line -= len(later)
        if not first.startswith("#"):
            self.reject_line(first, "a quote is not closed, or has text after it")
        for text in later:
            self.line += 1
            self.read_line(text)

    def end(self, rest: bytes) -> None:
        self.line -= 1
        while self._open_row:
            self._reject_open_row()
        self.line += 1
        if not self._table:
            raise self._only_titles()

    def parse(self, text: str) -> None:
        table = self._table
        assert table
        try:
            table.add(text)
        except InputError:
            raise
        except ValueError:
            if not "".join(split_cells(text, table.syntax.delimiter)).strip():
                return
            delimiters = SPACES if table.spans else DELIMITERS
            layout = find_layout(text, self.options, delimiters) if self._price_names(text) else None
            if layout and layout.is_header and layout.is_complete and not table.is_comment(text, layout):
                self._adopt(layout, text, self.line, self.line + 1)  # joined files repeat their headers
            elif text.startswith("#"):
                return
            elif " #" in text:
                self.parse(without_comment(text))
            else:
                raise

    @cached_property
    def _price_names(self) -> Callable[[str], object]:
        """A search for a price's name. It spares most bad rows the costly test for a repeated header."""
        given = str(self.options.given_columns.get("price", ""))
        return re.compile("|".join(filter(None, ("price", "px", re.escape(given)))), re.IGNORECASE).search

    def _read_above_header(self, text: str) -> bool:
        """Read a title or the header. Returns False if the line is the first row instead."""
        if not self._table and (layout := self._late_layout(text)):
            self._header_lines = range(self.line, self.line + layout.is_header)
            self._adopt(layout, text, self.line, self._header_lines.stop)
        if self._table and self.line >= self._header_lines.start:
            self._reject_orders_among_titles(self._table.syntax.delimiter)
            self._is_above_header = self.line + 1 < self._header_lines.stop
            return self.line in self._header_lines
        if text.strip():
            self._titles.append((self.line, text[:4096]))
        if len(self._titles) > MAX_TITLE_LINES:
            raise self._only_titles()
        return True

    def _late_layout(self, text: str) -> Layout | None:
        """Find the layout in a line that had not yet come when the input was opened."""
        # Typed lines come one at a time. In a file, a line that is so late and has spaces is prose.
        layout = find_layout(text, self.options, delimiters_for([text], self.options))
        is_prose = layout and layout.delimiter == SPACES and not self.source.is_terminal
        is_comment = text.startswith("#") and self.line <= self._lines_judged
        return layout if layout and self._fits(layout) and not (is_prose or is_comment) else None

    def _reject_orders_among_titles(self, delimiter: str) -> None:
        titles, self._titles = self._titles, []
        for line, text in titles:
            with suppress(ValueError):
                if text[0] != "#" and self._is_misplaced_row(text, split_cells(text, delimiter)):
                    self.builder.reject(line, self._misplaced_row_reason)

    def _is_misplaced_row(self, text: str, cells: list[str]) -> bool:
        """Tell whether a line above the table holds an order, and so must not pass for a title."""
        words = {cell.strip().upper() for cell in cells}
        return len(words) >= 3 and not words.isdisjoint((*SIDE.codes, *ACTION_WORDS))

    def _only_titles(self) -> InputError:
        for line, text in self._titles:
            if (layout := find_layout(text, self.options)) and layout.is_header and text[0] != "#":
                self._adopt(layout, text, line, line + 1)  # raises an error that says what it lacks
        return self._no_header([text for _, text in self._titles])

    def _no_header(self, lines: list[str]) -> InputError:
        advice = (
            unknown_text.kind_of_text(lines)
            or unknown_text.columns_to_try(lines, self.options)
            or f"it needs the columns side, price, volume, and {unknown_text.nothing_reads(lines)}"
        )
        return InputError(f"{self.name}: no header row was found: {advice}")


def _opening_cells(text: str, layout: Layout) -> list[str]:
    """Split an opening row. No rule can judge it yet, so ` #` is a comment only after a whole row."""
    cells = split_cells(text, layout.delimiter)
    if " #" not in text:
        return cells
    bare = split_cells(without_comment(text), layout.delimiter)
    last = bare[-1].strip()
    ends_in_a_value = (
        not last or find_number(last) is not None or any(each.find(last) is not None for each in _WORDS)
    )
    is_whole = len(bare) >= len(layout.names) or layout.delimiter == SPACES
    return bare if is_whole and (len(bare) < len(cells) or ends_in_a_value) else cells


class BookingReader(CsvReader):
    """Reads a trading desk's table, whose header may be left out."""

    format = rules = "booking"
    has_times = True

    def _fits(self, layout: Layout) -> bool:
        return layout.is_complete

    def _adopt(self, layout: Layout, text: str, line: int, first_row: int) -> None:
        super()._adopt(layout, text, line, first_row)
        if not layout.is_header:  # then no line is a title
            self._header_lines = range(0)

    def _late_layout(self, text: str) -> Layout | None:
        return (find_layout(text, self.options) or booking_layout()) if text.strip() else None
