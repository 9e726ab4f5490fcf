import io

import pytest

from engine import replay
from tests.feeds import mbo_records


class Run:
    """A replay's result, with its outputs as text that is short to write down."""

    def __init__(self, path, **options):
        trades, quotes, orders = io.BytesIO(), io.BytesIO(), io.BytesIO()
        self.result = replay(
            path, trades_csv=trades, quotes=quotes, orders=orders, **{"workers": 0, **options}
        )
        self.report = self.result.report
        self.trades, self.quotes = (file.getvalue().decode().splitlines()[1:] for file in (trades, quotes))
        rows = (row.split(",") for row in orders.getvalue().decode().splitlines()[1:])
        self.log = [",".join([seq, *rest]) for seq, _, *rest in rows]
        self.rejects = [(reject.line, reject.reason) for reject in self.result.rejects]
        self.books = {name: (_side(book.buy), _side(book.sell)) for name, book in self.result.books.items()}

    @property
    def untimed_quotes(self):
        return [",".join(row.split(",")[:1] + row.split(",")[2:]) for row in self.quotes]


def _side(orders):
    return " ".join(f"{order.id}:{order.volume}@{order.price.normalize():f}" for order in orders)


@pytest.fixture
def run(write, parser, kernel):
    def run_feed(data, name="feed", **options):
        return Run(write(data, name), parser=parser, kernel=kernel, **options)

    return run_feed


@pytest.fixture(params=["dbn", "csv", "raw csv"])
def spell(request):
    """Each way that Databento delivers the same records."""
    if request.param == "dbn":
        return mbo_records.as_dbn
    return lambda *records: mbo_records.as_csv(*records, pretty=request.param == "csv")
