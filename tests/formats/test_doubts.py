"""What a row does is never guessed. Each refusal's hint is followed here, and must give the right books."""

import csv
import io
import re
import shlex

import pyarrow as pa
import pyarrow.parquet
import pytest

from engine import InputError, replay
from tests.formats.outcomes import outcome


@pytest.fixture
def refusal(write):
    """Its message, which must be the same for a file, a frame and an iterable."""

    def refused(*lines, **options):
        text, messages = "".join(line + "\n" for line in lines), set()
        rows = list(csv.DictReader(io.StringIO(text)))
        for source in (write(text), pa.Table.from_pylist(rows), rows):
            with pytest.raises(InputError) as error:
                replay(source, **options)
            messages.add(re.sub(r"^\S+ (line 1: )?", "", str(error.value)))
        (message,) = messages
        return message

    return refused


def follow(hint, *answers):
    """The options in a piece of a message, with an answer for each question mark."""
    flags = re.findall(r"--(columns|actions) ('[^']*'|[^ ]*[^ ,.])", hint)
    filled = "\0".join(shlex.split(value)[0] for _, value in flags).replace("?", "{}").format(*answers)
    return dict(zip((name for name, _ in flags), filled.split("\0"), strict=True))


def test_spelling_does_not_count_in_a_word(read_table):
    rows = "ADD_ORDER,1,S,10,5", "new order,2,S,11,5", "MarketOrder,3,B,,2", "order_deleted,2,,,"
    assert read_table("kind,id,side,price,qty", *rows)[:3] == (["book 1 SELL 3@10"], ["3x1 2@10"], [])


@pytest.mark.parametrize("name", ["action", "type", "Event", "event_type", "MsgType"])
def test_unknown_words_end_the_run_with_their_counts(refusal, read_table, name):
    table = f"{name},id,side,price,qty", "A,1,S,10,5", "A,2,S,11,5", "M,3,B,0,2", "X,2,S,11,5"
    message = refusal(*table)
    assert "'A' (2), 'M' (1), 'X' (1). Give --actions A=?,M=?,X=?," in message and "--columns" not in message
    got = read_table(*table, **follow(message, "add", "market", "cancel"))
    assert got[:3] == (["book 1 SELL 3@10"], ["3x1 2@10"], [])


def test_a_hint_keeps_the_words_that_were_given(refusal):
    message = refusal("action,id,side,price,qty", "1,1,S,10,5", "2,1,,,", "2,1,,,", actions="1=add")
    assert "--actions 1=add,2=?" in message


@pytest.mark.parametrize(("words", "rejects"), [(["NWE"], 1), (["NWE", "NWE", "x"], 3), (["PUT"] * 3, None)])
def test_a_stray_word_rejects_its_row_and_a_common_one_ends_the_run(refusal, read_table, words, rejects):
    table = ["action,id,side,price,qty", *(f"{w},{n},B,1,1" for n, w in enumerate(["NEW"] * 17 + words))]
    if rejects:
        assert len(read_table(*table).rejects) == rejects
    else:
        assert "--actions PUT=?" in refusal(*table)


@pytest.mark.parametrize(
    "table",
    [
        [
            "event,what,id,side,price,qty",
            "election,add,1,B,10,5",
            "election,add,2,B,9,5",
            "derby,cancel,2,,,",
        ],
        ["purpose,id,side,price,qty", "trade,1,B,10,5"],
        ["account,way,id,price,qty", "A,BUY,1,10,5"],
        ["on_disconnect,id,side,price,qty,state", "cancelled later,1,B,10,5,NY"],
        [
            "action,id,side,price,qty,status",
            "NEW,1,B,10,5,OPEN",
            "NEW,2,B,9,5,CANCELLED",
            "CANCEL,2,,,,CANCELLED",
        ],
        ["level,id,side,price,qty,is_snapshot", "1,1,B,10,5,true"],
    ],
    ids=range(6),
)
def test_a_tag_that_only_sounds_like_more_is_a_tag(read_table, table):
    assert read_table(*table)[:3] == (["book 1 BUY 5@10"], [], [])


@pytest.mark.parametrize(("name", "first"), [("Order Status", "Live"), ("result", "OPEN"), ("status", "NEW")])
def test_outcomes_end_the_run_and_both_cures_work(refusal, read_table, name, first):
    table = f"id,side,price,qty,{name}", f"1,B,10,5,{first}", f"2,B,8,5,{first}", "3,S,9,5,Rejected"
    choose, enter_all = refusal(*table).split("To enter them all")
    assert "no time of cancelling" in choose
    assert read_table(*table, **follow(choose, "add", "skip"))[:2] == (
        ["book 1 BUY 5@10", "book 2 BUY 5@8"],
        [],
    )
    assert read_table(*table, **follow(enter_all)).trades == ["3x1 5@10"]


def test_beside_an_action_the_cure_for_outcomes_keeps_it(refusal):
    message = refusal("action,id,side,price,qty,status", "NEW,1,B,10,5,REJECTED", "CANCEL,1,,,,DONE")
    assert message.endswith("--columns action=action")


