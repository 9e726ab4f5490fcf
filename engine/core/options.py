"""Every option of a replay, declared once: its name, default, check and help.

`replay` takes its arguments from `Options`, and the command line its flags. The value then travels whole to
wherever an option acts.
"""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, NamedTuple

from engine.core import checks
from engine.core.checks import Choice, Whole, Writer
from engine.core.fields import column_name
from engine.core.limits import MAX_AGGREGATE_KEYS, MAX_WORKERS
from engine.core.native import IMPLEMENTATIONS
from engine.errors import OptionError

BACKENDS = ("process", "thread", "dask")
FORMAT_NAMES = ("xml", "csv", "booking", "lines", "numeric")
BOOK_KEYS, PRICE_KEY = ("book", "bbgcode"), "price"
AGGREGATE_COLUMNS = ("open_buy", "open_sell", "bought", "sold", "net")
INPUT, RULES, OUTPUT, RUNNING = GROUPS = "reading the input", "rules", "output", "how it runs"


class Option(NamedTuple):
    check: Callable[[Any], Any]
    group: str = ""  # of the command line's help. With none, the option is for the library alone
    metavar: str = ""
    help: str = ""
    flag: str = ""  # where the command line has another name for it
    is_local: bool = False  # it may be an object that cannot travel to another machine


def _aggregate_keys(value: Any) -> tuple[str, ...]:
    spelt = checks.names(value)
    keys = set(map(column_name, spelt))
    if "" in keys or len(keys) < len(spelt) or len(keys) > MAX_AGGREGATE_KEYS:
        raise ValueError(f"takes 1 to {MAX_AGGREGATE_KEYS} different keys, not {value!r}")
    if taken := set(spelt) & set(AGGREGATE_COLUMNS):
        raise ValueError(f"has a column {taken.pop()!r}, so that cannot be a key")
    return spelt


class Options(NamedTuple):
    format: Annotated[
        str | None, Option(Choice(FORMAT_NAMES), INPUT, "NAME", f"one of {', '.join(FORMAT_NAMES)}")
    ] = None
    decimal: Annotated[
        str | None, Option(Choice(("point", "comma")), INPUT, "MARK", "the decimal mark: point or comma")
    ] = None
    limit: Annotated[int | None, Option(Whole(1))] = None
    strict: Annotated[bool, Option(bool, INPUT, "", "the first rejected message ends the run")] = False

    trades: Annotated[bool, Option(bool)] = False
    trades_csv: Annotated[Writer | None, Option(checks.binary_file, is_local=True)] = None
    aggregate: Annotated[
        str | Sequence[str],
        Option(_aggregate_keys, OUTPUT, "KEY[,KEY]", "print volumes per key in place of the books"),
    ] = ()
    observer: Annotated[Any, Option(checks.anything, is_local=True)] = None

    workers: Annotated[
        int | None,
        Option(Whole(0, MAX_WORKERS), RUNNING, "N", "0 is one process (default: by the input's size)"),
    ] = None
    backend: Annotated[
        str | None, Option(Choice(BACKENDS), RUNNING, "NAME", "process (the default), thread or dask")
    ] = None
    client: Annotated[
        Any, Option(checks.anything, RUNNING, "ADDRESS", "join this Dask cluster", "scheduler", is_local=True)
    ] = None
    kernel: Annotated[
        str, Option(Choice(IMPLEMENTATIONS), RUNNING, "NAME", "the books: native (compiled) or python")
    ] = "native"
    parser: Annotated[
        str, Option(Choice(IMPLEMENTATIONS), RUNNING, "NAME", "the reader: native (compiled) or python")
    ] = "native"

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
        """Each value in its one form. Raises OptionError for a wrong one, or for two that do not fit."""
        values = self._asdict()
        for name, value in values.items():
            if value is not self._field_defaults[name]:
                values[name] = check_option(name, value)
        options = Options(**values)
        backend = options.backend or ("process" if options.client is None else "dask")
        if options.client is not None and (backend != "dask" or options.workers == 0):
            raise OptionError("a Dask scheduler or client needs the dask backend, and at least one worker")
        return options._replace(backend=backend)

    def portable(self) -> "Options":
        """Without the caller's own objects, so that it can be pickled."""
        local = {name: self._field_defaults[name] for name, option in DECLARED.items() if option.is_local}
        return self._replace(**local)


DECLARED: dict[str, Option] = {name: hint.__metadata__[0] for name, hint in Options.__annotations__.items()}


def check_option(name: str, value: Any) -> Any:
    default = Options._field_defaults[name]
    if value is None and not default:
        return default
    try:
        return DECLARED[name].check(value)
    except ValueError as error:
        raise OptionError(f"{name} {error}") from None
