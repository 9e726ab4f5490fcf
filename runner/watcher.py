"""What the user sees while a replay runs: events, rejects, answers to typed rows, and progress."""

import sys
from argparse import Namespace

from engine import Fill, Observer, Progress, Reject
from engine.outputs import tables
from engine.outputs.sinks import TradeLines
from runner.text import counted, say
from runner.views.desk import Desk
from runner.views.progress import ProgressBar

LOGGED_REJECTS = 100


class Watcher(Observer):
    def __init__(self, flags: Namespace, prints_a_table: bool) -> None:
        self._flags = flags
        self._is_typed = flags.files == ["-"] and sys.stdin.isatty()
        self._bar = ProgressBar("replaying", wanted=not flags.quiet and not self._is_typed)
        self._desk: Desk | None = None
        self._rejected = 0
        numeric = tables.NUMERIC_LINES_WITH_SIDE if flags.fill_side else tables.NUMERIC_LINES
        is_alone = flags.json or (flags.no_books and prints_a_table)
        forms = {} if is_alone else {"lines": tables.MATCH_LINES, "numeric": numeric}
        self.trade_lines = TradeLines(forms, _print_now)
        if self._is_typed and not flags.quiet:
            say("Type one order a line. Ctrl-D ends the input.")

    def started(self, format: str) -> None:
        if self._is_typed and format in ("booking", "csv"):
            self._desk = Desk(sys.stderr if self._flags.json else sys.stdout)
        if format in self.trade_lines.forms and sys.stdout.isatty():  # the events are the progress
            self._bar.close()
        self.wants_fills = bool(self._desk)

    def filled(self, fills: list[Fill]) -> None:
        if self._desk:
            self._desk.traded(fills)

    def rejected(self, reject: Reject) -> None:
        self._rejected += 1
        if self._desk:
            self._desk.refused(reject)
        elif self._rejected <= LOGGED_REJECTS or self._is_typed:
            self._bar.say(f"rejected: {reject}")

    def warned(self, warning: str) -> None:
        self._bar.say(f"warning: {warning}")

    def progressed(self, progress: Progress) -> None:
        if self._desk:
            self._desk.answer_the_rest(progress)
        self._bar.update(progress.bytes_read, progress.bytes_total, f"{progress.messages:,} messages")

    def close(self) -> None:
        self._bar.close()
        if self._rejected > LOGGED_REJECTS and not self._is_typed:
            hint = "" if self._flags.rejects else " (--rejects FILE lists them all)"
            more = counted(self._rejected - LOGGED_REJECTS, "more message")
            say(f"rejected: {more}, {self._rejected:,} in all{hint}")


def _print_now(lines: bytes) -> None:
    sys.stdout.write(lines.decode())
    sys.stdout.flush()
