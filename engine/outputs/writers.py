"""What a writer thread does: it merges and formats a piece of a table, and then writes it in its turn."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from engine.errors import ReplayError
from engine.outputs import fastest_row_texts
from engine.outputs.sinks import Sink
from engine.outputs.tables import Layout, Stretch, Table
from engine.threads.ordered_map import Role, Turn
from engine.timing import stopwatch
from engine.timing.stopwatch import Stopwatch

if TYPE_CHECKING:
    from engine.outputs.row_texts import RowWriter

WRITERS = Role("writer", idle=stopwatch.AWAIT_INPUT, held=stopwatch.AWAIT_ROOM)


class Piece(NamedTuple):
    stretch: Stretch
    table: Table
    rows: slice  # of the merged rows
    sinks: Sequence[Sink]


class Written(NamedTuple):
    """What is left to do for a piece: the sinks that only the caller's thread may write, with their data."""

    for_caller: list[tuple[Sink, Any]]


def formatted(
    writer: "RowWriter", stretch: Stretch, table: Table, rows: slice, forms: Iterable[int]
) -> dict[int, Any]:
    """Merge a table's rows of a stretch, and give some of them in each of the forms."""
    try:
        writer.merge(stretch, table)
        return {form: writer.in_form(rows, form) for form in forms}
    except OverflowError:
        raise ReplayError(
            f"a price has more volume than an int64 holds: write the {table.name} as CSV"
        ) from None


class Writer:
    def __init__(self, layout: Layout, watch: Stopwatch) -> None:
        self._rows, self._watch = fastest_row_texts().RowWriter(layout), watch

    def __call__(self, piece: Piece, turn: Turn) -> Written:
        stretch, table, rows, sinks = piece
        self._watch.turn(stopwatch.GATHER)
        forms = formatted(self._rows, stretch, table, rows, {sink.form for sink in sinks})
        with turn:
            self._watch.turn(stopwatch.WRITE)
            for sink in sinks:
                if not sink.needs_callers_thread:
                    sink.write(forms[sink.form])
        return Written([(sink, forms[sink.form]) for sink in sinks if sink.needs_callers_thread])
