"""Tables of events, which are applied by id. Each test runs on a file, a frame and an iterable."""

import io

import pytest

from engine import InputError, OptionError, replay
from tests.arrivals import pausing_pipes
from tests.formats.outcomes import outcome

HEADER = "action,id,side,price,volume"
BOOK = ["ADD,1,B,10,5", "ADD,2,B,10,7"]
MORE = {"actions": "R=reduce,P=print,Z=clear,H=skip"}
LATE = f"{HEADER}\n" + "".join(f"ADD,{n},S,{100 + n},5\n" for n in range(1, 600)) + "FILL,1,,,2\n"


@pytest.fixture
def events(read_table, kernel):
    def read(*rows, header=HEADER, **options):
        got = read_table(header, *rows, kernel=kernel, events=True, **options)
        return " ".join(order.removeprefix("book ") for order in got.orders), got.trades, got.rejects

    return read


@pytest.mark.parametrize(
    ("row", "orders", "trades"),
    [
        ("ADD,3,S,9,1", "1 BUY 5@10 2 BUY 7@10 3 SELL 1@9", []),
        ("ADD,3,S,9,0", "1 BUY 5@10 2 BUY 7@10", []),
        ("UPDATE,1,,,4", "1 BUY 4@10 2 BUY 7@10", []),
        ("UPDATE,1,,,6", "2 BUY 7@10 1 BUY 6@10", []),
        ("UPDATE,1,,,", "1 BUY 5@10 2 BUY 7@10", []),
        ("UPDATE,2,,11,", "2 BUY 7@11 1 BUY 5@10", []),
        ("UPDATE,1,S,0,", "2 BUY 7@10 1 SELL 5@10", []),
        ("UPDATE,1,B,10,0", "2 BUY 7@10", []),
        ("UPDATE,3,S,12,1", "1 BUY 5@10 2 BUY 7@10", []),
        ("UPDATE,3,,12,1", "1 BUY 5@10 2 BUY 7@10", []),
        ("REMOVE,1,B,10,2", "2 BUY 7@10", []),
        ("R,1,,,2", "1 BUY 3@10 2 BUY 7@10", []),
        ("R,1,,,9", "2 BUY 7@10", []),
        ("FILL,2,,,3", "1 BUY 5@10 2 BUY 4@10", ["Nonex2 3@10"]),
        ("FILL,1,,9.5,8", "2 BUY 7@10", ["Nonex1 8@9.5"]),
        ("FILL,1,,,0", "1 BUY 5@10 2 BUY 7@10", []),
        ("FILL,gone,S,11,3", "1 BUY 5@10 2 BUY 7@10", ["Nonexgone 3@11"]),
        ("FILL,9,S,,3", "1 BUY 5@10 2 BUY 7@10", []),
        ("P,,,10.5,3", "1 BUY 5@10 2 BUY 7@10", ["NonexNone 3@10.5"]),
        ("Z,,,,", "", []),
        ("H,any,thing,at,all", "1 BUY 5@10 2 BUY 7@10", []),
    ],
)
def test_what_each_meaning_does(events, row, orders, trades):
    assert events(*BOOK, row, **MORE) == (orders, trades, [])


def test_an_amend_of_an_order_that_has_gone_counts_as_unknown(read_table, kernel):
    got = read_table(HEADER, "ADD,1,B,10,5", "FILL,1,,,5", "UPDATE,1,B,10,3", kernel=kernel, events=True)
    assert got.orders == []
    assert "1 message is about unknown orders" in got.warning and "already left its book" in got.warning


def test_a_trades_side_is_the_opposite_of_its_orders(write, parser, kernel):
    rows = [HEADER, *BOOK, "FILL,1,S,,1", "FILL,9,S,10,1", "FILL,9,,10,1", "H,,,,", "P,,B,10,1"]
    result = replay(write("\n".join([*rows, ""])), trades=True, parser=parser, kernel=kernel, **MORE)
    assert [(trade.seq, trade.side) for trade in result.trades] == [(3, "SELL"), (4, "BUY"), (5, ""), (7, "")]
    assert result.report.warnings[2].startswith("2 messages are about unknown orders")
    assert parser == "python" or result.report.scanned >= 6


def test_a_bad_event_is_rejected(events):
    _, _, rejects = events(*BOOK, "ADD,1,B,9,1", "ADD,3,,9,1", "FILL,1,,,", "FILL,,,,1", "P,,,,1", **MORE)
    reasons = [
        "id 1 is still live in this book",
        *(f"{f} is missing" for f in ("side", "volume", "id", "price")),
    ]
    assert rejects == list(enumerate(reasons, 4))


def test_an_amend_reads_its_new_price_and_volume(events):
    rows = "ADD,1,B,10,5,,", "MODIFY,1,B,10,5,11,0", "MODIFY,1,B,11,5,0,3"
    assert events(*rows, header=f"{HEADER},new_price,new_qty")[0] == "1 BUY 3@11"


