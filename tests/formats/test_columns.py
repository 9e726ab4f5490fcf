"""How a table's columns are found, and what is said about it."""

import shlex
import zipfile

import pytest

from engine import InputError, OptionError, replay
from tests.commands import run
from tests.flows import small_cuts

USUAL = ["book", "id", "side", "price", "volume"]
FURTHER_NAMES = {
    "book": "Pair market Security contract product sym ISIN symbol_id InstrumentID product_id",
    "id": "oid Order_No order-ref ClOrdID",
    "volume": "Amount shares OrderQty",
}


@pytest.mark.parametrize(
    ("field", "name"), [(field, name) for field, names in FURTHER_NAMES.items() for name in names.split()]
)
def test_further_names(read_table, field, name):
    header = ",".join(name if usual == field else usual for usual in USUAL)
    assert read_table(header, "X,7,BID,10,5", "X,8,ask,10,1", "X,9,Offer,11,1") == (
        ["X 7 BUY 4@10", "X 9 SELL 1@11"],
        ["8x7 1@10"],
        [],
        "",
    )


def test_a_usual_name_wins_over_a_further_one(read_table):
    got = read_table("market,symbol,oid,order_id,side,price,amount,qty", "NYSE,X,1,2,B,10,50,5")
    assert got.orders == ["X 2 BUY 5@10"]
    assert "--columns id=oid" in got.warning and "--columns volume=amount" in got.warning


def test_two_further_names_are_refused_with_both_cures(write):
    with pytest.raises(InputError, match="--columns volume=Shares or --columns volume=Amount"):
        replay(write("book,id,side,price,Shares,Amount\nX,1,B,10,5,50\n"))


def test_columns_are_found_by_their_words(read_table):
    got = read_table(
        "book,id,what,way,how,life,price,volume,desk",
        "X,1,new,buy,LMT,GTC,10,5,a",
        "X,2,new,sell,MKT,DAY,,1,a",
        "X,3,new,sell,LMT,IOC,11,1,a",
        "X,4,new,buy,LMT,DAY,9,1,a",
        "X,4,cancel,,,,,,a",
    )
    assert got[:3] == (["X 1 BUY 4@10"], ["2x1 1@10"], [])
    for found in ("'what' as the action", "'way' as the side", "'how' as the type", "'life' as the time in"):
        assert found in got.warning
    assert got.warning.endswith("Left over: desk")


def test_a_column_found_in_a_new_way_is_still_a_key(write):
    path = write("pair,id,side,price,amount,life,tif2\nX,1,B,10,5,GTC,a\nX,2,B,10,5,DAY,a\n")
    rows = replay(path, aggregate="pair,life,amount").aggregate
    assert [tuple(row.values())[:4] for row in rows] == [("X", "DAY", "5", 5), ("X", "GTC", "5", 5)]


@pytest.mark.parametrize("name", ["Action", "type"])
def test_action_or_type_may_hold_the_sides_and_cancels(read_table, name):
    header, rows = f"book,id,{name},price,volume", ["X,1,BUY,10,5", "X,2,SELL,11,5"]
    assert read_table(header, *rows)[:3] == (["X 1 BUY 5@10", "X 2 SELL 5@11"], [], [])
    assert read_table(header, *rows, "X,1,Cancel,,")[:3] == (["X 2 SELL 5@11"], [], [])


@pytest.mark.parametrize("name", ["action", "type"])
def test_action_and_type_may_hold_each_others_words(read_table, name):
    rows = ["limit,X,1,B,10,5", "limit,X,2,B,9,5", "market,X,3,S,,1", "cancel,X,2,,,", "STP,X,4,S,8,1"]
    got = read_table(f"{name},book,id,side,price,volume", *rows)
    assert got == (["X 1 BUY 4@10", "X 4 STOP 1@8"], ["3x1 1@10"], [], "")


def test_with_no_book_or_id_there_is_one_book_and_positions(read_table):
    got = read_table(
        "action,side,price,qty,user", "NEW,B,10,5,a", "NEW,B,x,5,a", "CANCEL,,,,a", "NEW,S,10,1,a"
    )
    assert (got.orders, got.trades) == (["book 1 BUY 4@10"], ["4x1 1@10"])
    assert got.rejects[1][0] == 4 and "--columns id=?" in got.rejects[1][1]
    assert got.warning.startswith(
        "reading all as one book, 'book'; each order's position as its id. Left over: user"
    )


