"""Every option of a replay, declared once: its name, default, check and help.

`replay` takes its arguments from `Options`, and the command line its flags. The value then travels whole to
wherever an option acts.
"""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, cast

from engine.errors import OptionError
from engine.observer import Observer
from engine.support.native import IMPLEMENTATIONS
from engine.support.writer import Writer
from engine.values import checks
from engine.values.checks import Choice, Interval, Moment, PathEndingIn, Whole
from engine.values.fields import column_name
from engine.values.known_formats import FORMATS
from engine.values.limits import MAX_LEVELS, MAX_WORKERS
from engine.values.numbers import PLACES

if TYPE_CHECKING:
    from datetime import datetime, time, timedelta

    from distributed import Client
    from distributed.deploy.cluster import Cluster

BACKENDS = ("process", "thread", "dask")
TABLE_NAMES = ("trades", "quotes", "orders")  # each is also the option that writes that table
BOOK_KEYS, PRICE_KEY = ("book", "bbgcode"), "price"
Path = str | os.PathLike[str]
# The groups of the command line's help, in its order.
GROUPS = "common options", "reading the input", "rules", "more output", "on a cluster", "for experiments"
COMMON, INPUT, RULES, OUTPUT, CLUSTER, EXPERIMENTS = GROUPS


class Option(NamedTuple):
    check: Callable[[Any], Any]
    group: str = ""  # of the command line's help. With none, the option is for the library alone
    metavar: str = ""
    help: str = ""
    flag: str = ""  # where the command line has another name for it
    is_local: bool = False  # it may be an object that cannot travel to another machine
    is_written: bool = False  # a path here is that of an output


def _flag(group: str, help: str) -> Option:
    return Option(bool, group, "", help)


def _file(help: str, check: Callable[[Any], Any] = checks.path, group: str = OUTPUT) -> Option:
    return Option(check, group, "FILE", help, is_local=True, is_written=True)


