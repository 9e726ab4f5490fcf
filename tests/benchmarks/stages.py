"""Each stage alone, in processor time."""

import json
from functools import partial

from runner.generate.shapes import SHAPES
from tests.benchmarks.harness import show

SCRIPT = """
import json, sys
from engine import replay
report = replay(sys.argv[1], **json.loads(sys.argv[2])).report
print(*(getattr(report.stages, stage) / report.messages for stage in sys.argv[3:]))
"""
STAGES = "parse", "route", "match"
ALONE = {"workers": 0}


def flows(bench):
    own = {path.name: path.resolve() for path in bench.options.flows}
    return {shape: bench.inputs.long(shape) for shape in SHAPES} | own


def nanoseconds_a_message(path, options, checkout):
    seconds = checkout.python("-c", SCRIPT, path, json.dumps(options), *STAGES).output().split()
    return {stage: float(each) * 1e9 for stage, each in zip(STAGES, seconds, strict=True)}


def stages(bench):
    inputs, rows = bench.inputs, []
    for name, path, options in (
        ("xml", inputs.long("xml"), ALONE),
        ("xml", inputs.long("xml"), {"workers": 2}),
        *((name, path, ALONE) for name, path in flows(bench).items()),
        ("market as itch", inputs.long("market itch"), ALONE),
        ("xml", inputs.flow(100_000), ALONE | {"parser": "python", "kernel": "python"}),
    ):
        costs = bench.figures(partial(nanoseconds_a_message, path, options, bench.this))
        rows.append((name, options, *map(round, costs.values())))
    show("Processor ns a message", ["input", "options", *STAGES], rows)
