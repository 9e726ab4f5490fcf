"""`stream`, which gives a replay's tables piece by piece."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING

from engine.errors import OptionError
from engine.options import TABLE_NAMES, Options
from engine.replaying import Source, options_for, warn_if_all_were_rejected
from engine.results import ArrowTable, Result

if TYPE_CHECKING:
    from typing_extensions import Self

Piece = dict[str, ArrowTable]


class Stream:
    """What `stream` returns: an iterator of pieces, and a context manager."""

    def __init__(self, source: Source, options: Options) -> None:
        # The generator must not refer to this object, so that dropping this ends the run at once.
        self._results: list[Result] = []
        self._pieces = _pieces(source, options, self._results.append)

    @property
    def result(self) -> Result | None:
        """The run's result, or None until it has ended well."""
        return self._results[0] if self._results else None

    def __iter__(self) -> "Self":
        return self

    def __next__(self) -> Piece:
        return next(self._pieces)

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Stop the run's workers and drop its output files, unless it has ended already."""
        self._pieces.close()


def stream(source: Source, tables: str | Sequence[str] = "trades", **options: object) -> Stream:
    """Replay as `replay` does, and give the rows of `tables` as they come, so that memory stays flat.

    >>> with stream("data/orders.csv", tables=["trades", "quotes"]) as pieces:
    ...     sum(piece["trades"].num_rows for piece in pieces), pieces.result.report.messages
    (3, 12)

    The run starts when the first piece is asked for. A wrong option or a missing extra is found at once.
    """
    from engine.outputs.sinks import check_extras  # slow to import, and OrderBook needs none of it

    checked = options_for("stream", {**options, "tables": tables}).checked()
    if not checked.tables:
        raise OptionError(f"stream needs at least one of the tables {', '.join(TABLE_NAMES)}")
    check_extras(checked)
    return Stream(source, checked)


def _pieces(
    source: Source, options: Options, ended: Callable[[Result], None]
) -> Generator[Piece, None, None]:
    from engine.running.background import Background  # slow to import, and OrderBook needs none of it

    ready: deque[Piece] = deque()

    def hand_over(piece: Piece) -> None:
        run.calls.call(partial(ready.append, piece))

    with closing(Background(caller_pulls=False)) as run:
        run.start(source, options, hand_over)
        while run.calls.make_next_call():
            if ready:
                yield ready.popleft()
        ended(result := run.result())
    warn_if_all_were_rejected(result.report, stacklevel=4)
