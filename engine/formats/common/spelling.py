"""What a Python reader tells the compiled scanner about its input, and what it hears back."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from engine.core.table_fields import FIELDS

# How cells are found. `_cells.pxd` has the same codes, as it has for the two lists below.
XML, DELIMITED, LINES, NUMERIC, ARROW, ITCH, DBN, MBO_CSV = range(8)
# Where a new order's id comes from.
GIVEN_IDS, POSITION_IDS, LINE_IDS = range(3)
NO_TIMES, ANY_TIMES, BOOKING_TIMES = range(3)


class Spelling(NamedTuple):
    """The scanner reads only the messages that it is sure of with this. The reader has the last word."""

    syntax: int
    columns: Sequence[int] = ()  # for each field its column, or -1
    tag_columns: Sequence[int] = ()
    width: int = 0  # of a row
    widest: int = 0  # a row may have empty cells up to this width
    delimiter: str = ","
    words: Sequence[Mapping[str, int]] = ()  # of the action, type, time in force and side
    ids: int = GIVEN_IDS
    times: int = NO_TIMES
    day_number: Callable[[str], int | None] | None = None
    decimal_mark: str = "."  # empty while it is unknown
    # Whether a price, and a volume, such as 1.250 may be taken with that mark.
    takes_three_places: tuple[bool, bool] = (True, True)
    rounds: bool = False  # the warning that prices are rounded has been given
    signed_prices: bool = False
    volume_places: int = 0
    feed: Any = None  # what a feed's reader and scanner share


def columns_of(columns: Mapping[str, int]) -> tuple[int, ...]:
    return tuple(columns.get(field, -1) for field in FIELDS)


class Scan(NamedTuple):
    """How far the scanner got."""

    end: int  # in the block
    lines: int
    messages: int
