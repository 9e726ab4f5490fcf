"""Turns a row of named fields into a message, for tables and for messages given as Python objects."""

from collections.abc import Sequence
from functools import partial

from engine.core.batch import Tag
from engine.core.fields import Memo, parse_keyword
from engine.core.messages import ACTIONS, AMEND, CANCEL, LIMIT, MARKET, ORDER_TYPES, SAME_SIDE
from engine.core.options import Options
from engine.formats.reader import Head, Reader


def _order_type(text: str) -> int:
    return parse_keyword("type", ORDER_TYPES, text) if text.strip() else LIMIT


class RowReader(Reader):
    has_tags = True

    def __init__(self, head: Head, options: Options) -> None:
        super().__init__(head, options)
        self.actions = Memo(partial(parse_keyword, "action", ACTIONS))
        self._types = Memo(_order_type)

    def add_row(self, fields: Sequence[str], tag: Tag) -> None:
        """`fields` are in the order of `columns.FIELD_NAMES`."""
        action, book, order_id, side, price, volume, order_type = fields
        kind = self.actions[action]
        if kind == CANCEL:
            self.builder.add(self.line, book, order_id, CANCEL, tag=tag)
            return
        new_kind = self._types[order_type]
        if kind == AMEND:
            values = (
                self.side_of(side) if side.strip() else SAME_SIDE,
                self.price_of(price) if price.strip() else 0,
                self.volume_of(volume) if volume.strip() else 0,
            )
        else:
            kind = new_kind
            values = self.side_of(side), 0 if kind == MARKET else self.price_of(price), self.volume_of(volume)
        self.builder.add(self.line, book, order_id, kind, *values, tag)
