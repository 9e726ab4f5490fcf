"""Tables set off by spaces, comments after rows, and what is said of text that is not read."""

import re
import shlex

import pytest

from engine import InputError, replay
from tests.formats.outcomes import outcome

LEFT, TRADES = ["OAK 1 SELL 5@10.5"], ["2x1 4@10.5"]


@pytest.mark.parametrize(
    "text",
    [
        "book id side price qty\nOAK 1 SELL 10.5 9\nOAK 2 BUY 11 4\n",
        "  book   id  side  price  qty  \n  OAK     1  SELL   10.5    9  \n  OAK     2  BUY      11    4  \n",
        'Price and volume\n"book" "id" "side" "price" "qty"\n"OAK" 1 "SELL" 10.5 9\n"OAK" 2 "BUY" 11 4\n',
        "# book id side price qty\nOAK 1 SELL 10,5 9\n# the price and volume change\nOAK 2 BUY 11 4 # done\n",
        "book id side price qty\nOAK 1 SELL 10.5 9\nid book qty price side\n2 OAK 4 11 BUY\n",
        "type side price qty book id\nlimit sell 10.5 9 OAK 1\nlimit buy 11 4 OAK 2\n",
    ],
    ids=["single", "aligned", "title and quotes", "comments", "joined", "like lines"],
)
def test_runs_of_spaces_are_a_delimiter(read_text, text):
    assert read_text(text) == (LEFT, TRADES, [], "")


def test_the_scanner_takes_such_rows(write):
    rows = (f'ADD  "{n}"  SELL   {n + 1}.5  9 \nCANCEL {n}\n' for n in range(500))
    report = replay(write("".join(["action id side price qty\n", *rows]))).report
    assert (report.messages, report.rejected, report.ignored) == (1000, 0, 0) and report.scanned > 990


def test_a_title_with_many_words_does_not_make_spaces_the_delimiter(read_text):
    text = "Orders of 2 January 2024 for the desk\nOAK,1,SELL,10.5,9\nOAK,2,BUY,11,4\n"
    assert read_text(text, columns="book=1,id=2,side=3,price=4,volume=5")[:3] == (LEFT, TRADES, [])


def test_a_cell_that_only_its_place_shows_to_be_empty_is_not_guessed(read_text):
    rows = ["action  id  price  qty  side", "ADD     1   10     9    SELL", "ADD     2   11     9    SELL"]
    got = read_text("\n".join([*rows, "AMEND   1          5", "CANCEL  2", ""]))
    assert got.orders == ["book 1 SELL 9@10"]
    assert [(line, reason[:15]) for line, reason in got.rejects] == [(4, "a cell is empty")]


@pytest.mark.parametrize("row", ["AMEND 1 BUY  3", "MODIFY 1 SELL  3", "AMEND 1\t\t3", " AMEND 1 BUY 3"])
def test_two_spaces_may_be_an_empty_cell_where_the_table_is_not_aligned(read_text, row):
    got = read_text(f"action id side price qty\nADD 1 BUY 10 5\nADD 2 BUY 9 5\n{row}\nCANCEL 2   \n")
    assert got.orders == ["book 1 BUY 5@10"]
    assert [(line, reason[:15]) for line, reason in got.rejects] == [(4, "a cell is empty")]


def test_every_row_may_leave_off_its_last_cell(read_text):
    assert read_text("book id side price qty note\nOAK 1 SELL 10.5 9\nOAK 2 BUY 11 4\n")[:3] == (
        LEFT,
        TRADES,
        [],
    )


@pytest.mark.parametrize(
    "above", ["# columns: side, price, qty", "# sorted by time, price, size", "Orders by side, price, qty"]
)
@pytest.mark.parametrize("options", [{}, {"format": "csv"}])
def test_a_line_with_commas_does_not_hide_a_header_with_spaces(read_text, above, options):
    text = f"{above}\nbook id side price qty\nOAK 1 SELL 10.5 9\nOAK 2 BUY 11 4\n"
    assert read_text(text, **options) == (LEFT, TRADES, [], "")


def test_a_json_object_may_be_a_title_or_a_tag(read_text):
    rows = ["OAK,1,SELL,10.5,9", "OAK,2,BUY,11,4"]
    titled = "\n".join(['Export params {"venue": "X"}', "book,id,side,price,qty", *rows])
    tagged = "".join(row + ',{"desk": 7}\n' for row in rows)
    assert read_text(titled)[:3] == (LEFT, TRADES, [])
    assert read_text(tagged, columns="book=1,id=2,side=3,price=4,volume=5")[:3] == (LEFT, TRADES, [])


def test_lines_under_a_header_of_their_own_fields_are_still_lines(write):
    assert replay(write("type side qty price\nlimit buy 10 99.00\n")).report.format == "lines"


