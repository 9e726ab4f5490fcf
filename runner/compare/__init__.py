"""The `compare` command: one process against several workers, measured and predicted."""

import argparse
import json
import sys
from contextlib import ExitStack, closing
from itertools import product

from engine.options import BACKENDS
from engine.outputs.files import OutputFile, check_distinct
from engine.support import native
from engine.values.limits import MAX_WORKERS
from runner.arguments import list_of, new_parser, one_of, whole
from runner.compare import plot
from runner.compare.forecast import forecast_of
from runner.compare.measuring import BUDGET_SECONDS, Way, measure
from runner.compare.speedups import Comparison, compare
from runner.compare.verdict import answer, doubts, pays_from
from runner.compare.view import page_of
from runner.generate.shapes import MARKET_BOOKS, SHAPES
from runner.samples import check_rereadable, generated
from runner.text import say
from runner.views.progress import ProgressBar

GENERATED_MESSAGES = 3_000_000
_BOOKS = {"exercise": 64, "touch": 64, "market": MARKET_BOOKS}
_EXAMPLES = """examples:
  shardbook compare orders.xml
  shardbook compare --shape market --kernel native --backend process,thread"""


def _parser() -> argparse.ArgumentParser:
    parser = new_parser(
        "compare [options] [FILE...]",
        "Measure one process against several workers, and explain the result.",
        _EXAMPLES,
    )
    add, implementations = parser.add_argument, list_of(one_of(native.IMPLEMENTATIONS))
    add("files", nargs="*", metavar="FILE", help="default: 3 million generated messages of each shape")
    add("--shape", type=list_of(one_of(SHAPES)), metavar="LIST", help=f"flows (default: {','.join(SHAPES)})")
    add(
        "--workers",
        type=list_of(whole(0, MAX_WORKERS)),
        default="0,1,2,4",
        metavar="LIST",
        help="0 is one process (default: 0,1,2,4)",
    )
    add(
        "--kernel",
        type=implementations,
        metavar="LIST",
        help="the books (default: native, and python too if the input is short)",
    )
    add(
        "--parser",
        type=implementations,
        default="native",
        metavar="LIST",
        help="the reader: native (the default), python",
    )
    add(
        "--backend",
        type=list_of(one_of(BACKENDS)),
        default="process",
        metavar="LIST",
        help="process (the default), thread, dask",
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
    parser = _parser()
    options = parser.parse_intermixed_args(arguments)
    if options.files and options.shape:
        parser.error("--shape is for a generated flow, so give no file with it")
    check_rereadable(options.files)
    if not native.is_built() and "native" in (options.kernel or ["native"]) + options.parser:
        say(f"warning: {native.NOT_BUILT}")
        options.kernel = options.parser = ["python"]
    with ExitStack() as stack:
        if options.plot:  # a missing extra or a bad path should not cost a minute to find
            plot.check(options.plot)
            check_distinct([options.plot], options.files)
            picture = stack.enter_context(closing(OutputFile(options.plot)))
        bar = stack.enter_context(closing(ProgressBar("measuring", wanted=not options.quiet)))
        comparisons = _comparisons(options, bar)
        if options.plot:
            picture.write(plot.draw(list(comparisons.values()), options.plot))
            picture.commit()
    if options.json:
        documents = {name: _document(comparison) for name, comparison in comparisons.items()}
        print(json.dumps({**next(iter(documents.values())), "shapes": {} if options.files else documents}))
    else:
        page_of(list(comparisons.values())).print(sys.stdout)


def _comparisons(options: argparse.Namespace, bar: ProgressBar) -> dict[str, Comparison]:
    """Compare the ways on the user's files, or else on a generated flow of each shape."""
    kernels = options.kernel or native.IMPLEMENTATIONS
    ways = [Way(*choice) for choice in product(options.parser, kernels, options.backend, options.workers)]
    optional = [way for way in ways if way.kernel == "python" and not options.kernel]

    def compared(name: str, paths: list[str], budget: float) -> Comparison:
        return compare(name, ways, measure(paths, ways, options.repeats, bar, budget, optional))

    if options.files:
        name = ", ".join(options.files)
        return {name: compared(name, options.files, BUDGET_SECONDS)}
    shapes, comparisons = options.shape or SHAPES, {}
    for shape in shapes:
        bar.update(0, 0, f"generating {shape}")
        with generated(shape, GENERATED_MESSAGES, _BOOKS[shape]) as path:
            comparisons[shape] = compared(f"a generated {shape} flow", [path], BUDGET_SECONDS / len(shapes))
    return comparisons


def _document(comparison: Comparison) -> dict[str, object]:
    measured, found = comparison.measured, forecast_of(comparison.measured)
    runs = [
        {**row.way._asdict(), **row._asdict(), "prediction_error": row.prediction_error}
        for row in comparison.rows
    ]
    return {
        "input": comparison.name,
        "answer": answer(comparison),
        "warnings": doubts([comparison]),
        "runs": [{key: value for key, value in run.items() if key != "way"} for run in runs],
        "messages": measured.messages,
        "books": len(measured.book_messages),
        "whole_input": measured.is_whole,
        "repeats": measured.repeats,
        "cores": comparison.cores,
        "cores_taken": measured.cores_taken,
        "left_out": [way._asdict() for way in measured.left_out],
        "predicted": found
        and {
            "pays_from": pays_from(comparison, found),
            "ceilings": [ceiling._asdict() for ceiling in found.ceilings],
            "check": found.check and found.check._asdict(),
        },
    }
