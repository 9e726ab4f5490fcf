import re
from decimal import Decimal

import pytest

from engine import InputError, OptionError, replay
from engine.values.times import TimeReader
from tests.flows import as_booking, as_csv, random_flow, small_cuts

FLOW = random_flow(7, 60)
TABLES = {"csv": as_csv(FLOW), "booking": as_booking(random_flow(7, 60, types=("LIMIT",)))}
HEADER = "action,book,id,side,price,volume,type,note\n"

RESPELLINGS = {
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text),
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", "|"),
    "quotes": lambda text: re.sub(r"[^,\n]+", r' "\g<0>" ', text),
    "spaces": lambda text: text.replace(",", " , "),
    "title": lambda text: 'sep=,\nLimit orders, "draft\n,,\n' + text,
    "titles that look like more": lambda text: "1, January\nOrders by book, side, price, volume\n" + text,
    "hash before the header": lambda text: "# " + text,
    "tabs before quotes": lambda text: re.sub(r"book-\d", r'\t"\g<0>"', text),
    "a comma after every row": lambda text: text.replace("\n", ",\n").replace(",\n", "\n", 1),
    "empty rows": lambda text: text.replace("\n", "\n\n,,,\n"),
    "empty columns": lambda text: re.sub(r"(?m)^(.+)$", r",\1,,", text),
    "cr": lambda text: text.replace("\n", "\r"),
    "crlf, none at the end": lambda text: text.replace("\n", "\r\n").rstrip(),
    "letter case": lambda text: re.sub("BUY|NEW|STOP|side|Side", lambda m: m[0].swapcase(), text),
    "synonyms": lambda text: (
        text.replace("CANCEL", "Delete").replace("AMEND", "MODIFY").replace("volume", "Qty")
    ),
    "repeated header": lambda text: text + "\ufeff" + text.partition("\n")[0],
    "line break in a tag": lambda text: text.replace("north", '"north,\n""upper"" floor"'),
}


@pytest.fixture(scope="module")
def clean_reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    for name, text in TABLES.items():
        (folder / name).write_bytes(text.encode())
    return {name: replay(folder / name).report for name in TABLES}


@pytest.mark.parametrize("name", RESPELLINGS)
@pytest.mark.parametrize("table", TABLES)
def test_every_spelling_gives_the_same_books_wherever_it_is_cut(write, clean_reports, table, name):
    expected = clean_reports[table]
    path = write(RESPELLINGS[name](TABLES[table]))
    with small_cuts(name):
        cut = replay(path).report
    for report in (cut, replay(path).report, replay(path, parser="python").report):
        assert (report.format, report[:5], report.digest) == (table, expected[:5], expected.digest)


def test_booking_needs_no_header(write):
    text = TABLES["booking"]
    assert replay(write(text.partition("\n")[2])).report.digest == replay(write(text)).report.digest


def test_plain_csv_is_all_scanned(write):
    assert replay(write(TABLES["csv"])).report.scanned == len(FLOW)


def test_a_later_header_may_order_its_columns_differently(write, parser):
    first = "book,id,side,price,volume\n" + "".join(f"X,{n},B,1,2\n" for n in range(300))
    second = "book,id,side,volume,price\n" + "".join(f"Y,{n},B,2,1\n" for n in range(300))
    with small_cuts(3):
        books = replay(write(first + second), parser=parser, workers=2).books
    assert books["X"] == books["Y"] and len(books["X"].buy) == 300


def numbers(write, parser, delimiter, rows, **options):
    lines = [
        ("book", "id", "side", "price", "volume"),
        *(("X", str(n), "S", *row) for n, row in enumerate(rows)),
    ]
    result = replay(write("".join(delimiter.join(line) + "\n" for line in lines)), parser=parser, **options)
    orders = sorted(result.books["X"].sell, key=lambda order: order.id) if result.books else []
    return [(str(order.price), order.volume) for order in orders], [
        reject.reason for reject in result.rejects
    ]