def test_a_comment_ends_only_a_row_that_is_not_valid_with_it(read_text):
    got = read_text(
        "book,id,side,price,qty\nDesk #1,1,B,10,2.5 # a half, too\nDesk #1,2,B,9,1\n", volume_places=1
    )
    assert got.rejects and got.orders == ["Desk #1 2 BUY 1@9"]
    got = read_text("book,id,side,price,qty # header\nX,1,B,10,2.5 # a half, too\nX,2,B,abc,1 # bad\n")
    assert (got.orders, got.rejects) == (["X 1 BUY 2.5@10"], [(3, "price 'abc' is not a number")])


def refusal(path, **options):
    with pytest.raises(InputError) as error:
        replay(path, **options)
    return str(error.value)


@pytest.mark.parametrize(
    ("text", "filled"),
    [
        ("Ref,Worth,Lots,Way\n7,3.25,4,B,\n8,3.25,1,S,\n", "price=Worth"),
        ("Ref Worth Lots Way\n7 3.25 4 B\n8 3.25 1 S\n", "price=Worth"),
        ("# first, second, third, fourth\n7,3.25,4,B\n8,3.25,1,S\n", "price=2,volume=3"),
        ('Ref,"Price, USD",Lots,Way\n7,3.25,4,B\n8,3.25,1,S\n', ""),
        ("# second by time, price, size\n7,3.25,4,1\n8,3.25,1,-1\n", "price=2,volume=3"),
        ("# second, side, price, qty\nB 3.25 4\nS 3.25 1\n", "price=2,volume=3"),
        ('7,3.25,4,B,{"a": 1}\n8,3.25,1,S,{"a": 2}\n', "price=2,volume=3"),
    ],
    ids=[
        "further empty cell",
        "spaces",
        "comment",
        "comma in a name",
        "prose",
        "comment over spaces",
        "JSON tag",
    ],
)
def test_a_hint_works_once_it_is_filled_in(write, text, filled):
    said = refusal(path := write(text))
    hint = shlex.split(said.partition("Try --columns ")[2])[0]
    columns = ",".join(filter(None, [re.sub(r",?\w+=\?", "", hint).strip(","), filled]))
    assert "second" not in said and outcome(path, columns=columns).trades == ["2x1 1@3.25"]


@pytest.mark.parametrize(
    ("header", "row", "columns"),
    [
        ("time side price qty", "2024-01-02 09:30:00 {} 10 5", "side=3,price=4,volume=5"),
        ("   side  price  qty", "0  {}     10    5", "side=2,price=3,volume=4"),
        ("Order ID Side Price Qty", "7 {} 10 5", "side=2,price=3,volume=4"),
        ("Side Limit Price Qty Fee", "{} 10 5 1", "side=1,price=2,volume=3"),
    ],
)
def test_a_header_that_spaces_split_unlike_its_rows_is_refused_for_that(write, header, row, columns):
    said = refusal(path := write(f"{header}\n{row.format('BUY')}\n{row.format('SELL')}\n"))
    assert "its header has" in said and "no header" not in said and f"--columns {columns[:7]}" in said
    assert outcome(path, columns=columns)[:3] == ([], ["2x1 5@10"], [])


@pytest.mark.parametrize("start", ["17 new", "2024-01-02 09:30:00,123 INFO", "17,new,", "cancel", "1,"])
@pytest.mark.parametrize("options", [{}, {"columns": "side=1,price=2,volume=3"}, {"format": "csv"}])
def test_lines_that_end_in_an_object_are_refused_as_json(write, start, options):
    said = refusal(write(f'# log\n{start} {{"id": 5, "price": 2, "size": 1}}\n' * 2), **options)
    assert "it is JSON" in said and "--columns" not in said


@pytest.mark.parametrize("first", ["0930AB0001X000300", "Dear desk, here are no orders, sorry", "1.5,a,b"])
@pytest.mark.parametrize("options", [{}, {"format": "csv"}])
def test_text_that_nothing_reads_is_shown_with_the_way_to_a_frame(write, first, options):
    said = refusal(write(f"# a comment\n{first}\n{first}\n"), **options)
    assert f"its first line is {first!r}" in said and "data frame" in said and "--" not in said


def test_no_columns_are_offered_where_none_could_be_the_side(write):
    said = refusal(write("time,price,qty\n" + "".join(f"{n},{n}.5,{n}\n" for n in range(1, 40))))
    assert "data frame" in said and "--columns" not in said


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("34200,1,7,100,5853300,1\n", "lobster"),
        ("title\n" * 300 + "side,price,qty\nB,1,1\n", "csv"),
        ("title\n" * 300 + "limit buy 1 1\n", "lines"),
    ],
)
def test_a_format_is_offered_only_if_it_then_reads_the_input(write, text, name):
    assert refusal(write(text)).endswith(f"give --format {name}")
    assert len(replay(write(text), format=name).books["book"].buy) == 1


@pytest.mark.parametrize(("price", "is_offered"), [("0", False), ("-1", True)])
def test_signed_prices_are_offered_only_below_0(read_table, price, is_offered):
    assert ("--signed-prices" in read_table("side,price,qty", "B,1,1", f"B,{price},1").warning) == is_offered
