"""A generated ITCH day, beside itch-book."""

from tests.benchmarks.harness import show
from tests.benchmarks.inputs import as_gzip

ITCH_BOOK = """
import datetime, sys, itch_book
feed = itch_book.open(sys.argv[1], date=datetime.date(2024, 1, 2), price_type="fixed")
tables = [batch for batch in feed.batches(tables=tuple(sys.argv[2:]))]
"""


def feeds(bench):
    day, run = bench.inputs.long("market itch"), bench.this.runner
    quotes = ("--quotes", bench.output(".parquet"))
    pairs = {
        "books alone": (bench.this.python("-c", ITCH_BOOK, day), run(day, "--levels", 1)),
        "best prices": (bench.this.python("-c", ITCH_BOOK, day, "bbo"), run(day, "--levels", 1, *quotes)),
        "books alone, gzipped": (
            bench.this.python("-c", ITCH_BOOK, as_gzip(day)),
            run(as_gzip(day), "--levels", 1),
        ),
    }
    rows = []
    for name, pair in pairs.items():
        theirs, ours = bench.medians(dict(enumerate(pair)), 3).values()
        rows.append((name, theirs, ours, theirs / ours, pair[1].megabytes()))
    title = "5 million ITCH messages: a million orders rest in 4,000 symbols"
    show(title, ["job", "itch-book, s", "shardbook, s", "times its speed", "shardbook, MB"], rows)
