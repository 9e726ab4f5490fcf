"""The `compare` command: one process against several workers, measured and predicted."""

import argparse
import json
import sys
from contextlib import ExitStack, closing
from itertools import product

from engine.core import native
from engine.core.limits import MAX_WORKERS
from engine.core.options import BACKENDS
from runner.compare.speedups import Comparison, compare
from runner.compare.timing import Way, measure
from runner.compare.view import comparison_page
from runner.options import list_of, new_parser, one_of, whole
from runner.outputs import OutputFile, check_distinct
from runner.samples import files_or_generated
from runner.text import say
from runner.views.progress import ProgressBar


def _parser() -> argparse.ArgumentParser:
    parser = new_parser(
        "compare [options] [FILE...]", "Measure one process against several workers, and explain the result."
    )
    add, implementations = parser.add_argument, list_of(one_of(native.IMPLEMENTATIONS))
    add("files", nargs="*", metavar="FILE", help="default: 1,000,000 generated messages in 64 books")
    add(
        "--workers",
        type=list_of(whole(0, MAX_WORKERS)),
        default="0,1,2,4",
        metavar="LIST",
        help="default: 0,1,2,4",
    )
    add(
        "--kernel",
        type=implementations,
        default="native,python",
        metavar="LIST",
        help="default: native,python",
    )
    add("--parser", type=implementations, default="native", metavar="LIST", help="default: native")
    add(
        "--backend",
        type=list_of(one_of(BACKENDS)),
        default="process",
        metavar="LIST",
        help="default: process",
    )
    add(
        "--repeats",
        type=whole(1),
        metavar="N",
        help="run the whole file N times each way (default: fit a minute)",
    )
    add("--json", action="store_true", help="print one JSON document and nothing else")
    add("--plot", metavar="FILE.svg", help="draw measured against predicted speed-ups")
    add("--quiet", action="store_true", help="no progress bar")
    return parser


def main(arguments: list[str]) -> None:
    options = _parser().parse_intermixed_args(arguments)
    if not native.is_built() and "native" in options.kernel + options.parser:
        say(f"warning: {native.NOT_BUILT}")
        options.kernel = options.parser = ["python"]
    ways = [
        Way(*choice) for choice in product(options.parser, options.kernel, options.backend, options.workers)
    ]
    with ExitStack() as stack:
        if options.plot:  # a missing extra or a bad path should not cost a minute to find
            from runner.compare import plot

            plot.check(options.plot)
            check_distinct([options.plot], options.files)
            picture = stack.enter_context(closing(OutputFile(options.plot)))
        paths, name = stack.enter_context(files_or_generated(options.files, 1_000_000, 64))
        with closing(ProgressBar("measuring", wanted=not options.quiet)) as bar:
            comparison = compare(name, ways, measure(paths, ways, options.repeats, bar))
        if options.plot:
            picture.write(plot.draw(comparison, options.plot))
            picture.commit()
    if options.json:
        print(json.dumps(_document(comparison)))
    else:
        comparison_page(comparison).print(sys.stdout)


def _document(comparison: Comparison) -> dict[str, object]:
    measured = comparison.measured
    runs = [
        {**row.way._asdict(), **dict(zip(row._fields[1:], row[1:], strict=True))} for row in comparison.rows
    ]
    return {
        "runs": runs,
        "messages": measured.messages,
        "books": len(measured.book_messages),
        "whole_input": measured.is_whole,
        "repeats": measured.repeats,
        "cores": comparison.cores,
    }
