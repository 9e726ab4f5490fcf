"""Everything that a run writes or keeps of its tables and rejects."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, NamedTuple

from engine.errors import missing_extra
from engine.options import DECLARED, Options
from engine.outputs.files import OutputFile, check_distinct
from engine.outputs.tables import (
    COLUMNS,
    CSV,
    FLOAT_COLUMNS,
    QUOTES,
    TABLES,
    TRADES,
    Layout,
    Table,
    csv_cell,
)
from engine.results import Reject

if TYPE_CHECKING:
    from engine.outputs.arrow_tables import TableInMemory
    from engine.outputs.picture import Picture

_NOT_CSV = r"(?i)\.(zip|7z|lz4|zstd|tar|xlsx?|jsonl?|xml|pq|parquet|arrow|feather|ipc|orc|h5|pkl)$"


def _is_parquet(path: object) -> bool:
    return isinstance(path, str) and path.lower().endswith(".parquet")


def check_extras(options: Options) -> None:
    """With no import, which could start threads before the workers are forked."""
    files = (getattr(options, table.name) for table in TABLES)
    if (options.tables or any(map(_is_parquet, files))) and not find_spec("pyarrow"):
        raise missing_extra("an Arrow table or a Parquet file", "pyarrow", "arrow")
    if options.plot and not find_spec("matplotlib"):
        raise missing_extra("--plot", "matplotlib", "plot")


class Sink(NamedTuple):
    """One destination of a table's rows, and the form that it wants them in."""

    form: int
    write: Callable[[Any], object]
    # The caller's own objects may be bound to its thread. And only there can Ctrl-C end a wait for a pipe.
    needs_callers_thread: bool = False


# Takes the tables in memory piece by piece, and not whole at the end.
Consumer = Callable[[dict[str, Any]], None]


class TradeLines(NamedTuple):
    """Trades as lines of text, for the formats that print those."""

    forms: Mapping[str, int]  # by format
    write: Callable[[bytes], None]


class Sinks:
    """All of a run's destinations. Making it opens the files, so that a bad path shows before the run."""

    def __init__(
        self,
        options: Options,
        inputs: Iterable[str],
        consumer: Consumer | None,
        trade_lines: TradeLines | None,
    ) -> None:
        self.consumer, self._trade_lines, self._pieces = consumer, trade_lines, 0
        self._options, self._form = options, FLOAT_COLUMNS if options.floats else COLUMNS
        given = {name: getattr(options, name) for name, option in DECLARED.items() if option.is_written}
        paths = {name: path for name, path in given.items() if isinstance(path, str)}
        resumed = [str(options.resume)] if options.resume else []
        check_distinct(paths.values(), inputs)
        check_distinct((path for name, path in paths.items() if name != "save"), resumed)
        check_extras(options)
        with ExitStack() as stack:
            self.files = {
                name: stack.enter_context(closing(OutputFile(path))) for name, path in paths.items()
            }
            self._cleanup = stack.pop_all()
        self.of_table: dict[str, list[Sink]] = {table.name: [] for table in TABLES}
        self.picture: Picture | None = None
        self._kept: dict[str, TableInMemory] = {}
        self._endings: list[Callable[[], None]] = []
        self._write_rejects: Callable[[bytes], object] | None = None
        self.tables: dict[str, Any] = {}  # those that were kept in memory, once they have ended
        self.warnings: list[str] = []
        if len(printed := [f"--{name}" for name, path in paths.items() if path in ("-", "/dev/stdout")]) > 1:
            self.warnings.append(f"{' and '.join(printed)} share standard output, so their rows are mixed")

    def begin(self, layout: Layout, format: str) -> None:
        """Make each table's sinks, now that the input has shown its format and its volumes' places."""
        for table in TABLES:
            self.of_table[table.name] += self._sinks_of(table, layout)
            for sink in self.of_table[table.name]:
                if sink.form == CSV:
                    sink.write(",".join(table.fields(layout, CSV)).encode() + b"\n")
        if self._options.plot:
            from engine.outputs.picture import Picture

            self.picture = Picture(layout)
            self.of_table[TRADES.name].append(Sink(FLOAT_COLUMNS, self.picture.trades.add))
            self.of_table[QUOTES.name].append(Sink(FLOAT_COLUMNS, self.picture.quotes.add))
        if (lines := self._trade_lines) and format in lines.forms:
            self.of_table[TRADES.name].append(
                Sink(lines.forms[format], lines.write, needs_callers_thread=True)
            )
        if "rejects" in self.files:
            self._write_rejects = self._csv_writer(self.files["rejects"], str(self._options.rejects))
            self._write_rejects(b"file,line,reason\n")

    def _sinks_of(self, table: Table, layout: Layout) -> Iterator[Sink]:
        options = self._options
        given = getattr(options, table.name)
        if table.name in self.files:
            yield self._file_sink(self.files[table.name], given, table, layout)
        file: Any = options.trades_csv if table is TRADES else given
        if hasattr(file, "write"):
            yield Sink(CSV, file.write, needs_callers_thread=True)
        if table.name in options.tables:
            from engine.outputs.arrow_tables import TableInMemory

            self._kept[table.name] = TableInMemory(table, layout, self._form)
            yield Sink(self._form, self._kept[table.name].add, needs_callers_thread=bool(self.consumer))

    def _file_sink(self, file: OutputFile, path: str, table: Table, layout: Layout) -> Sink:
        if _is_parquet(path):
            from engine.outputs.arrow_tables import ParquetTable

            parquet = ParquetTable(table, layout, self._form, file)
            self._endings.append(parquet.end)
            return Sink(self._form, parquet.add, file.is_stream)
        return Sink(CSV, self._csv_writer(file, path), file.is_stream)

    def _csv_writer(self, file: OutputFile, path: str) -> Callable[[bytes], object]:
        from engine.outputs.compressed import compressed

        if re.search(_NOT_CSV, path):
            self.warnings.append(f"{path} gets plain CSV, whatever its name says")
        if packed := compressed(file, path):
            self._endings.append(packed.end)
        return (packed or file).write

    def write_reject(self, reject: Reject) -> None:
        if self._write_rejects:
            row = f"{csv_cell(reject.file)},{reject.line},{csv_cell(reject.reason)}\n"
            self._write_rejects(row.encode(errors="surrogateescape"))

    def flush_streams(self) -> None:
        """Flush the pipes and terminals, whose readers may be waiting."""
        for file in self.files.values():
            if file.is_stream:
                file.flush()

    def hand_over(self, even_if_empty: bool = False) -> None:
        """Give the consumer the rows so far."""
        if self.consumer and (even_if_empty or any(table.rows for table in self._kept.values())):
            self._pieces += 1
            self.consumer({name: table.take() for name, table in self._kept.items()})

    def end(self) -> None:
        for ending in self._endings:
            ending()
        if self.consumer:
            self.hand_over(even_if_empty=not self._pieces)  # so that it has seen the columns
        else:
            self.tables = {name: table.take() for name, table in self._kept.items()}

    def commit(self) -> None:
        for name, file in self.files.items():  # a full disk must show before any file takes its name
            file.sync() if name == "save" else file.flush()
        for file in self.files.values():
            file.commit()

    def close(self) -> None:
        self._cleanup.close()
