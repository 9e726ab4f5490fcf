"""Rows as Arrow tables, in memory or as Parquet."""

from typing import Any

import pyarrow as pa

from engine.outputs import tables
from engine.outputs.tables import Columns, Layout, Table
from engine.support.writer import Writer

_GROUP_CELLS = 1 << 21  # of a Parquet row group, which is held until it is written
_REPEATED = tables.BOOK, tables.WORD  # the kinds of column that have few values


def _schema(table: Table, layout: Layout, form: int) -> Any:
    volume_places = layout.volume_places
    kinds = {
        **dict.fromkeys(tables.TEXT_KINDS, pa.string()),
        **dict.fromkeys((tables.MESSAGE_TIME, tables.TIME), pa.timestamp("ns")),
        tables.SEQ: pa.int64(),
        tables.PRICE: pa.decimal128(18, 8),
        tables.VOLUME: pa.decimal128(18, volume_places) if volume_places else pa.int64(),
        tables.TOTAL: pa.decimal128(38, volume_places) if volume_places else pa.int64(),
    }
    if form == tables.FLOAT_COLUMNS:
        kinds |= {kind: pa.float64() for kind in kinds if layout.places_of(kind)}
    return pa.schema([(name, kinds[kind]) for name, kind in table.fields(layout).items()])


class TableInMemory:
    def __init__(self, table: Table, layout: Layout, form: int) -> None:
        self._schema = _schema(table, layout, form)
        self._batches: list[Any] = []
        self.rows = 0

    def add(self, columns: Columns) -> None:
        arrays = [
            pa.Array.from_buffers(kind, columns.rows, list(map(pa.py_buffer, column[: kind.num_buffers])))
            for kind, column in zip(self._schema.types, columns.columns, strict=True)
        ]
        self._batches.append(pa.RecordBatch.from_arrays(arrays, schema=self._schema))
        self.rows += columns.rows

    def take(self) -> Any:
        batches, self._batches, self.rows = self._batches, [], 0
        return pa.Table.from_batches(batches, self._schema)


class _Collector:
    """This collects pyarrow's bytes. Given the real file, pyarrow would wrap our errors in its own."""

    closed = False

    def __init__(self) -> None:
        self.pieces: list[bytes] = []

    def write(self, data: bytes) -> None:
        self.pieces.append(bytes(data))


class ParquetTable(TableInMemory):
    def __init__(self, table: Table, layout: Layout, form: int, file: Writer) -> None:
        from pyarrow.parquet import ParquetWriter

        super().__init__(table, layout, form)
        self._file, self._collector = file, _Collector()
        self._group_rows = max(_GROUP_CELLS // len(self._schema), 1)
        self._writer = ParquetWriter(
            self._collector,
            self._schema,
            use_dictionary=[name for name, field in table.columns.items() if field.kind in _REPEATED],
            write_statistics=["seq", "time"],
            store_decimal_as_integer=True,
        )

    def add(self, columns: Columns) -> None:
        super().add(columns)
        while self.rows >= self._group_rows:
            self._write_group()

    def end(self) -> None:
        if self.rows:
            self._write_group()
        self._writer.close()
        self._pass_on()

    def _write_group(self) -> None:
        """Write a row group of a fixed size as one chunk, so the bytes do not depend on where batches end."""
        held = self.take()
        self._writer.write_table(held[: self._group_rows].combine_chunks())
        self._batches = held[self._group_rows :].to_batches()
        self.rows = max(held.num_rows - self._group_rows, 0)
        self._pass_on()

    def _pass_on(self) -> None:
        pieces, self._collector.pieces = self._collector.pieces, []
        for piece in pieces:
            self._file.write(piece)
