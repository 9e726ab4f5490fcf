"""Messages given as Python objects: mappings or named tuples with the fields of the `csv` format."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from engine.core.batch import Parcel
from engine.core.fields import Memo, column_name, parse_text
from engine.core.options import Options
from engine.errors import OptionError
from engine.formats.reader import Head
from engine.formats.tables.header import FIELD_NAMES, Layout
from engine.formats.tables.row_rules import RowReader

NAME = "<messages>"


def _text(value: object) -> str:
    """A value as a table would hold it. pandas has NaN or NA for a gap, and floats in its column."""
    if isinstance(value, float):
        if abs(value) >= 2**53:
            raise ValueError(f"{value} is too large to be exact as a float")
        return "" if value != value else str(int(value) if value.is_integer() else value)
    return "" if value is None or type(value).__name__ == "NAType" else str(value)


def read_objects(messages: Iterable[Any], options: Options) -> Iterator[Parcel]:
    if options.format or options.decimal:
        raise OptionError(
            "format and decimal are for files: messages follow the csv rules, with decimal points"
        )
    unseen_tags = set(options.tags)

    def find_columns(keys: tuple[object, ...]) -> list[int | None]:
        layout = Layout("", tuple(column_name(str(key)) for key in keys))
        unseen_tags.difference_update(layout.names)
        return [layout.column(field) for field in (*FIELD_NAMES, *options.tags)]

    reader, columns = RowReader(Head(NAME), options), Memo(find_columns)
    batch_size = 1024 // (1 + len(options.tags))  # even with the longest text, a batch fits a worker's slot
    for reader.line, message in enumerate(messages, 1):
        try:
            row = message._asdict() if hasattr(message, "_asdict") else message
            if not isinstance(row, Mapping):
                raise ValueError(f"a message is a mapping or a named tuple, not {type(row).__name__}")
            values, indexes = list(row.values()), columns[tuple(row)]
            cells = ["" if index is None else _text(values[index]) for index in indexes]
            cells[0] = cells[0] or "NEW"
            tag = tuple(parse_text("a tag", cell) for cell in cells[len(FIELD_NAMES) :])
            reader.add_row(cells[: len(FIELD_NAMES)], tag)
        except ValueError as error:
            reader.builder.reject(reader.line, str(error))
        if reader.line % batch_size == 0 and (parcel := reader.builder.take()):
            yield parcel
    if parcel := reader.builder.take():
        yield parcel
    if unseen_tags and columns:
        raise OptionError(f"no message has a {min(unseen_tags)!r} to aggregate by")
