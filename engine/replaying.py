"""`replay`, which runs a whole stream."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

from engine.options import Options, Path
from engine.results import Report, Result
from engine.support.system import check_system

Declared = ParamSpec("Declared")
First = TypeVar("First")
Returned = TypeVar("Returned")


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
    """Warn where the command line would fail, since a caller may want the rejects."""
    if 0 < report.messages == report.rejected:
        cause = next(reversed(report.warnings), "every message was rejected")
        warnings.warn(cause, RuntimeWarning, stacklevel=stacklevel)


def takes_options(
    declared: Callable[Declared, Options],
) -> Callable[
    ["Callable[Concatenate[First, ...], Returned]"], Callable[Concatenate[First, Declared], Returned]
]:
    """Show the fields of `Options` as a function's keyword arguments, to type checkers and to `help`."""

    def decorate(function: Callable[..., Returned]) -> Callable[Concatenate[First, Declared], Returned]:
        defaults = ", ".join(f"{name}={value!r}" for name, value in Options._field_defaults.items())
        vars(function)["__text_signature__"] = f"({function.__code__.co_varnames[0]}, *, {defaults})"
        return function

    return decorate


@takes_options(Options)
def replay(source: Source, **keywords: Any) -> Result:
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
    from engine.running.run import Caller
    from engine.running.whole_input import replay_input
    from engine.sharding.shard import BookForms
    from engine.sources.input_spec import may_wait

    options = options_for("replay", keywords).checked()
    is_followed = options.callers_objects or options.prints_a_table
    if may_wait(source) and (is_followed or hasattr(source, "read")):
        from engine.running.background import replay_while_pulling

        result = replay_while_pulling(source, options)
    else:
        result = replay_input(source, options, Caller(BookForms(is_packed=options.books))).result
    warn_if_all_were_rejected(result.report, stacklevel=3)
    return result
