"""`replay`: checks the options, runs a backend, and puts the result together."""

import os
from collections.abc import Callable, Iterable
from functools import update_wrapper
from itertools import chain
from time import perf_counter
from typing import Any, Concatenate, ParamSpec

from engine.core import native
from engine.core.options import Options
from engine.errors import OptionError
from engine.observer import Observer
from engine.results import Result
from engine.sharding.backends import run
from engine.sharding.coordinator import Coordinator
from engine.sharding.summary import summarise

Path = str | os.PathLike[str]
Declared = ParamSpec("Declared")


def _options_as_keywords(
    declared: Callable[Declared, Options],
) -> Callable[[Callable[[Any, Options], Result]], Callable[Concatenate[Any, Declared], Result]]:
    """Give a function the fields of `Options` as its arguments, for type checkers and `help` too."""

    def decorate(function: Callable[[Any, Options], Result]) -> Callable[Concatenate[Any, Declared], Result]:
        def call(source: Any, **keywords: Any) -> Result:
            if unknown := keywords.keys() - Options._fields:
                raise TypeError(f"{function.__name__}() got an unexpected keyword argument {min(unknown)!r}")
            return function(source, Options(**keywords))

        update_wrapper(call, function, ("__name__", "__qualname__", "__doc__"))
        defaults = ", ".join(f"{name}={value!r}" for name, value in Options._field_defaults.items())
        del vars(call)["__wrapped__"]
        vars(call)["__text_signature__"] = f"(source, *, {defaults})"  # spares the import of `inspect`
        return call  # type: ignore[return-value]

    return decorate


@_options_as_keywords(Options)
def replay(source: Any, options: Options) -> Result:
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
    started, asked = perf_counter(), options.checked()
    options = asked._replace(
        kernel=native.choose("kernel", asked.kernel), parser=native.choose("parser", asked.parser)
    )
    coordinator = Coordinator(options, options.observer or Observer(), options.trades, options.trades_csv)
    if (options.kernel, options.parser) != (asked.kernel, asked.parser):
        coordinator.warn(native.NOT_BUILT)
    finished = run(*_paths_or_messages(source), options, coordinator)
    return summarise(options, coordinator, finished, options.aggregate, started)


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
