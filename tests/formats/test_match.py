"""`match=True`: a table's orders are matched, and its events applied among them."""

from random import Random

import pytest

from engine import InputError, OptionError, replay
from tests.commands import DATA
from tests.flows import as_table, small_cuts, venue_flow
from tests.outputs.reading import assert_accounts_for_all_volume

HEADER = "action,id,side,price,volume,peak"
WORDS = "R=reduce,P=print,Z=clear"
BOOK = ["CREATED,1,S,10,9,", "CREATED,2,S,10,4,"]


@pytest.fixture
def matched(read_table, kernel):
    def read(*rows):
        got = read_table(HEADER, *rows, kernel=kernel, match=True, actions=WORDS)
        assert not got.rejects and "events" not in got.warning
        return " ".join(order.removeprefix("book ") for order in got.orders), got.trades

    return read


@pytest.mark.parametrize(
    ("row", "orders", "trades"),
    [
        ("R,1,,,3,", "2 SELL 3@10", ["3x1 6@10", "3x2 1@10"]),
        ("FILL,1,,,3,", "2 SELL 3@10", ["Nonex1 3@10", "3x1 6@10", "3x2 1@10"]),
        ("FILL,9,B,8,3,", "1 SELL 2@10 2 SELL 4@10", ["Nonex9 3@8", "3x1 7@10"]),
        ("P,,,8,3,", "1 SELL 2@10 2 SELL 4@10", ["NonexNone 3@8", "3x1 7@10"]),
        ("Z,,,,,", "3 BUY 7@11", []),
        ("UPDATE,1,,,8,", "1 SELL 5@10", ["3x2 4@10", "3x1 3@10"]),
    ],
)
def test_an_event_is_applied_and_the_next_order_is_matched(matched, row, orders, trades):
    assert matched(*BOOK, row, "CREATED,3,B,11,7,") == (orders, trades)


@pytest.mark.parametrize(
    ("row", "orders"),
    [
        ("R,1,,,7,", "1 SELL 3@10 2 SELL 4@10"),
        ("R,1,,,8,", "1 SELL 2@10 2 SELL 4@10"),
        ("FILL,1,,,2,", "1 SELL 1@10 2 SELL 4@10"),
        ("FILL,1,,,4,", "2 SELL 4@10 1 SELL 3@10"),
        ("FILL,1,,,10,", "2 SELL 4@10"),
    ],
)
def test_an_iceberg_gives_up_hidden_volume_first_and_trades_shown_volume_first(matched, row, orders):
    assert matched("NEW,1,S,10,10,3", BOOK[1], row)[0] == orders


@pytest.mark.parametrize("trade", ["FILL,2,,,1,", "FILL,77,S,10,1,", "P,,,10,1,"])
def test_a_reported_trade_triggers_stops(matched, trade):
    assert matched(*BOOK, "STOP,3,B,10,5,", trade)[1][1:] == ["3x1 5@10"]


@pytest.mark.parametrize("seed", range(12))
def test_both_twins_agree_on_events_among_orders_of_every_type(write, seed):
    random, flow = Random(seed), venue_flow(seed)
    for row in flow:
        if row["volume"] and row["price"] and random.random() < 0.3:
            row["action"] = random.choice(("R", "FILL", "P") * 9 + ("Z",))
    options = {"match": True, "actions": WORDS, "tables": "trades,quotes,orders", "aggregate": "desk"}
    path = write(as_table(flow))
    with small_cuts(seed):
        native, python = (replay(path, kernel=each, parser=each, **options) for each in ("native", "python"))
    assert (native.books, native.tables, native.aggregate) == (python.books, python.tables, python.aggregate)
    assert_accounts_for_all_volume(native)


def test_the_scanner_takes_the_events(write):
    rows = [f"ADD,{n},S,10,5,\nFILL,{n},,,2," for n in range(500)]
    assert replay(write("\n".join([HEADER, *rows, ""])), match=True).report.scanned > 990


def test_each_offer_of_events_comes_with_match_which_works(write):
    orders = "".join(f"ADD,{n},S,{100 + n},5,\n" for n in range(600))
    late, early = f"{HEADER}\n{orders}FILL,1,,,2,\n", f"{HEADER}\nFILL,1,,,2,\n"
    with_a_type = early + "MARKET,9,B,,1,\n"
    for contents in [late], [f"{HEADER}\n{orders}", early], [with_a_type]:
        paths = [write(content, f"part-{n}") for n, content in enumerate(contents)]
        with pytest.raises(InputError, match=r"--events.*--match|--match.*--events"):
            replay(paths)
        assert replay(paths, match=True).report.rejected == 0
    assert any("--events" in each and "--match" in each for each in replay(write(early)).report.warnings)


@pytest.mark.parametrize("sample", ["orders.itch", "orders.dbn", "mbo.parquet", "BK1_*"])
def test_a_feed_cannot_be_matched(sample):
    with pytest.raises(OptionError, match="is matched already"):
        replay(next(DATA.glob(sample)), match=True)


def test_match_and_events_exclude_each_other():
    with pytest.raises(OptionError, match="not both"):
        replay([], match=True, events=True)
