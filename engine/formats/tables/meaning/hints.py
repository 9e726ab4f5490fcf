"""What a user is told about a table that is refused, or that may not have been read as it was meant.

Nothing here decides how a row is read.
"""

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from engine.formats.tables.meaning.cells import Rows, cell_of, cells_of, count_found, find_number, is_mostly
from engine.options import Options
from engine.values.fields import Vocabulary, column_name, quoted, visible
from engine.values.order_words import MEANINGS, TIME_IN_FORCE, plain_word
from engine.values.table_fields import REQUIRED

_MOST_LISTED = 30
_MOST_SIDE_WORDS = 10  # that column may hold actions too
PRICE_LEVELS = "it is a table of price levels, since {}: it has no single orders to replay"
NO_HEADER = "it has no header, and "
AS_A_FRAME = (
    "To replay it, read it into a data frame with the columns side, price and volume, and pass that to "
    "replay() or save it as CSV or Parquet"
)
MEANINGS_TO_CHOOSE = f"where each ? is {', '.join(MEANINGS)}, or an order type such as limit"
LIKELY_NAMES = {
    "side": "side|direction|^dir$|buy.?sell|^bs(flag)?$|^is(buy|bid)(order)?$|bidask",
    "price": "price|px|prc",
    "volume": "qty|quantity|vol|size|amount|shares|lots|units",
}
_NUMBER = (
    r"[^\w:]*(?:[A-Z]{1,2}\$)?\d[\d.,'\u2019\s]*(?:[eE][-+]?\d+)?\W*"  # in any style, and with any currency
)
# Of a price or a volume that is not the order's own.
_UNLIKELY_NAMES = (
    "av(era)?g|exec|fill|cum|leaves|remain|last|stop|aux|trigger|ice|display|visible|total|fee|quote|new|min"
)


def listed(names: Sequence[str]) -> str:
    shown = [visible(" ".join(name.split())[:40]) for name in names if name]
    return ", ".join(shown[:_MOST_LISTED]) + (", ..." if len(shown) > _MOST_LISTED else "")


def columns_option(
    names: Sequence[str], columns: Mapping[str, int | str], options: Options | None = None
) -> str:
    """Spell a `--columns` that adds to the one given. A column is an index, "?" or ""."""
    given = options.given_columns if options else {}
    # The option takes a number for a position, whatever the column's name.
    by_number = any(isinstance(index, int) and names[index].isdecimal() for index in columns.values())
    spelt = {
        field: index if isinstance(index, str) else index + 1 if by_number else " ".join(names[index].split())
        for field, index in columns.items()
    }
    return _typed("--columns", {**given, **spelt})


def actions_option(options: Options, meanings: Mapping[str, str]) -> str:
    """Spell an `--actions` that adds these meanings to the ones given."""
    new = {plain_word(word): word for word in reversed(list(meanings))}
    kept = {word: meaning for word, meaning in options.given_actions.items() if plain_word(word) not in new}
    return _typed("--actions", kept | {word: meanings[word] for word in meanings if word in new.values()})


def _typed(flag: str, values: Mapping[str, object]) -> str:
    text = ",".join(f"{key}={value}" for key, value in values.items())
    return flag + " " + visible(text if re.fullmatch(r"[-.?=,\w]+", text) else shlex.quote(text))


def has_bids_and_asks(keys: Sequence[str]) -> bool:
    sides = {match[0] for key in keys if (match := re.search("bid|ask|offer", key)) and "bidask" not in key}
    return "bid" in sides and len(sides) > 1


def could_hold_orders(rows: Rows) -> bool:
    """Tell whether some `--columns` could work: two columns have numbers, and a third has few values."""
    columns = [cells for index in range(max(map(len, rows), default=0)) if (cells := cells_of(rows, index))]
    numbers = {n for n, cells in enumerate(columns) if is_mostly(cells, partial(re.fullmatch, _NUMBER))}
    sides = [n for n, cells in enumerate(columns) if len(set(cells)) <= _MOST_SIDE_WORDS]
    return not rows or any(len(numbers - {side}) >= 2 for side in sides)


