"""Parquet files, read as frames are."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from engine.core.limits import OPENING_ROWS
from engine.core.options import Options
from engine.core.position import Position
from engine.errors import InputError, OptionError
from engine.formats.tables.frames import ArrowReader
from engine.sources.source import Source

_BUFFER_BYTES = 1 << 20  # a column is read in such pieces, so that memory follows neither file nor row group


class ParquetReader(ArrowReader):
    format = "parquet"
    source: Source

    def __init__(self, source: Source, options: Options, start: Position) -> None:
        super().__init__(source.name, options, start, source)
        if options.decimal:
            raise OptionError(f"{self.name}: decimal is for text files, and this is Parquet")
        self._file = source.seekable()
        with self.explained():
            parquet = self._open()
            self._schema, self._metadata = parquet.schema_arrow, parquet.metadata
            opening = parquet.iter_batches(OPENING_ROWS, use_threads=False)
            self.open_columns(self._schema.names, list(islice(opening, 1)))

    def used_batches(self, rows: int) -> Iterator[tuple[Any, int]]:
        names, done = [self._schema.names[index] for index in self.used], 0
        if repeated := [name for name in names if self._schema.names.count(name) > 1]:
            raise InputError(f"{self.name}: it has two columns named {repeated[0]!r}")
        # Words repeat, so they stay as the file has them: indexes into a dictionary.
        words = [name for name, uses in zip(names, self.uses, strict=True) if uses == {"word"}]
        parquet = self._open(metadata=self._metadata, read_dictionary=words)
        for batch in parquet.iter_batches(rows, columns=names, use_threads=False):
            done += len(batch)
            yield batch.select(names), self.source.size * done // self._metadata.num_rows

    def _open(self, **settings: Any) -> Any:
        from pyarrow.parquet import ParquetFile

        return ParquetFile(self._file, buffer_size=_BUFFER_BYTES, pre_buffer=False, **settings)
