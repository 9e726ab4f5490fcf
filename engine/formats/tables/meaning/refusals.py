"""Tables that have a side, a price and a volume, and yet would give wrong books if read as they stand.

Each check raises a ValueError that says what was seen, and what would settle it.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from engine.formats.tables.meaning import hints
from engine.formats.tables.meaning.cells import Rows, cell_of, cells_of, find_number, is_mostly
from engine.options import Options
from engine.values.fields import Vocabulary, column_name, quoted
from engine.values.limits import MAX_TEXT_CHARACTERS
from engine.values.messages import AMEND, BUY, CANCEL, SELL
from engine.values.order_words import NEEDS_NO_TYPE, plain_word

_OUTCOME = "CANCEL|REJECT|EXPIRE"
_STATUS_WORDS = (
    "(PART|PARTLY|PARTIALLY)?(CANCELL?ED|REJECTED|EXPIRED|FILLED|EXECUTED)|PENDING.*|PARTIAL(FILL)?"
    "|OPEN|NEW|CLOSED|DONE|COMPLETED?|ACTIVE|WORKING|ACCEPTED|SUBMITTED"
)
_LEVEL_NAMES = "(is)?snapshot|updatetype|(first|last|final)?updateid"
_INSTRUMENT_NAMES = (
    "(sec|security|stock|instrument|contract|asset|product)(code|id|name|token)"
    "|stock|asset|coin|cusip|sedol|ric"
)
_CODE_NAMES = "code|stock|token|asset|sec|instr|coin"  # a column of numbers may then name instruments
FEW_WORDS = 8


def _outcome_or_blank(text: str) -> str:
    return "outcome" if re.search(_OUTCOME, plain_word(text)) else ""


# It finds every status but that of an order that did not stay.
STATUS = Vocabulary("status", {"": 0}, plain=_outcome_or_blank)


class Table(NamedTuple):
    """A table's names and opening rows, with what is known of them so far."""

    names: Sequence[str]
    rows: Rows
    columns: Mapping[str, int]
    kinds: Sequence[int | None]  # of each row
    options: Options

    def left_over(self) -> list[int]:
        return [index for index in range(len(self.names)) if index not in self.columns.values()]

    def lacks(self, field: str) -> bool:
        """Tell whether a field has no column, though the user has not said that there is none."""
        return field not in self.columns and field not in self.options.given_columns

    def option(self, **columns: int | str) -> str:
        return hints.columns_option(self.names, columns, self.options)


def check_has_orders(table: Table) -> None:
    keys = list(map(column_name, table.names))
    if "side" not in table.columns and hints.has_bids_and_asks(keys):
        raise ValueError(hints.PRICE_LEVELS.format("it has columns for bids and for asks"))
    for name, key in zip(table.names, keys, strict=True) if table.lacks("id") else ():
        if re.fullmatch(_LEVEL_NAMES, key) or (key == "level" and _repeats_levels(table, keys.index(key))):
            raise ValueError(hints.PRICE_LEVELS.format(f"it has a column {name!r} and no id"))
    changes = [row for row, kind in zip(table.rows, table.kinds, strict=True) if kind in (AMEND, CANCEL)]
    if table.lacks("id") and "price" in table.columns and len(cells_of(changes, table.columns["price"])) > 1:
        cause = hints.PRICE_LEVELS.format("its rows change or remove what is at a price, and have no id")
        raise ValueError(f"{cause}. If a column is the id after all, give {table.option(id='?')}")


def _repeats_levels(table: Table, level: int) -> bool:
    """Tell whether the rows are several snapshots. A single one can be entered as orders."""
    indexes = [level, *(table.columns[field] for field in ("side", "book") if field in table.columns)]
    places = {tuple(cell_of(row, index) for index in indexes) for row in table.rows}
    return is_mostly(cells_of(table.rows, level), find_number) and 2 * len(places) <= len(table.rows)


def status_column(table: Table, by_values: Sequence[str]) -> int | None:
    """Find a status column to watch. Raises ValueError if it shows an outcome, such as CANCELLED."""
    if "action" in table.options.given_columns:
        return None
    guessed = [table.columns["action"]] if "action" in by_values and not table.options.actions else []
    has_cancels, watched = CANCEL in table.kinds, None
    entered = [row for row, kind in zip(table.rows, table.kinds, strict=True) if kind not in NEEDS_NO_TYPE]
    for index in [*guessed, *table.left_over()]:
        words = Counter(cells_of(table.rows, index))
        if not re.search("(status|state)$", column_name(table.names[index])) and (
            index in guessed or not _are_statuses(words)
        ):
            continue
        # Where rows cancel, a status adds nothing unless the order never got in.
        for word in dict.fromkeys(cells_of(entered, index)):
            if STATUS.find(word) is None and (not has_cancels or "REJECT" in plain_word(word)):
                raise ValueError(outcomes_refusal(table, index, word, list(words)))
        if watched is None and not has_cancels and index not in guessed:
            watched = index
    return watched


