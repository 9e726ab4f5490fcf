"""Takes the shards' answers batch by batch, in stream order, and passes them on."""

from collections.abc import Sequence
from time import thread_time

from engine.core.batch import Origin
from engine.core.checks import Writer
from engine.core.limits import MAX_BOOKS
from engine.core.options import Options
from engine.errors import InputError
from engine.observer import Observer
from engine.outputs import trades as tradelog
from engine.results import Fill, Progress, Reject, Trade, decimal_prices
from engine.sharding.worker import Outcome, ShardPlan

KEPT_REJECTS = 100


class Coordinator:
    def __init__(
        self, options: Options, observer: Observer, keep_trades: bool, trades_csv: Writer | None
    ) -> None:
        self._options, self._observer = options, observer
        self._keep_trades, self._trades_csv = keep_trades, trades_csv
        self._to_csv = tradelog.fastest_to_csv() if trades_csv else tradelog.to_csv
        self._to_skip = self._books = self._bytes_total = 0
        self._warned_of_rounding = False
        self.format = ""
        self.messages = self.scanned = self.trades = self.volume = self.rejected = self.ignored = 0
        self.seconds = 0.0
        self.trade_rows: list[tradelog.Row] = []
        self.rejects: list[Reject] = []
        self.warnings: list[str] = []

    def begin(self, format_name: str, bytes_total: int) -> ShardPlan:
        """Start the outputs, and say what the shards must do to feed them."""
        self.format, self._bytes_total = format_name, bytes_total
        self._observer.started(format_name)
        if self._trades_csv:
            self._trades_csv.write(tradelog.HEADER)
        wants_fills = self._keep_trades or self._trades_csv is not None or self._observer.wants_fills
        return ShardPlan(self._options.kernel, wants_fills, self._options.keys)

    def rewind(self) -> None:
        """The stream will come again from its start. What has been passed on is not passed on twice."""
        self._to_skip = self.messages

    def warn(self, warning: str) -> None:
        self.warnings.append(warning)
        self._observer.warned(warning)

    def settle(self, origin: Origin, outcomes: Sequence[Outcome], bytes_read: int) -> None:
        """Account for one batch, given the outcome of each shard that had a part of it."""
        if self._to_skip:
            self._to_skip -= origin.messages
            if self._to_skip < 0:
                raise InputError(f"{origin.file}: the file changed while it was being read")
            return
        started = thread_time()
        if origin.warning and not self._warned_of_rounding:
            self._warned_of_rounding = True
            self.warn(origin.warning)
        rejects = list(origin.rejects)
        for outcome in outcomes:
            self.trades += outcome.trades
            self.volume += outcome.volume
            self.ignored += outcome.ignored
            self._books += outcome.new_books
            rejects += outcome.rejects
        rejects.sort()
        is_tripped = bool(rejects) and self._options.strict
        self._pass_on_trades(origin, outcomes, rejects[0][0] if is_tripped else origin.messages)
        for position, reason in rejects:
            self._pass_on_reject(Reject(origin.file, origin.first_line + origin.lines[position], reason))
        if self._books > MAX_BOOKS:
            raise InputError(f"{origin.file}: there are more books than the limit of {MAX_BOOKS:,}")
        self.messages += origin.messages
        self.scanned += origin.messages if origin.scanned else 0
        self._observer.progressed(Progress(self.messages, self.ignored, bytes_read, self._bytes_total))
        self.seconds += thread_time() - started

    def _pass_on_reject(self, reject: Reject) -> None:
        if self._options.strict:
            raise InputError(f"{reject} (strict: the first rejected message ends the run)")
        self.rejected += 1
        if len(self.rejects) < KEPT_REJECTS:
            self.rejects.append(reject)
        self._observer.rejected(reject)

    def _pass_on_trades(self, origin: Origin, outcomes: Sequence[Outcome], end_position: int) -> None:
        shards = [(outcome.fills, outcome.text) for outcome in outcomes if outcome.fills]
        if not shards:
            return
        first_seq = self.messages + 1
        if self._trades_csv and end_position == origin.messages:
            self._trades_csv.write(self._to_csv(first_seq, origin.names, shards))
        if self._keep_trades or self._observer.wants_fills:
            rows = [
                row
                for row in tradelog.merged(first_seq, origin.names, shards)
                if row[0] < first_seq + end_position
            ]
            if self._keep_trades:
                self.trade_rows += rows
            if self._observer.wants_fills and rows:
                self._observer.filled(
                    [Fill(Trade(*row[:5], decimal_prices[row[5]], row[6]), row[7], row[8]) for row in rows]
                )
