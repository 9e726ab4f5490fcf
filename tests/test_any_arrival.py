"""One input has one result: however it is cut into files, pauses and runs, and whatever replays each part."""

import gzip
import io
import re
from collections.abc import Callable
from random import Random
from typing import NamedTuple

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
import pytest

from engine import InputError, replay
from tests.arrivals import cut, pausing_pipes
from tests.feeds import itch_messages, mbo_records
from tests.flows import as_booking, as_table, as_xml, plain_flow, random_flow, small_cuts, venue_flow
from tests.fuzz import feed_inputs
from tests.outputs.reading import assert_accounts_for_all_volume


class Stream(NamedTuple):
    messages: list
    spell: Callable[[list], bytes]  # any run of them, as a file
    options: dict
    settling: dict = {}  # noqa: RUF012  The options that a run may ask for, if its opening is short


def table(random):
    places, signed = random.choice((0, 0, 2)), random.random() < 0.3
    flow = venue_flow(random.getrandbits(32), 150, places, signed)
    options = {"signed_prices": signed, "keep_place": random.random() < 0.5}
    options["aggregate"] = random.choice(((), "desk", "book,price"))
    return Stream(flow, lambda some: as_table(some).encode(), options, {"volume_places": 8} if places else {})


def parquet(random):
    def spell(some):
        file = io.BytesIO()
        text = pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(some[0], pa.string()))
        pyarrow.parquet.write_table(
            pyarrow.csv.read_csv(io.BytesIO(stream.spell(some)), convert_options=text), file
        )
        return file.getvalue()

    stream = table(random)
    return stream._replace(spell=spell)


def export(random):
    """With no ids, numbered sides, a decimal comma, a column known by its words, and a late fraction."""
    rows = [
        f"{random.choice('AB')};{random.choice((1, -1))};{random.choice(('10', '10,5', '9,75'))};"
        f"{random.choice(('1', '2', '3') * 20 + ('0,5',))};{random.choice(('', '', 'GTC', 'IOC'))}\n"
        for _ in range(150)
    ]
    settling = {"volume_places": 8, "sides": "1,-1"}
    return Stream(rows, lambda some: "".join(["symbol;side;price;qty;how\n", *some]).encode(), {}, settling)


def booking(random):
    flow = random_flow(random.getrandbits(32), 150, types=("LIMIT",))
    return Stream(
        flow, lambda some: as_booking(some).encode(), {"aggregate": random.choice(((), "strategy"))}
    )


def xml(random):
    return Stream(plain_flow(random.getrandbits(32), 150), lambda some: as_xml(some).encode(), {})


def lines(random):
    def line(number):
        kind, side = random.choice(("limit", "limit", "stop")), random.choice(("buy", "sell"))
        order, cancel = f"{kind} {side} 5 {random.randint(8, 12)}\n", f"cancel na {number // 2}\n"
        return "\n" * (random.random() < 0.1) + random.choice((order, order, cancel))

    return Stream([line(number) for number in range(150)], lambda some: "".join(some).encode(), {})


def events(random):
    """It takes a fill to show that they are events."""
    stream = table(random)
    for row in stream.messages:
        row |= {"type": None, "time_in_force": None, "stop_price": None, "peak": None}
        row["action"] = "FILL" if row["volume"] and random.random() < 0.15 else row["action"]
    return stream._replace(settling={**stream.settling, "events": True})


def lobster(random):
    rows = feed_inputs.lobster_rows(random, 200)
    return Stream(rows, lambda some: "".join(some).encode(), {})


def itch(random):
    return Stream(feed_inputs.itch_messages(random, 200), lambda some: itch_messages.stream(*some), {})


def dbn(random):
    """Only its start has the symbols, as in a recording that was rotated."""
    records = [mbo_records.mapping_record(b"LIVE", 0), *feed_inputs.mbo_messages(random, 200)]
    return Stream(
        records, lambda some: mbo_records.as_dbn(*some, mappings=None if some[0] is records[0] else []), {}
    )


