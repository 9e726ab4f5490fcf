"""Data frames, read through Arrow a batch at a time and by column."""

import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from numbers import Number
from typing import Any

from engine.core.limits import OPENING_ROWS
from engine.core.position import Position
from engine.core.table_fields import field_named
from engine.errors import InputError, OptionError, ReplayError, missing_extra
from engine.formats.common.decimal_marks import without_doubt
from engine.formats.common.scan_plan import ARROW, ScanPlan
from engine.formats.tables.columns import key_columns
from engine.formats.tables.opening import PRICES, VOLUMES
from engine.formats.tables.table_reader import TableReader
from engine.options import Options
from engine.sources.source import Source

try:
    import pyarrow as pa

    from engine.formats.tables.arrow_columns import Rows, is_fractional, object_text, simplified, texts
except ImportError:
    raise missing_extra("reading a frame or Parquet", "pyarrow", "arrow") from None

_USES = {
    **dict.fromkeys((*PRICES, *VOLUMES, "flags", "publisher", "instrument", "rtype"), "number"),
    **{"id": "id", "time": "time", "received": "time"},
}
_ONE_COLUMN = "replay takes a frame, and this is one column"
# What pandas calls a column of objects that are all of one type. Arrow would bend a mix to its first value's.
_UNMIXED = ("string", "integer", "floating", "decimal", "boolean", "empty", "datetime", "time")
_PANDAS_ROWS = 1 << 18


class ArrowReader(TableReader):
    def __init__(self, name: str, options: Options, start: Position, source: Source | None = None) -> None:
        super().__init__(name, options, start, source)
        self.unpacks = True
        # Even with the longest text, the rows of a stretch fit a batch.
        self.longest_stretch = 1024 // (1 + len(options.tags))

    def open_columns(self, names: Sequence[str], opening: Sequence[Any]) -> None:
        """From record batches that hold the opening rows."""
        rows: list[Sequence[str]] = []
        for batch in opening:
            arrays = batch.slice(0, max(OPENING_ROWS - len(rows), 0)).columns
            rows += zip(*map(_opening_texts, arrays), strict=True)
        kinds = opening[0].schema.types if opening else ()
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
        """Record batches of the columns in `used`, each with how many bytes have been read."""
        raise NotImplementedError

    def blocks(self, messages: int) -> Iterator[Rows]:
        with self.explained():
            for batch, bytes_read in self.used_batches(messages):
                for start in range(0, len(batch), messages):
                    arrays = batch.slice(start, messages).columns
                    yield Rows(list(map(simplified, arrays, self.uses)), bytes_read)

    def bytes_read(self, block: Rows) -> int:
        return block.bytes_read

    def scan_plan(self) -> ScanPlan | None:
        syntax = ScanPlan(ARROW, width=len(self.used))
        return self._rules.scan_plan(syntax, {index: number for number, index in enumerate(self.used)})

    def read(self, block: Rows, start: int, size: int) -> int:
        count, cells = min(max(size, 1), len(block) - start), [""] * (self._width + 1)
        with self.explained():
            columns = [
                texts(a.slice(start, count), "number" in use)
                for a, use in zip(block.arrays, self.uses, strict=True)
            ]
        for row in zip(*columns, strict=True):
            for index, cell in zip(self.used, row, strict=True):
                cells[index] = cell
            try:
                self._rules.add(cells)
            except InputError:
                raise
            except ValueError as error:
                self._rules.reject(cells, str(error))
            self.line += 1
        return start + count

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except (ReplayError, MemoryError):
            raise
        except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
            cause = " ".join(str(error).split())[:200]
            raise InputError(f"{self.name}: its data is cut off, damaged or unreadable ({cause})") from None


class FrameReader(ArrowReader):
    format = "frame"

    def __init__(self, frame: Any, options: Options, start: Position) -> None:
        super().__init__("<frame>", options, start)
        with self.explained():
            names, self._batches = (
                _pandas_batches(frame) if hasattr(frame, "iloc") else _stream_batches(frame)
            )
            opening: list[Any] = []
            while sum(map(len, opening)) < OPENING_ROWS and (batch := next(self._batches, None)) is not None:
                opening.append(batch)
            self.open_columns(names, opening)
        self._batches = chain(opening, self._batches)

    def used_batches(self, rows: int) -> Iterator[tuple[Any, int]]:
        """A frame that was put together from many small ones is joined up again."""
        held: list[Any] = []
        count = 0
        for batch in self._batches:
            if held and (
                count + len(batch) > rows or not batch.select(self.used).schema.equals(held[0].schema)
            ):
                yield from _joined(held)
                held, count = [], 0
            held.append(batch.select(self.used))
            count += len(batch)
        yield from _joined(held)


def repeated_text(text: str, count: int) -> Any:
    """Not `pa.array`, which would import pandas."""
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


def _stream_batches(frame: Any) -> tuple[list[str], Iterator[Any]]:
    if type(frame).__module__.startswith("polars.dataframe"):  # it has integers that Arrow lacks
        wide = [name for name, kind in frame.schema.items() if str(kind).endswith("Int128")]
        frame = frame.cast(dict.fromkeys(wide, str)) if wide else frame
    try:
        stream = pa.RecordBatchReader.from_stream(frame)
    except pa.ArrowInvalid as error:
        if "non-struct" in str(error):
            raise OptionError(_ONE_COLUMN) from None
        raise
    return stream.schema.names, iter(stream)


def _pandas_batches(frame: Any) -> tuple[list[str], Iterator[Any]]:
    """pandas would convert the whole frame at once, and fail on a column that mixes numbers and text."""
    if frame.ndim != 2:
        raise OptionError(_ONE_COLUMN)
    if hasattr(type(frame), "compute"):
        raise OptionError("replay takes a frame that is in memory: compute it first")
    has_time = "time" in map(field_named, map(str, frame.columns))
    if frame.index.names == [None] and frame.index.dtype.kind == "M" and not has_time:
        frame = frame.copy(deep=False)
        frame.index = frame.index.rename("time")
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    names = [str(name) for name in (*frame.columns, *levels)]

    def batches() -> Iterator[Any]:
        for start in range(0, len(frame), _PANDAS_ROWS):
            rows = frame.iloc[start : start + _PANDAS_ROWS]
            series = [
                *(rows.iloc[:, n] for n in range(rows.shape[1])),
                *map(rows.index.get_level_values, levels),
            ]
            yield from pa.table(list(map(_from_pandas, series)), names=names).to_batches()

    return names, batches()


def _from_pandas(series: Any) -> Any:
    from pandas.api.types import infer_dtype  # type: ignore[import-untyped]

    if series.dtype != object or infer_dtype(series) in _UNMIXED:
        with suppress(pa.ArrowException, OverflowError, TypeError, ValueError):
            array = pa.array(series, from_pandas=True)
            if not isinstance(array.type, pa.BaseExtensionType):  # such as a period, kept as a bare count
                return array
    cells = (without_doubt(object_text(v)) if isinstance(v, Number) else object_text(v) for v in series)
    return pa.array(cells, pa.string())


def _opening_texts(array: Any) -> list[str]:
    """Before it is known what the column means."""
    kind = array.type.value_type if pa.types.is_run_end_encoded(array.type) else array.type
    if pa.types.is_nested(kind):
        return [""] * len(array)
    return texts(simplified(array, {"time" if pa.types.is_temporal(kind) else "number"}), True)