def test_an_outcome_after_the_opening_rows_ends_the_run(write, parser):
    rows = "".join(f"{n},B,10,5,FILLED\n" for n in range(600))
    with pytest.raises(
        InputError, match=r"line 602: column 'status' has the status 'EXPIRED'.*FILLED=\?,EXPIRED=\?"
    ):
        replay(write(f"id,side,price,qty,status\n{rows}x,B,10,5,EXPIRED\n"), parser=parser)


@pytest.mark.parametrize("key", ["id", "ref"])
def test_a_column_that_tells_an_orders_first_row_from_its_later_ones_ends_the_run(refusal, read_table, key):
    table = [f"typ,{key},side,price,qty", *(f"7,{n},B,{n},5" for n in range(1, 11))]
    table += [f"9,{n},B,{n},5" for n in range(2, 11)]
    options = follow(refusal(*table))
    assert options == {"columns": f"action=typ,id={key}"}
    options |= follow(refusal(*table, **options), "add", "cancel")
    assert read_table(*table, **options).orders == ["book 1 BUY 5@1"]


@pytest.mark.parametrize(
    "table",
    [
        ["is_snapshot,side,price,amount", "true,bid,40,5"],
        ["update_type,side,price,qty", "set,bid,40,5"],
        ["level,side,price,qty", *["1,bid,40,5", "1,ask,41,5"] * 2],
        ["action,side,price,qty", "INSERT,bid,40,5", "UPDATE,bid,40,3", "DELETE,bid,40,0"],
        ["time,bid_price,bid_size,ask_price,ask_size,price,size", "1,40,5,41,5,40,1"],
    ],
    ids=range(5),
)
def test_price_levels_are_refused_as_that(refusal, table):
    assert refusal(*table).startswith("it is a table of price levels")


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        ("8=FIX.4.4\x019=70\x0135=D\x0155=X\x0110=000\x01\n", "log", "FIX messages"),
        ("09:30:01 in: 8=FIXT.1.1|9=70|35=D|55=X|10=000|\n", "log", "FIX messages"),
        (b"\xd4\xc3\xb2\xa1" + bytes(40), "day", "a packet capture"),
        (b"\x0a\x0d\x0d\x0a" + bytes(40), "day", "a packet capture"),
        (b"\0\5T\0\0\x70\x80\0\6S\0\0\0\0O", "day", "ITCH 4.1"),
        ("time,bid1,ask1,bidsize1,asksize1\n9,40,41,5,5\n", "depth", "price levels"),
        ("5859400,200,5853300,18\n", "AAPL_2012-06-21_34200000_57600000_orderbook_1.csv", "its message file"),
    ],
    ids=range(7),
)
def test_what_is_not_read_is_named_and_no_option_is_advised(write, content, name, cause):
    with pytest.raises(InputError, match=cause) as error:
        replay(write(content, name))
    assert "--" not in str(error.value).rpartition("/")[2]


@pytest.mark.parametrize(("other", "book"), [("product", "X"), ("market", "X"), ("isin", "I")])
def test_a_symbol_has_a_better_claim_than_a_vague_name(read_table, other, book):
    assert read_table(f"{other},TradingSymbol,id,side,price,qty", "I,X,1,A,10,5").orders == [
        f"{book} 1 SELL 5@10"
    ]


@pytest.mark.parametrize(("name", "cheap"), [("what", "0.7"), ("SECCODE", "9")])
def test_a_column_that_is_plainly_the_book_ends_the_run_and_both_cures_work(refusal, read_table, name, cheap):
    table = f"{name},side,price,qty", "X,B,10,1", f"Y,S,{cheap},1", "X,B,11,1", f"Y,S,{cheap},1"
    apart, together = refusal(*table).split(", or ")
    assert len(read_table(*table, **follow(apart)).orders) == 4
    assert len(read_table(*table, **follow(together)).trades) == 2


def test_far_bids_and_far_asks_are_one_book(read_table):
    assert len(read_table("who,side,price,qty", "a,B,1,1", "a,B,2,1", "b,S,90,1", "b,S,99,1").orders) == 4


def test_a_parquet_file_has_the_columns_of_its_folders(tmp_path, parser):
    paths = [tmp_path / "day=1" / f"symbol={name}" / "part.parquet" for name in ("A%2FB", "C")]
    for path, side in zip(paths, "BS", strict=True):
        path.parent.mkdir(parents=True)
        pyarrow.parquet.write_table(pa.table({"id": [1], "side": [side], "price": [10], "qty": [5]}), path)
    assert outcome(paths, parser=parser).orders == ["A/B 1 BUY 5@10", "C 1 SELL 5@10"]
    assert [row["day"] for row in replay(paths, aggregate="day", parser=parser).aggregate] == ["1"]


def test_many_rejects_end_with_a_warning_that_has_the_commonest_reason(write):
    def warnings(bad, good):
        rows = [f"X,{n},{side},1,1" for n, side in enumerate(["B"] * good + bad)]
        return replay(write("\n".join(["book,id,side,price,qty", *rows]))).report.warnings

    assert warnings(["up"], 9) == []
    assert re.fullmatch(
        "the books are incomplete: 3 of 12 .* for 2, is as on line 12 .*: side 'up' .*: --sides BUY,SELL .*",
        warnings(["", "up", "down"], 9)[-1],
    )
    with pytest.warns(RuntimeWarning, match="1 of 1 messages were rejected"):
        warnings(["up"], 0)
