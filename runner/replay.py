"""The main command: replay order files and print the books."""

import argparse
import os
import sys
import time
from contextlib import closing

from engine import InputError, __version__
from engine.core.checks import Whole
from engine.core.options import DECLARED, GROUPS, OUTPUT, Options
from engine.formats import FORMATS
from engine.sharding.run import Replayed, replayed
from engine.sharding.shard import BookForms
from runner.options import new_parser, number_or_text
from runner.views import books
from runner.watcher import Watcher

_EPILOG = """examples:
  shardbook generate -o orders.xml --messages 1000000
  shardbook --workers 4 orders.xml
  shardbook --columns book=Desk,price=Worth --trades trades.parquet export.csv
  shardbook --only AAPL --quotes depth.csv --levels 10 --every 1s day.itch.gz
  shardbook --resume books.saved --save books.saved tuesday.csv

other commands, each with its own --help:
  shardbook compare [FILE]     one process against several workers
  shardbook race [FILE]        what goes wrong when threads share books
  shardbook generate -o FILE   write a seeded order flow"""


def _parser() -> argparse.ArgumentParser:
    parser = new_parser(
        "[options] [FILE...]", "Replay orders through price-time matching and print the final books.", _EPILOG
    )
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="several are one stream; - is standard input"
    )
    parser.add_argument("--version", action="version", version=f"shardbook {__version__}")
    groups = {title: parser.add_argument_group(title).add_argument for title in GROUPS}
    add = groups[OUTPUT]
    add("--json", action="store_true", help="print one JSON document and nothing else")
    add("--quiet", action="store_true", help="no progress and no report")
    for name, option in DECLARED.items():
        flag = f"--{option.flag or name.replace('_', '-')}"
        if option.group and option.check is bool:
            groups[option.group](flag, action="store_true", help=option.help)
        elif option.group:
            kind, default = (
                number_or_text if isinstance(option.check, Whole) else str,
                Options._field_defaults[name],
            )
            groups[option.group](
                flag, dest=name, type=kind, default=default, metavar=option.metavar, help=option.help
            )
    add("--books", action="store_true", help="lines, numeric: print the book after the events")
    add("--fill-side", action="store_true", help="numeric: print a partial fill as 4,id,side,left")
    return parser


def _with_codes_attached(arguments: list[str]) -> list[str]:
    """argparse would take the -1,1 of `--sides -1,1` for an option."""
    for flag in ("--sides", "--actions"):
        if flag in arguments[:-1]:
            at = arguments.index(flag)
            arguments = [*arguments[:at], f"{flag}={arguments[at + 1]}", *arguments[at + 2 :]]
    return arguments


def main(arguments: list[str]) -> None:
    parser = _parser()
    given = parser.parse_intermixed_args(_with_codes_attached(arguments))
    if not given.files and not given.format and sys.stdin.isatty():
        parser.error("give a file, pipe orders in, or give - to type them")
    given.files = given.files or ["-"]
    for path in given.files:
        if os.path.basename(path).startswith("orders.") and not os.path.lexists(path):
            raise InputError(
                f"{path}: cannot be read: there is no such file. To make one: {_command()} generate -o {path}"
            )
    options = Options(
        **{name: getattr(given, name) for name, option in DECLARED.items() if option.group}
    ).checked()
    started = time.time()
    run = _replay(given, options)
    if given.json:
        from runner.views.document import print_document

        print_document(run, with_aggregate=bool(options.aggregate))
    elif options.aggregate:
        from runner.views.aggregate import print_aggregate

        print_aggregate(run.result.aggregate, options.aggregate)
    elif not FORMATS[run.result.report.format].is_one_book:
        books.print_framed(run.books, started, time.time())
    elif given.books:
        books.print_books(run.books)
    sys.stdout.flush()
    if not given.quiet:
        from runner.views.report import print_report

        print_report(run.result.report)


def _command() -> str:
    return "python -m runner" if sys.argv[0].endswith(".py") else "shardbook"


def _replay(given: argparse.Namespace, options: Options) -> Replayed:
    forms = BookForms("json" if given.json else "" if options.aggregate else "printed", is_packed=False)
    with (
        closing(Watcher(given)) as watcher,
        replayed(given.files, options._replace(observer=watcher), forms, watcher.events) as run,
    ):
        if 0 < (report := run.result.report).messages == report.rejected:
            raise InputError(f"every message was rejected ({report.rejected:,} in all)")
        return run
