"""Brings Arrow columns of any type into the few forms that the scanner reads, with no object for a row.

`pyarrow.compute` is slow to import, so only the functions that need it do.
"""

import struct
from collections.abc import Collection
from contextlib import suppress
from typing import Any, NamedTuple

import pyarrow as pa
from pyarrow import types

from engine.formats.common.decimal_marks import without_doubt
from engine.formats.tables.objects.values import NoMeaning, number_text, value_text
from engine.values.fields import cell_text
from engine.values.times import time_text

TEXT, WHOLE, FLOAT, DECIMAL, NANOSECONDS = range(5)  # `_arrow.pxd` has the same codes
_NO_CAST = pa.ArrowInvalid, pa.ArrowNotImplementedError
# The scanner reads a little past the end of a cell. Not `pa.array`, which would import pandas.
_PADDING = pa.StringArray.from_buffers(1, pa.py_buffer(struct.pack("=ii", 0, 64)), pa.py_buffer(b" " * 64))


class Column(NamedTuple):
    """Where the scanner finds a column's values. An absent buffer is empty."""

    form: int
    offset: int  # of the first row, in `validity` and `values`
    validity: Any
    values: Any  # for text, the int32 indexes into a dictionary if it has one
    scale: int = 0  # of a decimal
    ends: Any = b""  # of the pieces of text, as int32
    text: Any = b""
    entries: int = 0  # how many pieces there are


class Rows:
    """A block of a frame: some rows of the columns that are used."""

    def __init__(self, arrays: list[Any], bytes_read: int) -> None:
        self.arrays, self.bytes_read = arrays, bytes_read
        self.columns = [_column(array) for array in arrays]

    def __len__(self) -> int:
        return len(self.arrays[0])


def simplified(array: Any, uses: Collection[str]) -> Any:
    """Convert a column to int64, float64, decimal128, nanoseconds, text or a dictionary of text.

    `uses` holds "number", "id" or "time" where the column is read as one, and "word" where it is text.
    """
    kind = array.type
    if types.is_run_end_encoded(kind):
        return simplified(_without_runs(array), uses)
    if types.is_dictionary(kind) and _is_not_its_storage(kind.value_type):
        values = simplified(array.dictionary, uses)
        return simplified(values.take(array.indices), uses)
    if isinstance(kind, pa.BaseExtensionType):
        return _extension_text(array)
    if types.is_duration(kind) and set(uses) != {"time"}:  # Arrow would spell its bare count
        return _text_by_python(array)
    if "id" in uses and types.is_floating(kind) and not types.is_float64(kind):
        return _narrow_float_ids(array)
    if types.is_dictionary(kind) and "word" not in uses and not _is_text(kind.value_type):
        return simplified(array.dictionary_decode(), uses)
    if "word" not in uses:
        for fits, target, allowed in _NUMBER_FORMS:
            if fits(kind) and set(uses) <= allowed:
                with suppress(*_NO_CAST):  # some value may be too large for that form
                    return target(array)
    if not _is_text(kind) and not types.is_dictionary(kind) and "word" in uses and types.is_primitive(kind):
        with suppress(*_NO_CAST):
            array = array.dictionary_encode()  # so that each distinct value is spelt once
    if types.is_dictionary(array.type):
        values = array.dictionary
        # Arrow would spell a whole float as 1e+15.
        words = _text_by_python(values) if types.is_float64(values.type) else _as_text(values)
        return pa.DictionaryArray.from_arrays(_cast(array.indices, pa.int32()), words, safe=False)
    return _as_text(array)


def texts(array: Any, is_number: bool) -> list[str]:
    """Spell the cells of a simplified column, for the Python reader."""
    if types.is_timestamp(array.type):
        return ["" if time is None else time_text(time) for time in array.view(pa.int64()).to_pylist()]
    values = array.to_pylist()
    if types.is_decimal(array.type):
        values = [value if value is None else f"{value:f}" for value in values]
    elif not is_number or not types.is_floating(array.type):
        return list(map(cell_text, values))
    return [without_doubt(cell_text(value)) for value in values]


def is_fractional(kind: Any) -> bool:
    return bool(types.is_floating(kind) or (types.is_decimal(kind) and kind.scale))


def from_objects(values: Collection[object]) -> Any:
    """Turn Python objects into a column of text, one by one, so that an id is the same in every batch."""
    try:
        return pa.array((_as_utf8(number_text(value)) for value in values), pa.string())
    except NoMeaning as error:
        return unknown(str(error), len(values))


def unknown(type_name: str, count: int) -> Any:
    """Make a column that is refused if it is used."""
    return pa.ExtensionArray.from_storage(pa.opaque(pa.null(), type_name, ""), pa.nulls(count))


def with_unknown_extensions_marked(batch: Any) -> Any:
    """Mark each column of an unregistered extension type, of which Arrow gives the bare storage."""
    for index, field in enumerate(batch.schema):
        name = (field.metadata or {}).get(b"ARROW:extension:name")
        if name and not isinstance(field.type, pa.BaseExtensionType) and not _is_text(field.type):
            batch = batch.set_column(index, field.name, unknown(name.decode(errors="replace"), len(batch)))
    return batch


