"""What a Python reader tells the compiled scanner about its input, and what it hears back."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from engine.values.fields import Vocabulary
from engine.values.messages import ONLY_BOOK
from engine.values.numbers import PLACES

# How cells are found. `_cells.pxd` has the same codes, as it has for the lists below.
XML, DELIMITED, LINES, NUMERIC, ARROW, ITCH, DBN = range(7)
# Where a new order's id comes from.
GIVEN_IDS, POSITION_IDS, LINE_IDS = range(3)
NO_TIMES, ANY_TIMES, BOOKING_TIMES = range(3)
# The fields that the scanner reads. The first six hold words, and the last five are MBO's.
_SCANNED = (
    *("action", "type", "time_in_force", "side", "status", "sole_book", "book", "id", "price", "new_price"),
    *("stop_price", "volume", "new_volume", "peak", "time"),
    *("received", "flags", "publisher", "instrument", "rtype"),
)
TIMES_OF_DAY = 2 * 86_400 * 10**9  # a session may run past midnight


class ScanPlan(NamedTuple):
    """How the scanner is to read an input. It leaves each message that it is unsure of to the reader."""

    syntax: int
    columns: Sequence[int] = ()  # for each field its column, or -1
    tag_columns: Sequence[int] = ()
    width: int = 0  # how many columns a row has
    widest: int = 0  # a row may have empty cells up to this width
    delimiter: str = ","
    words: Sequence[Vocabulary] = ()  # of each field that holds words
    ids: int = GIVEN_IDS
    times: int = NO_TIMES
    day_number: Callable[[str], int | None] | None = None
    decimal_mark: str = "."  # empty while it is unknown
    # Whether a price, and a volume, such as 1.250 may be taken with that mark.
    takes_three_places: tuple[bool, bool] = (True, True)
    rounds: bool = False  # the warning that prices are rounded has been given
    signed_prices: bool = False
    volume_places: int = 0
    price_places: int = PLACES  # by which a price is shifted to give units
    holds: int = 0  # what a table's rows are: see `decide`
    only_book: str = ONLY_BOOK
    midnight: int = 0  # added to each time below TIMES_OF_DAY
    feed: Any = None  # what a feed's reader and scanner share


def columns_of(columns: Mapping[str, int]) -> tuple[int, ...]:
    return tuple(columns.get(field, -1) for field in _SCANNED)


def words_of(action: Vocabulary, side: Vocabulary) -> tuple[Vocabulary, ...]:
    """List the scanner's vocabularies for a format whose only words are actions and sides."""
    none = Vocabulary("", {})
    return action, none, none, side, none, none


class Scan(NamedTuple):
    """How far the scanner got."""

    end: int  # in the block
    lines: int
    messages: int
