"""Turns each library's frame into Arrow record batches that mean what its values meant."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import pyarrow as pa

from engine.errors import OptionError
from engine.formats.tables.objects.arrow_columns import from_objects, with_unknown_extensions_marked
from engine.formats.tables.objects.pandas_index import StoredIndex, level_names
from engine.sources.arrow_streams import ONE_COLUMN, schema_and_batches
from engine.sources.input_spec import ArrowStream

# pandas' words for a column of objects that Arrow converts faithfully. It would bend a mix to its first
# value's type, and drop the nanoseconds of a timestamp and the zone of a time.
_UNMIXED = ("string", "integer", "floating", "decimal", "boolean", "empty")
_TIMES = ("datetime64", "datetime", "date", "timedelta64", "timedelta", "time", "period")
_ROWS_AT_A_TIME = 1 << 18

# The columns' names, and the batches. None in place of a batch says that the source is waiting.
Batches = tuple[list[str], Iterator[Any]]


def batches_of(frame: Any) -> Batches:
    if isinstance(frame, ArrowStream):
        return _from_stream(frame.chunks, None)
    if hasattr(frame, "iloc"):
        return _from_pandas(frame)
    if hasattr(frame, "to_arrow") and hasattr(frame, "rechunk"):
        return _from_polars(frame)
    return _from_stream(schema_and_batches(frame), frame.num_rows)


def _from_stream(chunks: Iterator[Any], rows: int | None) -> Batches:
    schema = next(chunk for chunk in chunks if not isinstance(chunk, bytes))
    index, has_metadata = StoredIndex(schema, rows), any(field.metadata for field in schema)

    def batches() -> Iterator[Any]:
        done = 0
        for batch in chunks:
            if isinstance(batch, bytes):
                yield None
            else:
                yield index.applied(with_unknown_extensions_marked(batch) if has_metadata else batch, done)
                done += len(batch)

    return index.names(schema.names), batches()


def _in_slices(names: list[str], rows: int, arrays_of: Callable[[slice], list[Any]]) -> Batches:
    def batches() -> Iterator[Any]:
        for start in range(0, rows, _ROWS_AT_A_TIME):
            yield from pa.table(arrays_of(slice(start, start + _ROWS_AT_A_TIME)), names=names).to_batches()

    return names, batches()


def _from_polars(frame: Any) -> Batches:
    """Convert a Polars frame. Arrow lacks its 128-bit integers, and would get its objects' addresses."""
    if not hasattr(frame, "columns"):
        if not str(frame.dtype).startswith("Struct"):
            raise OptionError(ONE_COLUMN)
        frame = frame.struct.unnest()
    kinds = {name: str(kind) for name, kind in frame.schema.items()}
    if wide := [name for name, kind in kinds.items() if kind in ("Int128", "UInt128")]:
        frame = frame.cast(dict.fromkeys(wide, str))
    foreign = {name for name, kind in kinds.items() if kind == "Object" or "Int128" in kind} - set(wide)
    if not foreign:
        return _from_stream(schema_and_batches(frame), None)

    def arrays_of(rows: slice) -> list[Any]:
        columns = frame[rows].get_columns()
        return [from_objects(each.to_list()) if each.name in foreign else each.to_arrow() for each in columns]

    return _in_slices(list(kinds), len(frame), arrays_of)


def _from_pandas(frame: Any) -> Batches:
    """Convert a pandas frame by slices and columns. Its own export fails on mixed numbers and text."""
    from pandas.api.types import infer_dtype  # type: ignore[import-untyped]

    if frame.ndim != 2:
        raise OptionError(ONE_COLUMN)
    if hasattr(type(frame), "compute"):
        raise OptionError("replay takes a frame that is in memory: compute it first")
    columns, opening = list(map(str, frame.columns)), frame.index[:_ROWS_AT_A_TIME]
    are_times = [infer_dtype(opening.get_level_values(n).dropna()) in _TIMES for n in range(opening.nlevels)]
    names = level_names(columns, list(zip(opening.names, are_times, strict=True)))
    levels = {number: name for number, name in enumerate(names) if name is not None}

    def array_of(series: Any) -> Any:
        if series.dtype != object or infer_dtype(series) in _UNMIXED:
            with suppress(pa.ArrowException, OverflowError, TypeError, ValueError):
                array = pa.array(series, from_pandas=True)
                is_extension = "extension<pandas" in str(array.type)  # such as a period, kept as a bare count
                if not is_extension and not _has_categories_of_objects(series):
                    return array
        return from_objects(series)

    def arrays_of(rows: slice) -> list[Any]:
        part = frame.iloc[rows]
        index = (part.index.droplevel([n for n in range(opening.nlevels) if n != kept]) for kept in levels)
        return list(map(array_of, [*(part.iloc[:, n] for n in range(len(columns))), *index]))

    return _in_slices([*columns, *levels.values()], len(frame), arrays_of)


def _has_categories_of_objects(series: Any) -> bool:
    categories = getattr(series.dtype, "categories", None)
    return categories is not None and categories.dtype == object and categories.inferred_type not in _UNMIXED
