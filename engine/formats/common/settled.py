"""What a table's opening rows settle, as it carries into a later table under the same header."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from engine.formats.common.learnt import Learnt
from engine.values.fields import column_name
from engine.values.table_fields import FIELDS


class Settled(NamedTuple):
    """What opening rows showed, each part empty if they did not. A later table fills its gaps from it."""

    decimal_mark: str = ""
    first_in_date: str = ""  # "day" or "month"
    buy: str = ""  # the codes, if the sides are numbers
    sell: str = ""
    columns: Mapping[str, int] = {}  # those that their names do not show
    holds_events: bool = False
    sole_book: str = ""  # the one value of a column that looks like the book, and is not read as that

    @classmethod
    def recalled(cls, learnt: Learnt, names: Sequence[str]) -> "Settled":
        mark, first_in_date, buy, sell, *pairs = learnt.now.get(f"table {_key(names)}", ("",) * 4)
        columns = zip(pairs[::2], pairs[1::2], strict=True)
        sound = {field: index for field, index in columns if field in FIELDS and 0 <= index < len(names)}
        holds_events = f"events {_key(names)}" in learnt.now
        sole_book = learnt.now.get(f"sole {_key(names)}", ())
        mark = mark if mark in (".", ",") else ""
        return cls(mark, first_in_date, buy, sell, sound, holds_events, *sole_book)

    def note(self, learnt: Learnt, line: int, names: Sequence[str]) -> None:
        if self.holds_events:
            learnt.note(line, f"events {_key(names)}", 1)
        if self.sole_book:
            learnt.note(line, f"sole {_key(names)}", self.sole_book)
        words = self.decimal_mark, self.first_in_date, self.buy, self.sell
        if any(words) or self.columns:
            columns = chain.from_iterable(sorted(self.columns.items()))
            learnt.note(line, f"table {_key(names)}", *words, *columns)


def _key(names: Sequence[str]) -> str:
    return "".join(column_name(name) + "," for name in names or [""])
