"""Decides what a table's columns mean, for files, frames and iterables alike.

A field's column is found by the option `columns`; else by its name; else, for the fields that hold words, by
the opening rows. So no column that changes an order's meaning is silently a tag.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from engine.core.fields import Vocabulary, column_name
from engine.core.messages import BUY, CANCEL, ONLY_BOOK, SELL
from engine.core.numbers import to_number
from engine.core.options import Options
from engine.core.order_words import ACTION, ACTION_WORDS, SIDE, TIME_IN_FORCE, TYPE_WORDS
from engine.core.table_fields import FIELDS, REQUIRED
from engine.errors import OptionError
from engine.formats.tables import hints
from engine.formats.tables.cells import Rows, cells_of, count_found, find_number, is_mostly
from engine.formats.tables.hints import listed
from engine.formats.tables.settled import Settled

_BOOKING_NAMES = {"book": "bbgcode", "id": "tradeid", "time": "tradetimeutc"}  # there, a `Book` is a desk's
_NOT_KEYS = ("action", "type", "side", "id", "price", "volume")  # under their own or usual names


class Meaning(NamedTuple):
    columns: dict[str, int]  # of each field that has one
    sides: Vocabulary
    by_values: tuple[str, ...]  # the fields whose column was found that way
    note: str  # how the table was read, if any of that was a guess
    settled: Settled  # what of the columns and sides came from the rows


def decide(
    names: Sequence[str], rows: Rows, options: Options, earlier: Settled, is_booking: bool = False
) -> Meaning:
    """From the columns' names and the opening rows. Raises ValueError with the cause and the cure."""
    meaning = meaning_as_far_as_known(names, rows, options, earlier, is_booking)
    if missing := [field for field in (*REQUIRED, *["time"] * is_booking) if field not in meaning.columns]:
        raise ValueError(f"the header has no column for {', '.join(missing)}: {advice(names, rows, options)}")
    return meaning


def meaning_as_far_as_known(
    names: Sequence[str], rows: Rows, options: Options, earlier: Settled, is_booking: bool = False
) -> Meaning:
    given = options.columns or {}
    if unknown := [str(column) for column in given.values() if column and _index_of(column, names) is None]:
        raise ValueError(f"--columns names {listed(unknown)}, but the columns are {listed(names)}")
    sides = _given_sides(options.sides) if options.sides else SIDE
    columns, by_values = _found(names, rows, options, sides, earlier.columns, is_booking)
    guesses = [f"column {names[columns[field]]!r} as the {field.replace('_', ' ')}" for field in by_values]
    codes = _numbered_sides(rows, columns, earlier) if "side" in columns and not options.sides else None
    if codes:
        sides = _given_sides(codes)
        guesses.append(f"side {codes[0]} as a buy and {codes[1]} as a sell")
    if "book" not in columns and "book" not in given:
        guesses.append(f"all as one book, {ONLY_BOOK!r}")
    if "id" not in columns and "id" not in given:
        guesses.append("each order's position as its id")
    if names and names[0] == "0" and isinstance(given.get("price"), int):  # as pandas labels them
        guesses.append(f"column numbers from 1, so the price is the one labelled {names[columns['price']]}")
    left = [name for index, name in enumerate(names) if name and index not in columns.values()]
    left_over = f"Left over: {listed(left)}" if left else "No column is left over"
    sentences = [f"reading {'; '.join(guesses)}", left_over] if guesses else []
    sentences += hints.doubts(names, rows, columns, sides, options)
    note = ". ".join(sentences)
    named = named_columns(names, options, is_booking)
    shown = {
        field: index
        for field, index in columns.items()
        if named.get(field) != index or list(columns.values()).count(index) > 1
    }
    settled = Settled("", "", *(codes or ("", "")), shown)
    return Meaning(columns, sides, tuple(by_values), note[:1].lower() + note[1:], settled)


def named_columns(
    names: Sequence[str], options: Options, is_booking: bool = False, taken: Mapping[str, int] | None = None
) -> dict[str, int]:
    """The columns that are given, `taken` already, or known by their names."""
    given, keys = options.columns or {}, list(map(column_name, names))
    found = {field: _index_of(column, names) for field, column in given.items()}
    columns = {field: index for field, index in {**found, **(taken or {})}.items() if index is not None}
    for field, (own, usual, further) in FIELDS.items():
        # A second time changes no order, so it is no reason to refuse a table.
        choices = [(own,), usual, *([(name,) for name in further] if field == "time" else [further])]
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
    """The column of each key of the aggregate."""
    keys = list(map(column_name, names))
    main = {
        columns[f]
        for f in _NOT_KEYS
        if f in columns and keys[columns[f]] in (FIELDS[f].own, *FIELDS[f].usual)
    }
    indexes = {key: index for index, key in enumerate(keys) if index not in main}
    if unknown := [tag for tag in tags if tag not in indexes]:
        choices = ", ".join(filter(None, dict.fromkeys(["book", "price", *indexes])))
        raise OptionError(f"there is no {unknown[0]!r} to aggregate by: use {choices}")
    return [indexes[tag] for tag in tags]


