"""Passes rows and rejects on to whoever wants them: a bounded number at a time, and each once."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from engine.errors import InputError, WorkerLost
from engine.layouts.batch import Rejected
from engine.outputs.reasons import Reasons
from engine.outputs.tables import TABLES, TRADES, Layout, Stretch, Table
from engine.outputs.writers import Piece, Writers
from engine.reading.stream_info import StreamInfo
from engine.results import Reject
from engine.running.context import RunContext
from engine.timing.sizing import Sizes

if TYPE_CHECKING:
    from engine.outputs.row_texts import TradeRow

KEPT_REJECTS = 100
# One message can make millions of rows, and one row has up to 403 cells. These bound every output.
ROW_BYTES = 4 << 20  # that a kernel holds before it hands them over
CELLS = 1 << 19  # that are formatted at once
PIECE_CELLS = 1 << 21  # about the most in one piece of a stream


class Once:
    """Counts the items of a stream that may start again, to tell which are new."""

    def __init__(self) -> None:
        self.seen = 0  # since the latest start
        self.most = 0

    def new_among(self, count: int) -> range:
        """Of the next so many."""
        first = min(self.most - self.seen, count)
        self.seen += count
        self.most = max(self.most, self.seen)
        return range(first, count)


class Outlet:
    def __init__(self, context: RunContext, stream: StreamInfo, sizes: Sizes) -> None:
        self._options, self._sinks, self._observer = context.options, context.sinks, context.observer
        self._layout = Layout(self._options.levels or 1, stream.volume_places, self._options.times)
        self._rows, self._rejects = {table.name: Once() for table in TABLES}, Once()
        self.writers = Writers(self._layout, sizes, context.watch)
        self.trade_rows: list[TradeRow] = []
        self.rejects: list[Reject] = []
        self.reasons = Reasons(self._options.only_books)
        self._observer.started(stream.format)
        self._sinks.begin(self._layout, stream.format)
        for warning in self._sinks.warnings:
            context.warn(warning)

    def wants(self, table: Table) -> bool:
        return bool(self._sinks.outputs[table.name]) or (table is TRADES and self._makes_objects)

    @property
    def _makes_objects(self) -> bool:
        return self._options.trades is True or self._observer.wants_fills

    @contextmanager
    def writing(self) -> Iterator[None]:
        """For one pass over the stream. Its threads end with it, so that workers can be forked again."""
        try:
            yield
        except (InputError, WorkerLost):  # the rows before the fault are right
            self.writers.settle()
            raise
        else:
            self.writers.settle()
        finally:
            self.writers.end_threads()

    def rewind(self) -> None:
        """The stream will come again from its start. It gives the same rows, however it is cut."""
        for once in (*self._rows.values(), self._rejects):
            once.seen = 0
        self.writers.times.clear()

    def pause(self) -> None:
        self.writers.settle()
        self._sinks.flush_streams()

    def pass_on_rows(self, stretch: Stretch) -> None:
        cells = 0  # since the consumer last had its turn
        for table in reversed(TABLES):
            count = sum(outcome.rows[table.number].length for outcome in stretch.outcomes)
            if not (new := self._rows[table.name].new_among(count)):
                continue
            if outputs := self._sinks.outputs[table.name]:
                width = len(table.fields(self._layout))
                step = max(CELLS // width, 1)
                for start in new[::step]:
                    self.writers.write(Piece(stretch, table, slice(start, start + step), outputs))
                    if (cells := cells + width * min(step, new.stop - start)) >= PIECE_CELLS:
                        cells = 0
                        self.writers.then(self._sinks.hand_over)
            if table is TRADES and self._makes_objects:
                self.writers.settle()
                self._pass_on_objects(stretch, new.start)
        if cells:
            self.writers.then(self._sinks.hand_over)

    def pass_on_rejects(self, rejects: Sequence[tuple[Reject, Rejected]]) -> None:
        for reject, details in rejects[self._rejects.new_among(len(rejects)).start :]:
            if len(self.rejects) < KEPT_REJECTS:
                self.rejects.append(reject)
            self.reasons.count(reject, details)
            self._sinks.write_reject(reject)
            self._observer.rejected(reject)

    def _pass_on_objects(self, stretch: Stretch, first: int) -> None:
        from engine.outputs.row_texts import trade_rows
        from engine.outputs.trade_objects import fills_of

        rows = trade_rows(stretch)[first:]
        if self._options.trades is True:
            self.trade_rows += rows
        if self._observer.wants_fills:
            self._observer.filled(fills_of(rows, self._layout.volume_places))
