"""`replay`, which runs a whole stream."""

import warnings
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, Concatenate, ParamSpec

from engine.core.options import Options
from engine.results import Result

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
    """Replay a file, several files as one stream, a data frame, or an iterable of messages.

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
    from engine.sharding.run import replayed  # a program that only has an OrderBook need not import it all
    from engine.sharding.shard import BookForms

    with replayed(source, options, BookForms(is_packed=bool(options.books))) as run:
        report = run.result.report
    if 0 < report.messages == report.rejected:  # the command line fails, but a caller may want the rejects
        warnings.warn(report.warnings[-1], RuntimeWarning, stacklevel=3)
    return run.result
