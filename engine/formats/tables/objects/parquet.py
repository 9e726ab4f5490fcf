"""Parquet files, read as frames are."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import unquote

from engine.errors import InputError, OptionError, ReplayError, missing_extra
from engine.formats.tables.objects.frames import ArrowReader, one_line, repeated_text
from engine.layouts.position import Position
from engine.options import Options
from engine.sources.source import Source
from engine.values.limits import OPENING_ROWS
from engine.values.times import TIME_CEILING

try:
    import pyarrow as pa

    from engine.formats.tables.objects.arrow_columns import with_unknown_extensions_marked
    from engine.formats.tables.objects.pandas_index import StoredIndex
except ImportError:
    raise missing_extra("reading Parquet", "pyarrow", "arrow") from None

_BUFFER_BYTES = 1 << 20  # a column is read in such pieces, so that memory follows neither file nor row group


class ParquetReader(ArrowReader):
    format = "parquet"
    source: Source

    def __init__(self, source: Source, options: Options, start: Position) -> None:
        super().__init__(source.name, options, start, source)
        if options.decimal:
            raise OptionError(f"{self.name}: decimal is for text files, and this is Parquet")
        self._file = source.seekable()
        with self._explained():
            parquet = self._open()
            schema, self._metadata = parquet.schema_arrow, parquet.metadata
            self._index = StoredIndex(schema, self._metadata.num_rows)
            self._stored = {self._index.name_of(name): name for name in schema.names}
            names = self._index.names(schema.names)
            of_folders = _folder_columns(source.path)
            self._constants = {name: value for name, value in of_folders.items() if name not in names}
            opening = self._completed(parquet.iter_batches(OPENING_ROWS, use_threads=False))
            self.open_columns([*names, *self._constants], opening)

    def used_batches(self, rows: int) -> Iterator[tuple[Any, int]]:
        names, done = [self.names[index] for index in self.used], 0
        if repeated := [name for name in names if self.names.count(name) > 1]:
            raise InputError(f"{self.name}: it has two columns named {repeated[0]!r}")
        used = zip(names, self.uses, strict=True)
        stored = {self._stored[name]: uses for name, uses in used if name in self._stored}
        with self._explained():
            # Words repeat, so they stay as the file has them: indexes into a dictionary.
            words = [
                name for name, uses in stored.items() if uses == {"word"} and not self._is_delta_encoded(name)
            ]
            parquet = self._open(metadata=self._metadata, read_dictionary=words)
            batches = parquet.iter_batches(rows, columns=list(stored), use_threads=False)
            for column in self._metadata.schema:
                if column.physical_type == "INT96" and column.path in stored:
                    batches = self._with_far_dates(batches, column.path)
            for batch in self._completed(batches):
                done += len(batch)
                yield batch.select(names), self.source.size * done // self._metadata.num_rows

    def _completed(self, batches: Iterator[Any]) -> Iterator[Any]:
        """Add the columns that the file does not store: pandas' range, and those of its folders."""
        done = 0
        for batch in batches:
            batch = self._index.applied(with_unknown_extensions_marked(batch), done)
            for name, value in self._constants.items():
                batch = batch.append_column(name, repeated_text(value, len(batch)))
            done += len(batch)
            yield batch

    def _is_delta_encoded(self, name: str) -> bool:
        """Tell whether a column is delta-encoded, since pyarrow cannot then read it as a dictionary."""
        leaves = [number for number, column in enumerate(self._metadata.schema) if column.path == name]
        groups = map(self._metadata.row_group, range(self._metadata.num_row_groups))
        return any("DELTA" in str(group.column(leaf).encodings) for group in groups for leaf in leaves)

    def _with_far_dates(self, batches: Iterator[Any], name: str) -> Iterator[Any]:
        """Mend the INT96 times outside 1678 to 2261, which wrap as nanoseconds, from a reading in ms."""
        import pyarrow.compute as pc

        parquet = self._open(coerce_int96_timestamp_unit="ms")
        coming = parquet.iter_batches(columns=[name], use_threads=False)
        held = pa.nulls(0, pa.timestamp("ms"))
        for batch in batches:
            while len(held) < len(batch):
                held = pa.concat_arrays([held, next(coming)[0].cast(held.type)])
            coarse, held = held[: len(batch)], held[len(batch) :]
            is_far = pc.greater(pc.abs(coarse.cast(pa.int64())), TIME_CEILING // 10**6)
            if pc.any(is_far).as_py():
                fine = batch[name].cast(pa.timestamp("ns"))
                text = pc.if_else(is_far, coarse.cast(pa.string()), fine.cast(pa.string()))
                batch = batch.set_column(batch.schema.get_field_index(name), name, text)
            yield batch

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (ReplayError, MemoryError):
            raise
        except pa.ArrowNotImplementedError as error:
            cause = f"pyarrow cannot read it ({one_line(error)}){self._cure_for_wide_integers()}"
            raise InputError(f"{self.name}: {cause}") from None
        except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError, TypeError) as error:
            if getattr(error, "errno", None):  # the system's, and no fault of the data
                raise
            raise InputError(
                f"{self.name}: its data is cut off, damaged or unreadable ({one_line(error)})"
            ) from None

    def _cure_for_wide_integers(self) -> str:
        """Name a column of 128-bit integers, if there is one. Only Polars writes them, or can find them."""
        with suppress(Exception):
            import polars

            self._file.seek(0)
            schema = polars.read_parquet_schema(self._file)
            wide = [name for name, kind in schema.items() if "Int128" in str(kind)]
            return f": column {wide[0]!r} has 128 bits, so read the file with Polars and replay that frame"
        return ""

    def _open(self, **settings: Any) -> Any:
        from pyarrow.parquet import ParquetFile

        return ParquetFile(
            self._file,
            buffer_size=_BUFFER_BYTES,
            pre_buffer=False,
            page_checksum_verification=True,
            **settings,
        )


def _folder_columns(path: str) -> dict[str, str]:
    """Find the columns that a path gives by folders such as symbol=ACME, and its file leaves out."""
    pairs = (folder.partition("=") for folder in os.path.abspath(path).split(os.sep)[:-1])
    return {
        unquote(name): "" if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value)
        for name, equals, value in pairs
        if name and equals
    }
