"""The matching stage alone, beside an earlier commit."""

import json
from functools import partial

from tests.benchmarks.harness import show

SCRIPT = """
import json, sys
from engine import replay
report = replay(sys.argv[1], workers=0).report
print(json.dumps([report.stages.match / report.messages, report.digest]))
"""


def _nanoseconds(command, digests):
    seconds, digest = json.loads(command.output())
    digests.add(digest)
    return [seconds * 1e9]


def kernel(bench):
    files = {
        "exercise": bench.inputs.flow(5_000_000, format="csv"),
        "touch": bench.inputs.flow(5_000_000, format="csv", shape="touch"),
        "market": bench.inputs.market(),
        **{path.name: path.resolve() for path in bench.options.flows},
    }
    rows = []
    for name, path in files.items():
        digests = set()
        commands = [checkout.python("-c", SCRIPT, path) for checkout in (bench.earlier, bench.this)]
        (found,) = bench.paired(
            *(partial(_nanoseconds, each, digests) for each in commands), 3 * bench.options.repeats
        )
        assert len(digests) == 1, "the digests differ"
        rows.append((name, *found))
    show("Matching alone, ns a message", ["flow", "earlier", "this", "speed-up"], rows)
