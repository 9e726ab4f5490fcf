"""The `generate` command: write a seeded order flow."""

import sys
from contextlib import closing, nullcontext
from importlib import import_module

from engine.core.limits import MAX_BOOKS
from engine.formats import FORMATS
from runner.flow import spelt_flow
from runner.options import new_parser, real, whole
from runner.outputs import OutputFile

_PACKERS = {"gz": "gzip", "bz2": "bz2", "xz": "lzma"}


def main(arguments: list[str]) -> None:
    parser = new_parser("generate [options] -o FILE", "Write a seeded flow of limit orders and cancels.")
    add = parser.add_argument
    add("-o", "--output", metavar="FILE", default="-", help="default: standard output")
    add("--messages", type=whole(0, sys.maxsize), default=100_000, metavar="N", help="default: 100000")
    add(
        "--books",
        type=whole(1, MAX_BOOKS),
        default=3,
        metavar="N",
        help="default: 3; lines and numeric have 1",
    )
    add(
        "--skew", type=real(0, 100), default=0.0, help="book n gets 1/n**SKEW of book 1's orders (default: 0)"
    )
    add("--seed", type=int, default=1, help="default: 1")
    add("--format", choices=FORMATS, help="default: the file's extension if that is a format, else xml")
    options = parser.parse_args(arguments)
    if options.output == "-" and sys.stdout.isatty():
        parser.error("give -o FILE, or pipe the output somewhere")

    stem, _, extension = options.output.lower().rpartition(".")
    if extension in ("zip", "7z"):
        parser.error(f"generate can compress to {', '.join(_PACKERS)}, but not to {extension}")
    packer = _PACKERS.get(extension)
    extension = stem.rpartition(".")[2] if packer else extension
    format_name = options.format or (extension if extension in FORMATS else "xml")
    pieces = spelt_flow(format_name, options.messages, options.books, options.skew, options.seed)
    with closing(OutputFile(options.output)) as file:
        with import_module(packer).open(file, "wb") if packer else nullcontext(file) as out:
            for piece in pieces:
                out.write(piece)
        file.commit()
