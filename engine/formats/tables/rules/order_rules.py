"""Turns a row of a table of orders into a message. `_orders.pxd` is the compiled twin."""

from collections.abc import Sequence
from functools import partial

from engine.formats.common.scan_plan import BOOKING_TIMES
from engine.formats.tables.meaning import refusals
from engine.formats.tables.meaning.cells import cells_of
from engine.formats.tables.rules.event_rules import EventRules
from engine.formats.tables.rules.row_rules import RowRules
from engine.values.messages import ABSENT, AMEND, CANCEL, MARKET, NO_SIDE
from engine.values.order_words import SKIPS, STOP_LIMIT, order_terms


class OrderRules(RowRules):
    def add(self, cells: Sequence[str]) -> None:
        (
            action, order_type, time_in_force, side, book, order_id,
            price, new_price, stop_price, volume, new_volume, peak, time,
        ) = self._fields(cells)  # fmt: skip
        reader, words, extra = self._reader, (action, order_type, time_in_force), ABSENT
        if (kind := self._actions.kind_of(words)) >= SKIPS:
            if kind > SKIPS:
                raise reader.failure(self._actions.event_among_orders(words))
            self._skip(time)
            return
        if "sole_book" in self._columns:
            self._check_sole_book(cells)
        if "status" in self._columns and kind != CANCEL:
            self._check_status(cells[self._columns["status"]].strip())
        is_stamped = self._times == BOOKING_TIMES and kind != CANCEL
        stamp = self._opening.times.booking_time(time) if is_stamped else ABSENT
        if kind == CANCEL:
            terms = NO_SIDE, ABSENT, 0
        elif kind == AMEND:
            terms = (
                self._side_of(side) if side.strip() else NO_SIDE,
                self._price_if_any(new_price, "new_price") if "new_price" in self._columns
                else self._price_if_any(price, "price"),
                self._volume_if_any(new_volume, "new_volume") if "new_volume" in self._columns
                else reader.volume_of(volume) if volume.strip() else 0,
            )  # fmt: skip
            extra = self._price_if_any(stop_price, "stop_price")
        elif stop_price or peak or kind >= STOP_LIMIT:
            code, size = self._side_of(side), reader.volume_of(volume)
            trigger, shown = self._price_if_any(stop_price, "stop_price"), self._volume_if_any(peak, "peak")
            kind, units, extra = order_terms(kind, partial(reader.price_of, price), size, trigger, shown)
            terms = code, units, size
        else:
            code, units = self._side_of(side), ABSENT if kind == MARKET else reader.price_of(price)
            terms = code, units, reader.volume_of(volume)

        tag = self._tag(cells) if self._key_columns else b""
        key = order_id if order_id.isdigit() else self._id(order_id, kind < AMEND)
        builder = reader.builder
        builder.add(reader.line, book if self._has_book else reader.only_book, key, kind, *terms)
        if extra != ABSENT:
            builder.set_extra(extra)
        if tag:
            builder.set_tag(tag)
        if self._times:
            builder.set_time(stamp if stamp != ABSENT else self._time_if_any(time))

    def _check_status(self, status: str) -> None:
        """End the run if a row after the opening ones has an outcome, such as CANCELLED, as its status."""
        if refusals.STATUS.find(status) is None:
            table = self._opening_table()
            index = table.columns["status"]
            words = list(dict.fromkeys([*cells_of(self._opening.rows, index), status]))
            raise self._reader.failure(refusals.outcomes_refusal(table, index, status, words))


class MixedRules(OrderRules, EventRules):
    """Under `--match`: adds, amends and cancels are orders, and what only a venue can report is an event."""

    def add(self, cells: Sequence[str]) -> None:
        is_event = self._actions.kind_of(self._fields(cells)[:3]) > SKIPS
        (EventRules if is_event else OrderRules).add(self, cells)
