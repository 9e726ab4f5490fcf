"""What a table's opening rows settle about its numbers and times."""

import re
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property

from engine.formats.common.decimal_marks import NumberStyle
from engine.formats.common.settled import Settled
from engine.formats.tables.meaning.cells import Rows
from engine.formats.tables.meaning.decide import EVENTS, ORDERS_AND_EVENTS, Meaning
from engine.values.fields import parse_volume
from engine.values.messages import AMEND
from engine.values.numbers import PLACES
from engine.values.order_words import ACTION
from engine.values.times import TimeReader

PRICES, VOLUMES = ("price", "new_price", "stop_price"), ("volume", "new_volume", "peak")


class Opening:
    def __init__(
        self,
        meaning: Meaning,
        rows: Rows,
        delimiter: str,
        decimal_mark: str | None,
        width: int,
        earlier: Settled,
    ) -> None:
        self.rows, self._columns, self._sides, self._earlier = rows, meaning.columns, meaning.sides, earlier
        self.meaning = meaning
        whole_rows = [row for row in rows if len(row) >= width] or rows
        numbers = self._values(whole_rows, "price", "new_price", "volume", "new_volume")
        self.style = NumberStyle(delimiter, decimal_mark, numbers, earlier.decimal_mark)
        has_dates = any(re.match(r"\s*\d\d?[-/]", text) for text in self._values(rows, "time"))
        self.settled = meaning.settled._replace(
            decimal_mark=self.style.opening_mark,
            first_in_date=self.times.first_in_date if has_dates else earlier.first_in_date,
        )

    def volume_places(self, count: int) -> int:
        """Choose the volumes' places: all 8 if one in the first `count` rows has a fraction, or else 0."""
        rows = self.rows[: max(count, 0)]
        doubtful = {text for text in self._values(rows, *VOLUMES) if not text.isdigit()} - {""}
        for text in self._values(list(filter(self._is_order, rows)), *VOLUMES) if doubtful else ():
            with suppress(ValueError):
                number = text if text.isdigit() else copy(self.style).plain("volume", text)
                if not number.isdigit() and parse_volume(number, PLACES) % 10**PLACES:
                    return PLACES
        return 0

    @cached_property
    def times(self) -> TimeReader:
        return TimeReader(self._values(self.rows, "time"), self._earlier.first_in_date)

    def _is_order(self, row: Sequence[str]) -> bool:
        """Tell an order's row from a comment or a row of totals, which may have a fraction too."""
        cells = {field: row[index] for field, index in self._columns.items() if index < len(row)}
        has_events = self.meaning.holds in (EVENTS, ORDERS_AND_EVENTS)
        if has_events and cells.get("id", "").strip() and not row[0].startswith("#"):
            return True
        return self._sides.find(cells.get("side", "")) is not None or any(
            ACTION.find(cells.get(field, "")) == AMEND for field in ("action", "type")
        )

    def _values(self, rows: Rows, *fields: str) -> list[str]:
        indexes = [self._columns[field] for field in fields if field in self._columns]
        return list(dict.fromkeys(row[index] for row in rows for index in indexes if index < len(row)))
