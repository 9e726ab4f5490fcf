"""Passes a run's rows, rejects, warnings and progress to the sinks and the observer, in order and once."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

from engine.errors import InputError, WorkerLost
from engine.layouts.batch import ReaderWarning, Rejected
from engine.layouts.slots import FreeSlots, Slot
from engine.observer import Observer
from engine.options import Options
from engine.outputs.reasons import Reasons
from engine.outputs.sinks import Sinks
from engine.outputs.tables import TABLES, TRADES, Layout, Stretch, Table
from engine.outputs.trade_objects import fills_of
from engine.outputs.writers import WRITERS, Piece, Writer, Written
from engine.results import Progress, Reject
from engine.threads.ordered_map import OrderedMap
from engine.timing import stopwatch
from engine.timing.sizing import Sizes
from engine.timing.stopwatch import Stopwatch, Times

if TYPE_CHECKING:
    from engine.outputs.row_texts import TradeRow

KEPT_REJECTS = 100
# One message can make millions of rows, and one row has up to 403 cells. These bound every output.
CELLS = 1 << 19  # that are formatted at once
PIECE_CELLS = 1 << 21  # about the most in one piece of a stream


class BatchEnd(NamedTuple):
    """What follows a batch's rows."""

    rejects: Sequence[tuple[Reject, Rejected]]
    messages: int
    so_far: tuple[int, int, int]  # the messages, the ignored ones, and the bytes read
    arrived: float
    slot: Slot | None  # its rows may lie there until they are written


class _HandOver(NamedTuple):
    """Says that a stream's consumer should now get the rows so far."""


_Outgoing = Written | _HandOver | ReaderWarning | BatchEnd


class _Once:
    """Counts the items of a stream that may start again, to tell which of them are new."""

    seen = most = 0  # since the latest start, and in any start

    def new_among(self, count: int) -> range:
        """Note that `count` more items have come, and give the places of the new ones among them."""
        first = min(self.most - self.seen, count)
        self.seen += count
        self.most = max(self.most, self.seen)
        return range(first, count)


