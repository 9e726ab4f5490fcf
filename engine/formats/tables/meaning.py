"""All that follows from a table's layout and its first rows, worked out once."""

import re
from collections import Counter
from contextlib import suppress
from operator import itemgetter

from engine.core.fields import parse_text
from engine.core.messages import ACTIONS, LIMIT
from engine.core.options import Options
from engine.errors import OptionError
from engine.formats.tables.decimal_marks import NumberStyle
from engine.formats.tables.header import FIELD_NAMES, Layout, split_cells

# Every row gets these two cells at its end, to stand in for the columns that its table lacks.
_DEFAULTS = ["NEW", ""]
ACTION_DEFAULT, _EMPTY_DEFAULT = -2, -1


class Shape:
    """Raises ValueError for a layout that cannot be read safely."""

    def __init__(self, layout: Layout, fields: tuple[str, ...], ahead: list[bytes], options: Options) -> None:
        self.delimiter = layout.delimiter
        self.columns = {field: index for field in fields if (index := layout.column(field)) is not None}
        self._names = list(layout.names)
        while not self._names[-1]:  # a value past the last name has most likely been pushed there
            self._names.pop()
        fields_by_index = {index: field for field, index in self.columns.items()}
        self.roles = tuple(fields_by_index.get(index, "") for index in range(len(self._names)))
        self.tag_columns = [index for index, role in enumerate(self.roles) if not role]
        self.get_fields = itemgetter(
            *(self.columns.get(f, ACTION_DEFAULT if f == "action" else _EMPTY_DEFAULT) for f in FIELD_NAMES)
        )
        self.key_columns = self._key_columns(options.tags)

        stop, inside, pad = (
            re.escape(self.delimiter),
            '[^"]*(?:""[^"]*)*',
            " *" if self.delimiter == "\t" else "[ \t]*",
        )
        cell = rf'{pad}"{inside}"{pad}|(?!{pad}")[^{stop}\n]*'
        # Matches a row whose quotes are in order. The group `open` is a last cell that has yet to close.
        self.quoting = re.compile(rf'(?:(?:{cell}){stop})*(?:{cell}|(?P<open>{pad}"{inside}))')

        rows = []
        for raw in ahead:
            with suppress(ValueError):
                rows.append(split_cells(raw.decode(errors="replace"), self.delimiter))
        self._usual_width = max(
            [len(layout.names), *(width for width, _ in Counter(map(len, rows)).most_common(1))]
        )
        rows = [row for row in rows if len(self.roles) <= len(row) <= self._usual_width]
        self._refuse_hidden_action(rows)
        numbers = (row[self.columns[field]] for row in rows for field in ("price", "volume"))
        self.style = NumberStyle(self.delimiter, options.decimal_mark, dict.fromkeys(numbers))

    def complete(self, cells: list[str], is_long: bool) -> list[str]:
        """The cells with their defaults. Raises ValueError if there are too many, or a tag is too long."""
        count, width = len(cells), len(self.roles)
        # An unquoted 99,50 pushes every cell along, and the last one out unseen if it was empty.
        if (
            count > width
            and "".join(cells[width - (count > self._usual_width and not self.roles[-1]) :]).strip()
        ):
            raise ValueError(f"too many fields: {count} for {width} columns")
        cells = cells + [""] * (width - count) + _DEFAULTS
        if is_long:
            for index in self.tag_columns:
                parse_text("a tag", cells[index])
        return cells

    def _key_columns(self, wanted: tuple[str, ...]) -> list[int]:
        keys = {self._names[index]: index for index in (self.columns["book"], *self.tag_columns)}
        if unknown := [key for key in wanted if key not in keys]:
            choices = ", ".join(filter(None, dict.fromkeys(["book", "price", *keys])))
            raise OptionError(f"there is no {unknown[0]!r} to aggregate by: use {choices}")
        return [keys[key] for key in wanted]

    def _refuse_hidden_action(self, rows: list[list[str]]) -> None:
        """Under a name that is not known, the action column would be a tag, and every cancel a new order."""
        for index in self.tag_columns if "action" not in self.columns else ():
            actions = {ACTIONS.get(row[index].strip().upper()) for row in rows if any(row)}
            if None not in actions and actions - {LIMIT}:
                raise ValueError(f"column {self._names[index]!r} holds actions: name it 'action'")
