"""Decides what a table means, for files, frames and iterables alike: its columns, and what its rows do."""

from collections.abc import Sequence
from typing import NamedTuple

from engine.formats.common.settled import Settled
from engine.formats.feeds import mbo_columns
from engine.formats.tables.meaning import hints, left_over, refusals
from engine.formats.tables.meaning.actions import Actions
from engine.formats.tables.meaning.cells import Rows, cells_of
from engine.formats.tables.meaning.columns import find_columns, index_of, named_columns
from engine.formats.tables.meaning.hints import listed
from engine.formats.tables.meaning.sides import given_sides, numbered_sides
from engine.options import Options
from engine.values.fields import Vocabulary, column_name
from engine.values.messages import CANCEL, ONLY_BOOK
from engine.values.order_words import CLEARS, PRINTS, SIDE, SKIPS
from engine.values.table_fields import REQUIRED

# What a table's rows are. `_cells.pxd` has the same codes.
ORDERS, EVENTS, MBO_RECORDS, ORDERS_AND_EVENTS = range(4)
_SIDELESS = (CANCEL, SKIPS, PRINTS, CLEARS)


class Meaning(NamedTuple):
    holds: int
    names: Sequence[str]
    columns: dict[str, int]  # of each field that has one
    sides: Vocabulary = SIDE
    must_say: bool = False  # an empty action is a fault, and no new order
    sign: str = ""  # the word that showed that it holds events
    note: str = ""  # how the table was read, if the user did not say all of that
    settled: Settled = Settled()  # the part of this that the opening rows showed


def decide(names: Sequence[str], rows: Rows, options: Options, earlier: Settled, format: str) -> Meaning:
    """Settle a table's meaning from its names and opening rows, or raise ValueError with a cure."""
    given, is_booking = options.given_columns, format == "booking"
    if not (given or options.actions) and (fixed := mbo_columns(names)):
        return Meaning(MBO_RECORDS, names, fixed)
    if unknown := [str(column) for column in given.values() if column and index_of(column, names) is None]:
        raise ValueError(f"--columns names {listed(unknown)}, but the columns are {listed(names)}")
    sides = given_sides(options.side_codes) if options.sides else SIDE
    columns, by_values = find_columns(names, rows, options, sides, earlier.columns, is_booking)
    # In a column that is named so, a gap is more likely a fault than a new order.
    has_action = "action" in columns and format != "messages"
    must_say = has_action and ("action" in given or column_name(names[columns["action"]]) == "action")
    actions = Actions(columns, sides, options, must_say, is_booking)
    table = refusals.Table(names, rows, columns, actions.kinds(rows), options)

    refusals.check_has_orders(table)
    missing = [field for field in (*REQUIRED, *["time"] * is_booking) if field not in columns]
    if missing and format != "messages":  # a cancel needs none of them, and a later message may have them
        raise ValueError(f"the header has no column for {', '.join(missing)}: {advice(names, rows, options)}")
    if options.actions and rows and not {"action", "type"} & columns.keys() and format != "messages":
        raise ValueError(
            "--actions gives words, but no column is the action: name it with --columns action=?"
        )
    if "action" not in by_values:  # one found by its words may be a status, so check for that first
        actions.check_known(names, rows)
    status = None if is_booking else refusals.status_column(table, by_values)
    if "action" in by_values:
        actions.check_known(names, rows)
    left_over.check_no_hidden_action(table)
    holds, sign = _what_it_holds(actions, rows, options, earlier, is_booking)
    holds_events = holds == EVENTS
    guesses = [f"column {names[columns[field]]!r} as the {field.replace('_', ' ')}" for field in by_values]
    codes = None
    if "side" in columns and not options.sides:
        sided = [row for row, kind in zip(rows, table.kinds, strict=True) if kind not in _SIDELESS]
        if codes := numbered_sides(cells_of(sided, columns["side"]), earlier):
            sides = given_sides(codes)
            guesses.append(f"side {codes[0]} as a buy and {codes[1]} as a sell")
    refusals.check_one_book(table, sides)
    buy, sell = codes or ("", "")
    shown = _shown_by_rows(table, is_booking)
    settled = Settled(buy=buy, sell=sell, columns=shown, holds_events=holds_events)
    watched = {} if status is None or holds_events else {"status": status}
    if sole := refusals.sole_book_column(table):
        watched["sole_book"] = sole[0]
        settled = settled._replace(sole_book=earlier.sole_book or sole[1])
    note = _note(table, sides, guesses)
    return Meaning(holds, names, columns | watched, sides, must_say, sign, note, settled)


def _what_it_holds(
    actions: Actions, rows: Rows, options: Options, earlier: Settled, is_booking: bool
) -> tuple[int, str]:
    """Tell whether a table holds orders or events, and which word, if any, showed events."""
    sign = actions.sign_of_events(rows)
    if options.match and not is_booking:
        return ORDERS_AND_EVENTS, ""
    if not (options.events or sign or earlier.holds_events):
        return ORDERS, ""
    if is_booking:
        raise ValueError("the booking format holds orders, and takes no events")
    actions.check_events(rows, sign)
    return EVENTS, sign


def advice(names: Sequence[str], rows: Rows, options: Options) -> str:
    """Describe a table's columns, and offer a `--columns` to try."""
    try:
        columns = find_columns(names, rows, options, SIDE, {}, False).columns
    except ValueError:
        columns = {}
    return hints.advice(names, rows, columns, options)


def _shown_by_rows(table: refusals.Table, is_booking: bool) -> dict[str, int]:
    named, indexes = named_columns(table.names, table.options, is_booking), list(table.columns.values())
    return {field: n for field, n in table.columns.items() if named.get(field) != n or indexes.count(n) > 1}


def _note(table: refusals.Table, sides: Vocabulary, guesses: list[str]) -> str:
    names, rows, columns, _, options = table
    if table.lacks("book"):
        guesses.append(f"all as one book, {ONLY_BOOK!r}")
    if table.lacks("id"):
        guesses.append("each order's position as its id")
    if names and names[0] == "0" and isinstance(options.given_columns.get("price"), int):  # pandas' labels
        guesses.append(f"column numbers from 1, so the price is the one labelled {names[columns['price']]}")
    left = [names[index] for index in table.left_over() if names[index]]
    tags = f"Left over: {listed(left)}" if left else "No column is left over"
    sentences = [f"reading {'; '.join(guesses)}", tags] if guesses else []
    note = ". ".join([*sentences, *hints.doubts(names, rows, columns, sides), *left_over.doubts(table)])
    return note[:1].lower() + note[1:]
