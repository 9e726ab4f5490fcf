"""The same flow as other people spell it."""

from tests.benchmarks.inputs import as_parquet, as_quoted, respelt

MESSAGES = 2_000_000
# Each prints its own time, to which the start-up of a plain run is added: only the imports are left out.
FRAME = """
import sys, time, polars, pyarrow.compute, engine
frame = polars.read_csv(sys.argv[1])
started = time.perf_counter()
engine.replay(frame)
print(time.perf_counter() - started)
"""
PARQUET = """
import sys, time, pyarrow.compute, pyarrow.parquet, engine
started = time.perf_counter()
engine.replay(sys.argv[1])
print(time.perf_counter() - started)
"""


def spellings(bench):
    run, flow = bench.this.runner, bench.inputs.flow
    xml, table = flow(MESSAGES), flow(MESSAGES, format="csv")
    others = {
        "id first": respelt(xml, "reordered", rb'Order( [^>]*)( orderId="\d+")', rb"Order\2\1"),
        "single quotes": respelt(xml, "single", rb'"', rb"'"),
        "end tags": respelt(xml, "closed", rb"<(\w+Order)([^>]*) />", rb"<\1\2></\1>"),
        "another attribute": respelt(xml, "extra", rb" />", rb' venue="XLON" />'),
    }
    paths = (xml, *others.values(), table, as_quoted(table), as_parquet(table))
    assert len({run(path).digest() for path in paths}) == 1, "the digests differ"
    bench.race("2 million XML messages", {"plain": run(xml)} | {name: run(p) for name, p in others.items()})

    start_up = run(flow(1, format="csv"))

    def without_imports(script, path):
        return lambda: start_up() + bench.this.python("-c", script, path).own_seconds()

    jobs = {
        "plain CSV": run(table),
        "plain CSV, earlier": bench.earlier.runner(table),
        "every cell quoted": run(as_quoted(table)),
        "Parquet": run(as_parquet(table)),
        "Parquet, imports apart": without_imports(PARQUET, as_parquet(table)),
        "a Polars frame, imports apart": without_imports(FRAME, table),
        "lines, events printed": run(flow(MESSAGES, format="lines")),
        "numeric, events printed": run(flow(MESSAGES, format="numeric")),
    }
    bench.race("2 million messages in tables", jobs)


def booking(bench):
    earlier, this = bench.both(bench.inputs.flow(MESSAGES, format="booking"), "--aggregate", "strategy")
    bench.race("2 million booking rows, --aggregate strategy", {"earlier": earlier, "this": this}, 3)
