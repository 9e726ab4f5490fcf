"""The matching stage alone."""

from functools import partial

from tests.benchmarks.harness import show

SCRIPT = """
import sys
from engine import replay
report = replay(sys.argv[1], workers=0).report
print(report.stages.match / report.messages)
"""


def flows(bench):
    return {
        "exercise": bench.inputs.flow(5_000_000, format="csv"),
        "touch": bench.inputs.flow(5_000_000, format="csv", shape="touch"),
        "market": bench.inputs.market(),
        **{path.name: path.resolve() for path in bench.options.flows},
    }


def matching(path, checkout):
    return {"ns a message": checkout.python("-c", SCRIPT, path).own_seconds() * 1e9}


def kernel(bench):
    rows = [
        (name, *bench.figures(partial(matching, path, bench.this)).values())
        for name, path in flows(bench).items()
    ]
    show("Matching alone", ["flow", "ns a message"], rows)
