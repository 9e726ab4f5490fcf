"""The warnings that a table's result gives rise to."""

import pytest

from engine import replay
from tests.feeds import itch_messages as itch
from tests.feeds.mbo_records import UNIT, Record, as_csv, as_dbn
from tests.flows import small_cuts

HEADER = "action,book,id,side,price,volume"
ORDERS = [f"ADD,X,{n},B,{n},5" for n in range(1, 30)]


@pytest.mark.parametrize(("ask", "is_crossed"), [(9, True), (10, True), (11, False)])
def test_events_that_leave_a_book_crossed_or_locked_are_offered_match(read_table, kernel, ask, is_crossed):
    rows = "ADD,W,1,B,1,5", "ADD,X,1,B,10,5", "ADD,X,2,B,3,5", f"ADD,X,3,S,{ask},5", "ADD,X,4,S,50,5"
    warning = read_table(HEADER, *rows, events=True, kernel=kernel).warning
    assert ("book 'X' ends crossed or locked" in warning and "--match" in warning) == is_crossed


def test_a_crossed_feed_is_not_offered_match(write):
    records = Record("A", 1, "B", 1, 9 * UNIT), Record("A", 2, "A", 1, 8 * UNIT)
    header, *rows = (line.split(",") for line in as_csv(*records).decode().splitlines())
    for source in write(as_csv(*records)), [dict(zip(header, row, strict=True)) for row in rows]:
        assert replay(source).report.warnings == []


@pytest.mark.parametrize("workers", [0, 2])
def test_executions_in_pairs_are_noticed_however_late_they_come(write, kernel, workers):
    orders = [f"ADD,{book},{n},{'BS'[n % 2]},{10 + n % 2},9" for n in range(600) for book in "XY"]
    fills = [f"FILL,{book},{n},,,{n // 2 + 1}" for n in range(8) for book in "XY"]
    with small_cuts(1):
        report = replay(
            write("\n".join([HEADER, *orders, *fills])), events=True, kernel=kernel, workers=workers
        ).report
    assert report.warnings[0].startswith("each trade seems to be given twice: 16 of 16 executions")


@pytest.mark.parametrize(
    "fills",
    [
        ["FILL,X,1,,,2", "FILL,X,3,,,2"],
        ["FILL,X,1,,,2", "FILL,X,2,,,3"],
        ["FILL,X,1,,,2", "ADD,X,4,B,1,1", "FILL,X,2,,,2"],
        ["FILL,X,1,,,2", "FILL,X,2,,,2", "FILL,X,1,,,2", "FILL,X,3,,,2"],
    ],
    ids=["one side", "two volumes", "apart", "only half"],
)
def test_other_executions_are_no_pairs(read_table, kernel, fills):
    orders = "ADD,X,1,B,10,9", "ADD,X,2,S,11,9", "ADD,X,3,B,10,9"
    assert read_table(HEADER, *orders, *fills, events=True, kernel=kernel).warning == ""


@pytest.mark.parametrize("row", ["CANCEL,X,,,,", "AMEND,X,1,,,0", "AMEND,X,1,,abc,", "PULL,X,1,,,"])
def test_one_rejected_change_makes_the_books_incomplete(read_table, row):
    warning = read_table(HEADER, *ORDERS, row).warning
    assert warning.startswith("the books are incomplete: 1 of 30") and "The first is on line 31" in warning


@pytest.mark.parametrize("row", ['CANCEL,X,"1,,,', "CANCEL,X,1,,,,more,cells"])
def test_so_does_one_that_cannot_be_split(read_text, row):
    assert "incomplete" in read_text("\n".join([HEADER, *ORDERS, row])).warning


@pytest.mark.parametrize(("row", "is_change"), [(",X,1,,,", True), (",,,,,145", False)])
def test_so_does_one_with_an_id_and_no_action(read_text, row, is_change):
    got = read_text("\n".join([HEADER, *ORDERS, row]))
    assert (got.rejects, "incomplete" in got.warning) == ([(31, "action is missing")], is_change)


@pytest.mark.parametrize("row", ["ADD,X,50,B,abc,5", "ADD,X,1,B,1,5", "ADD,X,50,HOLD,1,5"])
def test_one_rejected_order_does_not(read_table, row):
    got = read_table(HEADER, *ORDERS, row)
    assert (len(got.rejects), got.warning) == (1, "")


# In each, book GOOD has a sound message, and book BAD only a rejected one.
ADD = '<AddOrder book="{}" operation="{}" price="1" volume="1" orderId="1" />'.format
TWO_BOOKS = {
    "csv": f"{HEADER}\nADD,GOOD,1,B,1,1\nAMEND,BAD,1,?,1,1\n",
    "xml": f"<Orders>{ADD('GOOD', 'BUY')}{ADD('BAD', '?')}</Orders>",
    "itch": itch.stream(itch.add(1, b"B", 1, 1, b"GOOD"), itch.add(2, b"?", 1, 1, b"BAD", locate=2)),
}


@pytest.mark.parametrize("content", TWO_BOOKS.values(), ids=list(TWO_BOOKS))
def test_only_tells_a_rejected_book_from_a_missing_one_and_from_the_others(write, parser, content):
    def warnings(only):
        return replay(write(content), only=only, parser=parser).report.warnings

    assert warnings("GOOD") == []
    missing, rejected, incomplete = warnings("BAD,NONE")
    assert missing == "--only names 'NONE', and no message has such a book"
    assert rejected == "--only names 'BAD', and every message of such a book was rejected"
    assert incomplete.startswith("the books are incomplete: 1 of 2")


@pytest.mark.parametrize("spell", [as_dbn, as_csv])
def test_only_knows_the_book_of_a_rejected_mbo_record(write, spell):
    path = write(spell(Record("A", 1, "B", 1, UNIT), Record("M", 1, "N", 1, UNIT, instrument=8)))
    assert replay(path, only="ESH4").report.warnings == []
    assert "every message of such a book was rejected" in replay(path, only="NQH4").report.warnings[0]