def test_an_order_keeps_its_tags_until_an_amend_gives_others(write, parser, kernel):
    rows = "ADD,1,B,10,5,a\nADD,2,B,10,7,a\nMODIFY,1,,11,,\nMODIFY,2,,,6,b\nFILL,1,,,2,c\n"
    result = replay(write(f"{HEADER},desk\n{rows}"), aggregate="desk", parser=parser, kernel=kernel)
    sums = [tuple(row.values())[:5] for row in result.aggregate]
    assert sums == [("", 0, 0, 0, 2), ("a", 3, 0, 2, 0), ("b", 6, 0, 0, 0)]


@pytest.mark.parametrize(
    ("row", "options", "is_applied", "says_so"),
    [
        ("CANCEL,9,,,", {}, False, False),
        ("CANCEL,9,,,", {"events": True}, True, False),
        ("CANCEL,9,,,", {"actions": "X=reduce"}, True, True),
        ("Order_Fill,9,,,1", {}, True, True),
        ("Order_Fill,9,,,1", {"actions": "fill=skip"}, False, False),
        ("created,9,B,1,1", {}, True, True),
        ("created,9,B,1,1", {"actions": "CREATED=limit"}, False, False),
    ],
)
def test_when_a_table_holds_events(read_table, row, options, is_applied, says_so):
    got = read_table(HEADER, "NEW,1,B,10,5", "NEW,2,S,9,5", row, **options)
    assert (not got.trades, "its rows are events" in got.warning) == (is_applied, says_so)


def test_a_skipped_row_counts_in_seq_and_moves_the_clock(write, parser):
    text, quotes = f"{HEADER},time\nNEW,1,B,10,5,1\nH,,,,,5\nNEW,2,S,9,1,5\n", io.BytesIO()
    result = replay(write(text), actions="H=skip", trades=True, quotes=quotes, every="2s", parser=parser)
    assert ([trade.seq for trade in result.trades], result.report.ignored) == ([3], 0)
    assert [row[:2] for row in quotes.getvalue().splitlines()[1:]] == [b"1,", b"3,"]


@pytest.mark.parametrize("place", [0, 600], ids=["in the opening rows", "later"])
def test_events_take_no_other_order_type_and_both_cures_work(write, parser, place):
    rows = "ADD,1,S,10,5\nTRADE,1,,,2\n" + "CANCEL,9,,,\n" * place + "MARKET,2,B,,1\n"
    with pytest.raises(
        InputError, match=r"'MARKET': give --actions TRADE=skip .* --events --actions MARKET=skip"
    ):
        replay(path := write(f"{HEADER}\n{rows}"), parser=parser)
    assert outcome(path, actions="TRADE=skip").trades == ["2x1 1@10"]
    assert outcome(path, actions="MARKET=skip", events=True).trades == ["Nonex1 2@10"]


def test_an_execution_after_the_opening_rows_ends_the_run_and_both_cures_work(write, parser):
    with pytest.raises(InputError, match=r"line 601: 'FILL' is an event.*--events.*--actions FILL=skip"):
        replay(path := write(LATE), parser=parser)
    assert outcome(path, events=True).trades == ["Nonex1 2@101"]
    assert outcome(path, actions="FILL=skip")[1:3] == ([], [])


def test_events_go_on_in_the_next_file_and_after_a_resume(write, tmp_path):
    adds, fills = (
        write(f"{HEADER}\nADD,1,B,10,5\nADD,2,S,9,5\n", "adds"),
        write(f"{HEADER}\nFILL,7,,1,1\n", "fills"),
    )
    replay(fills, save=tmp_path / "books")
    for got in (outcome([fills, adds]), outcome([adds, fills]), outcome(adds, resume=tmp_path / "books")):
        assert got.orders == ["book 1 BUY 5@10", "book 2 SELL 5@9"]


def test_orders_and_events_are_not_mixed_unawares(write):
    orders, fills = "id,side,price,volume\n1,B,10,5\n", f"{HEADER}\nFILL,1,,,1\n"
    for source in ([write(orders, "a"), write(fills, "b")], [write(fills, "c"), write(orders, "d")]):
        with pytest.raises(InputError, match="give --events"):
            replay(source)
    with pausing_pipes() as pipe, pytest.raises(InputError, match=r"line 3: .*give --events"):
        replay(pipe(f"{HEADER}\nADD,1,B,10,5\n".encode(), b"FILL,1,,,1\n"))


def test_a_list_of_trades_is_refused(write):
    with pytest.raises(InputError, match=r"need the id of their order.*trades alone builds no book"):
        replay(write("type,side,price,qty\ntrade,B,10,5\n"))


@pytest.mark.parametrize("actions", ["A=?", "A", "A=buy", "A=add,a=cancel"])
def test_a_wrong_meaning_is_wrong_usage(actions):
    with pytest.raises(OptionError, match=r"actions (takes WORD=MEANING|gives 'a' two meanings)"):
        replay([], actions=actions)


def test_only_a_table_takes_events(write):
    with pytest.raises(OptionError, match="for tables, and this is lines"):
        replay(write("limit buy 1 1\n"), events=True)
