"""`replay`, which runs a whole stream."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import update_wrapper
from typing import Any, Concatenate, ParamSpec, Protocol

from engine.options import Options, Path
from engine.results import Report, Result
from engine.support.system import check_system

Declared = ParamSpec("Declared")


class BinaryFile(Protocol):
    def read(self, size: int, /) -> bytes | bytearray | memoryview | None: ...


class Frame(Protocol):
    def __arrow_c_stream__(self) -> object: ...


Source = Path | BinaryFile | Frame | Iterable[object]  # the last holds paths or messages


def options_for(function: str, keywords: Mapping[str, Any]) -> Options:
    check_system()
    if unknown := keywords.keys() - Options._fields:
        raise TypeError(f"{function}() got an unexpected keyword argument {min(unknown)!r}")
    return Options(**keywords)


def warn_if_all_were_rejected(report: Report, stacklevel: int) -> None:
    """The command line fails, but a caller may want the rejects."""
    if 0 < report.messages == report.rejected:
        cause = next(reversed(report.warnings), "every message was rejected")
        warnings.warn(cause, RuntimeWarning, stacklevel=stacklevel)


def _options_as_keywords(
    declared: Callable[Declared, Options],
) -> Callable[[Callable[[Source, Options], Result]], Callable[Concatenate[Source, Declared], Result]]:
    """Give a function the fields of `Options` as its arguments, for type checkers and `help` too."""

    def decorate(
        function: Callable[[Source, Options], Result],
    ) -> Callable[Concatenate[Source, Declared], Result]:
        def call(source: Source, **keywords: Any) -> Result:
            return function(source, options_for(function.__name__, keywords))

        update_wrapper(call, function, ("__name__", "__qualname__", "__doc__"))
        defaults = ", ".join(f"{name}={value!r}" for name, value in Options._field_defaults.items())
        del vars(call)["__wrapped__"]
        vars(call)["__text_signature__"] = f"(source, *, {defaults})"  # spares the import of `inspect`
        return call  # type: ignore[return-value]

    return decorate


@_options_as_keywords(Options)
def replay(source: Source, options: Options) -> Result:
    """Replay a file, several files as one stream, a file object, a data frame, or an iterable of messages.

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
    # A program that only has an OrderBook need not import it all.
    from engine.running.run import replayed
    from engine.sharding.shard import BookForms
    from engine.sources.input_spec import may_wait

    options = options.checked()
    is_followed = options.callers_objects or options.prints_a_table
    if may_wait(source) and (is_followed or hasattr(source, "read")):
        from engine.running.background import replay_while_pulling

        result = replay_while_pulling(source, options)
    else:
        with replayed(source, options, BookForms(is_packed=options.books)) as run:
            result = run.result
    warn_if_all_were_rejected(result.report, stacklevel=4)
    return result