def test_positions_run_on_through_batches_and_files(write, parser):
    path = write("side,price,qty\n" + "B,1,1\n\nB,x,1\n" * 150)
    with small_cuts(1):
        result = replay([path, path], parser=parser, workers=2, backend="thread")
    assert [order.id for order in result.books["book"].buy] == list(range(1, 600, 2))
    assert sum("position as its id" in warning for warning in result.report.warnings) == 1


def test_the_guess_is_one_line_on_standard_error(write):
    out, err = run(write("way,price,qty,user\nbuy,10,5,a\n"))
    (line,) = [line for line in err.splitlines() if "reading" in line]
    assert "'way' as the side" in line and "one book" in line and line.endswith("Left over: user")
    assert "5@10.00" in out and "reading" not in out


@pytest.mark.parametrize(("buy", "sell"), [("1", "-1"), ("1", "2"), ("+1", "-1")])
def test_1_buys_when_the_other_code_says_so(read_table, buy, sell):
    got = read_table(",".join(USUAL), f"X,1,{buy},10,5", f"X,2,{sell},11,5")
    assert got.orders == ["X 1 BUY 5@10", "X 2 SELL 5@11"] and f"1 as a buy and {sell} as a" in got.warning


@pytest.mark.parametrize("codes", ["01", "11", "00"])
def test_other_numbers_for_sides_end_the_run(write, codes):
    with pytest.raises(InputError, match="--sides BUY,SELL"):
        replay(write("book,id,side,price,volume\nX,1,{},10,5\nX,2,{},11,5\n".format(*codes)))


@pytest.mark.parametrize(
    ("buy", "sell", "sides"),
    [("0", "1", "0,1"), ("2", "1", "2,1"), ("long", "SHORT", "Long,Short"), ("köp", "SÄLJ", "Köp,Sälj")],
)
def test_given_sides(read_table, buy, sell, sides):
    got = read_table(",".join(USUAL), f"X,1,{buy},10,5", f"X,2,{sell},11,5", sides=sides)
    assert got == (["X 1 BUY 5@10", "X 2 SELL 5@11"], [], [], "")


def test_given_columns_win_over_names(read_table):
    got = read_table("book,Desk,id,side,price,Worth,qty", "a,X,1,B,1,10,5", columns="book=desk,price=Worth")
    assert got == (["X 1 BUY 5@10"], [], [], "")


def test_a_field_may_be_given_no_column(read_table):
    got = read_table(
        "book,id,side,price,qty,type", "a,1,B,10,5,Stock", "b,2,S,10,1,Stock", columns="book=,type="
    )
    assert got == (["book 1 BUY 4@10"], ["2x1 1@10"], [], "")


def test_numbers_mean_that_there_is_no_header(read_text):
    got = read_text("# export\n5;X;10,5;B;7\n3;X;10,5;S;8\n", columns="volume=1,book=2,price=3,side=4,id=5")
    assert got == (["X 7 BUY 2@10.5"], ["8x7 3@10.5"], [], "")


@pytest.mark.parametrize(
    ("columns", "error", "cause"),
    [
        ("book=Dsk", InputError, "names Dsk, but the columns are Desk, id, side, price, qty"),
        ("worth=Desk", OptionError, "FIELD=COLUMN"),
        ("book=Desk,id=2", OptionError, "either names or numbers"),
        ("price=", OptionError, "needs a column for price"),
    ],
)
def test_wrong_columns_are_refused(write, columns, error, cause):
    with pytest.raises(error, match=cause):
        replay(write("Desk,id,side,price,qty\nX,1,B,10,5\n"), columns=columns)


@pytest.mark.parametrize(
    ("text", "hint", "answers"),
    [
        (
            "Pair,Side,Order Price,Order Amount,Executed,Average Price,Total\nX,BUY,10.5,5,0,1.5,52.5\n",
            "price=Order Price,volume=Order Amount",
            (),
        ),
        (
            "symbol,price,origQty,executedQty,side,stopPrice,icebergQty\nX,10.5,5,0,BUY,0.0,0.0\n",
            "volume=origQty",
            (),
        ),
        ("Action,Quantity,Symbol,OrderType,LmtPrice,AuxPrice\nBUY,5,X,LMT,10.5,0\n", "price=LmtPrice", ()),
        ("Type,Instrument,Qty.,Avg. price\nBUY,X,5,10.5\n", "price=?,volume=Qty.", ["Avg. price"]),
        ("side,px1,px2,qty\nB,9,10.5,5\n", "price=?", ["px2"]),
        ("Wertpapier;Stück;Kurs;Richtung\nX;5;10,5;B\n", "price=?,volume=?", ["Kurs", "Stück"]),
        (
            'sym,side,"Price\n(USD)",Trader\'s lots\nX,B,10.5,5\n',
            "price=Price (USD),volume=Trader's lots",
            (),
        ),
        ("X,a1,B,10.5,5\n", "side=3,price=?,volume=?", "45"),
        ("34200.25,7,5,10.5,1\n34200.5,8,0,10.5,-1\n", "side=5,price=?,volume=?", "43"),
    ],
    ids=range(9),
)
def test_a_hint_fills_in_only_what_is_settled_and_leads_to_the_right_book(write, text, hint, answers):
    with pytest.raises(InputError, match="Try --columns") as refusal:
        replay(write(text))
    assert shlex.split(str(refusal.value).partition("Try --columns ")[2])[0] == hint
    (book,) = replay(write(text), columns=hint.replace("?", "{}").format(*answers)).books.values()
    assert [(order.price, order.volume) for order in book.buy] == [(10.5, 5)]


