"""Everything that a run writes or keeps of its trades, quotes and rejects."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from importlib.util import find_spec
from os import PathLike
from typing import TYPE_CHECKING, Any

from engine.core.checks import Writer
from engine.core.options import DECLARED, Options
from engine.errors import ReplayError, missing_extra
from engine.outputs import fastest_row_texts
from engine.outputs.answers import Columns, csv_cell, quote_fields, trade_fields
from engine.outputs.files import OutputFile, check_distinct
from engine.results import Reject

if TYPE_CHECKING:
    from engine.outputs.arrow_tables import TableInMemory
    from engine.outputs.picture import Picture


def _is_parquet(path: object) -> bool:
    return isinstance(path, str) and path.lower().endswith(".parquet")


class _Table:
    """Who wants a table, as text and as columns."""

    def __init__(self) -> None:
        self.as_csv: list[Writer] = []
        self.as_columns: list[Callable[[Columns], None]] = []

    def __bool__(self) -> bool:
        return bool(self.as_csv or self.as_columns)


class Sinks:
    """What can go wrong with an output is found on opening, before the run starts."""

    def __init__(self, options: Options, inputs: Iterable[str]) -> None:
        self._options = options
        given = {name: getattr(options, name) for name, option in DECLARED.items() if option.is_written}
        paths = {name: path for name, path in given.items() if isinstance(path, str)}
        resumed = [str(options.resume)] if options.resume else []
        check_distinct(paths.values(), inputs)
        check_distinct((path for name, path in paths.items() if name != "save"), resumed)
        if (options.tables or any(map(_is_parquet, paths.values()))) and not _has("pyarrow"):
            raise missing_extra("a table or Parquet file of trades or quotes", "pyarrow", "arrow")
        if options.plot and not _has("matplotlib"):
            raise missing_extra("--plot", "matplotlib", "plot")
        with ExitStack() as stack:
            self.files = {
                name: stack.enter_context(closing(OutputFile(path))) for name, path in paths.items()
            }
            self._cleanup = stack.pop_all()
        self.trades, self.quotes = _Table(), _Table()
        self.picture: Picture | None = None
        self._kept: dict[str, TableInMemory] = {}
        self._endings: list[Callable[[], None]] = []

    def begin(self, volume_places: int) -> None:
        options, levels = self._options, self._options.levels or 1
        self.writer = fastest_row_texts().RowWriter(levels, volume_places)
        for name, table, csv_fields, fields, stream in (
            ("trades", self.trades, trade_fields(options.times), trade_fields(True), options.trades_csv),
            ("quotes", self.quotes, quote_fields(levels), quote_fields(levels), options.quotes),
        ):
            if name in self.files:
                self._add_file(table, self.files[name], getattr(options, name), fields, volume_places)
            if stream is not None and not isinstance(stream, str | PathLike):
                table.as_csv.append(stream)
            for file in table.as_csv:
                file.write(",".join(csv_fields).encode() + b"\n")
            if name in options.tables:
                from engine.outputs.arrow_tables import TableInMemory

                self._kept[name] = TableInMemory(fields, volume_places)
                table.as_columns.append(self._kept[name].add)
        if options.plot:
            from engine.outputs.picture import Picture

            self.picture = Picture(levels)
            self.trades.as_columns.append(self.picture.trades.add)
            self.quotes.as_columns.append(self.picture.quotes.add)
        if "rejects" in self.files:
            self.files["rejects"].write(b"file,line,reason\n")

    def _add_file(
        self, table: _Table, file: OutputFile, path: str, fields: Mapping[str, int], places: int
    ) -> None:
        if _is_parquet(path):
            from engine.outputs.arrow_tables import ParquetTable

            parquet = ParquetTable(fields, places, file)
            table.as_columns.append(parquet.add)
            self._endings.append(parquet.end)
            return
        from engine.outputs.compressed import compressed

        if packed := compressed(file, path):
            self._endings.append(packed.end)
        table.as_csv.append(packed or file)

    def write_rows(self, table: _Table, rows: slice) -> None:
        """Some of those that `writer` has merged."""
        if table.as_csv:
            _to_each((file.write for file in table.as_csv), self.writer.csv(rows, self._options.times))
        if table.as_columns:
            try:
                columns = self.writer.columns(rows)
            except OverflowError:
                raise ReplayError(
                    "a price has more volume than an int64 holds: write the quotes as CSV"
                ) from None
            _to_each(table.as_columns, columns)

    def write_reject(self, reject: Reject) -> None:
        if file := self.files.get("rejects"):
            row = f"{csv_cell(reject.file)},{reject.line},{csv_cell(reject.reason)}\n"
            file.write(row.encode(errors="surrogateescape"))

    def flush_streams(self) -> None:
        """Whoever reads one may be waiting for it."""
        for file in self.files.values():
            if file.is_stream:
                file.flush()

    def end(self) -> dict[str, Any]:
        """Returns the tables that were kept in memory."""
        for ending in self._endings:
            ending()
        return {name: table.take() for name, table in self._kept.items()}

    def commit(self) -> None:
        for name, file in self.files.items():  # a full disk must show before any file takes its name
            file.sync() if name == "save" else file.flush()
        for file in self.files.values():
            file.commit()

    def close(self) -> None:
        self._cleanup.close()


def _has(package: str) -> bool:
    """With no import, which could start threads before the workers are forked."""
    return find_spec(package) is not None


def _to_each(takers: Iterable[Callable[[Any], object]], value: Any) -> None:
    for take in takers:
        take(value)
