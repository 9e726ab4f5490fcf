"""Trades and quotes as Arrow tables, in memory or as Parquet."""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from engine.core.checks import Writer
from engine.outputs import answers
from engine.outputs.answers import Columns

_GROUP_CELLS = 1 << 21  # of a Parquet row group, which is held until it is written


def _schema(fields: Mapping[str, int], volume_places: int) -> Any:
    kinds = {
        answers.WHOLE: pa.int64(),
        answers.TEXT: pa.string(),
        answers.PRICE: pa.decimal128(18, 8),
        answers.VOLUME: pa.decimal128(18, volume_places) if volume_places else pa.int64(),
        answers.TOTAL: pa.decimal128(38, volume_places) if volume_places else pa.int64(),
        answers.TIME: pa.timestamp("ns"),
    }
    return pa.schema([(name, kinds[kind]) for name, kind in fields.items()])


class TableInMemory:
    def __init__(self, fields: Mapping[str, int], volume_places: int) -> None:
        self._schema = _schema(fields, volume_places)
        self._batches: list[Any] = []

    def add(self, columns: Columns) -> None:
        arrays = [
            pa.Array.from_buffers(
                field.type, columns.rows, list(map(pa.py_buffer, column[: field.type.num_buffers]))
            )
            for field, column in zip(self._schema, columns.columns, strict=True)
        ]
        self._batches.append(pa.RecordBatch.from_arrays(arrays, schema=self._schema))

    def take(self) -> Any:
        batches, self._batches = self._batches, []
        return pa.Table.from_batches(batches, self._schema)


class _Sink:
    """Just enough of a file for pyarrow, which would otherwise wrap our errors in its own."""

    closed = False

    def __init__(self) -> None:
        self.pieces: list[bytes] = []

    def write(self, data: bytes) -> None:
        self.pieces.append(bytes(data))


class ParquetTable(TableInMemory):
    def __init__(self, fields: Mapping[str, int], volume_places: int, file: Writer) -> None:
        from pyarrow.parquet import ParquetWriter

        super().__init__(fields, volume_places)
        self._file, self._sink, self._cells = file, _Sink(), 0
        self._writer = ParquetWriter(
            self._sink,
            self._schema,
            use_dictionary=[name for name in ("book", "side") if name in fields],
            write_statistics=["seq", "time"],
            store_decimal_as_integer=True,
        )

    def add(self, columns: Columns) -> None:
        super().add(columns)
        self._cells += columns.rows * len(columns.columns)
        if self._cells >= _GROUP_CELLS:
            self._write_group()

    def end(self) -> None:
        self._write_group()
        self._writer.close()
        self._pass_on()

    def _write_group(self) -> None:
        if self._cells:
            self._writer.write_table(self.take())
        self._cells = 0
        self._pass_on()

    def _pass_on(self) -> None:
        pieces, self._sink.pieces = self._sink.pieces, []
        for piece in pieces:
            self._file.write(piece)
