"""The main command: replay order files and print the books."""

import os
import sys
import time
from argparse import Namespace
from contextlib import closing

from engine import InputError, OptionError
from engine.options import DECLARED, Options
from engine.running.run import Caller, Replayed
from engine.running.whole_input import replay_input
from engine.sharding.shard import BookForms
from engine.values.known_formats import FORMATS
from runner import flags
from runner.cli import COMMANDS
from runner.views import books
from runner.views.report import print_report
from runner.watcher import Watcher


def main(arguments: list[str]) -> None:
    if arguments and arguments[0].isalpha() and not os.path.lexists(arguments[0]):
        _refuse_if_a_command(arguments[0])
    given = flags.parsed(arguments)
    if not given.files and not given.format and sys.stdin.isatty():
        flags.parser().error("give a file, pipe orders in, or give - to type them")
    if given.books and given.no_books:
        flags.parser().error("give --books or --no-books, and not both")
    given.files = given.files or ["-"]
    for path in given.files:
        if os.path.basename(path).startswith("orders.") and not os.path.lexists(path):
            raise InputError(
                f"{path}: cannot be read: there is no such file. To make one: {_command()} generate -o {path}"
            )
    values = {name: getattr(given, name) for name, option in DECLARED.items() if option.group}
    options = Options(**values).checked()
    started = time.time()
    run = _replay(given, options)
    if given.json:
        from runner.views.document import print_document  # keeps `json` out of start-up

        print_document(run._replace(books=[]) if given.no_books else run, bool(options.aggregate))
    elif options.aggregate:
        from runner.views.aggregate import print_aggregate  # it needs rich, which is slow to import

        print_aggregate(run.result.aggregate, options.aggregate)
    elif not (given.no_books or FORMATS[run.result.report.format].is_one_book):
        books.print_framed(run.books, started, time.time())
    elif given.books:
        books.print_books(run.books)
    sys.stdout.flush()
    if not given.quiet:
        print_report(run.result.report)


def _refuse_if_a_command(word: str) -> None:
    from difflib import get_close_matches  # only a mistyped command needs it

    meant = {name: name for name in COMMANDS} | {"help": "--help", "version": "--version"}
    meant |= dict.fromkeys(("replay", "run"), "FILE") | {"gen": "generate", "benchmark": "compare"}
    for name in get_close_matches(word.lower(), meant, 1, 0.7):
        raise OptionError(f"{word} is neither a file nor a command: did you mean {_command()} {meant[name]}?")


def _command() -> str:
    return "python -m runner" if sys.argv[0].endswith(".py") else "shardbook"


def _replay(given: Namespace, options: Options) -> Replayed:
    shown = "json" if given.json else "" if options.aggregate else "printed"
    forms = BookForms("" if given.no_books else shown, is_packed=False)
    with closing(Watcher(given, options.prints_a_table)) as watcher:
        watched, caller = options._replace(observer=watcher), Caller(forms, watcher.trade_lines)
        return replay_input(given.files, watched, caller, _refuse_if_all_were_rejected)


def _refuse_if_all_were_rejected(run: Replayed) -> None:
    if 0 < (report := run.result.report).messages == report.rejected:
        raise InputError(f"every message was rejected ({report.rejected:,} in all)")
