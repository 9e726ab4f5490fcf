"""Finds the layout of a table of text: its delimiter, and the line that names its columns."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from engine.core.fields import column_name
from engine.core.order_words import ACTION_WORDS, SIDE
from engine.core.table_fields import FIELD_OF_NAME
from engine.core.tuples import NamedTuple
from engine.formats.feeds import is_databento
from engine.formats.tables.meaning import advice
from engine.options import Options

DELIMITERS = ",;\t|"
BOOKING_HEADER = (
    "TradeID,BBGCode,Currency,Side,Price,Volume,Portfolio,Action,Account,Strategy,User,TradeTimeUTC,ValueDate"
)
MAX_HEADER_LINES = 20


class Layout(NamedTuple):
    delimiter: str
    names: tuple[str, ...]  # as they are spelt
    is_header: bool = True  # False: the line that showed it is a row
    is_complete: bool = True  # False: it names some columns, as a title might

    @property
    def is_booking(self) -> bool:
        return {"tradetimeutc", "bbgcode"} <= set(map(column_name, self.names))


def booking_layout(delimiter: str = ",", empty_columns: int = 0) -> Layout:
    return Layout(delimiter, ("",) * empty_columns + tuple(BOOKING_HEADER.split(",")), is_header=False)


def split_cells(text: str, delimiter: str) -> list[str]:
    if '"' not in text:
        return text.split(delimiter)
    if delimiter != "\t" and "\t" in text:  # `csv` skips only spaces before a quote
        text = re.sub(r'(?<![ \t])[ \t]+"', ' "', text)
    try:
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"the row cannot be split: {error}") from None


def _splits(line: str) -> Iterator[tuple[str, list[str]]]:
    for delimiter in DELIMITERS:
        if delimiter in line:
            with suppress(ValueError):
                yield delimiter, split_cells(line, delimiter)


def find_layout(line: str, options: Options) -> Layout | None:
    """The layout that a header shows, or a row of a table that has none. None for any other line."""
    given = {column: field for field, column in options.given_columns.items() if column}
    if numbers := [column for column in given if isinstance(column, int)]:
        delimiter, cells = max(_splits(line), key=lambda split: len(split[1]), default=("", []))
        is_row = len(cells) >= max(numbers) and not line.startswith("#")
        return (
            Layout(delimiter, tuple(map(str, range(1, len(cells) + 1))), is_header=False) if is_row else None
        )
    known = {**FIELD_OF_NAME, **{column_name(str(name)): field for name, field in given.items()}}
    for delimiter, cells in _splits(line):
        names = list(map(column_name, cells))
        fields = {known[name] for name in names if name in known}
        if len(fields) >= 3 or {"price", "volume"} <= fields or is_databento(names):
            is_complete = (len(cells) >= 3 and {"price", "volume"} <= fields) or is_databento(names)
            return Layout(delimiter, tuple(cell.strip() for cell in cells), True, is_complete)
        empty_columns = next((index for index, name in enumerate(names) if name), 0)
        row = [name.upper() for name in names[empty_columns:]]
        if len(row) >= 12 and row[7] in ACTION_WORDS and (row[3] in SIDE.codes or not row[3]):
            return booking_layout(delimiter, empty_columns)
    return None


def is_title(layout: Layout, later: Iterable[str], options: Options) -> bool:
    """A line that names columns is only a title if another names others before the first row."""
    commented = None
    for text in later if layout.is_header else ():
        other = find_layout(text, options)
        if other and other.is_header and other.is_complete:
            if not text.startswith("#"):
                return other.names != layout.names
            commented = other
        elif text.count((commented or layout).delimiter) >= 2 and not text.startswith("#"):
            # A header may have a # in front, and a comment may name columns. The first row tells which.
            return bool(commented and _misfit(commented, text) < _misfit(layout, text))
    return False


def _misfit(layout: Layout, row: str) -> tuple[int, int]:
    """How far a header is from the row's width, and then how few of its names are known."""
    width = next((len(cells) for delimiter, cells in _splits(row) if delimiter == layout.delimiter), 0)
    return abs(width - len(layout.names)), -sum(column_name(name) in FIELD_OF_NAME for name in layout.names)


def joined_lines(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Each line with its number, but as one where a quoted cell runs over several, as a header's may."""
    numbered, held = enumerate(lines, 1), list[tuple[int, str]]()
    while held := held or list(islice(numbered, 1)):
        count, text = 1, held[0][1]
        if text.count('"') % 2:
            held += islice(numbered, MAX_HEADER_LINES - len(held))
            closer = next(
                (n for n in range(1, len(held)) if _closes_a_cell(line for _, line in held[: n + 1])), 0
            )
            count, text = closer + 1, "\n".join(line for _, line in held[: closer + 1])
        yield held[0][0], text
        del held[:count]


def _closes_a_cell(lines: Iterable[str]) -> bool:
    text = "\n".join(lines)
    return any(
        re.fullmatch(quoting(delimiter), text) and text.count('"') % 2 == 0 for delimiter in DELIMITERS
    )


def quoting(delimiter: str) -> str:
    """Matches a row whose quotes are in order. The group `open` is a last cell that has yet to close."""
    stop, inside, pad = re.escape(delimiter), '[^"]*(?:""[^"]*)*', " *" if delimiter == "\t" else "[ \t]*"
    cell = rf'{pad}"{inside}"{pad}|(?!{pad}")[^{stop}\n]*'
    return rf'(?:(?:{cell}){stop})*(?:{cell}|(?P<open>{pad}"{inside}))'


def advice_for_lines(lines: Sequence[str], options: Options) -> str:
    """For text with no header that we know: the columns that it seems to have. Empty if it is no table."""
    if any(re.search(r"8=FIXT?\.\d\.\d.{1,2}9=\d", line) for line in lines):
        return "it is a log of FIX messages, which are not read: export its orders as a table"
    tables = [(delimiter, cells) for line in lines for delimiter, cells in _splits(line) if len(cells) >= 3]
    if not tables or not all(cell.replace("\n", " ").isprintable() for cell in tables[0][1]):
        return ""
    ((shape, _),) = Counter((delimiter, len(cells)) for delimiter, cells in tables).most_common(1)
    first, *rows = (cells for delimiter, cells in tables if (delimiter, len(cells)) == shape)
    if any(cell.strip().replace(".", "", 1).isdigit() for cell in first):  # then it has no header
        return advice([str(number) for number in range(1, len(first) + 1)], [first, *rows], options)
    names, given = set(map(column_name, first)), options.given_columns.values()
    unknown = [name for name in given if name and isinstance(name, str) and column_name(name) not in names]
    cause = f"it has no column {', '.join(map(repr, unknown))}: " if unknown else ""
    return cause + advice([cell.strip() for cell in first], rows, options)
