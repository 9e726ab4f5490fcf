"""Finds the layout of a table of text: its delimiter, and the line that names its columns."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from engine.formats.feeds import is_databento
from engine.formats.tables.meaning.cells import find_number
from engine.formats.tables.text.splitting import (
    DELIMITERS,
    SPACES,
    before_json,
    split_cells,
    splits,
    without_comment,
)
from engine.options import Options
from engine.values.fields import column_name
from engine.values.order_words import ACTION_WORDS, SIDE
from engine.values.table_fields import FIELD_OF_NAME, field_named

BOOKING_HEADER = (
    "TradeID,BBGCode,Currency,Side,Price,Volume,Portfolio,Action,Account,Strategy,User,TradeTimeUTC,ValueDate"
)


class Layout(NamedTuple):
    delimiter: str
    names: tuple[str, ...]  # as they are spelt
    is_header: bool = True  # False: the line that showed it is a row
    is_complete: bool = True  # False: it names some columns, as a title might

    @property
    def delimiters(self) -> str:
        """The delimiters that another header in the same file may have."""
        return SPACES if self.delimiter == SPACES else DELIMITERS

    @property
    def is_booking(self) -> bool:
        return {"tradetimeutc", "bbgcode"} <= set(map(column_name, self.names))


def booking_layout(delimiter: str = ",", empty_columns: int = 0) -> Layout:
    return Layout(delimiter, ("",) * empty_columns + tuple(BOOKING_HEADER.split(",")), is_header=False)


def delimiters_for(lines: Sequence[str], options: Options) -> str:
    """Choose between the usual delimiters and runs of spaces, by the first header whose rows fit it.

    Spaces come second, since titles have them too. A header with a # in front counts only if no other does.
    """
    for is_comment, delimiters in product((False, True), (DELIMITERS, SPACES)):
        for number, line in enumerate(lines, 1):
            layout = find_layout(line, options, delimiters) if line.startswith("#") == is_comment else None
            if layout and layout.is_complete:
                rows = [row for row in lines[number:] if not row.startswith("#")]
                if not layout.is_header or not rows or any(_is_row(layout, row) for row in rows):
                    return delimiters
    return DELIMITERS


def find_layout(line: str, options: Options, delimiters: str = DELIMITERS) -> Layout | None:
    """Find the layout that a header shows, or a row of a table with none. Any other line gives None."""
    layout = _layout_shown(line, options, delimiters)
    if " #" in line and not (layout and layout.is_complete and delimiters != SPACES):
        bare = _layout_shown(without_comment(line), options, delimiters)
        return bare if bare and bare.is_complete else layout
    return layout


def _layout_shown(line: str, options: Options, delimiters: str) -> Layout | None:
    given = {column: field for field, column in options.given_columns.items() if column}
    is_spaced, is_comment = delimiters == SPACES, line.startswith("#")
    if numbers := [column for column in given if isinstance(column, int)]:
        delimiter, cells = max(splits(line, delimiters), key=lambda split: len(split[1]), default=("", []))
        is_prose = is_spaced and sum(map(has_a_digit, cells)) < 2  # a row has a price and a volume
        if len(cells) < max(numbers) or is_comment or is_prose or _is_json(line, delimiter, options):
            return None
        return Layout(delimiter, tuple(map(str, range(1, len(cells) + 1))), is_header=False)
    known = {**FIELD_OF_NAME, **{column_name(str(name)): field for name, field in given.items()}}
    for delimiter, cells in splits(line.removeprefix("#") if is_spaced else line, delimiters):
        names = list(map(column_name, cells))
        fields = {known[name] for name in names if name in known}
        if is_spaced and is_comment and len(fields) < 3:
            continue
        if len(fields) >= 3 or {"price", "volume"} <= fields or is_databento(names):
            is_complete = (len(cells) >= 3 and {"price", "volume"} <= fields) or is_databento(names)
            return Layout(delimiter, tuple(cell.strip() for cell in cells), True, is_complete)
        empty_columns = next((index for index, name in enumerate(names) if name), 0)
        row = [name.upper() for name in names[empty_columns:]]
        if not is_spaced and len(row) >= 12 and row[7] in ACTION_WORDS and row[3] in ("", *SIDE.codes):
            return booking_layout(delimiter, empty_columns)
    return None


def _is_json(line: str, delimiter: str, options: Options) -> bool:
    """Tell whether a line ends in a JSON object that is no tag, since no price and volume come before it."""
    if (start := before_json(line)) == line:
        return False
    cells = dict(enumerate(next((cells for _, cells in splits(start, delimiter)), []), 1))
    terms = [options.given_columns.get(field) for field in ("price", "volume")]
    texts = [cells.get(number, "{").strip() for number in terms if isinstance(number, int)]
    return not texts or any(text and find_number(text) is None for text in texts)


def is_title(layout: Layout, line: str, later: Sequence[str], options: Options) -> bool:
    """Tell whether a line that names columns is only a title or a comment.

    It is if another names other columns before the first row, or if it has a # and no row has its delimiter.
    """
    commented = None
    for text in later if layout.is_header else ():
        other = find_layout(text, options, layout.delimiters)
        if other and other.is_header and other.is_complete:
            if not text.startswith("#"):
                return other.names != layout.names
            commented = other
        elif _is_row(commented or layout, text) and not text.startswith("#"):
            # A header may have a # in front, and a comment may name columns. The first row tells which.
            return bool(commented and _misfit(commented, text) < _misfit(layout, text))
    rows = [text for text in later if not text.startswith("#")] if line.startswith("#") else []
    return bool(rows) and not any(layout.delimiter in row for row in rows)


def _is_row(layout: Layout, text: str) -> bool:
    if layout.delimiter != SPACES:
        return text.count(layout.delimiter) >= 2
    cells = split_cells(without_comment(text), SPACES)
    # Above a shorter row, a word that is not known may be half of a name, as in `Order ID`.
    fields = list(map(field_named, layout.names[: len(cells)]))
    leaves_off_cells = len(cells) < len(layout.names) and all(fields) and {"price", "volume"} <= set(fields)
    return (len(cells) == len(layout.names) or leaves_off_cells) and any(map(has_a_digit, cells))


def has_a_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _misfit(layout: Layout, row: str) -> tuple[int, int]:
    """Rank a header by how far it is from the row's width, and then by how few of its names are known."""
    width = next((len(cells) for _, cells in splits(row, layout.delimiter)), 0)
    return abs(width - len(layout.names)), -sum(column_name(name) in FIELD_OF_NAME for name in layout.names)
