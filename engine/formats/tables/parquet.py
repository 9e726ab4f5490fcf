"""Parquet files, read as frames are."""

import os
from collections.abc import Iterator
from itertools import islice
from typing import Any
from urllib.parse import unquote

from engine.core.limits import OPENING_ROWS
from engine.core.position import Position
from engine.errors import InputError, OptionError
from engine.formats.tables.frames import ArrowReader, repeated_text
from engine.options import Options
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
            given = _folder_columns(source.path)
            self._constants = {name: value for name, value in given.items() if name not in self._schema.names}
            opening = map(self._completed, parquet.iter_batches(OPENING_ROWS, use_threads=False))
            self._names = [*self._schema.names, *self._constants]
            self.open_columns(self._names, list(islice(opening, 1)))

    def used_batches(self, rows: int) -> Iterator[tuple[Any, int]]:
        names, done = [self._names[index] for index in self.used], 0
        if repeated := [name for name in names if self._names.count(name) > 1]:
            raise InputError(f"{self.name}: it has two columns named {repeated[0]!r}")
        stored = {
            name: uses for name, uses in zip(names, self.uses, strict=True) if name not in self._constants
        }
        # Words repeat, so they stay as the file has them: indexes into a dictionary.
        words = [name for name, uses in stored.items() if uses == {"word"}]
        parquet = self._open(metadata=self._metadata, read_dictionary=words)
        for batch in parquet.iter_batches(rows, columns=list(stored), use_threads=False):
            done += len(batch)
            yield self._completed(batch).select(names), self.source.size * done // self._metadata.num_rows

    def _completed(self, batch: Any) -> Any:
        for name, value in self._constants.items():
            batch = batch.append_column(name, repeated_text(value, len(batch)))
        return batch

    def _open(self, **settings: Any) -> Any:
        from pyarrow.parquet import ParquetFile

        return ParquetFile(self._file, buffer_size=_BUFFER_BYTES, pre_buffer=False, **settings)


def _folder_columns(path: str) -> dict[str, str]:
    """A table that is split into folders such as symbol=ACME leaves that column out of its files."""
    pairs = (folder.partition("=") for folder in os.path.abspath(path).split(os.sep)[:-1])
    return {
        unquote(name): "" if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value)
        for name, equals, value in pairs
        if name and equals
    }
