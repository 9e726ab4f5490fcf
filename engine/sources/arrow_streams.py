"""A caller's stream of Arrow batches, such as a `RecordBatchReader` or a DuckDB relation."""

import re
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from typing import Any

from engine.errors import InputError, OptionError, missing_extra
from engine.sources.callers_code import SourceFailed

ONE_COLUMN = "replay takes a frame, and this is one column"
# DuckDB would give these to Arrow as bare bytes, or without their zone.
_DUCKDB_TYPES_AS_TEXT = ("BIGNUM", "VARINT", "BIT", "UHUGEINT", "TIME WITH TIME ZONE")
_DUCKDB_BATCH_ROWS = 1_000_000


def schema_and_batches(source: Any, is_stream: bool = False) -> Generator[Any, None, None]:
    """Yield the source's schema, and then each record batch. Closing this closes what it has opened.

    A stream's batches are copied, since they are held for a while and it may fill the same buffers again.
    """
    try:
        import pyarrow as pa
    except ImportError:
        raise missing_extra("reading a frame", "pyarrow", "arrow") from None

    is_duckdb, rows = type(source).__module__.lstrip("_").startswith("duckdb"), 0
    try:
        with ExitStack() as opened:
            # The C interface turns a Python exception into text, so pyarrow's own objects go round it.
            reader = pa.Table.from_batches([source]) if isinstance(source, pa.RecordBatch) else source
            reader = reader.to_reader() if isinstance(reader, pa.Table) else reader
            if not isinstance(reader, pa.RecordBatchReader):
                exported = _with_text_for_odd_types(source) if is_duckdb else source
                reader = opened.enter_context(closing(pa.RecordBatchReader.from_stream(exported)))
            yield reader.schema
            for batch in reader:
                rows += len(batch)
                yield _copy_of(batch) if is_stream and not is_duckdb else batch
        is_cut_short = is_duckdb and _was_cut_short(source, rows)
    except Exception as error:
        if isinstance(error, pa.ArrowInvalid) and "non-struct" in str(error):
            raise OptionError(ONE_COLUMN) from None
        if isinstance(error, pa.ArrowException) and re.search(r"(?m)^KeyboardInterrupt\b", str(error)):
            raise KeyboardInterrupt from None
        raise SourceFailed(error) from None
    if is_cut_short:
        raise InputError(
            f"<frame>: DuckDB ended the relation after {rows:,} rows, as it does when another query runs on "
            "its connection: give other queries their own connection.cursor()"
        )


def _copy_of(batch: Any) -> Any:
    import pyarrow as pa

    def copied(array: Any) -> Any:
        if not pa.types.is_dictionary(array.type):
            return pa.concat_arrays([array])
        parts = copied(array.indices), copied(array.dictionary)
        return pa.DictionaryArray.from_arrays(*parts, ordered=array.type.ordered, safe=False)

    return pa.RecordBatch.from_arrays(list(map(copied, batch.columns)), schema=batch.schema)


def _with_text_for_odd_types(relation: Any) -> Any:
    are_odd = [str(kind) in _DUCKDB_TYPES_AS_TEXT for kind in relation.types]
    return relation.project(", ".join(_projected(relation.columns, are_odd))) if any(are_odd) else relation


def _projected(names: list[str], are_odd: list[bool]) -> Iterator[str]:
    for number, (name, is_odd) in enumerate(zip(names, are_odd, strict=True), 1):
        quoted = '"' + name.replace('"', '""') + '"'
        yield f"#{number}{'::varchar' * is_odd} as {quoted}"


def _was_cut_short(relation: Any, rows: int) -> bool:
    """Tell whether DuckDB 1 silently ended a result early. Only a full last batch earns a costly count."""
    from duckdb import __version__

    is_suspect = __version__.startswith("1.") and rows > 0 and rows % _DUCKDB_BATCH_ROWS == 0
    return is_suspect and len(relation) > rows
