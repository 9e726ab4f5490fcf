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


def events(bench):
    def market(format):
        return bench.inputs.flow(2_000_000, format=format, shape="market", resting=50_000)

    def run(path):
        return bench.this.runner(path, "--levels", 1)

    # Reading ten messages shows what importing pyarrow costs.
    parquet, imports = run(market("mbo-parquet")), run(bench.inputs.flow(10, format="mbo-parquet"))
    start = run(bench.inputs.flow(10, format="csv"))
    earlier_csv, csv = bench.both(market("csv"), "--levels", 1)
    earlier_mbo, mbo = bench.both(market("mbo-csv"), "--levels", 1)
    jobs = {
        "plain CSV": csv,
        "earlier, plain CSV": earlier_csv,
        "a CSV of events": run(market("events")),
        "LOBSTER": run(market("lobster")),
        "MBO as Parquet, without importing pyarrow": lambda: parquet() - imports() + start(),
        "MBO as CSV": mbo,
        "earlier, MBO as CSV": earlier_mbo,
    }
    bench.race("2 million messages of a market in 3 books, or for LOBSTER in one", jobs)
