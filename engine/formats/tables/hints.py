"""What a user is told about a table that is refused, or that may not have been read as it was meant.

Nothing here decides how a row is read.
"""

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence

from engine.core.fields import Vocabulary, column_name, is_gap_word, is_zero, visible
from engine.core.options import Options
from engine.core.order_words import ACTION, TIME_IN_FORCE, TYPE
from engine.core.table_fields import REQUIRED
from engine.formats.tables.cells import Rows, cells_of, count_found, find_number, is_mostly

_MOST_LISTED = 30
_LIKELY_NAMES = {
    "side": "side|buy|sell|dir|^bs$|^action$|^type$",
    "price": "price|px|prc|limit|lmt|rate",
    "volume": "qty|quantity|vol|size|amount|shares|lots|units",
}
# Of a price or a volume that is not the order's own.
_UNLIKELY_NAMES = (
    "av(era)?g|exec|fill|cum|leaves|remain|last|stop|aux|trigger|ice|display|visible|total|fee|quote|new|min"
)
# Names and words that other systems use for what changes an order, by the field that could take them.
_TELLING_NAMES = {
    "stop_price": "auxprice|stop|stoplevel|trigger(px)?",
    "peak": "iceberg(qty|size|quantity)?|maxfloor|(display|visible|disclosed|peak)(qty|quantity|size|volume)",
    "": "(is)?(postonly|ioc|fok|aon|allornone|hidden)|is(market|cancel|stop)|execinst|minqty|origclordid",
}
_TELLING_WORDS = {
    "action": "cancel|delete|amend|modify|replace",
    "type": "market|mkt|stop|stp|stop(limit|loss|market)",
    "time_in_force": "ioc|fok|immediateorcancel|fillorkill|postonly",
}


def listed(names: Sequence[str]) -> str:
    shown = [visible(" ".join(name.split())[:40]) for name in names if name]
    return ", ".join(shown[:_MOST_LISTED]) + (", ..." if len(shown) > _MOST_LISTED else "")


def columns_option(names: Sequence[str], columns: Mapping[str, int | None]) -> str:
    """As it would be typed. None stands for a column that the user must choose."""
    # The option takes a number for a position, whatever the column's name.
    by_number = any(index is not None and names[index].isdecimal() for index in columns.values())
    text = ",".join(
        f"{field}={'COLUMN' if index is None else index + 1 if by_number else ' '.join(names[index].split())}"
        for field, index in columns.items()
    )
    return "--columns " + visible(text if re.fullmatch(r"[\w=,]+", text) else shlex.quote(text))


def advice(names: Sequence[str], rows: Rows, columns: Mapping[str, int], options: Options) -> str:
    """The columns that a table has, and a `--columns` to try. `columns` are those that were found."""
    if not names:
        return "it has no columns"
    has_header = not all(name.isdecimal() for name in names)
    tried: dict[str, int | None] = {
        field: index for field, index in columns.items() if not has_header or field in (options.columns or {})
    }
    tried |= _likely_columns(names, rows, columns)
    more = " and ".join(f"{field}=" for field in ("book", "id") if field not in columns)
    have = (
        f"its columns are {listed(names)}"
        if has_header
        else f"it has {len(names)} columns, which count from 1, and no header"
    )
    return f"{have}. Try {columns_option(names, tried)}" + (
        f", with {more} if it has such columns" if more else ""
    )


def _likely_columns(names: Sequence[str], rows: Rows, columns: Mapping[str, int]) -> dict[str, int | None]:
    """For each required field that has none."""
    free = {n: column_name(name) for n, name in enumerate(names) if name and n not in columns.values()}
    likely: dict[str, int | None] = {field: None for field in REQUIRED if field not in columns}
    for field in likely:
        named = [index for index, key in free.items() if re.search(_LIKELY_NAMES[field], key)]
        if named:
            likely[field] = best = min(named, key=lambda n: bool(re.search(_UNLIKELY_NAMES, free[n])))
            del free[best]
    numbers = [index for index in free if is_mostly(cells_of(rows, index), find_number)]
    if likely.get("side", 0) is None:
        for index in numbers:
            if set(cells_of(rows, index)) == {"1", "-1"}:
                likely["side"] = index
        numbers = [index for index in numbers if index != likely["side"]]
    # Ids and times come early in a row. Prices have places more often than volumes, and else more digits.
    wanted = [field for field in ("price", "volume") if likely.get(field, 0) is None]
    numbers = numbers[max(len(numbers) - len(wanted), 0) :]
    numbers.sort(key=lambda index: _likeness_to_a_price(cells_of(rows, index)), reverse=True)
    return likely | dict(zip(wanted, numbers, strict=False))


def _likeness_to_a_price(cells: Sequence[str]) -> tuple[bool, int]:
    return any(re.search(r"\.|,\d\d?\b", cell) for cell in cells), min(map(len, cells))


def doubts(
    names: Sequence[str], rows: Rows, columns: Mapping[str, int], sides: Vocabulary, options: Options
) -> Iterator[str]:
    """Sentences about columns that do not hold what their names say, and tags that look like more."""
    given = options.columns or {}
    for field, words in ("side", sides), ("action", ACTION), ("type", TYPE), ("time_in_force", TIME_IN_FORCE):
        cells = cells_of(rows, columns[field]) if field in columns else []
        if len(cells) < 2 or count_found(cells, words.find):
            continue
        if field == "side":
            yield (
                f"The sides are {listed(sorted(set(cells))[:4])}: give the two codes, as --sides BUY,SELL, "
                "or name another column with --columns side=COLUMN"
            )
        elif columns[field] != columns.get("side"):
            yield (
                f"Column {names[columns[field]]!r} holds no {words.field} that is known: name another with "
                f"--columns {field}=COLUMN, or none with --columns {field}="
            )
    for index, name in enumerate(names):
        if index in columns.values() or column_name(name) in options.tags:
            continue
        values = set(cells_of(rows, index))
        if (told := _field_told_by(name, values, {*columns, *given})) is not None:
            cure = f": if it is the {told.replace('_', ' ')}, give {columns_option(names, {told: index})}"
            yield f"Column {name!r} is only a tag, and changes no order{cure if told else ''}"


def _field_told_by(name: str, values: set[str], settled: set[str]) -> str | None:
    """The field that a tag looks like; "" if it is something that no field takes."""
    for field, pattern in _TELLING_NAMES.items():
        if field not in settled and re.fullmatch(pattern, column_name(name)) and any(map(_is_set, values)):
            return field
    words = {column_name(value) for value in values if value[0].isalpha() and len(value) < 20}
    for field, pattern in _TELLING_WORDS.items():
        if field not in settled and any(re.fullmatch(pattern, word) for word in words):
            return field
    return None


def _is_set(cell: str) -> bool:
    return not (is_gap_word(cell) or is_zero(cell) or cell.lower() in ("false", "f", "no", "n"))
