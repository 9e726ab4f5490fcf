"""What workers cost to start, and how much of the work only one thread can do."""

import json
from functools import partial

from tests.benchmarks.harness import show

# The first run pays for the imports.
REPLAYS = """
import json, sys, time
from engine import replay
def timed(workers):
    started = time.perf_counter()
    digest = replay(sys.argv[1], workers=workers).report.digest
    return time.perf_counter() - started, digest
print(json.dumps([timed(workers) for _ in range(3) for workers in (0, int(sys.argv[2]))][2:]))
"""


def replays(path, workers, checkout):
    seconds, digests = zip(*json.loads(checkout.python("-c", REPLAYS, path, workers).output()), strict=True)
    assert len(set(digests)) == 1, "the digests differ"
    alone, shared = sum(seconds[::2]) / 2, sum(seconds[1::2]) / 2
    return {"no workers": alone, "with workers": shared, "speed-up": alone / shared}


def starts(bench):
    rows = []
    for messages, books, workers in (10, 3, 4), (300_000, 64, 2), (1_000_000, 64, 2), (5_000_000, 3, 4):
        job = partial(replays, bench.inputs.flow(messages, books), workers, bench.this)
        rows.append((f"{messages:,}", books, workers, *bench.figures(job).values()))
    show("`replay`, seconds", ["messages", "books", "workers", "none", "workers", "speed-up"], rows)


def _shares(command):
    report = json.loads(command.output())["report"]
    work = sum(lane["working"] for lane in report["lanes"])
    return {"dispatcher": report["lanes"][0]["working"] / work, "write": report["stages"]["write"] / work}


def serial(bench):
    xml, itch = bench.inputs.long("20 million xml"), bench.inputs.long("quiet itch")
    runs = {
        "20 million XML, --trades": (xml, "--trades", bench.output(".csv")),
        "12 million ITCH": (itch,),
        "the same, --quotes": (itch, "--quotes", bench.output(".csv")),
    }
    rows = []
    for name, arguments in runs.items():
        shares = bench.figures(partial(_shares, bench.this.runner(*arguments, "--workers", 2, "--json")))
        rows.append((name, *(f"{share:.1%}" for share in shares.values())))
    show("Shares of all work, 2 workers", ["run", "dispatcher", "writers, in turn"], rows)
