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
        "every cell quoted": run(as_quoted(table)),
        "Parquet": run(as_parquet(table)),
        "Parquet, imports apart": without_imports(PARQUET, as_parquet(table)),
        "a Polars frame, imports apart": without_imports(FRAME, table),
        "booking, with --aggregate": run(flow(MESSAGES, format="booking"), "--aggregate", "strategy"),
        "lines, events printed": run(flow(MESSAGES, format="lines")),
        "numeric, events printed": run(flow(MESSAGES, format="numeric")),
    }
    bench.race("2 million messages in tables", jobs)


def events(bench):
    def market(format):
        return bench.inputs.flow(2_000_000, format=format, shape="market", resting=50_000)

    def run(path):
        return bench.this.runner(path, "--levels", 1)

    # Reading ten messages shows what importing pyarrow costs.
    parquet, imports = run(market("mbo-parquet")), run(bench.inputs.flow(10, format="mbo-parquet"))
    start = run(bench.inputs.flow(10, format="csv"))
    jobs = {
        "plain CSV": run(market("csv")),
        "a CSV of events": run(market("events")),
        "LOBSTER": run(market("lobster")),
        "MBO as Parquet, without importing pyarrow": lambda: parquet() - imports() + start(),
        "MBO as CSV": run(market("mbo-csv")),
    }
    bench.race("2 million messages of a market in 3 books, or for LOBSTER in one", jobs)
