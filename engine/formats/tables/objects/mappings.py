"""Messages given as Python objects: mappings or named tuples with the columns of a table."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from engine.errors import InputError, OptionError
from engine.formats.tables.meaning.columns import named_columns
from engine.formats.tables.meaning.decide import MBO_RECORDS, advice
from engine.formats.tables.meaning.opening import PRICES, VOLUMES
from engine.formats.tables.objects.values import NoMeaning, number_text, value_text
from engine.formats.tables.rules.row_rules import RowRules
from engine.formats.tables.table_reader import TableReader
from engine.layouts.position import Position
from engine.options import Options
from engine.values.fields import Memo, column_name
from engine.values.limits import OPENING_ROWS
from engine.values.table_fields import REQUIRED

if TYPE_CHECKING:
    from engine.sources.paced import Paced

Keys = tuple[object, ...]


def _keys_and_values(message: Any) -> tuple[Keys, Sequence[object]]:
    if message.__class__ is dict:
        return tuple(message), list(message.values())
    if isinstance(message, tuple) and hasattr(message, "_fields"):
        return message._fields, message
    row = message._asdict() if hasattr(message, "_asdict") else message
    if not isinstance(row, Mapping):
        raise ValueError(f"a message is a mapping or a named tuple, not {type(row).__name__}")
    return tuple(row), list(row.values())


def _take(messages: Iterator[Any], most: int) -> list[Any] | None:
    return list(islice(messages, most)) or None


class ObjectReader(TableReader):
    """Reads messages, which may differ in their keys. The opening ones, taken together, are the table."""

    format = "messages"

    def __init__(self, messages: "Iterable[Any] | Paced[Any]", options: Options, start: Position) -> None:
        super().__init__("<messages>", options, start)
        # Even with the longest text, the messages of a stretch fit a batch.
        self.longest_stretch = 1024 // (1 + len(options.tags))
        self.may_pause = not isinstance(messages, Iterable)
        self._take = partial(_take, iter(messages)) if isinstance(messages, Iterable) else messages.take
        while (opening := self._take(OPENING_ROWS)) == []:
            pass
        self.sample = opening or []
        self._shapes = Memo(self._shape)
        self._spelt: dict[str, str] = {}  # the first name met for each field

        cells, table_names = [], Memo(self._table_names)
        for message in self.sample:
            self._refuse_renamed(message)
            with suppress(ValueError):
                keys, values = _keys_and_values(message)
                cells.append(dict(zip(table_names[keys], map(_opening_text, values), strict=True)))
        self._names = list(dict.fromkeys(chain.from_iterable(cells)))
        self._unseen_tags = set(options.tags) - set(map(column_name, self._names))
        rows = [[row.get(name, "") for name in self._names] for row in cells]
        self._meaning = self.open_table(self._names, rows)
        # Cancels need no such keys, so this is no reason to refuse the messages.
        missing = [field for field in REQUIRED if field not in self._meaning.columns]
        if missing and len(self._names) > len(self._meaning.columns):
            cure = advice(self._names, rows, options)
            self.builder.warn("keys", f"{self.name}: there is no key for {', '.join(missing)}: {cure}")

    def blocks(self, messages: int) -> Iterator[list[Any]]:
        opening = self.sample
        for start in range(0, len(opening), self.longest_stretch):
            yield opening[start : start + self.longest_stretch]
        yield from iter(partial(self._take, self.longest_stretch), None)

    def feed(self, messages: list[Any]) -> None:
        self.read(messages, 0, 0)

    def with_sample(self, sample: list[Any]) -> "ObjectReader":
        reader = ObjectReader(sample, self.options, self.start)
        reader.rejects_faults = self.rejects_faults
        return reader

    @property
    def surprises(self) -> int:
        """A count that rises whenever a message has new keys, is rejected or causes a warning."""
        return len(self._shapes) + self.builder.complaints

    def read(self, block: list[Any], start: int, size: int) -> int:
        for message in block[start:]:
            rules = None
            try:
                keys, values = _keys_and_values(message)
                rules, plain, numbers = self._shapes[keys]
                cells = [""] * (len(values) + 1)
                for index in plain:
                    cells[index] = value_text(values[index])
                for index in numbers:
                    cells[index] = number_text(values[index])
                rules.add(cells)
            except NoMeaning as error:
                self.reject_row(rules, cells, self.failure(error.naming(str(keys[index]))))
            except ValueError as error:
                self.reject_row(rules, cells if rules else (), error)
            self.line += 1
        return len(block)

    def end(self, rest: bytes) -> None:
        if self._unseen_tags and self._shapes:
            raise OptionError(f"no message has a {min(self._unseen_tags)!r} to aggregate by")

    def _table_names(self, keys: Keys) -> list[str]:
        """Name each key's column, so that one message's `symbol` and another's `book` are the same."""
        names = list(map(str, keys))
        with suppress(ValueError):
            for field, index in named_columns(names, self.options).items():
                names[index] = self._spelt.setdefault(field, names[index])
        return names

    def _shape(self, keys: Keys) -> tuple[RowRules, list[int], list[int]]:
        """Find the rules for messages with these keys, and which of their values are text and numbers."""
        names, table, alike = list(map(str, keys)), self._meaning.columns, self._table_names(keys)
        taken = {field: alike.index(self._names[n]) for field, n in table.items() if self._names[n] in alike}
        is_fixed = self._meaning.holds == MBO_RECORDS
        columns = dict.fromkeys(table, -1) | (
            taken if is_fixed else named_columns(names, self.options, taken=taken)
        )
        plain = list(map(column_name, names))
        tags = [plain.index(tag) if tag in plain else -1 for tag in self.options.tags]
        self._unseen_tags.difference_update(plain)
        rules = self.rules_for(self._meaning._replace(columns=columns), tags)
        numbers = {columns[field] for field in (*PRICES, *VOLUMES) if field in columns} - {-1}
        return rules, [index for index in rules.used_columns() if index not in (-1, *numbers)], list(numbers)

    def _refuse_renamed(self, message: Any) -> None:
        for name in getattr(message, "_fields", ()):
            if name[0] == "_" and re.fullmatch(r"_\d+", name):
                raise InputError(
                    f"{self.name}: a column has lost its name and is now {name}, as pandas does to one "
                    "with a space in it: pass the frame itself"
                )


def _opening_text(value: object) -> str:
    """Spell a value of the opening rows. Its column may be unused, so it need not have a meaning."""
    try:
        return number_text(value)
    except NoMeaning:
        return ""
