"""What the readers of tables share, whether the rows come as text, as columns or as objects."""

from collections.abc import Collection, Sequence

from engine.errors import InputError, OptionError, at_line
from engine.formats.common.decimal_marks import GIVE_DECIMAL
from engine.formats.common.reader import Reader
from engine.formats.common.settled import Settled
from engine.formats.tables.meaning.cells import Rows
from engine.formats.tables.meaning.columns import key_columns
from engine.formats.tables.meaning.decide import (
    EVENTS,
    MBO_RECORDS,
    ORDERS,
    ORDERS_AND_EVENTS,
    Meaning,
    decide,
)
from engine.formats.tables.meaning.opening import Opening
from engine.formats.tables.rules.event_rules import EventRules
from engine.formats.tables.rules.mbo_rules import MboRules, opening_form
from engine.formats.tables.rules.order_rules import MixedRules, OrderRules
from engine.formats.tables.rules.row_rules import RowRules
from engine.options import Options
from engine.values.limits import OPENING_ROWS


class TableReader(Reader):
    is_table = True
    _opening: Opening | None = None  # until a header has come
    fractional_columns: Collection[int] = ()  # those whose type holds fractions, whatever their values
    rejects_faults = False  # a row that would end a replay is only rejected, as in an Engine

    @property
    def opening(self) -> Opening:
        """What the opening rows of the latest table settled."""
        assert self._opening
        return self._opening

    def open_table(
        self, names: Sequence[str], rows: Rows, line: int = 0, delimiter: str = ",", width: int = 0
    ) -> Meaning:
        """Settle a table's meaning from its names and opening rows. Rows under `width` may be cut off."""
        earlier, is_first = Settled.recalled(self.learnt, names), self._opening is None
        options = self.options
        if not names:  # there is no message, and so no column that the options could name
            options = Options(events=options.events, match=options.match)
        try:
            meaning = decide(names, rows, options, earlier, self.format)
            if not is_first and meaning.holds != self.opening.meaning.holds:
                raise ValueError(
                    "orders and events cannot be one stream: give --events if all are events, or --match"
                )
        except ValueError as error:
            message = at_line(self.name, line, str(error)) if line else f"{self.name}: {error}"
            raise InputError(message) from None
        self._opening = Opening(meaning, rows, delimiter, options.decimal_mark, width, earlier)
        self.forget_values()
        if is_first:
            self.has_times, self.opening_rows = "time" in meaning.columns, len(rows)
            self.is_own_table = meaning.holds != MBO_RECORDS and self.format not in ("booking", "lobster")
            self.needs_start |= "id" not in meaning.columns
            self.rules = self.rules if meaning.holds in (ORDERS, ORDERS_AND_EVENTS) else "feed"
        if meaning.holds == MBO_RECORDS:
            self.refuse_to_match("mbo")
            self.format = "messages" if self.format == "messages" else "mbo"
            self.needs_start = True
            return meaning
        self.opening.settled.note(self.learnt, self.line, names)
        if is_first and options.volume_places is None and self.line == 1 and names:
            self.volume_places = self.opening.volume_places(OPENING_ROWS - self.start.messages)
        return meaning

    def rules_for(self, meaning: Meaning, keys: Sequence[int] | None = None) -> RowRules:
        """Make the rules for a table's rows. `keys` are the aggregate's columns, if the names do not tell."""
        if meaning.holds == MBO_RECORDS:
            self.check_has_no_tags()
            return MboRules(self, meaning, self.opening, meaning.columns["price"] in self.fractional_columns)
        try:
            keys = key_columns(meaning.names, meaning.columns, self.options.tags) if keys is None else keys
        except OptionError as error:
            raise OptionError(f"{self.name}: {error}") from None
        rules = {ORDERS: OrderRules, EVENTS: EventRules, ORDERS_AND_EVENTS: MixedRules}[meaning.holds]
        return rules(self, meaning, self.opening, keys)

    def reject_row(self, rules: RowRules | None, cells: Sequence[str], error: ValueError) -> None:
        """Reject the row that raised this error. Raise it again if it is a fault of the whole input."""
        if isinstance(error, InputError | OptionError) and not self.rejects_faults:
            raise error from None
        reason = str(error).removeprefix(at_line(self.name, self.line, ""))
        rules.reject(cells, reason) if rules else self.builder.reject(self.line, reason)

    def readings(self) -> dict[str, object]:
        settled = self.opening.settled
        if self.opening.meaning.holds == MBO_RECORDS:
            return {"export its prices formatted": opening_form(self.opening)}
        return {
            "give --events to apply its rows, or --match to match them": settled.holds_events,
            "give --volume-places 8": self.volume_places,
            "name its columns with --columns": self.opening.meaning.columns,
            "give --sides BUY,SELL": (settled.buy, settled.sell),
            GIVE_DECIMAL: (settled.decimal_mark, self.opening.style.is_mixed),
            "write its dates with the year first": settled.first_in_date,
        }

    def price(self, text: str, field: str = "price") -> int:
        return super().price(self.opening.style.plain_for(self, field, text), field)

    def volume(self, text: str, field: str = "volume") -> int:
        return super().volume(self.opening.style.plain_for(self, field, text), field)
