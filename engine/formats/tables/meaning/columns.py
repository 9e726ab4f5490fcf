"""Finds the column of each field.

That is the one that the option `columns` gives; else one known by its name; else, for the fields that hold
words, one known by the opening rows. So no column that changes an order's meaning is silently a tag.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from engine.errors import OptionError
from engine.formats.tables.meaning import hints
from engine.formats.tables.meaning.cells import Rows, cells_of, count_found
from engine.options import Options
from engine.values.fields import Vocabulary, column_name, in_capitals
from engine.values.messages import CANCEL
from engine.values.order_words import (
    ACTION,
    ACTION_WORDS,
    FURTHER_ACTION_WORDS,
    NEEDS_NO_TYPE,
    NEW,
    TIME_IN_FORCE,
    TYPE_WORDS,
    WEAK_SIDE,
    plain_word,
)
from engine.values.table_fields import FIELDS

_BOOKING_NAMES = {"book": "bbgcode", "id": "tradeid", "time": "tradetimeutc"}  # its `Book` is no instrument
_NOT_KEYS = ("action", "type", "side", "id", "price", "volume")  # under their own or usual names
_VAGUE_BOOK_NAMES = ("market", "security", "contract", "product")  # each may also be a kind of instrument
# These make a column the action whatever its words, unless another column is plainly that.
_ACTION_NAMES = (
    *("eventtype", "event", "msgtype", "messagetype", "actiontype", "orderaction", "orderevent", "eventname"),
    *("updateaction", "mdupdateaction", "exectype", "requesttype", "command", "cmd", "operation", "op"),
)
_ADDS = {word for word, code in {**ACTION_WORDS, **FURTHER_ACTION_WORDS}.items() if code == NEW}
_TYPES = set(map(plain_word, TYPE_WORDS))


class Found(NamedTuple):
    columns: dict[str, int]  # of each field that has one
    by_values: list[str]  # the fields whose column was found that way


def find_columns(
    names: Sequence[str],
    rows: Rows,
    options: Options,
    sides: Vocabulary,
    earlier: Mapping[str, int],
    is_booking: bool,
) -> Found:
    given, sides = options.given_columns, plain_sides(sides, options)
    columns, by_values = named_columns(names, options, is_booking), []
    for field in ("action", "type"):  # brokers and exchanges use both names for the side
        index = None if field in given else columns.get(field)
        if index is None or "side" in columns:
            continue
        if earlier.get("side") == index or _holds_sides(cells_of(rows, index), sides):
            columns = named_columns(names, options, is_booking, {"side": index})
            by_values += ["side"] * (field == "type")
            words = set(map(plain_word, cells_of(rows, index)))
            has_others = words & _given_words(options) or any(ACTION.find(w) in NEEDS_NO_TYPE for w in words)
            if field not in columns and (has_others or earlier.get(field) == index):
                columns[field] = index  # BUY, SELL and CANCEL in one column
    left = [index for index in range(len(names)) if index not in columns.values()]
    for field, index in [*_by_words(rows, left, sides, options), *earlier.items()]:
        if field not in columns and field not in given and index not in columns.values():
            columns[field] = index
            by_values.append(field)
    if "action" not in given and (index := _named_action(names, rows, columns)) is not None:
        columns["action"] = index
    by_values = [f for f in by_values if f != "action" or column_name(names[columns[f]]) not in _ACTION_NAMES]
    return Found(columns, by_values)


def plain_sides(sides: Vocabulary, options: Options) -> Vocabulary:
    """Keep the words that show a side in any column: all but `A`, unless `--sides` gives that."""
    weak = "" if WEAK_SIDE in options.side_codes else WEAK_SIDE
    return sides._replace(codes={word: side for word, side in sides.codes.items() if word != weak})


def named_columns(
    names: Sequence[str], options: Options, is_booking: bool = False, taken: Mapping[str, int] | None = None
) -> dict[str, int]:
    """Find the columns that are given, `taken` already, or known by their names."""
    given, keys = options.given_columns, list(map(column_name, names))
    found = {field: index_of(column, names) for field, column in given.items()}
    columns = {field: index for field, index in {**found, **(taken or {})}.items() if index is not None}
    for field, (own, usual, further) in FIELDS.items():
        # A second time changes no order, so it is no reason to refuse a table.
        choices = [(own,), usual, *([(name,) for name in further] if field == "time" else [further])]
        if field == "book":
            choices[2:] = _further_book_names(further, keys)
        if is_booking and field in _BOOKING_NAMES:
            choices.insert(0, (_BOOKING_NAMES[field],))
        for choice in choices if field not in given and field not in columns else ():
            indexes = [
                index for index, key in enumerate(keys) if key in choice and index not in columns.values()
            ]
            if len(indexes) > 1 and field != "time":
                cures = " or ".join(hints.columns_option(names, {field: index}) for index in indexes[:3])
                raise ValueError(
                    f"columns {' and '.join(keys[index] for index in indexes)} could each be the {field}: "
                    f"name just one of them {own!r}, or give {cures}"
                )
            if indexes:
                columns[field] = indexes[0]
                break
    return columns


def key_columns(names: Sequence[str], columns: Mapping[str, int], tags: Sequence[str]) -> list[int]:
    """Find the column of each key of the aggregate."""
    keys = list(map(column_name, names))
    main = {n for f, n in columns.items() if f in _NOT_KEYS and keys[n] in (FIELDS[f].own, *FIELDS[f].usual)}
    indexes = {key: index for index, key in enumerate(keys) if index not in main}
    if unknown := [tag for tag in tags if tag not in indexes]:
        choices = ", ".join(filter(None, dict.fromkeys(["book", "price", *indexes])))
        raise OptionError(f"there is no {unknown[0]!r} to aggregate by: use {choices}")
    return [indexes[tag] for tag in tags]


def index_of(column: str | int, names: Sequence[str]) -> int | None:
    if isinstance(column, int):
        return column - 1 if column <= len(names) else None
    if not column:
        return None
    alike = [index for index, name in enumerate(names) if column_name(name) == column_name(column)]
    return names.index(column) if column in names else alike[0] if alike else None


def _further_book_names(further: Sequence[str], keys: Sequence[str]) -> list[tuple[str, ...]]:
    """Group the further names of a book's column, the strongest claim first."""
    symbols = tuple(key for key in keys if "symbol" in key or "ticker" in key)
    clear = tuple(name for name in further if name not in _VAGUE_BOOK_NAMES)
    return [clear, symbols if len(symbols) == 1 else (), _VAGUE_BOOK_NAMES]