def _is_not_its_storage(kind: Any) -> bool:
    return isinstance(kind, pa.BaseExtensionType) or bool(types.is_duration(kind))


def _extension_text(array: Any) -> Any:
    """Spell an extension type's values. Raises NoMeaning unless they are text or have a Python form."""
    kind = array.type
    is_opaque = isinstance(kind, pa.OpaqueType)
    if _is_text(kind.storage_type) and not is_opaque:
        return _as_text(array.storage)
    if is_opaque or kind.__arrow_ext_scalar_class__() is pa.ExtensionScalar:
        raise NoMeaning(kind.type_name if is_opaque else kind.extension_name)
    return _text_by_python(array)


def _as_utf8(text: str) -> str:
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def _cast(array: Any, kind: Any) -> Any:
    return array if array.type == kind else array.cast(kind)


def _without_runs(array: Any) -> Any:
    """Expand a run-end encoded column. Arrow does so for few types, so this expands the runs' numbers."""
    import pyarrow.compute as pc

    numbers = pc.indices_nonzero(pc.is_valid(array.run_ends))  # 0, 1, 2 and so on
    runs = pa.RunEndEncodedArray.from_arrays(array.run_ends, numbers).slice(array.offset, len(array))
    values = array.values.cast(pa.large_string()) if _is_text(array.values.type) else array.values
    return values.take(pc.run_end_decode(runs))


def _is_text(kind: Any) -> bool:
    return bool(types.is_string(kind) or types.is_large_string(kind) or types.is_string_view(kind))


def _as_text(array: Any) -> Any:
    try:
        if types.is_floating(array.type):  # NaN is a gap
            import pyarrow.compute as pc

            array = pc.if_else(pc.is_nan(array), None, array)
        text = _cast(array, pa.string())
        if types.is_decimal(array.type) and b"E" in bytes(text.buffers()[2] or b""):  # 0 may be 0E-9
            return pa.array((v if v is None else f"{v:f}" for v in array.to_pylist()), pa.string())
        return text
    except _NO_CAST:  # such as bytes that are not UTF-8
        return _text_by_python(array)


def _text_by_python(array: Any) -> Any:
    return pa.array((_as_utf8(value_text(value)) for value in array.to_pylist()), pa.string())


def _narrow_float_ids(array: Any) -> Any:
    """Widen float ids. One that has lost digits, as a float32 has from 2^24, gets an exponent to show it."""
    import pyarrow.compute as pc

    exact, values = 2**24 if types.is_float32(array.type) else 2**11, array.cast(pa.float64())
    if (pc.max(pc.abs(values)).as_py() or 0) < exact:
        return values
    return pa.array(f"{v:.8e}" if v and abs(v) >= exact else cell_text(v) for v in values.to_pylist())


def _as_nanoseconds(array: Any) -> Any:
    kind = array.type
    if types.is_time(kind) or types.is_duration(kind):
        array = array.cast(pa.time64("ns") if types.is_time(kind) else pa.duration("ns"))
    else:
        array = _cast(array, pa.timestamp("ns", getattr(kind, "tz", None)))
    return array.view(pa.timestamp("ns"))


def _as_decimal(array: Any) -> Any:
    if types.is_decimal128(array.type) and 0 <= array.type.scale <= 8:
        return array
    return array.cast(pa.decimal128(38, 8))


def _as_float(array: Any) -> Any:
    """Widen floats to 64 bits, each to the shortest number that prints as it does."""
    return array if types.is_float64(array.type) else array.cast(pa.string()).cast(pa.float64())


_NUMBER_FORMS: tuple[tuple[Any, Any, set[str]], ...] = (
    (types.is_integer, lambda array: _cast(array, pa.int64()), {"number", "id", "time"}),
    (types.is_floating, _as_float, {"number", "id"}),
    (types.is_decimal, _as_decimal, {"number"}),
    (types.is_temporal, _as_nanoseconds, {"time"}),
)


def _column(array: Any) -> Column:
    kind = array.type
    validity, values = (buffer or b"" for buffer in array.buffers()[:2])
    validity = validity if array.null_count else b""
    if not types.is_string(kind) and not types.is_dictionary(kind):
        form = {pa.int64(): WHOLE, pa.float64(): FLOAT, pa.timestamp("ns"): NANOSECONDS}.get(kind, DECIMAL)
        return Column(form, array.offset, validity, values, kind.scale if form == DECIMAL else 0)
    pieces = array.dictionary if types.is_dictionary(kind) else array
    if types.is_dictionary(kind) and pieces.null_count:
        pieces = pieces.fill_null("")
    _, ends, text = pa.concat_arrays([pieces, _PADDING]).buffers()
    indexes = values if types.is_dictionary(kind) else b""
    return Column(TEXT, array.offset, validity, indexes, 0, ends, text, len(pieces))
