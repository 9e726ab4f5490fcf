"""Memory must not grow with the length of the input."""

from tests.benchmarks.harness import show
from tests.benchmarks.inputs import as_7z, as_parquet, respelt


def memory(bench):
    flow, table, rows = bench.inputs.flow, bench.output(".csv"), []

    def timed(messages):
        return bench.inputs.long("timed", messages=messages)

    def with_text_ids(messages):
        return respelt(flow(messages), "text-ids", rb'orderId="', rb'orderId="order-')

    for name, file, options in (
        ("--workers 0", flow, ("--workers", 0)),
        ("--workers 4", flow, ("--workers", 4)),
        ("--workers 4 --trades, text ids", with_text_ids, ("--workers", 4, "--trades", table)),
        ("--workers 2 --quotes", timed, ("--workers", 2, "--quotes", table)),
        ("the same, to Parquet", timed, ("--workers", 2, "--quotes", bench.output(".parquet"))),
        ("--workers 2 --plot", timed, ("--workers", 2, "--plot", bench.output(".png"))),
        ("--workers 2, from Parquet", lambda n: as_parquet(flow(n, format="csv")), ("--workers", 2)),
        ("--workers 2, from 7z", lambda n: as_7z(flow(n, format="csv")), ("--workers", 2)),
    ):
        short, long = (bench.this.runner(file(n), *options).megabytes() for n in (2_000_000, 5_000_000))
        rows.append((name, short, long))
    show("Peak MB of all processes together", ["way", "2 million messages", "5 million"], rows)
