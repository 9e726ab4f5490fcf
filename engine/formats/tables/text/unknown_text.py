"""What a user is told about text in which no header was found. A hint is given only if it can work."""

import re
from collections import Counter
from collections.abc import Sequence

from engine.formats.tables.meaning import hints
from engine.formats.tables.meaning.decide import advice
from engine.formats.tables.text.splitting import DELIMITERS, SPACES, splits, without_comment
from engine.options import Options
from engine.values.fields import column_name

JSON = "it is JSON: read it into a frame, and pass that to replay() or save it as CSV or Parquet"
_SHOWN_CHARACTERS = 80


def ends_in_json(line: str) -> bool:
    return line.endswith("}") and bool(re.search(r"""\{\s*["'][^"']*["']\s*:""", line))


def kind_of_text(lines: Sequence[str]) -> str:
    """Say what the lines are, if that is something which is not read. Otherwise this is empty."""
    if any(re.search(r"8=FIXT?\.\d\.\d.{1,2}9=\d", line) for line in lines):
        return "it is a log of FIX messages, which are not read: export its orders as a table"
    lines = [line for line in lines if not line.startswith("#")]
    return (
        JSON if lines and (ends_in_json(lines[0]) or 2 * sum(map(ends_in_json, lines)) > len(lines)) else ""
    )


def columns_to_try(lines: Sequence[str], options: Options) -> str:
    """The columns that the lines seem to have, and a `--columns`. Empty if they can be no table of orders."""
    lines = [line for line in lines if not line.startswith("#")]
    for table in _table_in(lines, DELIMITERS), _table_in(list(map(without_comment, lines)), SPACES):
        if table and (found := _advice_for(table, options)):
            return found
    return ""


def nothing_reads(lines: Sequence[str]) -> str:
    """Show the first line that is no comment, and the way to bring any text as a frame."""
    first = next((line for line in lines if not line.startswith("#")), None)
    if first is None:
        return "it has only comments"
    shown = first[:_SHOWN_CHARACTERS] + "..." * (len(first) > _SHOWN_CHARACTERS)
    return f"its first line is {shown!r}. {hints.AS_A_FRAME}"


def _table_in(lines: Sequence[str], delimiters: str) -> list[list[str]]:
    """The lines that have the commonest shape, as cells."""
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


def _advice_for(table: list[list[str]], options: Options) -> str:
    first, *rows = table
    has_header = not any(cell.strip().replace(".", "", 1).isdigit() for cell in first)
    if not hints.could_hold_orders(rows if has_header else table) or (
        has_header and not rows and _is_prose(first)
    ):
        return ""
    if not has_header:
        return advice([str(number) for number in range(1, len(first) + 1)], table, options)
    names, given = set(map(column_name, first)), options.given_columns.values()
    unknown = [name for name in given if name and isinstance(name, str) and column_name(name) not in names]
    cause = f"it has no column {', '.join(map(repr, unknown))}: " if unknown else ""
    return cause + advice([cell.strip() for cell in first], rows, options)


def _is_prose(names: Sequence[str]) -> bool:
    """For a line with no rows below it: whether none of its words could name a side, a price or a volume."""
    return not re.search("|".join(hints.LIKELY_NAMES.values()), " ".join(map(column_name, names)))