class Options(NamedTuple):
    """A replay's options, as a caller gives them. The properties hold only once they are `checked`."""

    format: Annotated[
        str | None,
        Option(Choice(tuple(FORMATS)), INPUT, "NAME", f"{', '.join(FORMATS)} (default: by content)"),
    ] = None
    columns: Annotated[
        str | Mapping[str, str | int | None] | None,
        Option(checks.columns, INPUT, "F=COLUMN,...", "a table's columns, by name or by number from 1"),
    ] = None
    sides: Annotated[
        str | Iterable[str | int] | None,
        Option(checks.side_codes, INPUT, "BUY,SELL", "a table's two codes for the side"),
    ] = None
    actions: Annotated[
        str | Mapping[str, str] | Mapping[int, str] | Mapping[str | int, str] | None,
        Option(checks.actions, INPUT, "WORD=MEANING,...", "what a table's words do, as in 1=add,0=cancel"),
    ] = None
    events: Annotated[bool, _flag(INPUT, "a table is a venue's log: apply its rows, and do not match")] = (
        False
    )
    match: Annotated[bool, _flag(INPUT, "a table holds orders to match, whatever its words")] = False
    decimal: Annotated[
        str | None, Option(Choice(("point", "comma")), INPUT, "MARK", "the decimal mark: point or comma")
    ] = None
    only: Annotated[
        str | Iterable[str] | None,
        Option(checks.names, COMMON, "BOOK[,BOOK]", "skip the other books' messages"),
    ] = None
    resume: Annotated[Path | None, Option(checks.path, INPUT, "FILE", "start from saved books")] = None
    limit: Annotated[int | None, Option(Whole(1), INPUT, "N", "stop after N messages")] = None
    until: Annotated[
        "str | int | datetime | time | Moment | None",
        Option(checks.moment, INPUT, "TIME", "stop before the first later message, as in 14:00"),
    ] = None
    strict: Annotated[bool, _flag(INPUT, "the first rejected message ends the run")] = False

    volume_places: Annotated[
        int | None, Option(Whole(0, PLACES), RULES, "N", "allow volumes with N decimal places (0 to 8)")
    ] = None
    signed_prices: Annotated[bool, _flag(RULES, "allow zero and negative prices")] = False
    keep_place: Annotated[bool, _flag(RULES, "an amend that only reduces an order keeps its place")] = False

    trades: Annotated[
        bool | Path,
        _file("write every trade, as CSV (also .gz, .zst, .xz) or .parquet", checks.flag_or_path, COMMON),
    ] = False
    trades_csv: Annotated[Writer | None, Option(checks.binary_file, is_local=True)] = None
    times: Annotated[bool, _flag(OUTPUT, "add each trade's time")] = False
    quotes: Annotated[
        Path | Writer | None, _file("write the best prices over time, likewise", checks.path_or_file, COMMON)
    ] = None
    orders: Annotated[
        Path | Writer | None, _file("write what became of each order, likewise", checks.path_or_file, COMMON)
    ] = None
    levels: Annotated[
        int | None,
        Option(Whole(1, MAX_LEVELS), COMMON, "N", "prices a side, in quotes and the printed books"),
    ] = None
    every: Annotated[
        "str | int | timedelta | Interval | None",
        Option(checks.interval, OUTPUT, "N|TIME", "sample the quotes: every 1000 messages, or every 500ms"),
    ] = None
    tables: Annotated[str | Sequence[str], Option(checks.SomeOf(TABLE_NAMES))] = ()
    floats: Annotated[bool, _flag(OUTPUT, "in Parquet, give prices and fractions as float64")] = False
    books: Annotated[bool, Option(bool)] = True
    plot: Annotated[
        Path | None, _file("draw the busiest books, as .svg or .png", PathEndingIn((".svg", ".png")))
    ] = None
    aggregate: Annotated[
        str | Sequence[str],
        Option(checks.aggregate_keys, OUTPUT, "KEY[,KEY]", "print volumes per key in place of the books"),
    ] = ()
    rejects: Annotated[Path | None, _file("write every rejected message as CSV")] = None
    save: Annotated[Path | None, _file("save the final books, for --resume")] = None
    timeline: Annotated[
        Path | None,
        _file("draw what each thread and worker did, as .svg", PathEndingIn((".svg",)), EXPERIMENTS),
    ] = None
    observer: Annotated[Observer | None, Option(checks.anything, is_local=True)] = None

    workers: Annotated[
        int | None,
        Option(Whole(0, MAX_WORKERS), COMMON, "N", "0 is one process (default: by the input's size)"),
    ] = None
    backend: Annotated[
        str | None, Option(Choice(BACKENDS), CLUSTER, "NAME", "process (the default), thread or dask")
    ] = None
    client: Annotated[
        "str | Client | Cluster | None",
        Option(checks.anything, CLUSTER, "ADDRESS", "join this Dask cluster", "scheduler", is_local=True),
    ] = None
    kernel: Annotated[
        str, Option(Choice(IMPLEMENTATIONS), EXPERIMENTS, "NAME", "the books: native (compiled) or python")
    ] = "native"
    parser: Annotated[
        str, Option(Choice(IMPLEMENTATIONS), EXPERIMENTS, "NAME", "the reader: native (compiled) or python")
    ] = "native"

    @property
    def given_columns(self) -> Mapping[str, str | int]:
        return cast("Mapping[str, str | int]", self.columns or {})

    @property
    def given_actions(self) -> Mapping[str, str]:
        return cast("Mapping[str, str]", self.actions or {})

    @property
    def side_codes(self) -> tuple[str, ...]:
        return cast("tuple[str, ...]", self.sides or ())

    @property
    def only_books(self) -> tuple[str, ...]:
        return cast("tuple[str, ...]", self.only or ())

    @property
    def interval(self) -> Interval | None:
        return cast("Interval | None", self.every)

    @property
    def last_moment(self) -> Moment | None:
        return cast("Moment | None", self.until)

    @property
    def prints_a_table(self) -> bool:
        return any(getattr(self, name) == "-" for name in TABLE_NAMES)

    @property
    def wants_quotes(self) -> bool:
        return self.quotes is not None or self.plot is not None or "quotes" in self.tables

    @property
    def wants_order_log(self) -> bool:
        return self.orders is not None or "orders" in self.tables

    @property
    def wants_times(self) -> bool:
        """Whether any option needs the messages' times. If none does, they are not read."""
        is_parquet = isinstance(self.trades, str) and self.trades.lower().endswith(".parquet")
        has_time_column = self.wants_quotes or self.wants_order_log or bool(self.tables) or is_parquet
        return self.times or has_time_column or self.until is not None

    @property
    def callers_objects(self) -> dict[str, object]:
        """The observer and the file objects, which are called while the run goes on."""
        given = {name: getattr(self, name) for name in ("observer", "trades_csv", *TABLE_NAMES)}
        return {name: value for name, value in given.items() if not isinstance(value, str | bool | None)}

    @property
    def keys(self) -> tuple[str, ...]:
        """The keys of the aggregate, as columns are named inside the engine."""
        return tuple(map(column_name, self.aggregate))

    @property
    def tags(self) -> tuple[str, ...]:
        """The keys whose values a reader must send along with each order."""
        return tuple(key for key in self.keys if key not in (*BOOK_KEYS, PRICE_KEY))

    @property
    def decimal_mark(self) -> str | None:
        return {"point": ".", "comma": ","}.get(self.decimal or "")

    def checked(self) -> "Options":
        """Bring each value into its one form. Raises OptionError for a wrong one, or for two that clash."""
        values = self._asdict()
        for name, value in values.items():
            if value is not self._field_defaults[name]:
                values[name] = check_option(name, value)
        options = Options(**values)
        backend = options.backend or ("process" if options.client is None else "dask")
        if options.client is not None and (backend != "dask" or options.workers == 0):
            raise OptionError("a Dask scheduler or client needs the dask backend, and at least one worker")
        if options.events and options.match:
            raise OptionError("give --events to apply a table's rows or --match to match them, and not both")
        if options.every and not options.wants_quotes:
            raise OptionError("--every samples the quotes, so it needs --quotes, a table of them or --plot")
        if options.columns and options.format and not FORMATS[options.format].takes_columns:
            raise OptionError(f"columns are for tables, and {options.format} is none")
        return options._replace(backend=backend)

    def portable(self) -> "Options":
        """Keep all that reading needs, but not the caller's own objects, so that it can be pickled."""
        local = {name: self._field_defaults[name] for name, option in DECLARED.items() if option.is_local}
        return self._replace(**local)._replace(times=self.wants_times, every=None)


DECLARED: dict[str, Option] = {name: hint.__metadata__[0] for name, hint in Options.__annotations__.items()}


def check_option(name: str, value: Any) -> Any:
    default = Options._field_defaults[name]
    if value is None and not default:
        return default
    try:
        return DECLARED[name].check(value)
    except ValueError as error:
        raise OptionError(f"{name} {error}") from None