def mbo_csv(random):
    symbols = random.choice((mbo_records.SYMBOLS, {7: "ES", 8: "ES"}))
    return Stream(
        feed_inputs.mbo_messages(random, 200), lambda some: mbo_records.as_csv(*some, symbols=symbols), {}
    )


class Outputs:
    """Of one run, or of several as if they were one."""

    def __init__(self):
        self.trades, self.quotes, self.orders, self.counts = [], [], [], [0] * 5

    def run(self, source, **options):
        trades, quotes, orders = io.BytesIO(), io.BytesIO(), io.BytesIO()
        result = replay(source, trades_csv=trades, quotes=quotes, orders=orders, times=True, **options)
        self.trades += trades.getvalue().splitlines()[1:]
        self.quotes += quotes.getvalue().splitlines()[1:]
        self.orders += orders.getvalue().splitlines()[1:]
        self.counts = [before + now for before, now in zip(self.counts, result.report[:5], strict=True)]
        self.ending = result.books, result.aggregate, result.report.digest
        return vars(self)


def arrive(random, stream, runs, options, write, cluster):
    outputs, books = Outputs(), write("", "books")
    backends = ("thread",) if cluster else ("thread", "process")  # no fork beside a cluster's threads
    for number, messages in enumerate(runs):
        how = {"kernel": random.choice(("native", "python")), "parser": random.choice(("native", "python"))}
        how |= {"workers": random.randrange(4), "backend": random.choice(backends)}
        is_on_dask = cluster and random.random() < 0.7 and not options["every"]
        parts = cut(random, messages, 3)
        if is_on_dask:
            how |= {"workers": how["workers"] + 1, "backend": "dask", "client": cluster}
        elif number + 1 < len(runs) and random.random() < 0.4:  # it reads on past its end
            how["limit"], parts[-1] = len(messages), parts[-1] + runs[number + 1]
        with pausing_pipes() as pipe, small_cuts(random.getrandbits(32)):
            paths = []
            for data in map(stream.spell, parts):
                data = gzip.compress(data, 1, mtime=0) if random.random() < 0.2 else data
                is_piped = not is_on_dask and random.random() < 0.4
                paths.append(pipe(*cut(random, data, 6)) if is_piped else write(data, f"part-{len(paths)}"))
            found = outputs.run(paths, resume=books if number else None, save=books, **how, **options)
    return found


STREAMS = [table, parquet, export, booking, xml, lines, events, lobster, itch, dbn, mbo_csv]


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("draw", STREAMS)
def test_every_arrival_gives_the_outputs_of_the_plain_run(draw, seed, write):
    assert_arrival_does_not_show(draw, seed, write)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("draw", STREAMS)
def test_the_order_log_of_every_format_accounts_for_all_volume(draw, seed, write, kernel):
    stream = draw(Random(seed))
    path = write(stream.spell([each for each in stream.messages if getattr(each, "action", "") != "F"]))
    assert_accounts_for_all_volume(replay(path, tables="orders", kernel=kernel, **stream.options))


def assert_arrival_does_not_show(draw, seed, write, client=None):
    random = Random(f"{draw.__name__} {seed}")
    stream = draw(random)
    runs = cut(random, stream.messages, 4)
    options = {
        **stream.options,
        "levels": random.choice((1, 3)),
        # A run ends with a snapshot of its own, so sampled quotes do show where runs end.
        "every": random.choice((None, 7)) if len(runs) == 1 else None,
        "only": random.choice((None, None, None, ["book-0", "book", "A", "ACME", "ESH4", "ES"])),
    }
    try:
        found = arrive(random, stream, runs, options, write, client)
    except InputError as error:
        if not any(re.search(f"--{name.replace('_', '-')}", str(error)) for name in stream.settling):
            raise
        options |= stream.settling
        found = arrive(random, stream, runs, options, write, client)
    assert found == Outputs().run(write(stream.spell(stream.messages)), workers=0, **options)
    assert found["counts"][0] == len(stream.messages) and found["quotes"]
