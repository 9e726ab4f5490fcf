"""This commit beside an earlier one, to see whether a change gained or lost. `--against` asks for it."""

import subprocess
import sys
from functools import partial

from tests.benchmarks import library, scaling, stages
from tests.benchmarks.harness import Checkout, show
from tests.commands import ROOT


def _built(bench):
    folder = bench.options.folder / f"commit-{bench.options.against}"
    if not folder.exists():
        subprocess.run(["git", "clone", "-q", "--no-checkout", ROOT, folder], check=True)
        subprocess.run(["git", "checkout", "-q", bench.options.against], cwd=folder, check=True)
    subprocess.run(["make", "-s", "build", f"PYTHON={sys.executable}"], cwd=folder, check=True)
    return Checkout(folder / ".venv/bin/python", folder)


def _whole_run(arguments, checkout):
    return {"seconds": checkout.runner(*arguments)()}


def earlier(bench):
    flow, checkouts, rows = bench.inputs.flow, (_built(bench), bench.this), []
    flows, xml = stages.flows(bench), bench.inputs.long("xml")
    runs = {
        "10 messages, 4 workers": (flow(10), "--workers", 4),
        "5 million XML, no workers": (xml, "--workers", 0),
        "5 million XML, 4 workers": (xml, "--workers", 4),
        **{name: (path,) for name, path in flows.items()},
    }
    for arguments in runs.values():
        assert len({each.runner(*arguments).digest() for each in checkouts}) == 1, f"{arguments} differ"
    # Each takes a checkout, and gives its figures by name.
    measures = {
        **{name: partial(_whole_run, arguments) for name, arguments in runs.items()},
        **{
            f"{name}, ns a message": partial(stages.nanoseconds_a_message, path, stages.ALONE)
            for name, path in flows.items()
        },
        "replay, 10 messages": partial(scaling.replays, flow(10), 4),
        "OrderBook": library.nanoseconds_a_call,
        "a million prices": partial(library.final_orders, library.many_prices(bench)),
    }
    for name, measure in measures.items():
        found = bench.paired(*(partial(measure, each) for each in checkouts))
        rows += [(name, figure, *values) for figure, values in found.items()]
    show(f"Against {bench.options.against}", ["run", "figure", "earlier", "this", "speed-up"], rows)