def advice(names: Sequence[str], rows: Rows, columns: Mapping[str, int], options: Options) -> str:
    """Describe a table's columns, and offer a `--columns` to fill in. `columns` are those found."""
    if not names:
        return "it has no columns"
    if "side" not in columns and has_bids_and_asks(list(map(column_name, names))):
        return PRICE_LEVELS.format("it has columns for bids and for asks")
    has_header = not all(name.isdecimal() for name in names)
    tried: dict[str, int | str] = {} if has_header else dict(columns)
    tried |= _settled_by_names(names, rows, columns)
    shown = [
        f"{listed([name])} {quoted(cell_of(rows[0], index))}" if rows else listed([name])
        for index, name in enumerate(names[:_MOST_LISTED])
        if name
    ]
    have = "its columns" + (", with the first row," if rows else "") + " are"
    have = have if has_header else f"{NO_HEADER}its first row, by column, is"
    more = ", ".join(field for field in ("book", "id", "action") if field not in columns)
    unknown = " with a column for each ?" if "?" in tried.values() else ""
    have = f"{have} {', '.join(shown)}{', ...' * (len(names) > _MOST_LISTED)}"
    if not could_hold_orders(rows):
        return f"{have}. No three of them could be a side, a price and a volume. {AS_A_FRAME}"
    sound = _sound(options, names)
    if not (tried or sound):
        return f"{have}. {'Leave out --columns' if options.columns else AS_A_FRAME}"
    option = columns_option(names, tried, options._replace(columns=sound))
    return f"{have}. Try {option}{unknown}" + (f" (name these too if it has them: {more})" if more else "")


def _sound(options: Options, names: Sequence[str]) -> dict[str, str | int]:
    """Keep those of the given columns that the table has."""
    keys = {"", *map(column_name, names), *map(str, range(1, len(names) + 1))}
    return {field: name for field, name in options.given_columns.items() if column_name(str(name)) in keys}


def _settled_by_names(names: Sequence[str], rows: Rows, columns: Mapping[str, int]) -> dict[str, int | str]:
    """Propose for each required field with no column the only one that could be it, or else "?"."""
    free = {n: column_name(name) for n, name in enumerate(names) if name and n not in columns.values()}
    settled: dict[str, int | str] = {}
    for field in (field for field in REQUIRED if field not in columns):
        likely = [index for index, key in free.items() if could_be(field, key, cells_of(rows, index))]
        settled[field] = likely[0] if len(likely) == 1 else "?"
        free = {index: key for index, key in free.items() if index != settled[field]}
    return settled


def could_be(field: str, key: str, cells: Sequence[str]) -> bool:
    rest, matches = re.subn(LIKELY_NAMES[field], " ", key)
    if field == "side":
        return bool(matches) or set(cells) == {"1", "-1"}
    has_numbers = not cells or is_mostly(cells, find_number)
    return bool(matches) and has_numbers and not re.search(_UNLIKELY_NAMES, rest)


def doubts(names: Sequence[str], rows: Rows, columns: Mapping[str, int], sides: Vocabulary) -> Iterator[str]:
    """Yield a sentence for each column that does not hold what its name says."""
    for field, words in ("side", sides), ("time_in_force", TIME_IN_FORCE):
        cells = cells_of(rows, columns[field]) if field in columns else []
        if len(cells) < 2 or count_found(cells, words.find):
            continue
        if field == "side":
            yield (
                f"The sides are {listed(sorted(set(cells))[:4])}: give the two codes, as --sides BUY,SELL, "
                "or name another column with --columns side=?"
            )
        else:
            yield (
                f"Column {names[columns[field]]!r} holds no {words.field} that is known: name another with "
                f"--columns {field}=?, or none with --columns {field}="
            )
