"""Turns a row of a table of events into a feed's message. `_events.pxd` is the compiled twin."""

from collections.abc import Sequence

from engine.formats.tables.meaning.actions import EVENT_KINDS
from engine.formats.tables.rules.row_rules import RowRules
from engine.values.messages import (
    ABSENT,
    AFRESH,
    AMEND,
    CANCEL,
    CLEAR,
    LIMIT,
    NO_SIDE,
    NOTE,
    PRINT,
    REDUCE,
    REST,
    REVISE,
    TRADE,
)
from engine.values.order_words import CLEARS, EXECUTES, PRINTS, REDUCES, SKIPS

Terms = tuple[int, int, int, int]  # kind, side, price and volume


class EventRules(RowRules):
    starts_afresh = False  # the next message empties its book first

    def add(self, cells: Sequence[str]) -> None:
        (
            action, order_type, time_in_force, side, book, order_id,
            price, new_price, stop_price, volume, new_volume, peak, time,
        ) = self._fields(cells)  # fmt: skip
        reader, words = self._reader, (action, order_type, time_in_force)
        if (meaning := self._actions.kind_of(words)) not in EVENT_KINDS:
            raise reader.failure(self._actions.order_type_among_events(words, self._meaning.sign))
        if meaning == SKIPS:
            self._skip(time)
            return
        if "sole_book" in self._columns:
            self._check_sole_book(cells)
        if meaning == LIMIT and (stop_price or peak):
            self._check_is_plain(stop_price, peak)
        if meaning == AMEND:
            kind, *terms = self._amended(side, price, new_price, volume, new_volume)
        else:
            kind, *terms = self._terms(meaning, side, price, volume)
        key = self._id(order_id, kind == REST) if kind < CLEAR else 0
        tag = self._tag(cells) if self._key_columns else b""
        name = book if self._has_book else reader.only_book
        reader.builder.add(reader.line, name, key, kind | AFRESH * self.starts_afresh, *terms)
        self.starts_afresh = False
        if tag:
            reader.builder.set_tag(tag)
        if self._times:
            reader.builder.set_time(self._time_if_any(time))

    def _check_is_plain(self, stop_price: str, peak: str) -> None:
        has_trigger = self._price_if_any(stop_price, "stop_price") not in (ABSENT, 0)
        if has_trigger or self._volume_if_any(peak, "peak"):
            raise ValueError("an event can have no stop price and no peak")

    def _terms(self, meaning: int, side: str, price: str, volume: str) -> Terms:
        """Read the terms of any event but an amend. As in a feed, a volume of 0 does nothing."""
        if meaning in (CANCEL, CLEARS):
            return CANCEL if meaning == CANCEL else CLEAR, NO_SIDE, ABSENT, 0
        size = self._volume(volume)
        if meaning == REDUCES or (meaning == EXECUTES and not size):
            return REDUCE, NO_SIDE, ABSENT, size
        if meaning == EXECUTES:
            return TRADE, self._side_if_any(side), self._price_if_any(price, "price"), size
        if meaning == PRINTS and size:
            return PRINT, NO_SIDE, self._reader.price_of(price), size
        if meaning == PRINTS:
            return NOTE, NO_SIDE, ABSENT, 0
        return REST, self._side_of(side), self._reader.price_of(price), size

    def _amended(self, side: str, price: str, new_price: str, volume: str, new_volume: str) -> Terms:
        if "new_volume" in self._columns:
            size = self._volume_if_any(new_volume, "new_volume") or ABSENT
        else:
            size = ABSENT if self._is_gap("volume", volume, zero_is_valid=True) else self._volume(volume)
        given = (new_price, "new_price") if "new_price" in self._columns else (price, "price")
        return REVISE, self._side_if_any(side), self._price_if_any(*given), size

    def _volume(self, text: str) -> int:
        if text.isdigit() and text[0] != "0":  # most volumes, so they skip the tests below
            return self._reader.volume_of(text)
        is_zero = self._is_gap("volume", text, False) and not self._is_gap("volume", text, True)
        return 0 if is_zero else self._reader.volume_of(text)

    def _side_if_any(self, text: str) -> int:
        return self._side_of(text) if text.strip() else NO_SIDE
