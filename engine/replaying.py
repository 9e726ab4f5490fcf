"""`replay`: checks the options, runs a backend, and puts the result together."""

import os
from collections.abc import Iterable, Sequence
from io import TextIOBase
from itertools import chain
from time import perf_counter
from typing import Any

from engine.core import native
from engine.core.limits import MAX_AGGREGATE_KEYS, MAX_WORKERS
from engine.errors import OptionError
from engine.formats import FORMATS, ReadOptions
from engine.matching.aggregate import tag_keys
from engine.observer import Observer
from engine.results import Result
from engine.sharding import Plan, Writer
from engine.sharding.backends import BACKENDS, run
from engine.sharding.coordinator import Coordinator
from engine.sharding.summary import AGGREGATE_COLUMNS, summarise

Path = str | os.PathLike[str]
DECIMAL_MARKS = {"point": ".", "comma": ","}


def replay(
    source: Path | Iterable[Path] | Iterable[Any],
    *,
    workers: int | None = None,
    backend: str | None = None,
    kernel: str = "native",
    parser: str = "native",
    format: str | None = None,
    decimal: str | None = None,
    aggregate: str | Sequence[str] = (),
    strict: bool = False,
    limit: int | None = None,
    trades: bool = False,
    trades_csv: Writer | None = None,
    observer: Observer | None = None,
    client: Any = None,
) -> Result:
    """Replay a file, several files as one stream, or an iterable of messages.

    >>> result = replay([
    ...     {"book": "X", "id": 1, "side": "SELL", "price": "10.50", "volume": 5},
    ...     {"book": "X", "id": 2, "side": "BUY", "price": 11, "volume": 3},
    ... ], trades=True)
    >>> result.trades
    [Trade(seq=2, book='X', taker=2, maker=1, side='BUY', price=Decimal('10.50'), volume=3)]
    >>> result.books["X"].sell[0].volume
    2

    docs/library.md describes each option. Raises InputError, OptionError or their base, ReplayError.
    """
    started = perf_counter()
    backend = backend or ("process" if client is None else "dask")
    _check_choice("backend", backend, BACKENDS)
    _check_choice("format", format, FORMATS)
    _check_choice("decimal", decimal, DECIMAL_MARKS)
    if workers is not None and not (isinstance(workers, int) and 0 <= workers <= MAX_WORKERS):
        raise OptionError(f"workers must be a whole number from 0 to {MAX_WORKERS}, not {workers!r}")
    if limit is not None and not (isinstance(limit, int) and limit > 0):
        raise OptionError(f"limit must be a whole number above 0, not {limit!r}")
    if client is not None and (backend != "dask" or workers == 0):
        raise OptionError("a Dask scheduler or client needs the dask backend, and at least one worker")
    if trades_csv is not None and (not hasattr(trades_csv, "write") or isinstance(trades_csv, TextIOBase)):
        raise OptionError("trades_csv takes a binary file, such as open(path, 'wb')")
    spelt_keys, keys = _aggregate_keys(aggregate)
    reading = ReadOptions(
        format, native.choose("parser", parser), tag_keys(keys), DECIMAL_MARKS.get(decimal or "")
    )
    plan = Plan(backend, workers, native.choose("kernel", kernel), reading, keys, strict, limit, client)

    coordinator = Coordinator(plan, observer or Observer(), trades, trades_csv)
    if (plan.kernel, reading.parser) != (kernel, parser):
        coordinator.warn(native.NOT_BUILT)
    finished = run(*_paths_or_messages(source), plan, coordinator)
    return summarise(plan, coordinator, finished, spelt_keys, started)


def _check_choice(option: str, value: str | None, choices: Iterable[str]) -> None:
    if value is not None and value not in choices:
        raise OptionError(f"{option} must be one of {', '.join(choices)}, not {value!r}")


def _aggregate_keys(aggregate: str | Sequence[str]) -> tuple[list[str], tuple[str, ...]]:
    """The keys as the caller spelt them, and as columns are named inside the engine."""
    if not aggregate:
        return [], ()
    from engine.formats.tables.header import column_name

    spelt = [key.strip() for key in (aggregate.split(",") if isinstance(aggregate, str) else aggregate)]
    keys = tuple(map(column_name, spelt))
    if not all(keys) or len(set(keys)) < len(keys) or len(keys) > MAX_AGGREGATE_KEYS:
        raise OptionError(f"aggregate takes 1 to {MAX_AGGREGATE_KEYS} different keys, not {aggregate!r}")
    if taken := set(spelt) & set(AGGREGATE_COLUMNS):
        raise OptionError(f"{taken.pop()!r} is a column of the aggregate, so it cannot be a key")
    return spelt, keys


def _paths_or_messages(source: Path | Iterable[Any]) -> tuple[list[str], Iterable[Any]]:
    if isinstance(source, str | os.PathLike):
        return [os.fspath(source)], ()
    if isinstance(source, bytes | dict) or hasattr(source, "read") or hasattr(source, "columns"):
        raise OptionError(f"replay takes paths or an iterable of messages, not a {type(source).__name__}")
    items = iter(source)
    for first in items:
        if isinstance(first, str | os.PathLike):
            return [os.fspath(path) for path in chain([first], items)], ()
        return [], chain([first], items)
    return [], ()