def _are_statuses(words: Counter[str]) -> bool:
    if len(words) > 2 * FEW_WORDS:
        return False
    known = [word for word in words if re.fullmatch(_STATUS_WORDS, plain_word(word))]
    return 2 * sum(words[word] for word in known) > words.total()


def outcomes_refusal(table: Table, index: int, outcome: str, words: Sequence[str]) -> str:
    action = table.columns.get("action", index)
    meanings = hints.actions_option(table.options, dict.fromkeys(words[:20], "?"))
    return (
        f"column {table.names[index]!r} has the status {quoted(outcome)}, so its rows are what became of "
        f"orders, with no time of cancelling. To choose the rows, give {table.option(action=index)} "
        f"{meanings}, where each ? is add or skip. To enter them all, give "
        f"{table.option(action='' if action == index else action)}"
    )


def check_one_book(table: Table, sides: Vocabulary) -> None:
    """Raise ValueError if a left-over column seems to name instruments, which must not share a book."""
    if not table.lacks("book") or not {"side", "price"} <= table.columns.keys():
        return
    counts = {index: len(set(cells_of(table.rows, index))) for index in table.left_over()}
    repeating = [index for index, count in counts.items() if 1 < count <= len(table.rows) / 2]
    for index in sorted(repeating, key=counts.__getitem__):
        name, cells = table.names[index], cells_of(table.rows, index)
        has_names = not is_mostly(cells, find_number) or re.search(_CODE_NAMES, name.lower())
        if re.fullmatch(_INSTRUMENT_NAMES, column_name(name)):
            cause = f"it has {counts[index]:,} different values"
        elif has_names and (apart := _groups_far_apart(table, index, sides)):
            cause = f"the prices of {quoted(apart[0])} are over twice those of {quoted(apart[1])}"
        else:
            continue
        raise ValueError(book_refusal(table, index, cause))


def book_refusal(table: Table, index: int, cause: str) -> str:
    return (
        f"column {table.names[index]!r} looks like the book, and {cause}: give {table.option(book=index)}, "
        f"or {table.option(book='')} for one book"
    )


def sole_book_column(table: Table) -> tuple[int, str] | None:
    """Find a column that is named like a book and has had at most one value. A second must end the run."""
    found = []
    for index in table.left_over() if table.lacks("book") else ():
        key, values = column_name(table.names[index]), set(cells_of(table.rows, index))
        if re.fullmatch(_INSTRUMENT_NAMES, key) and len(values) <= 1:
            found.append((not values, key == "asset", index, "".join(values)))  # an asset may be a class
    *_, index, value = min(found, default=(False, False, -1, ""))
    return (index, value) if found and len(value) <= MAX_TEXT_CHARACTERS else None


def _groups_far_apart(table: Table, index: int, sides: Vocabulary) -> tuple[str, str] | None:
    """Find a dear group of rows and a cheap one. High asks beside low bids are only a wide spread."""
    prices: dict[str, list[Decimal]] = defaultdict(list)
    their_sides = defaultdict(set)
    for row in table.rows:
        price = _rough_price(cell_of(row, table.columns["price"]))
        if (group := cell_of(row, index)) and price > 0:
            prices[group].append(price)
            their_sides[group].add(sides.find(cell_of(row, table.columns["side"])))
    # Without the outer tenths, where a stray order may lie.
    spans = {
        group: (ordered[len(ordered) // 10], ordered[~(len(ordered) // 10)])
        for group, ordered in ((group, sorted(found)) for group, found in prices.items() if len(found) > 1)
    }
    for dear, (least, _) in spans.items():
        for cheap, (_, most) in spans.items():
            if least > 2 * most and (BUY in their_sides[dear] or SELL in their_sides[cheap]):
                return dear, cheap
    return None


def _rough_price(cell: str) -> Decimal:
    """Read a price before the decimal mark is known. A comma is that unless three digits follow."""
    if re.search(r",(?!\d{3}(?!\d))", cell):
        cell = cell.replace(".", "").replace(",", ".")
    number = find_number(cell)
    return number if isinstance(number, Decimal) and number < 10**10 else Decimal(0)
