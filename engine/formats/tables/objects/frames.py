"""Data frames, read through Arrow a batch at a time and by column."""

import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

from engine.errors import InputError, missing_extra
from engine.formats.common.scan_plan import ARROW, ScanPlan
from engine.formats.tables.meaning.columns import key_columns
from engine.formats.tables.meaning.opening import PRICES, VOLUMES, Opening
from engine.formats.tables.objects.values import NoMeaning
from engine.formats.tables.table_reader import TableReader
from engine.layouts.position import Position
from engine.options import Options
from engine.sources.input_spec import ArrowStream
from engine.sources.source import Source
from engine.values.limits import OPENING_ROWS
from engine.values.table_fields import field_named

try:
    import pyarrow as pa

    from engine.formats.tables.objects.arrow_columns import Rows, is_fractional, simplified, texts
    from engine.formats.tables.objects.frame_batches import batches_of
except ImportError:
    raise missing_extra("reading a frame or Parquet", "pyarrow", "arrow") from None

_USES = {
    **dict.fromkeys((*PRICES, *VOLUMES, "flags", "publisher", "instrument", "rtype"), "number"),
    **{"id": "id", "time": "time", "received": "time"},
}

_CONVERSION_ERRORS = (
    pa.ArrowInvalid,
    pa.ArrowNotImplementedError,
    pa.ArrowTypeError,
    ValueError,
    OverflowError,
)


class ArrowReader(TableReader):
    def __init__(self, name: str, options: Options, start: Position, source: Source | None = None) -> None:
        super().__init__(name, options, start, source)
        self.unpacks = True
        # Even with the longest text, the rows of a stretch fit a batch.
        self.longest_stretch = 1024 // (1 + len(options.tags))

    def open_columns(self, names: Sequence[str], batches: Iterator[Any]) -> list[Any]:
        """Settle the table's meaning. Returns the record batches that it took for the opening rows."""
        opening: list[Any] = []
        rows: list[Sequence[str]] = []
        for batch in (batch for batch in batches if batch is not None):
            opening.append(batch)
            rows += zip(*map(_opening_texts, batch.slice(0, OPENING_ROWS - len(rows)).columns), strict=True)
            if len(rows) == OPENING_ROWS:
                break
        self.settle_meaning(names, rows, opening[0].schema.types if opening else ())
        return opening

    def settle_meaning(
        self, names: Sequence[str], rows: Sequence[Sequence[str]], kinds: Sequence[Any]
    ) -> None:
        """Settle which columns are used for what, from their names, the opening rows and their types."""
        self.names = names
        self.fractional_columns = [n for n, kind in enumerate(kinds) if is_fractional(kind)]
        meaning = self.open_table(names, rows)
        self._rules, self._width = self.rules_for(meaning), len(names)
        keys = key_columns(names, meaning.columns, self.options.tags)
        self.used = self._rules.used_columns()
        self.uses = [
            {_USES.get(field, "word") for field, n in meaning.columns.items() if n == index}
            | {"word" for n in keys if n == index}
            for index in self.used
        ]

    def used_batches(self, rows: int) -> Iterator[tuple[Any, int]]:
        """Yield record batches of the columns in `used`, each with how many bytes have been read.

        None in place of a batch says that the source is waiting.
        """
        raise NotImplementedError

    def blocks(self, messages: int) -> Iterator[Rows | bytes]:
        for batch, bytes_read in self.used_batches(messages):
            if batch is None:
                yield b""
                continue
            for start in range(0, len(batch), messages):
                arrays = batch.slice(start, messages).columns
                yield Rows(self._each_column(simplified, arrays), bytes_read)

    def _each_column(self, convert: Callable[[Any, set[str]], Any], arrays: Sequence[Any]) -> list[Any]:
        """Convert the columns that are used, given their uses. One that cannot be is refused by its name."""
        converted = []
        for array, uses, index in zip(arrays, self.uses, self.used, strict=True):
            try:
                converted.append(convert(array, uses))
            except NoMeaning as error:
                raise InputError(f"{self.name}: {error.naming(self.names[index])}") from None
            except _CONVERSION_ERRORS as error:
                cause = f"column {self.names[index]!r} cannot be read ({one_line(error)})"
                raise InputError(f"{self.name}: {cause}") from None
        return converted

    def bytes_read(self, block: Rows | bytes) -> int:
        return block.bytes_read if isinstance(block, Rows) else 0

    def scan_plan(self) -> ScanPlan | None:
        syntax = ScanPlan(ARROW, width=len(self.used))
        return self._rules.scan_plan(syntax, {index: number for number, index in enumerate(self.used)})

    def read(self, block: Rows, start: int, size: int) -> int:
        count, cells = min(max(size, 1), len(block) - start), [""] * (self._width + 1)
        columns = self._each_column(
            lambda a, uses: texts(a.slice(start, count), "number" in uses), block.arrays
        )
        for row in zip(*columns, strict=True):
            for index, cell in zip(self.used, row, strict=True):
                cells[index] = cell
            try:
                self._rules.add(cells)
            except ValueError as error:
                self.reject_row(self._rules, cells, error)
            self.line += 1
        return start + count


