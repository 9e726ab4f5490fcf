"""The main command: replay order files and print the books."""

import argparse
import sys
import time
from contextlib import ExitStack, closing

from engine import InputError, ReplayError, Result, __version__, replay
from engine.core.checks import Whole
from engine.core.options import DECLARED, Options
from engine.formats import FORMATS
from runner.options import new_parser, number_or_text
from runner.outputs import OutputFile, check_distinct
from runner.views import books
from runner.watcher import Watcher

_OTHER_COMMANDS = """other commands, each with its own --help:
  shardbook compare [FILE]     throughput of one worker against several
  shardbook race [FILE]        what goes wrong when threads share books
  shardbook generate -o FILE   a seeded order flow"""


def _parser() -> argparse.ArgumentParser:
    parser = new_parser(
        "[options] [FILE...]",
        "Replay orders through price-time matching and print the final books.",
        _OTHER_COMMANDS,
    )
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="several are one stream; - or none is standard input")
    for name, option in DECLARED.items():
        if option.check is bool and option.group:
            add(f"--{name}", action="store_true", help=option.help)
        elif option.group:
            kind = number_or_text if isinstance(option.check, Whole) else str
            default = Options._field_defaults[name]
            flag = f"--{option.flag or name}"
            add(flag, dest=name, type=kind, default=default, metavar=option.metavar, help=option.help)
    add("--json", action="store_true", help="print one JSON document and nothing else")
    add("--trades", metavar="FILE", help="write every trade as CSV")
    add("--rejects", metavar="FILE", help="write every rejected message as CSV")
    add("--books", action="store_true", help="print the books after the events of lines or numeric")
    add("--fill-side", action="store_true", help="numeric: write partial fills as 4,id,side,volume_left")
    add("--quiet", action="store_true", help="no progress and no report")
    add("--version", action="version", version=f"shardbook {__version__}")
    return parser


def main(arguments: list[str]) -> None:
    parser = _parser()
    options = parser.parse_intermixed_args(arguments)
    if not options.files and not options.format and sys.stdin.isatty():
        parser.error("give a file, pipe orders in, or give - to type them")
    options.files = options.files or ["-"]
    started = time.time()
    result = _replay(options)
    if options.json:
        from runner.views.document import print_document

        print_document(result, with_aggregate=bool(options.aggregate))
    elif options.aggregate:
        from runner.views.aggregate import print_aggregate

        print_aggregate(result.aggregate, options.aggregate)
    elif not FORMATS[result.report.format].is_one_book:
        books.print_framed(result.books, started, time.time())
    elif options.books:
        books.print_books(result.books)
    sys.stdout.flush()
    if not options.quiet:
        from runner.views.report import print_report

        print_report(result.report)


def _replay(options: argparse.Namespace) -> Result:
    paths = {name: path for name in ("trades", "rejects") if (path := getattr(options, name)) is not None}
    check_distinct(paths.values(), options.files)
    with ExitStack() as stack:
        files = {name: stack.enter_context(closing(OutputFile(path))) for name, path in paths.items()}
        watcher = stack.enter_context(closing(Watcher(options, files.get("rejects"))))
        try:
            given = {name: getattr(options, name) for name, option in DECLARED.items() if option.group}
            result = replay(options.files, trades_csv=files.get("trades"), observer=watcher, **given)
        except BrokenPipeError:
            if not all(file.is_stream for file in files.values()):
                raise ReplayError("the output was closed before the end, so no file was written") from None
            raise
        if 0 < result.report.messages == result.report.rejected:
            raise InputError(f"every message was rejected ({result.report.rejected:,} in all)")
        for file in files.values():  # a full disk must show before any file takes its name
            file.flush()
        for file in files.values():
            file.commit()
    return result
