import sys

import pytest

from engine import InputError, ReplayError
from tests.feeds.mbo_records import (
    DAY,
    GAP,
    LAST,
    MIDNIGHT,
    PRICE_LEVEL,
    SNAPSHOT,
    TOP_OF_BOOK,
    UNIT,
    Record,
    as_csv,
    as_dbn,
    metadata,
)

TEN, ELEVEN = 10 * UNIT, 11 * UNIT
BIDS = Record("A", 1, "B", 5, TEN), Record("A", 2, "B", 7, TEN)


def test_an_add_never_matches_and_a_price_may_be_zero_or_negative(run, spell):
    done = run(spell(BIDS[0], Record("A", 2**64 - 1, "A", 1, 0), Record("A", 3, "A", 2, -UNIT // 4)))
    assert done.books == {"ESH4": ("1:5@10", f"3:2@-0.25 {2**64 - 1}:1@0")}
    assert (done.trades, done.report.format) == ([], "mbo")


def test_changes_to_a_resting_order(run, spell):
    changes = {
        Record("C", 1, "B", 2, TEN): "1:3@10 2:7@10",
        Record("C", 1, "B", 5, TEN): "2:7@10",
        Record("M", 1, "B", 4, TEN): "1:4@10 2:7@10",
        Record("M", 1, "B", 6, TEN): "2:7@10 1:6@10",
        Record("M", 2, "B", 1, ELEVEN): "2:1@11 1:5@10",
        Record("M", 3, "B", 1, TEN): "1:5@10 2:7@10 3:1@10",
        Record("R"): "",
        Record("T", 1, "A", 5, TEN): "1:5@10 2:7@10",
        Record("F", 1, "B", 5, TEN): "1:5@10 2:7@10",
        Record("N"): "1:5@10 2:7@10",
    }
    records = [
        record._replace(instrument=100 + number)
        for number, change in enumerate(changes)
        for record in (*BIDS, change)
    ]
    assert run(spell(*records)).books == {str(100 + n): (left, "") for n, left in enumerate(changes.values())}


def test_each_t_is_a_trade_at_the_time_of_its_event(run, spell):
    trades = [Record("T", 1, side, 3, TEN, time=MIDNIGHT + 5) for side in "BAN"]
    done = run(spell(*BIDS, *trades, Record("F", 1, "B", 3, TEN)), times=True)
    assert done.trades == [
        f"{seq},ESH4,,,{side},10.00,3,2024-01-02T00:00:00.000000005"
        for seq, side in ((3, "BUY"), (4, "SELL"), (5, ""))
    ]


def test_quotes_wait_for_the_last_record_of_an_event(run, spell):
    snapshot = [record._replace(flags=SNAPSHOT) for record in (Record("R"), *BIDS)]
    other = Record("A", 1, "A", 1, TEN, instrument=8)
    done = run(spell(*snapshot, other, Record("N"), Record("C", 1, "B", 5, TEN, flags=0)))
    assert done.untimed_quotes == ["4,NQH4,,,10.00,1", "5,ESH4,10.00,12,,"]


def test_an_unknown_order_is_ignored_and_a_live_id_rejected(run, spell):
    done = run(spell(*BIDS, Record("C", 9, "B", 1, TEN), Record("A", 2, "A", 1, ELEVEN)))
    assert done.report[:5] == (4, 0, 0, 1, 1)
    assert [reason for _, reason in done.rejects] == ["id 2 is still live in this book"]


def test_a_reject_names_its_record_and_the_run_goes_on(run, spell):
    bad = Record("A", 3, "N", 1, TEN), Record("Z", 3, "B", 1, TEN), Record("A", 3, "B", 1)
    done = run(spell(BIDS[0], *bad, BIDS[1]))
    reasons = "side 'N' is not B or A", "action 'Z' is not one of A, C, M, R, T, F, N", "price is missing"
    if spell is as_dbn:
        assert done.rejects == [(n, f"{reason}, in message {n}") for n, reason in enumerate(reasons, 2)]
    else:  # a CSV has lines, and the header is the first
        assert done.rejects == list(enumerate(reasons, 3))
    assert done.books == {"ESH4": ("1:5@10 2:7@10", "")}


def test_a_ninth_place_is_rounded_with_one_warning(run, spell):
    done = run(spell(*(Record("A", n, "B", 1, TEN + n) for n in (5, 15, 16))))
    assert done.books == {"ESH4": ("15:1@10.00000002 16:1@10.00000002 5:1@10", "")}
    assert ["rounded half-even" in warning for warning in done.report.warnings] == [True]


def test_records_that_make_no_one_book_end_the_run(run, spell):
    with pytest.raises(InputError, match="record 3 is top of book only"):
        run(spell(*BIDS, Record("A", 3, "B", 1, TEN, flags=TOP_OF_BOOK)))
    with pytest.raises(
        InputError, match="record 3 has publisher 2 for instrument 7, which also has publisher 1"
    ):
        run(spell(*BIDS, Record("A", 3, "B", 1, TEN, publisher=2)))
    assert len(run(spell(*BIDS, Record("A", 3, "B", 1, TEN, instrument=8, publisher=2))).books) == 2


def test_a_price_level_ends_the_run_and_a_gap_gets_one_warning(run, spell):
    with pytest.raises(InputError, match="record 3 is a price level and no single order"):
        run(spell(*BIDS, Record("A", 0, "B", 1, TEN, flags=PRICE_LEVEL)))
    done = run(spell(BIDS[0], *(Record("A", n, "B", 1, TEN, flags=GAP | LAST) for n in (3, 4))))
    assert ["record 2 follows a gap in the feed" in warning for warning in done.report.warnings] == [True]
    assert done.books == {"ESH4": ("1:5@10 3:1@10 4:1@10", "")}


def test_a_trade_may_have_another_publisher_or_no_price(run, spell):
    off_market, leg = Record("T", 0, "N", 9, ELEVEN, publisher=84), Record("T", 0, "N", 3)
    done = run(spell(off_market, BIDS[0]._replace(flags=0), leg, off_market))
    assert done.trades == ["1,ESH4,,,,11.00,9", "4,ESH4,,,,11.00,9"]
    assert (done.untimed_quotes, done.rejects) == (["3,ESH4,10.00,5,,"], [])


def snapshot(*ids, received=MIDNIGHT + DAY, last=0):
    records = [Record("A", n, "A", 1, ELEVEN, SNAPSHOT, time=MIDNIGHT - n, received=received) for n in ids]
    return [*records[:-1], records[-1]._replace(flags=SNAPSHOT | last)]


@pytest.mark.parametrize(
    ("records", "asks"),
    [
        (snapshot(2, 3), "2 3"),
        ([Record("R", flags=SNAPSHOT, received=MIDNIGHT + DAY), *snapshot(2, 3)], "2 3"),
        ([*snapshot(2, 3), *snapshot(3, 4, received=MIDNIGHT + 2 * DAY)], "3 4"),
        ([*snapshot(2, 3, last=LAST), *snapshot(3, 4, received=MIDNIGHT + DAY + 5)], "3 4"),
        ([*snapshot(2, 3), Record("C", 2, "A", 1), *snapshot(3, 4)], "3 4"),
        ([*snapshot(2, 3, last=LAST), Record("T", 0, "B", 1, TEN), *snapshot(4)], "2 3 4"),
        ([*snapshot(2, 3), *snapshot(4, received=MIDNIGHT + DAY + 5)], "2 3 4"),
    ],
    ids=["no R", "R", "next day", "same day", "after a change", "round a trade", "times that differ"],
)
def test_a_snapshot_replaces_its_book_wherever_the_run_is_cut(run, spell, tmp_path, records, asks):
    books = {"ESH4": ("", " ".join(f"{n}:1@11" for n in asks.split())), "NQH4": ("1:5@10", "")}
    records = [*BIDS, BIDS[0]._replace(instrument=8), *records]
    for cut in range(3, len(records)):
        run(spell(*records[:cut]), save=tmp_path / "books")
        done = run(spell(*records[cut:]), resume=tmp_path / "books")
        assert (done.books, done.rejects) == (books, [])
    assert run(spell(*records)).books == books


def test_a_snapshot_has_its_time_of_receipt(run, spell):
    assert run(spell(*snapshot(2, 3, last=LAST))).quotes == ["2,2024-01-03T00:00:00.000000000,ESH4,,,11.00,2"]


@pytest.mark.parametrize(
    ("prices", "books", "doubts"),
    [
        (["100000", "1510000000"], "2:1@1.51 1:1@0.0001", False),
        (["100000.0", "4800250000000.0"], "2:1@4800.25 1:1@0.0001", False),
        (["100000", "200000"], "2:1@0.0002 1:1@0.0001", True),
        (["4800", "4801"], "2:1@4801 1:1@4800", True),
        (["20000000", "4800.25"], "1:1@20000000 2:1@4800.25", False),
    ],
)
def test_raw_or_formatted_is_told_from_all_the_opening_prices(run, prices, books, doubts):
    done = run(priced(*prices))
    assert done.books == {"ESH4": (books, "")}
    assert ["raw or formatted" in warning for warning in done.report.warnings] == [True] * doubts


def priced(*prices):
    text = as_csv(*(Record("A", n, "B", 1, 777) for n in range(1, len(prices) + 1)), pretty=False).decode()
    return text.replace(",777,", ",{},").format(*prices)


def test_doubtful_prices_are_settled_by_an_option_an_earlier_file_or_an_error(run, tmp_path):
    assert run(priced("100000"), decimal="point").books == {"ESH4": ("1:1@100000", "")}
    run(priced("0.5").replace(",A,B,", ",T,B,"), save=tmp_path / "books")
    assert run(priced("100000"), resume=tmp_path / "books").books == {"ESH4": ("1:1@100000", "")}
    for prices in (["100000"] * 500 + ["100000.5"], ["4801"] * 500 + ["4801000000000"]):
        with pytest.raises(
            InputError, match=r"line 502: price '.*' shows that the earlier ones were misread"
        ):
            run(priced(*prices))


def test_another_schema_ends_the_run(run):
    with pytest.raises(InputError, match="its schema is trades, and only mbo"):
        run(metadata("trades"))
    with pytest.raises(InputError, match="no column order_id, so its schema is not mbo"):
        run(as_csv(*BIDS).replace(b"order_id", b"depth"))
    with pytest.raises(InputError, match="record 1 has rtype 1, so its schema is not mbo"):
        run(as_csv(*BIDS).replace(b",160,", b",1,"))


@pytest.mark.parametrize("version", [1, 2, 3])
def test_other_records_count_and_a_short_one_is_rejected(run, version):
    status, short = b"\x0a\x12" + bytes(38), b"\x0d" + BIDS[1].packed()[1:52]
    done = run(as_dbn(BIDS[0], status, short, Record("T", 0, "B", 1, TEN), version=version))
    assert done.trades == ["4,ESH4,,,BUY,10.00,1"]
    assert done.rejects == [(3, "52 bytes are too few for an MBO record, which has 56, in message 3")]


def test_a_csv_that_has_been_through_a_spreadsheet_or_a_frame(run):
    data = as_csv(*BIDS)
    header, rows = data.split(b"\n", 1)
    for saved_again in (
        data.replace(b",", b";"),
        data.replace(b",", b"\t"),
        header.replace(b"_", b" ").title() + b"\n" + rows,
        b"ES, the opening\n\n" + data,
        data.replace(b",160,1,7,", b",160.0,1.0,7.0,"),
    ):
        done = run(saved_again)
        assert (done.books, done.report[:5]) == ({"ESH4": ("1:5@10 2:7@10", "")}, (2, 0, 0, 0, 0))


def test_an_id_that_a_float_may_have_rounded_is_rejected(run):
    done = run(as_csv(*BIDS).replace(b",0,2,", b",0,9007199254740992.0,"))
    assert done.rejects == [(3, "order_id '9007199254740992.0' is not a whole number of 64 bits")]


@pytest.mark.parametrize("lines", [1, 300])
def test_other_text_is_refused(run, lines):
    with pytest.raises(InputError, match="neither DBN nor a table with Databento's header"):
        run(b"side,price,volume\n" * lines, format="mbo")


def test_a_csv_without_symbols_names_books_by_number(run):
    assert run(as_csv(*BIDS, symbols=False)).books == {"7": ("1:5@10 2:7@10", "")}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (as_dbn(*BIDS)[:-1], "cut off in message 2"),
        (as_dbn(*BIDS)[:-55], "cut off in message 2"),
        (as_dbn(*BIDS, bytes(56)), "record 3 has a length of 0 bytes"),
        (metadata()[:50], "cut off in its metadata"),
        (b"DBN\3\4\0\0\0junk", "metadata cannot be read"),
    ],
    ids=["end", "start", "length", "metadata", "junk"],
)
def test_a_damaged_dbn_file_ends_the_run(run, data, cause):
    with pytest.raises(InputError, match=cause):
        run(data)


def test_a_csv_that_is_cut_off_in_a_row_ends_the_run(run):
    with pytest.raises(InputError, match="cut off in message 2"):
        run(as_csv(*BIDS)[:-20])
    assert run(as_csv(*BIDS)[:-1]).books == {"ESH4": ("1:5@10 2:7@10", "")}


def test_dbn_names_its_extra(run, monkeypatch):
    data = as_dbn(*BIDS)
    monkeypatch.setitem(sys.modules, "databento_dbn", None)
    with pytest.raises(ReplayError, match=r"needs databento-dbn: run pip install -e '\.\[dbn\]'"):
        run(data)


@pytest.mark.parametrize(
    ("event", "rows"),
    [
        ([Record("C", 1, "B", 5, TEN, flags=0), Record("N")], ["3,ESH4,,,,"]),
        ([Record("T", 0, "A", 5, TEN, flags=0), Record("N")], []),
        ([Record("C", 1, "B", 5, TEN, flags=0), BIDS[0]], []),
    ],
    ids=["emptied", "untouched", "put back"],
)
def test_a_save_inside_an_event_keeps_the_last_quote(run, spell, tmp_path, event, rows):
    assert run(spell(BIDS[0], event[0]), save=tmp_path / "books").untimed_quotes == ["1,ESH4,10.00,5,,"]
    assert run(spell(event[1]), resume=tmp_path / "books").untimed_quotes == rows
    deeper = run(spell(event[1]), resume=tmp_path / "books", levels=2)
    assert len(deeper.quotes) == 1  # what that depth last showed is unknown
