"""The flags of the main command. argparse has the last word on them, but a plain line is read without it."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from engine import __version__
from engine.core.checks import Whole
from engine.core.tuples import NamedTuple
from engine.options import COMMON, DECLARED, GROUPS, Options

if TYPE_CHECKING:
    from argparse import ArgumentParser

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


class Flag(NamedTuple):
    name: str
    group: str
    help: str
    metavar: str = ""  # with none, it takes no value
    convert: Callable[[str], object] = str
    default: object = False


def _number_or_text(text: str) -> int | str:
    """What is no number is left for the engine to refuse."""
    try:
        return int(text)
    except ValueError:
        return text


FLAGS = {
    **{
        f"--{option.flag or name.replace('_', '-')}": Flag(
            name,
            option.group,
            option.help,
            option.metavar,
            _number_or_text if isinstance(option.check, Whole) else str,
            Options._field_defaults[name],
        )
        for name, option in DECLARED.items()
        if option.group
    },
    "--json": Flag("json", COMMON, "print one JSON document and nothing else"),
    "--quiet": Flag("quiet", COMMON, "no progress and no report"),
    "--no-books": Flag("no_books", COMMON, "do not print the final books"),
    "--books": Flag("books", _ONE_BOOK, "print the book after the events"),
    "--fill-side": Flag("fill_side", _ONE_BOOK, "numeric: print a partial fill as 4,id,side,left"),
}


def parsed(arguments: list[str]) -> SimpleNamespace:
    return plainly_parsed(arguments) or parser().parse_intermixed_args(
        _with_codes_attached(arguments), SimpleNamespace()
    )


def plainly_parsed(arguments: list[str]) -> SimpleNamespace | None:
    """None unless it is just files, and flags with their values. argparse takes 10 ms to get going."""
    values: dict[str, Any] = {"files": [], **{flag.name: flag.default for flag in FLAGS.values()}}
    words = iter(arguments)
    for word in words:
        if not word.startswith("-"):
            values["files"].append(word)
        elif (flag := FLAGS.get(word)) and not flag.metavar:
            values[flag.name] = True
        elif flag and not (value := next(words, "-")).startswith("-"):
            values[flag.name] = flag.convert(value)
        else:
            return None
    return SimpleNamespace(**values)


def parser() -> "ArgumentParser":
    from argparse import SUPPRESS

    from runner.arguments import new_parser

    made = new_parser("[options] [FILE...]", _DESCRIPTION, _EPILOG, adds_help=False)
    made.add_argument("files", nargs="*", help=SUPPRESS)
    groups = {title: made.add_argument_group(title).add_argument for title in (*GROUPS, _ONE_BOOK)}
    for word in sorted(FLAGS, key=lambda word: word != "--workers"):
        name, group, help, metavar, convert, default = FLAGS[word]
        if metavar:
            groups[group](word, dest=name, type=convert, default=default, metavar=metavar, help=help)
        else:
            groups[group](word, dest=name, action="store_true", help=help)
    groups[COMMON](
        "--version", action="version", version=f"shardbook {__version__}", help="print the version"
    )
    groups[COMMON]("-h", "--help", action="help", help="print this help")
    return made


def _with_codes_attached(arguments: list[str]) -> list[str]:
    """argparse would take the -1,1 of `--sides -1,1` for an option."""
    for flag in ("--sides", "--actions"):
        if flag in arguments[:-1]:
            at = arguments.index(flag)
            arguments = [*arguments[:at], f"{flag}={arguments[at + 1]}", *arguments[at + 2 :]]
    return arguments