def advice(names: Sequence[str], rows: Rows, options: Options) -> str:
    """The columns that a table has, and a `--columns` to try."""
    try:
        columns, _ = _found(names, rows, options, SIDE, {}, False)
    except ValueError:
        columns = {}
    return hints.advice(names, rows, columns, options)


def _found(
    names: Sequence[str],
    rows: Rows,
    options: Options,
    sides: Vocabulary,
    earlier: Mapping[str, int],
    is_booking: bool,
) -> tuple[dict[str, int], list[str]]:
    given = options.columns or {}
    columns, by_values = named_columns(names, options, is_booking), []
    for field in ("action", "type"):  # brokers and exchanges use both names for the side
        index = None if field in given else columns.get(field)
        if index is None or "side" in columns:
            continue
        if earlier.get("side") == index or _holds_sides(cells_of(rows, index), sides):
            columns = named_columns(names, options, is_booking, {"side": index})
            by_values += ["side"] * (field == "type")
            has_cancels = CANCEL in map(ACTION.find, set(cells_of(rows, index)))
            if field not in columns and (has_cancels or earlier.get(field) == index):
                columns[field] = index  # BUY, SELL and CANCEL in one column
    words: dict[str, Collection[str]] = {
        "side": sides.codes,
        "time_in_force": TIME_IN_FORCE.codes,
        "action": ACTION_WORDS,
        "type": TYPE_WORDS,
    }
    candidates = []
    for index in set(range(len(names))) - set(columns.values()):
        cells = Counter(cell.upper() for cell in cells_of(rows, index))
        for rank, (field, own) in enumerate(words.items()):
            allowed = ACTION.codes if field in ("action", "type") else own
            share = sum(count for word, count in cells.items() if word in allowed) / (cells.total() or 1)
            if share > 0.5 and any(word in own for word in cells):
                candidates.append((-share, -len(cells), rank, index, field))
    for field, index in [*((field, index) for *_, index, field in sorted(candidates)), *earlier.items()]:
        if field not in columns and field not in given and index not in columns.values():
            columns[field] = index
            by_values.append(field)
    return columns, by_values


def _holds_sides(cells: Sequence[str], sides: Vocabulary) -> bool:
    others = count_found(cells, lambda cell: None if ACTION.find(cell) == CANCEL else ACTION.find(cell))
    return count_found(cells, sides.find) > others


def _numbered_sides(rows: Rows, columns: Mapping[str, int], earlier: Settled) -> tuple[str, str] | None:
    """The codes of a buy and a sell, if the sides are numbers."""
    commands = [columns[field] for field in ("action", "type") if field in columns]
    orders = [
        row for row in rows if all(ACTION.find(cell) != CANCEL for n in commands for cell in row[n : n + 1])
    ]
    cells = cells_of(orders, columns["side"])
    known = (earlier.buy, earlier.sell) if earlier.buy and earlier.sell else None
    if not is_mostly(cells, find_number):
        return known
    codes = {to_number(cell) for cell in cells}
    if 0 not in codes and len(sells := codes & {-1, 2}) == 1:
        return "1", "-1" if -1 in sells else "2"
    if known and codes - {None} <= set(map(to_number, known)):
        return known
    shown = " and ".join(sorted(set(cells))[:4])
    raise ValueError(
        f"the sides are {shown}, which does not say what buys: give both codes, as --sides BUY,SELL"
    )


def _given_sides(codes: Sequence[str]) -> Vocabulary:
    """A frame with gaps has 1.0 for 1. A vocabulary ignores the letter case of ASCII words only."""
    words = {
        spelt: side
        for code, side in zip(codes, (BUY, SELL), strict=True)
        for spelt in (
            [code, f"{code}.0", f"+{code}"]
            if code.lstrip("-").isdecimal()
            else [code, code.upper(), code.lower(), code.title()]
        )
    }
    return Vocabulary("side", {**SIDE.codes, **words}, ", ".join(codes))


def _index_of(column: str | int, names: Sequence[str]) -> int | None:
    if isinstance(column, int):
        return column - 1 if column <= len(names) else None
    if not column:
        return None
    alike = [index for index, name in enumerate(names) if column_name(name) == column_name(column)]
    return names.index(column) if column in names else alike[0] if alike else None
