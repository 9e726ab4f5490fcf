"""What a user is told about text in which no header was found. A hint is given only if it can work."""

import re
from collections import Counter
from collections.abc import Sequence

from engine.formats.tables.meaning import hints
from engine.formats.tables.meaning.decide import advice
from engine.formats.tables.text.header import has_a_digit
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
from engine.values.table_fields import field_named

JSON = "it is JSON: read it into a frame, and pass that to replay() or save it as CSV or Parquet"
_SHOWN_CHARACTERS = 80


def are_json(lines: Sequence[str]) -> bool:
    """Tell whether most lines end in a JSON object, with too few cells before it for a row of a table."""
    starts = [(before_json(line), line) for line in lines if not line.startswith("#")]
    cut = [start for start, line in starts if start != line]
    return 2 * sum(all(len(cells) < 3 for _, cells in splits(start)) for start in cut) > len(starts)


def kind_of_text(lines: Sequence[str]) -> str:
    """Say that the lines are FIX or JSON, which are not read. Any other text gives ""."""
    if any(re.search(r"8=FIXT?\.\d\.\d.{1,2}9=\d", line) for line in lines):
        return "it is a log of FIX messages, which are not read: export its orders as a table"
    return JSON if are_json(lines) else ""


def columns_to_try(lines: Sequence[str], options: Options) -> str:
    """Describe the lines' columns, and offer a `--columns`. Gives "" if they cannot hold orders."""
    lines = [line for line in lines if not line.startswith("#")]
    return _advice_for(_table_in(lines, DELIMITERS), options) or _advice_for_spaces(lines, options)


def nothing_reads(lines: Sequence[str]) -> str:
    """Show the first line that is no comment, and the way to bring any text as a frame."""
    first = next((line for line in lines if not line.startswith("#")), None)
    if first is None:
        return "it has only comments"
    shown = first[:_SHOWN_CHARACTERS] + "..." * (len(first) > _SHOWN_CHARACTERS)
    return f"its first line is {shown!r}. {hints.AS_A_FRAME}"


def _table_in(lines: Sequence[str], delimiters: str) -> list[list[str]]:
    """Split the lines that have the commonest delimiter and width into cells."""
    split = [(mark, cells) for line in lines for mark, cells in splits(line, delimiters) if len(cells) >= 3]
    if not split or not all(cell.replace("\n", " ").isprintable() for cell in split[0][1]):
        return []
    shapes = [(mark, len(cells)) for mark, cells in split]
    (((delimiter, width), _),) = Counter(shapes).most_common(1)
    rows = [cells for (_, cells), shape in zip(split, shapes, strict=True) if shape == (delimiter, width)]
    if not any(row[-1].strip() for row in rows):  # they end in a further empty cell, which a header may lack
        above = zip(split, shapes[: shapes.index((delimiter, width))], strict=False)
        return [*[cells for (_, cells), shape in above if shape == (delimiter, width - 1)][-1:], *rows]
    return rows


def _advice_for_spaces(lines: Sequence[str], options: Options) -> str:
    """Advise on a table that is set off by spaces, whose header may not split as its rows do."""
    bare = list(map(without_comment, lines))
    first = next((number for number, line in enumerate(bare) if has_a_digit(line)), 0)
    headers = [words for line in lines[:first] if any(map(field_named, words := split_cells(line, SPACES)))]
    rows = _table_in(bare[first:], SPACES)
    if not (headers and rows and hints.could_hold_orders(rows)) or len(headers[-1]) == len(rows[0]):
        return _advice_for(_table_in(bare, SPACES), options)
    by_number = advice([str(number) for number in range(1, len(rows[0]) + 1)], rows, options)
    return (
        f"its header has {len(headers[-1])} words and its rows have {len(rows[0])} cells, so spaces do not "
        "show which is which. Save it with another delimiter and a name for each column, or give the columns "
        f"by number: {by_number.removeprefix(hints.NO_HEADER)}"
    )


def _advice_for(table: list[list[str]], options: Options) -> str:
    if not table:
        return ""
    first, *rows = table
    has_header = not any(cell.strip().replace(".", "", 1).isdigit() for cell in first)
    is_prose = has_header and not rows and _is_prose(first)
    if is_prose or not hints.could_hold_orders(rows if has_header else table):
        return ""
    if not has_header:
        return advice([str(number) for number in range(1, len(first) + 1)], table, options)
    names, given = set(map(column_name, first)), options.given_columns.values()
    unknown = [name for name in given if name and isinstance(name, str) and column_name(name) not in names]
    cause = f"it has no column {', '.join(map(repr, unknown))}: " if unknown else ""
    return cause + advice([cell.strip() for cell in first], rows, options)


def _is_prose(names: Sequence[str]) -> bool:
    """Tell whether none of a lone line's words could name a side, a price or a volume."""
    return not re.search("|".join(hints.LIKELY_NAMES.values()), " ".join(map(column_name, names)))
