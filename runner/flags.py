"""The flags of the main command: one for each of the engine's options, and a few about printing."""

from argparse import SUPPRESS, ArgumentParser, Namespace

from engine import __version__
from engine.options import COMMON, DECLARED, GROUPS, Options
from engine.values.checks import Whole
from runner.arguments import new_parser

_DESCRIPTION = """Replay orders through price-time matching and print the final books.
Several files are one stream, and - is standard input.

other commands, each with its own --help:
  shardbook generate -o FILE   write a seeded order flow
  shardbook compare [FILE]     one process against several workers
  shardbook race [FILE]        what goes wrong when threads share books"""
_EPILOG = """examples:
  shardbook generate -o orders.xml --messages 1000000
  shardbook --workers 4 orders.xml
  shardbook --columns book=Desk,price=Worth --trades trades.parquet export.csv
  shardbook --only AAPL --quotes depth.csv --levels 10 --every 1s day.itch.gz
  shardbook --resume books.saved --save books.saved tuesday.csv"""
_ONE_BOOK = "for the lines and numeric formats"


_PRINTING_FLAGS = {
    "--json": (COMMON, "print one JSON document and nothing else"),
    "--quiet": (COMMON, "no progress and no report"),
    "--no-books": (COMMON, "do not print the final books"),
    "--books": (_ONE_BOOK, "print the book after the events"),
    "--fill-side": (_ONE_BOOK, "numeric: print a partial fill as 4,id,side,left"),
}


def _number_or_text(text: str) -> int | str:
    """Read a whole number. Any other text is passed on, for the engine to refuse."""
    try:
        return int(text)
    except ValueError:
        return text


def parsed(arguments: list[str]) -> Namespace:
    return parser().parse_intermixed_args(_with_codes_attached(arguments))


def parser() -> ArgumentParser:
    made = new_parser("[options] [FILE...]", _DESCRIPTION, _EPILOG, adds_help=False)
    made.add_argument("files", nargs="*", help=SUPPRESS)
    groups = {title: made.add_argument_group(title).add_argument for title in (*GROUPS, _ONE_BOOK)}
    for name, option in sorted(DECLARED.items(), key=lambda declared: declared[0] != "workers"):
        word, default = f"--{option.flag or name.replace('_', '-')}", Options._field_defaults[name]
        if option.group and option.metavar:
            convert = _number_or_text if isinstance(option.check, Whole) else str
            groups[option.group](
                word, dest=name, type=convert, default=default, metavar=option.metavar, help=option.help
            )
        elif option.group:
            groups[option.group](word, dest=name, action="store_true", help=option.help)
    for word, (group, help) in _PRINTING_FLAGS.items():
        groups[group](word, action="store_true", help=help)
    groups[COMMON](
        "--version", action="version", version=f"shardbook {__version__}", help="print the version"
    )
    groups[COMMON]("-h", "--help", action="help", help="print this help")
    return made


def _with_codes_attached(arguments: list[str]) -> list[str]:
    """Join `--sides -1,1` and the like into one word, or argparse would take the -1,1 for an option."""
    for flag in ("--sides", "--actions"):
        if flag in arguments[:-1]:
            at = arguments.index(flag)
            arguments = [*arguments[:at], f"{flag}={arguments[at + 1]}", *arguments[at + 2 :]]
    return arguments
