"""Runs the benchmarks. Keep the machine otherwise idle, and trust ratios over times."""

import argparse
import tempfile
from pathlib import Path
from time import monotonic

from engine.support import native
from tests.benchmarks import (
    cliffs,
    cluster,
    earlier,
    feeds,
    library,
    memory,
    outputs,
    peers,
    pictures,
    scaling,
    spellings,
    stages,
    tradeoffs,
    whole_runs,
)
from tests.benchmarks.harness import Bench

SECTIONS = {
    section.__name__: section
    for section in (
        whole_runs.baseline,
        feeds.feeds,
        peers.peers,
        whole_runs.headline,
        whole_runs.shapes,
        stages.stages,
        whole_runs.workers,
        scaling.starts,
        scaling.serial,
        tradeoffs.predictions,
        tradeoffs.books,
        tradeoffs.batches,
        cluster.dask,
        spellings.spellings,
        spellings.events,
        outputs.outputs,
        outputs.saving,
        library.streams,
        library.calls,
        library.round_trips,
        memory.memory,
        cliffs.cliffs,
        pictures.examples,
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"default: all of {', '.join(SECTIONS)}")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument(
        "--folder", type=Path, help="keep the generated files, about 6 GB, here for the next run"
    )
    parser.add_argument(
        "--baseline", default=Path(__file__).with_name("baseline.py"), help="another script to beat"
    )
    parser.add_argument("--against", metavar="COMMIT", help="only compare this commit with an earlier one")
    parser.add_argument("--flows", nargs="+", type=Path, default=[], help="more files for `stages`")
    parser.add_argument("--pictures", action="store_true", help="redraw the pictures in docs/images")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(unknown)}")
    if options.against and options.sections:
        parser.error("--against takes no sections")
    if not native.is_built():
        parser.error(native.NOT_BUILT)
    with tempfile.TemporaryDirectory() as scratch:
        options.folder = (options.folder or Path(scratch)).resolve()
        options.folder.mkdir(exist_ok=True)
        bench = Bench(options)
        chosen = [SECTIONS[name] for name in options.sections or SECTIONS]
        started = monotonic()
        if not options.sections and not options.against:
            bench.inputs.make_long_flows()
        for section in [earlier.earlier] if options.against else chosen:
            section(bench)
            print(
                f"({section.__name__} is done, after {(monotonic() - started) / 60:.1f} minutes)\n",
                flush=True,
            )