@pytest.mark.parametrize(
    ("delimiter", "rows", "expected"),
    [
        (",", [('"1,234.5"', '"1,000"')], [("1234.50", 1000)]),
        (",", [('"1,250"', "1.000")], [("1250.00", 1)]),
        (";", [("1.234,5", "1.000")], [("1234.50", 1000)]),
        (";", [("1 234,5", "1\u00a0000"), ("1'234.5", "87,0")], [("1234.50", 1000), ("1234.50", 87)]),
        (";", [("1.250", "1"), ("99,5", "1")], [("1250.00", 1), ("99.50", 1)]),
        (";", [("1.250", "1,000"), ("99.5", "1")], [("1.25", 1000), ("99.50", 1)]),
        (
            ";",
            [("99,5", "1"), ("99,125", "1"), ("1.250", "1")],
            [("99.50", 1), ("99.125", 1), ("1250.00", 1)],
        ),
        ("\t", [("99.125", "1")], [("99.125", 1)]),
    ],
)
def test_the_file_shows_its_decimal_mark(write, parser, delimiter, rows, expected):
    assert numbers(write, parser, delimiter, rows) == (expected, [])


@pytest.mark.parametrize("other", ["5", "99,5", "99.5"])
def test_an_ambiguous_price_is_rejected_until_the_user_decides(write, parser, other):
    rows = [(other, "1"), ("1,000", "1")]
    orders, (reason,) = numbers(write, parser, ";", rows)
    assert len(orders) == 1 and "'1,000' is ambiguous" in reason and "--decimal" in reason
    assert numbers(write, parser, ";", rows, decimal="comma")[0][-1] == ("1.00", 1)
    assert numbers(write, parser, ";", rows, decimal="point")[0][-1] == ("1000.00", 1)


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("NEW,X,2,BUY", "too few fields"),
        ("NEW,X,2,BUY,1,000.5,5,LIMIT,x", "too many fields"),
        ("NEW,X,2,BUY,1,5,,x,", "too many fields"),
        ("NEW,X,2,BUY,1,5,ICEBERG,", "type 'ICEBERG'"),
        ("NEW,X,2,UP,1,5,,", "side 'UP'"),
        (",X,2,BUY,1,5,,", "action is missing"),
        ("NEW,X,2,BUY,,5,STOP,", "price is missing"),
        ('NEW,X,2,BUY,"1,23,4",5,,', "price '1,23,4' is not a number"),
        ("AMEND,X,1,,,0,,", "volume '0'"),
        ("CANCEL,X,,,,,,", "id is missing"),
        ("NEW,X,2,BUY,1,5,," + "x" * 257, "a tag is longer than 256"),
        ('NEW,"X,2,BUY,1,5,,', "a quote is not closed"),
    ],
)
def test_a_bad_row_is_rejected_with_its_line_and_changes_no_book(write, parser, row, reason):
    result = replay(
        write(f'{HEADER}NEW,X,1,BUY,1,5\n{row}\nNEW,X,3,BUY,1,5,,"ok"\nCANCEL,X,9\n'), parser=parser
    )
    assert [(reject.line, reject.reason[: len(reason)]) for reject in result.rejects] == [(3, reason)]
    assert [(order.id, order.volume) for order in result.books["X"].buy] == [(1, 5), (3, 5)]


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("book,id,side,price", "no column for volume"),
        ("book,id,side,price,qty,size", "qty and size could each"),
    ],
)
def test_an_unusable_header_ends_the_run(write, header, cause):
    with pytest.raises(InputError, match=f"line 1: .*{cause}"):
        replay(write(header + "\n"))


def test_rounding_warns_once_a_run(write, parser):
    path = write(f"{HEADER}NEW,X,1,BUY,99.89999999999999,5\nNEW,X,2,BUY,1.000000001,5\n")
    result = replay([path, path], parser=parser)
    assert result.books["X"].buy[0].price == Decimal("99.9")
    assert ["line 2" in warning for warning in result.report.warnings if "rounded" in warning] == [True]


@pytest.mark.parametrize(
    "text",
    [
        "2020-03-02 14:10:00.5",
        "2020-03-02t14:10:00,500000000Z",
        "2020-03-02T15:40:00.50+01:30",
        "2020/3/2 9:10:00.5 -05",
        "02.03.2020 2:10:00.5 PM UTC",
        "20200302-14:10:00.500",
        "20200302T141000.5",
        "2020-03-02 14:10:0.5",
    ],
)
def test_time_spellings(text):
    assert TimeReader().booking_time(text) == 1_583_158_200_500_000_000