class FrameReader(ArrowReader):
    format = "frame"

    def __init__(self, frame: Any, options: Options, start: Position) -> None:
        super().__init__("<frame>", options, start)
        self.runs_callers_code = isinstance(frame, ArrowStream)
        names, batches = batches_of(frame)
        self._batches = chain(self.open_columns(names, batches), batches)

    def used_batches(self, rows: int) -> Iterator[tuple[Any, int]]:
        """Yield the frame's batches. Small ones, as from a frame put together of many, are joined."""
        held: list[Any] = []
        count = 0
        for batch in self._batches:
            if batch is None:
                yield from (*_joined(held), (None, 0))
                held, count = [], 0
                continue
            if held and (
                count + len(batch) > rows or not batch.select(self.used).schema.equals(held[0].schema)
            ):
                yield from _joined(held)
                held, count = [], 0
            held.append(batch.select(self.used))
            count += len(batch)
        yield from _joined(held)


class LaterFrameReader(FrameReader):
    """Reads a frame that goes on with a table, by that table's opening rows and not by its own."""

    def __init__(
        self, names: Sequence[str], batches: list[Any], table: Opening, options: Options, start: Position
    ) -> None:
        ArrowReader.__init__(self, "<frame>", options, start)
        order = [names.index(name) for name in table.meaning.names]
        batches = [batch.select(order) for batch in batches]
        self._batches = chain(batches)
        self.settle_meaning(table.meaning.names, table.rows, batches[0].schema.types)


def as_mappings(names: Sequence[str], batch: Any) -> list[dict[str, object]]:
    """Turn a record batch into messages. A column that cannot be read rejects them only if it is used."""
    columns = [_values(array, field_named(name)) for name, array in zip(names, batch.columns, strict=True)]
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def _values(array: Any, field: str | None) -> Sequence[object]:
    kind = array.type.value_type if pa.types.is_run_end_encoded(array.type) else array.type
    use = _USES.get(field, "word") if field else "time" if pa.types.is_temporal(kind) else "number"
    try:
        return texts(simplified(array, {use}), use == "number")
    except (NoMeaning, *_CONVERSION_ERRORS):
        return [object()] * len(array)


def one_line(error: Exception) -> str:
    return " ".join(str(error).split())[:200]


def repeated_text(text: str, count: int) -> Any:
    """Make a column of one text, without `pa.array`, which would import pandas."""
    data = text.encode(errors="backslashreplace")
    one = pa.StringArray.from_buffers(1, pa.py_buffer(struct.pack("=ii", 0, len(data))), pa.py_buffer(data))
    zeros = pa.Array.from_buffers(pa.int32(), count, [None, pa.py_buffer(bytes(4 * count))])
    return pa.DictionaryArray.from_arrays(zeros, one)


def _joined(batches: list[Any]) -> Iterator[tuple[Any, int]]:
    if len(batches) >= 4:
        with suppress(pa.ArrowInvalid, pa.ArrowNotImplementedError):  # joining only saves time
            batches = pa.Table.from_batches(batches).combine_chunks().to_batches()
    for batch in batches:
        yield batch, 0


def _opening_texts(array: Any) -> list[str]:
    """Spell a column of the opening rows, before it is known what that column means."""
    kind = array.type.value_type if pa.types.is_run_end_encoded(array.type) else array.type
    if pa.types.is_nested(kind):
        return [""] * len(array)
    try:
        return texts(simplified(array, {"time" if pa.types.is_temporal(kind) else "number"}), True)
    except (NoMeaning, *_CONVERSION_ERRORS):  # it is refused later, if it is used
        return [""] * len(array)