def _given_words(options: Options) -> set[str]:
    return set(map(plain_word, options.given_actions))


def _holds_sides(cells: Sequence[str], sides: Vocabulary) -> bool:
    others = count_found(cells, lambda cell: None if ACTION.find(cell) == CANCEL else ACTION.find(cell))
    return count_found(cells, sides.find) > others


def _by_words(
    rows: Rows, indexes: Sequence[int], sides: Vocabulary, options: Options
) -> list[tuple[str, int]]:
    """Pair each field with each column that mostly holds its words, the likeliest first."""
    candidates = []
    for index in indexes:
        cells = Counter(cells_of(rows, index))
        for rank, (field, words, fits) in enumerate(_fields_for(cells, sides, _given_words(options))):
            share = sum(count for cell, count in cells.items() if fits(cell)) / (cells.total() or 1)
            if words and share > 0.5:
                candidates.append((-share, -len(set(map(in_capitals, cells))), rank, index, field))
    return [(field, index) for *_, index, field in sorted(candidates)]


def _fields_for(
    cells: Counter[str], sides: Vocabulary, given: set[str]
) -> Iterator[tuple[str, object, Callable[[str], bool]]]:
    """Yield each field of words, the cells that show it, and a test of whether a cell fits it."""
    words = {cell: plain_word(cell) for cell in cells if cell[0].isalpha() or given}
    for field, own in ("side", sides), ("time_in_force", TIME_IN_FORCE):
        known = {cell for cell in cells if own.find(cell) is not None}
        yield field, known, known.__contains__
    known = {cell for cell, word in words.items() if word in ACTION.codes or word in given}
    plain = set(words.values())
    # Many a column holds small numbers, so those show the action only by the column's name.
    telling = {*ACTION_WORDS, *_ADDS, *(word for word in given if word[:1].isalpha())}
    yield "action", plain & telling, known.__contains__
    yield "type", plain & _TYPES, known.__contains__


def _named_action(names: Sequence[str], rows: Rows, columns: Mapping[str, int]) -> int | None:
    type_words = set(map(plain_word, cells_of(rows, columns["type"]))) if "type" in columns else set()
    if "action" in columns or type_words & {*ACTION_WORDS, *FURTHER_ACTION_WORDS}:
        return None
    keys = {column_name(name): index for index, name in enumerate(names) if index not in columns.values()}
    return next((keys[name] for name in _ACTION_NAMES if name in keys and cells_of(rows, keys[name])), None)
