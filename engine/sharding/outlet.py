"""Passes trades, quotes and rejects on to whoever wants them: a bounded number at a time, and each once."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

from engine.core.options import Options
from engine.observer import Observer
from engine.outputs.answers import Answers, quote_fields, trade_fields
from engine.outputs.sinks import Sinks
from engine.results import Reject
from engine.sharding.reasons import Reasons

if TYPE_CHECKING:
    from engine.outputs.row_texts import TradeRow

KEPT_REJECTS = 100
# One message can make millions of rows, and one row has up to 403 cells. These two bound every output.
ROW_BYTES = 4 << 20  # that a kernel holds before it hands them over
CELLS = 1 << 19  # that are spelt at once


class Events(NamedTuple):
    """Trades as lines of text, for the formats that print those."""

    styles: Mapping[str, int]  # by format
    write: Callable[[bytes], None]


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
    def __init__(self, options: Options, sinks: Sinks, observer: Observer, events: Events | None) -> None:
        self._options, self._sinks, self._observer, self._events = options, sinks, observer, events
        self._trades, self._quotes, self._rejects = Once(), Once(), Once()
        self._event_style: int | None = None
        self._volume_places = 0
        self.trade_rows: list[TradeRow] = []
        self.rejects: list[Reject] = []
        self.reasons = Reasons()

    def begin(self, format: str, volume_places: int) -> None:
        self._observer.started(format)
        self._sinks.begin(volume_places)
        self._event_style = self._events.styles.get(format) if self._events else None
        self._volume_places = volume_places

    @property
    def wants_fills(self) -> bool:
        return self._makes_objects or bool(self._sinks.trades) or self._event_style is not None

    @property
    def wants_quotes(self) -> bool:
        return bool(self._sinks.quotes)

    @property
    def _makes_objects(self) -> bool:
        return self._options.trades is True or self._observer.wants_fills

    def rewind(self) -> None:
        """The stream will come again from its start. It gives the same rows, however it is cut."""
        self._trades.seen = self._quotes.seen = self._rejects.seen = 0

    def pause(self) -> None:
        self._sinks.flush_streams()

    def pass_on_rows(self, answers: Answers) -> None:
        sinks = self._sinks
        if any(outcome.quotes for outcome in answers.outcomes):
            new = self._quotes.new_among(sinks.writer.merge(answers, True))
            for rows in _pieces(new, len(quote_fields(self._options.levels or 1))):
                sinks.write_rows(sinks.quotes, rows)
        if any(outcome.fills for outcome in answers.outcomes):
            new = self._trades.new_among(sinks.writer.merge(answers, False))
            for rows in _pieces(new, len(trade_fields(True))):
                sinks.write_rows(sinks.trades, rows)
                if self._events and self._event_style is not None:
                    self._events.write(sinks.writer.events(rows, self._event_style))
            if new and self._makes_objects:
                self._pass_on_objects(answers, new.start)

    def pass_on_reject(self, reject: Reject) -> None:
        if self._rejects.new_among(1):
            if len(self.rejects) < KEPT_REJECTS:
                self.rejects.append(reject)
            self.reasons.count(reject)
            self._sinks.write_reject(reject)
            self._observer.rejected(reject)

    def _pass_on_objects(self, answers: Answers, first: int) -> None:
        from engine.outputs.row_texts import trade_rows
        from engine.outputs.trade_objects import fills_of

        rows = trade_rows(answers)[first:]
        if self._options.trades is True:
            self.trade_rows += rows
        if self._observer.wants_fills:
            self._observer.filled(fills_of(rows, self._volume_places))


def _pieces(rows: range, columns: int) -> Iterator[slice]:
    step = max(CELLS // columns, 1)
    return (slice(start, start + step) for start in rows[::step])