class Publisher:
    """There is one for a run, however often its stream starts again because a worker has died."""

    _writers: OrderedMap[Piece, _Outgoing]

    def __init__(self, options: Options, sinks: Sinks, watch: Stopwatch) -> None:
        self._options, self._sinks, self._watch = options, sinks, watch
        self._observer = options.observer or Observer()
        self._new_rows = {table.name: _Once() for table in TABLES}
        self._new_rejects, self._new_messages = _Once(), _Once()
        self._topics: set[str] = set()
        self.layout = Layout(options.levels or 1, options.volume_places or 0, options.times)
        self.warnings: list[str] = []
        self.trade_rows: list[TradeRow] = []
        self.rejects: list[Reject] = []
        self.reasons = Reasons(options.only_books)
        self.writer_times: list[Times] = []

    def warn(self, warning: str) -> None:
        self.warnings.append(warning)
        self._observer.warned(warning)

    def begin(self, format: str, volume_places: int, input_bytes: int) -> None:
        """Start the outputs, now that the input has shown what it is."""
        self.layout = self.layout._replace(volume_places=volume_places)
        self._input_bytes = input_bytes
        self._observer.started(format)
        self._sinks.begin(self.layout, format)
        self._wanted = [table for table in reversed(TABLES) if self.wants(table)]
        for warning in self._sinks.warnings:
            self.warn(warning)

    def wants(self, table: Table) -> bool:
        return bool(self._sinks.of_table[table.name]) or (table is TRADES and self._makes_objects)

    @contextmanager
    def one_pass(self, sizes: Sizes, slots: FreeSlots) -> Iterator[None]:
        """Publish a pass over the stream. Its writers end with it, so that workers can be forked again."""
        for once in *self._new_rows.values(), self._new_rejects, self._new_messages:
            once.seen = 0
        self._writers = OrderedMap(WRITERS, sizes.writers, partial(Writer, self.layout), self._watch)
        self._slots, self._most_pieces = slots, sizes.pieces_behind
        self._pieces, self._batch_has_pieces = 0, False
        self.waited = 0.0  # the sum of every message's latency
        try:
            yield
        except (InputError, WorkerLost):  # the rows before the fault are right
            self._pass_on(keep=0)
            raise
        finally:
            self.writer_times = self._writers.close()

    def publish_rows(self, stretch: Stretch) -> None:
        cells = 0  # since the consumer last had its turn
        for table in self._wanted:
            if not (new := self._new_rows[table.name].new_among(stretch.length(table))):
                continue
            if sinks := self._sinks.of_table[table.name]:
                width = len(table.fields(self.layout))
                step = max(CELLS // width, 1)
                for start in new[::step]:
                    self._write(Piece(stretch, table, slice(start, start + step), sinks))
                    if (cells := cells + width * min(step, new.stop - start)) >= PIECE_CELLS:
                        cells = 0
                        self._after_the_rows(_HandOver())
            if table is TRADES and self._makes_objects:
                self._publish_trade_objects(stretch, new.start)
        if cells:
            self._after_the_rows(_HandOver())

    def publish_warnings(self, warnings: Sequence[ReaderWarning]) -> None:
        for warning in warnings:
            self._after_the_rows(warning)

    def publish_end(self, end: BatchEnd) -> None:
        has_pieces, self._batch_has_pieces = self._batch_has_pieces, False
        if not self._writers:
            self._deliver_end(end)
            return
        if end.slot and not has_pieces:  # it need not wait for earlier batches' writers
            self._slots.give_back(end.slot)
            end = end._replace(slot=None)
        self._after_the_rows(end)

    def flush(self) -> None:
        self._pass_on(keep=0)
        self._sinks.flush_streams()

    def end_stream(self) -> None:
        self._pass_on(keep=0)
        self._writers.close()
        if self._new_messages.seen < self._new_messages.most:
            raise InputError("the input changed while it was being read")

    @property
    def _makes_objects(self) -> bool:
        return self._options.trades is True or self._observer.wants_fills

    def _write(self, piece: Piece) -> None:
        self._writers.submit(piece, lane=piece.table.name)
        self._pieces, self._batch_has_pieces = self._pieces + 1, True
        self._pass_on(keep=self._most_pieces)

    def _after_the_rows(self, outgoing: _Outgoing) -> None:
        if self._writers:
            self._writers.submit_result(outgoing)
            self._pass_on(keep=self._most_pieces)
        else:
            self._deliver(outgoing)

    def _pass_on(self, keep: int) -> None:
        """Deliver all that is ready, and wait until no more than `keep` pieces are with the writers."""
        try:
            while self._pieces > keep or self._writers.has_result():
                self._deliver(self._writers.take())
        except BaseException:  # the run ends here, so nothing later may reach the caller
            self._pieces = 0
            self._writers.close()
            raise

    def _deliver(self, outgoing: _Outgoing) -> None:
        if isinstance(outgoing, BatchEnd):
            self._deliver_end(outgoing)
        elif isinstance(outgoing, Written):
            self._pieces -= 1
            for sink, data in outgoing.for_caller:
                self._watch.turn(stopwatch.WRITE)
                sink.write(data)
            self._watch.turn(stopwatch.GATHER)
        elif isinstance(outgoing, _HandOver):
            self._sinks.hand_over()
        elif outgoing.topic not in self._topics:
            self._topics.add(outgoing.topic)
            self.warn(outgoing.text)

    def _deliver_end(self, end: BatchEnd) -> None:
        if end.slot:
            self._slots.give_back(end.slot)
        first_new = self._new_rejects.new_among(len(end.rejects)).start if end.rejects else 0
        for reject, details in end.rejects[first_new:]:
            if len(self.rejects) < KEPT_REJECTS:
                self.rejects.append(reject)
            self.reasons.count(reject, details)
            self._sinks.write_reject(reject)
            self._observer.rejected(reject)
        self.waited += end.messages * (perf_counter() - end.arrived)
        if self._new_messages.new_among(end.messages) and self._options.observer:
            self._observer.progressed(Progress(*end.so_far, self._input_bytes))

    def _publish_trade_objects(self, stretch: Stretch, first_new: int) -> None:
        from engine.outputs.row_texts import trade_rows  # keeps `datetime` out of start-up

        self._pass_on(keep=0)
        rows = trade_rows(stretch)[first_new:]
        if self._options.trades is True:
            self.trade_rows += rows
        if self._observer.wants_fills:
            self._observer.filled(fills_of(rows, self.layout.volume_places))