@pytest.mark.parametrize(
    "text",
    [
        "01/02/2024 10:00",
        "2020-02-30T10:00",
        "2020-01-01T24:00",
        "9999-01-01",
        "10:00",
        "2020-01-01T10:00+00:99",
        "2020-01-01 10:00" + " " * 99_999 + "x",
    ],
    ids=lambda text: text[:24],
)
def test_bad_or_ambiguous_times_are_refused(text):
    with pytest.raises(ValueError, match="TradeTimeUTC"):
        TimeReader().booking_time(text)


def test_aggregate_counts_open_volume_at_its_limit_and_executed_volume_at_the_trade_price(write, kernel):
    rows = "NEW,X,1,S,10,5,n,a\nNEW,X,2,B,11,8,s,b\nAMEND,X,2,,,4,,c\nNEW,Y,1,B,11,1,s,c\n"
    path = write("action,book,id,side,price,volume,Desk,user\n" + rows)
    result = replay(path, kernel=kernel, workers=2, aggregate="DESK,user,price")
    assert list(result.aggregate[0]) == [
        "DESK",
        "user",
        "price",
        "open_buy",
        "open_sell",
        "bought",
        "sold",
        "net",
    ]
    assert [tuple(row.values()) for row in result.aggregate] == [
        ("n", "a", 10, 0, 0, 0, 5, -5),
        ("s", "b", 10, 0, 0, 5, 0, 5),
        ("s", "c", 11, 5, 0, 0, 0, 0),
    ]
    with pytest.raises(OptionError, match="no 'trader' to aggregate by: use book, price, desk, user"):
        replay(path, aggregate="trader")


def test_an_order_above_the_header_is_rejected_not_lost(write, parser):
    result = replay(write("Day 1\nX,1,BUY,10,5\nbook,id,side,price,volume\nX,3,SELL,10,5\n"), parser=parser)
    assert [reject[1:] for reject in result.rejects] == [(2, "the row is above the header")]


@pytest.mark.parametrize("between", [0, 600])
def test_once_both_marks_have_shown_nothing_is_guessed(write, parser, between):
    rows = [("99,5", "1"), *[("1", "1")] * between, ("99.25", "1"), ("99.125", "1"), ("99,125", "1")]
    orders, reasons = numbers(write, parser, ";", rows)
    assert orders[-1] == ("99.25", 1) and ["ambiguous" in reason for reason in reasons] == [True, True]


def test_a_volume_shows_the_mark_too_and_is_never_guessed_outside_comma_files(write, parser):
    rows = [("99", "1.000"), ("98", "2.000.000"), ("98,125", "3")]
    assert numbers(write, parser, "\t", rows) == ([("99.00", 1000), ("98.00", 2_000_000), ("98.125", 3)], [])
    assert "ambiguous" in numbers(write, parser, "\t", rows[:1])[1][0]


def test_a_guessed_mark_that_is_disproved_ends_the_run(write, parser):
    with pytest.raises(InputError, match=r"line 602: .*--decimal"):
        numbers(write, parser, "\t", [("1.250", "1")] * 600 + [("99,5", "1")])


def test_a_value_under_no_name_at_the_end_is_rejected(write, parser):
    result = replay(write("book,id,side,price,volume,,\nX,1,BUY,99.5,1,200,\n"), parser=parser)
    assert "too many fields" in result.rejects[0].reason


def test_in_booking_the_book_is_the_bloomberg_code_and_a_type_counts(write):
    header = "TradeID,BBGCode,Book,Side,Price,Volume,Type,TradeTimeUTC\n"
    result = replay(write(header + "1,AAPL,desk,B,10,1,,2020-01-01\n2,MSFT,desk,S,10,1,IOC,2020-01-01\n"))
    assert {name: len(book.buy + book.sell) for name, book in result.books.items()} == {"AAPL": 1, "MSFT": 0}


@pytest.mark.parametrize(("signed", "order"), [(False, "book 1 BUY 3@10"), (True, "book 1 BUY 3@0")])
def test_an_amends_price_of_0_keeps_the_old_one_unless_prices_are_signed(read_table, signed, order):
    got = read_table("action,id,side,price,qty", "ADD,1,B,10,5", "AMEND,1,,0.00,3", signed_prices=signed)
    assert (got.orders, got.rejects) == ([order], [])
