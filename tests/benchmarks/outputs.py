"""What the tables and saved books cost."""

from tests.benchmarks.inputs import derived

TABLES = """
import sys, time, pyarrow, engine
started = time.perf_counter()
engine.replay(sys.argv[1], tables=sys.argv[2:])
print(time.perf_counter() - started)
"""


def outputs(bench):
    path, run = bench.inputs.long("timed"), bench.this.runner
    table = bench.output(".csv")
    jobs = {
        "plain": run(path),
        "--trades --times": run(path, "--trades", table, "--times"),
        "--orders": run(path, "--orders", table),
        "--quotes": run(path, "--quotes", table),
        "--quotes --levels 10 --every 1000": run(path, "--quotes", table, "--levels", 10, "--every", 1000),
        "--quotes, as Parquet": run(path, "--quotes", bench.output(".parquet")),
    }
    bench.race("5 million CSV messages with times", jobs)
    jobs = {
        "replay(path)": bench.this.python("-c", TABLES, path).own_seconds,
        'replay(path, tables=["trades"])': bench.this.python("-c", TABLES, path, "trades").own_seconds,
    }
    bench.race("The same in the library, imports apart", jobs)


def saving(bench):
    run, orders = bench.this.runner, bench.inputs.long("market", messages=1_000_000)
    nothing = derived(orders, "header", lambda path: path.write_bytes(orders.read_bytes().split(b"\n")[0]))
    saved = derived(orders, "saved", lambda path: run(orders, "--save", str(path)).output())
    jobs = {
        "enter them": run(orders, "--levels", 1),
        "enter and save them": run(orders, "--levels", 1, "--save", bench.output(".books")),
        "resume them": run(nothing, "--levels", 1, "--resume", saved),
    }
    bench.race("A million resting orders in 4,000 books", jobs)
