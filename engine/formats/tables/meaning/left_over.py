"""Left-over columns that look as if they should change an order. They change none, so the user is told."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from engine.formats.tables.meaning import hints
from engine.formats.tables.meaning.cells import Rows, cell_of, cells_of, find_number, is_mostly
from engine.formats.tables.meaning.refusals import FEW_WORDS, Table
from engine.values.fields import column_name, is_gap_word, is_zero, quoted
from engine.values.limits import OPENING_ROWS
from engine.values.messages import AMEND
from engine.values.order_words import NEEDS_NO_TYPE, plain_word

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
_OTHER_ORDER = "orig(inal)?|old|prev(ious)?|new|target|cancel(l?ed)?|replaced?|maker|taker|resting|ref"
_ID_NAMES = (
    rf".*ord(er)?(id|ref(erence)?|no|nr|num(ber)?|key|uu?id).*|({_OTHER_ORDER})(id|oid|ref|order)"
    "|oid|order|ref(erence)?(no|num(ber)?)?"
)
_NO_TERM_OF_AN_ORDER = "fee|commission|tick|volatil"
_CHANGES = "CANCEL|DELETE|REMOVE|AMEND|MODIF|REPLACE|EXECUT|FILL"
_LONGEST_WORD = 20


class _HiddenAction(NamedTuple):
    """A column whose word changes when an id recurs, as a log's action does."""

    is_sure: bool
    column: int
    said: str  # what was seen, and the option that would read it


def check_no_hidden_action(table: Table) -> None:
    """Raise ValueError if a left-over column is surely the action."""
    for found in _hidden_actions(table):
        if found.is_sure:
            raise ValueError(f"column {found.said}")


def doubts(table: Table) -> Iterator[str]:
    """Yield a sentence for each left-over column that looks like a field, with the option to read it."""
    actions = {found.column: found.said for found in _hidden_actions(table)}
    settled = {*table.columns, *table.options.given_columns}
    for index in table.left_over():
        name, cells = table.names[index], cells_of(table.rows, index)
        if column_name(name) in table.options.tags:
            continue
        told = _field_told_by(name, set(cells), settled)
        if told is None and index in actions:
            yield f"Column {actions[index]}"
        elif told is not None or (told := _term_named_by(table, name, cells)) is not None:
            cure = f": if it is the {told.replace('_', ' ')}, give {table.option(**{told: index})}"
            yield f"Column {name!r} is only a tag, and changes no order{cure if told else ''}"


def _field_told_by(name: str, values: set[str], settled: set[str]) -> str | None:
    """Name the field that a tag looks like. Gives "" if it changes orders in a way that no field takes."""
    for field, pattern in _TELLING_NAMES.items():
        if field not in settled and re.fullmatch(pattern, column_name(name)) and any(map(_is_set, values)):
            return field
    words = {column_name(value) for value in values if value[0].isalpha() and len(value) < _LONGEST_WORD}
    for field, pattern in _TELLING_WORDS.items():
        if field not in settled and any(re.fullmatch(pattern, word) for word in words):
            return field
    return None


def _term_named_by(table: Table, name: str, cells: Sequence[str]) -> str | None:
    """Name the field of a column named like an id, a price or a volume; "" if no field takes it."""
    key, values = column_name(name), list(filter(_is_set, cells))
    if not values and len(table.rows) < OPENING_ROWS:  # in a longer table, values may yet come
        return None
    if re.fullmatch(_ID_NAMES, key):
        is_anothers = "id" in table.columns and re.match(_OTHER_ORDER, key) and key != "ref"
        return "" if is_anothers else _unless_given(table, "id")
    if re.search(_NO_TERM_OF_AN_ORDER, key) or (values and not is_mostly(values, find_number)):
        return None
    for field in "price", "volume":
        if re.search(hints.LIKELY_NAMES[field], key):
            if re.search("new|amend|modif|replace|update", key) and f"new_{field}" not in table.columns:
                return f"new_{field}"
            could_be = hints.could_be(field, key, values) and not re.search("cancel|trade|old|prev", key)
            return _unless_given(table, field) if could_be else ""
    return None


def _unless_given(table: Table, field: str) -> str | None:
    """Offer a field only if `--columns` has not named its column: that user has seen the others."""
    return None if field in table.options.given_columns else field


def _is_set(cell: str) -> bool:
    return not (is_gap_word(cell) or is_zero(cell) or cell.lower() in ("false", "f", "no", "n"))


def _hidden_actions(table: Table) -> Iterator[_HiddenAction]:
    """Find the left-over columns that have one word in an order's first row, and others in later ones."""
    if not table.lacks("action") or any(kind in (AMEND, *NEEDS_NO_TYPE) for kind in table.kinds):
        return
    words = {index: set(cells_of(table.rows, index)) for index in table.left_over()}
    few = [index for index, found in words.items() if 1 < len(found) <= FEW_WORDS]
    for key, firsts, repeats in _repeated_orders(table) if few else ():
        for index in few:
            ((word, count),) = Counter(cell_of(row, index) for row in firsts).most_common(1)
            later = [cell for row in repeats if (cell := cell_of(row, index)) != word]
            is_sure = (
                (len(later) >= 5 or any(re.search(_CHANGES, plain_word(cell)) for cell in later))
                and (count >= 0.7 * len(firsts) and len(later) >= 0.9 * len(repeats))
                and ("id" in table.columns or len(firsts) > FEW_WORDS)
            )
            is_likely = 2 * count > len(firsts) and 2 * len(later) >= len(repeats) and index != key
            if is_sure or (is_likely and max(map(len, words[index])) < _LONGEST_WORD):
                said = (
                    f"{table.names[index]!r} seems to say what rows do, since an order's first row has "
                    f"{quoted(word)} there and a later one {quoted(later[0])}: "
                    f"give {table.option(action=index, id=key)}"
                )
                yield _HiddenAction(is_sure, index, said)


def _repeated_orders(table: Table) -> Iterator[tuple[int, Rows, Rows]]:
    """Yield each column that is or could be the id, with each order's first row and the other rows."""
    book, price, has_id = table.columns.get("book", -1), table.columns.get("price", -1), "id" in table.columns
    for key in [table.columns["id"]] if has_id else table.left_over():
        firsts: dict[tuple[str, str], Sequence[str]] = {}
        repeats, same_price = [], 0
        for row in filter(lambda row: cell_of(row, key), table.rows):
            if (first := firsts.setdefault((cell_of(row, book), cell_of(row, key)), row)) is not row:
                repeats.append(row)
                same_price += cell_of(row, price) in (cell_of(first, price), "", "0")
        could_be_ids = len(firsts) > FEW_WORDS or len(firsts) >= max(len(repeats), 2)
        if repeats and (has_id or (could_be_ids and 2 * same_price > len(repeats))):
            yield key, list(firsts.values()), repeats
