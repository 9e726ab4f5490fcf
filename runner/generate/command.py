"""The options of `generate`, and what the name of its output implies."""

import argparse
import sys
from contextlib import closing, nullcontext
from importlib import import_module
from types import ModuleType

from engine.errors import ReplayError
from engine.outputs.files import OutputFile
from engine.values.limits import MAX_BOOKS
from runner.arguments import new_parser, real, whole
from runner.generate.files import FORMATS, MBO_EXPORTS, flow_file
from runner.generate.shapes import MARKET_BOOKS, MARKET_SKEW, SHAPES
from runner.text import say

_PACKERS = {
    "gz": "gzip",
    "bz2": "bz2",
    "xz": "lzma",
    "zst": "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd",
}
_EXTENSIONS = {name: name for name in FORMATS} | {"dbn": "mbo"}
_NEVER_WRITTEN = ("parquet", "xlsx", "xls", "json", "jsonl", "arrow", "feather")  # but for MBO as Parquet

_EPILOG = """\
shapes:
  exercise  buys and sells overlap widely, so that many trade
  touch     most orders improve the best price and are cancelled at once
  market    thousands of deep books of long-lived orders

examples:
  shardbook generate -o orders.csv.zst --shape touch --times --books 8
  shardbook generate -o deep.csv --shape market --messages 5000000
  shardbook generate -o day.itch --shape market --resting 20000
"""


def _parser() -> argparse.ArgumentParser:
    parser = new_parser(
        "generate [options] -o FILE",
        "Write a seeded flow of orders, or the exchange feed that it would cause.",
        _EPILOG,
    )
    add = parser.add_argument
    add(
        "-o",
        "--output",
        metavar="FILE",
        default="-",
        help="default: standard output; .gz, .bz2, .xz or .zst compresses it",
    )
    add(
        "--format",
        choices=FORMATS,
        metavar="FORMAT",
        help=f"{', '.join(FORMATS)} (default: by the file's extension, else xml); "
        "events is a venue's log as CSV; mbo is DBN, or Databento's export in a .csv or .parquet",
    )
    add("--shape", choices=SHAPES, default="exercise", metavar="SHAPE", help="see below (default: exercise)")
    add("--messages", type=whole(0, sys.maxsize), default=100_000, metavar="N", help="default: 100000")
    add(
        "--books",
        type=whole(1, MAX_BOOKS),
        metavar="N",
        help=f"default: 3, or {MARKET_BOOKS} for market; lines, numeric and lobster have 1",
    )
    add(
        "--skew",
        type=real(0, 100),
        help=f"book n gets 1/n**SKEW of book 1's orders (default: 0, or {MARKET_SKEW} for market)",
    )
    add(
        "--resting",
        type=whole(1),
        metavar="N",
        help="for market: about how many orders rest at the end (default: a fifth of the messages)",
    )
    add("--times", action="store_true", help="give csv a time column, and make csv the default format")
    add("--seed", type=int, default=1, help="default: 1")
    return parser


def _packer(extension: str) -> ModuleType | None:
    try:
        return import_module(_PACKERS[extension]) if extension in _PACKERS else None
    except ImportError:
        if _PACKERS[extension] == "backports.zstd":
            raise ReplayError("writing .zst needs backports.zstd: run pip install backports.zstd") from None
        raise ReplayError(f"writing .{extension} needs a Python built with {_PACKERS[extension]}") from None


def _format(given: str | None, extension: str, times: bool) -> str:
    if given == "mbo" and f"mbo-{extension}" in MBO_EXPORTS:
        return f"mbo-{extension}"
    return given or _EXTENSIONS.get(extension) or ("csv" if times else "xml")


def main(arguments: list[str]) -> None:
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.output == "-" and sys.stdout.isatty():
        parser.error("give -o FILE, or pipe the output somewhere")

    stem, _, extension = options.output.lower().rpartition(".")
    if extension in ("zip", "7z"):
        parser.error(f"generate can compress to {', '.join(_PACKERS)}, but not to {extension}")
    packer = _packer(extension)
    extension = stem.rpartition(".")[2] if packer else extension
    books, skew = (MARKET_BOOKS, MARKET_SKEW) if options.shape == "market" else (3, 0.0)
    format_name = _format(options.format, extension, options.times)
    if extension in _NEVER_WRITTEN and format_name != "mbo-parquet":
        say(f"warning: {options.output} gets {format_name}, whatever its name says")
    pieces = flow_file(
        format_name,
        options.messages,
        options.books or books,
        skew if options.skew is None else options.skew,
        options.seed,
        shape=options.shape,
        resting=options.resting,
        times=options.times,
    )
    with closing(OutputFile(options.output)) as file:
        with packer.open(file, "wb") if packer else nullcontext(file) as out:
            for piece in pieces:
                out.write(piece)
        file.commit()
