"""Finds the layout of a table: its delimiter, and which column holds which field."""

import csv
import re
from collections.abc import Iterable
from typing import NamedTuple

from engine.core.fields import column_name
from engine.core.messages import ACTIONS, SIDES

DELIMITERS = ",;\t|"
BOOKING_HEADER = (
    "TradeID,BBGCode,Currency,Side,Price,Volume,Portfolio,Action,Account,Strategy,User,TradeTimeUTC,ValueDate"
)
TIME = "tradetimeutc"
# The first name of each field wins over the others, which then are tags.
FIELD_NAMES = {
    "action": ("action",),
    "book": ("book", "bbgcode", "symbol", "ticker", "instrument"),
    "id": ("id", "orderid", "tradeid"),
    "side": ("side", "operation", "direction", "buysell"),
    "price": ("price", "px", "limitprice"),
    "volume": ("volume", "qty", "quantity", "size", "vol"),
    "type": ("type", "ordertype", "ordtype"),
}
_BOOKING_NAMES = {"book": "bbgcode", "id": "tradeid"}  # there, a `Book` is a desk's
REQUIRED = ("book", "id", "side", "price", "volume")


class Layout(NamedTuple):
    delimiter: str
    names: tuple[str, ...]
    is_header: bool = True  # False: the line that showed it is a booking row

    @property
    def is_booking(self) -> bool:
        return TIME in self.names and "bbgcode" in self.names

    def missing(self, fields: Iterable[str]) -> list[str]:
        return [field for field in fields if set(FIELD_NAMES.get(field, [field])).isdisjoint(self.names)]

    def column(self, field: str) -> int | None:
        """The column of a field. Raises ValueError if two could be it."""
        own, *others = FIELD_NAMES.get(field, (field,))
        if self.is_booking and _BOOKING_NAMES.get(field) in self.names:
            own = _BOOKING_NAMES[field]
        found = [index for index, name in enumerate(self.names) if name == own]
        found = found or [index for index, name in enumerate(self.names) if name in others]
        if len(found) > 1:
            names = " and ".join(self.names[index] for index in found)
            raise ValueError(f"columns {names} could each be the {field}: name just one of them {own!r}")
        return found[0] if found else None


def booking_layout(delimiter: str = ",", empty_columns: int = 0) -> Layout:
    return Layout(delimiter, ("",) * empty_columns + tuple(BOOKING_HEADER.lower().split(",")), False)


def split_cells(text: str, delimiter: str) -> list[str]:
    if '"' not in text:
        return text.split(delimiter)
    if delimiter != "\t" and "\t" in text:  # `csv` skips only spaces before a quote
        text = re.sub(r'(?<![ \t])[ \t]+"', ' "', text)
    try:
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"the row cannot be split: {error}") from None


def find_layout(line: str) -> Layout | None:
    """The layout that a header, or a booking row, shows. None for any other line."""
    for delimiter in DELIMITERS:
        try:
            cells = split_cells(line, delimiter) if delimiter in line else []
        except ValueError:
            continue
        names = tuple(map(column_name, cells))
        if sum(not set(known).isdisjoint(names) for known in FIELD_NAMES.values()) >= 3:
            return Layout(delimiter, names)
        empty_columns = next((index for index, name in enumerate(names) if name), 0)
        row = [name.upper() for name in names[empty_columns:]]
        if len(row) >= 12 and row[7] in ACTIONS and (row[3] in SIDES or not row[3]):
            return booking_layout(delimiter, empty_columns)
    return None
