"""What the user sees while a replay runs: events, rejects, answers to typed rows, and progress."""

import argparse
import sys

from engine import Fill, Observer, Progress, Reject
from engine.outputs.trades import csv_cell
from runner.outputs import OutputFile
from runner.text import counted, say
from runner.views import events
from runner.views.progress import ProgressBar

LOGGED_REJECTS = 100


class Watcher(Observer):
    def __init__(self, options: argparse.Namespace, rejects_file: OutputFile | None) -> None:
        self._options, self._rejects_file = options, rejects_file
        self._is_typed = options.files == ["-"] and sys.stdin.isatty()
        self._bar = ProgressBar("replaying", wanted=not options.quiet and not self._is_typed)
        self._events: events.Events | None = None
        self._desk: events.Desk | None = None
        self._rejected = 0
        if rejects_file:
            rejects_file.write(b"file,line,reason\n")
        if self._is_typed and not options.quiet:
            say("Type one order a line. Ctrl-D ends the input.")

    def started(self, format: str) -> None:
        if self._is_typed and format in ("booking", "csv"):
            self._desk = events.Desk(sys.stderr if self._options.json else sys.stdout)
        elif not self._options.json:
            self._events = events.for_format(format, self._options.fill_side)
        if self._events and sys.stdout.isatty():  # the events are the progress
            self._bar.close()
        self.wants_fills = bool(self._events or self._desk)

    def filled(self, fills: list[Fill]) -> None:
        if self._desk:
            self._desk.traded(fills)
        elif self._events:
            sys.stdout.write("".join(map(self._events, fills)))
            sys.stdout.flush()

    def rejected(self, reject: Reject) -> None:
        self._rejected += 1
        if self._rejects_file:
            row = f"{csv_cell(reject.file)},{reject.line},{csv_cell(reject.reason)}\n"
            self._rejects_file.write(row.encode(errors="surrogateescape"))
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
            hint = "" if self._rejects_file else " (--rejects FILE lists them all)"
            more = counted(self._rejected - LOGGED_REJECTS, "more message")
            say(f"rejected: {more}, {self._rejected:,} in all{hint}")