@pytest.mark.parametrize(
    ("name", "cells", "cure"),
    [
        ("AuxPrice", ("", "9.5"), "--columns stop_price=AuxPrice"),
        ("icebergQty", ("0.00", "1"), "--columns peak=icebergQty"),
        ("Validity", ("Good till cancel", "Fill or Kill"), "--columns time_in_force=Validity"),
        ("what", ("submit", "cancel"), "--columns action=what"),
        ("Kind of order", ("priced", "Market"), "--columns 'type=Kind of order'"),
        ("post_only", ("false", "true"), "changes no order"),
    ],
)
def test_a_tag_that_looks_as_if_it_changes_an_order_is_named(read_table, name, cells, cure):
    header, rows = f"book,id,side,price,volume,{name}", [f"X,{n},B,10,5,{c}" for n, c in enumerate(cells)]
    warning = read_table(header, *rows).warning
    assert warning.startswith(f"column {name!r} is only a tag") and warning.endswith(cure)
    assert read_table(header, rows[0]).warning == ""


@pytest.mark.parametrize(
    ("header", "rows", "cure"),
    [
        (
            "side,user",
            ("Long,a", "Short,a"),
            "sides are Long, Short: give the two codes, as --sides BUY,SELL",
        ),
        ("side,tif", ("B,1", "S,3"), "none with --columns time_in_force="),
    ],
)
def test_a_column_with_none_of_its_words_gets_a_hint(read_table, header, rows, cure):
    got = read_table(f"book,id,price,volume,{header}", *(f"X,{n},10,5,{row}" for n, row in enumerate(rows)))
    assert len(got.rejects) == 2 and cure in got.warning


@pytest.mark.parametrize(
    "comment",
    ["# a note", '# an "open quote', "# the columns: id, side, price, qty", "# price, qty, side", "#,,,,0.5"],
)
def test_a_comment_may_be_anywhere_and_say_anything(read_text, comment):
    lines = ["book,id,side,price,volume", "X,1,B,10,5", "#Y,2,B,10,5"]
    for place in range(4):
        got = read_text("\n".join([*lines[:place], comment, *lines[place:]]))
        assert (sorted(got.orders), *got[1:]) == (["#Y 2 BUY 5@10", "X 1 BUY 5@10"], [], [], "")


def test_a_later_header_may_have_a_hash_in_front(read_text):
    got = read_text("book,id,side,price,volume\nX,1,B,10,5\n#book,id,side,volume,price\nX,2,B,5,9\n")
    assert got.orders == ["X 1 BUY 5@10", "X 2 BUY 5@9"]


def test_a_header_cell_may_hold_a_line_break(read_text):
    got = read_text('book,"Order\r\nID",side,"Limit\nPrice",volume\nX,7,B,10,5\nX,8,B,x,5\n')
    assert got.orders == ["X 7 BUY 5@10"] and got.rejects[0][0] == 5


@pytest.mark.parametrize("text", ['[{"id": 1}]', '{"id": 1}\n{"id": 2}\n', '\ufeff[\n  {\n  "side": "B"}]'])
def test_json_is_refused_by_name(write, text):
    with pytest.raises(InputError, match="it is JSON: read it into a frame"):
        replay(write(text))


def test_a_workbook_is_refused_by_name(write, tmp_path):
    with zipfile.ZipFile(tmp_path / "new", "w") as archive:
        for name in ("[Content_Types].xml", "_rels/.rels", "xl/workbook.xml", "xl/worksheets/sheet1.xml"):
            archive.writestr(name, "<a/>")
    for path in (tmp_path / "new", write(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600))):
        with pytest.raises(InputError, match=r"workbook.*CSV"):
            replay(path)
