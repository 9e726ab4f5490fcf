from decimal import Decimal

import pytest

from engine import InputError
from tests.commands import DATA
from tests.feeds.conftest import Run

NAME = "AAPL_2012-06-{}_34200000_37800000_message_10.csv"
ADDS = "34200.5,1,7,100,5853300,1\n34201,1,8,50,5854000,-1\n"


def test_each_type(run):
    later = ["2,7,10,5853300,1", "4,8,5,5854000,-1", "5,0,3,5853550,1", "6,-1,9,5853600,-1", "7,0,0,-1,-1"]
    later += ["4,3,2,5853400,1", "3,8,45,5854000,-1"]
    done = run(ADDS + "".join(f"34202.000000001,{row}\n" for row in later), NAME.format(21), times=True)
    assert (done.books, done.report.format, done.rejects) == ({"AAPL": ("7:90@585.33", "")}, "lobster", [])
    trades = "4,AAPL,,8,BUY,585.40,5", "5,AAPL,,,,585.355,3", "6,AAPL,,,,585.36,9", "8,AAPL,,3,SELL,585.34,2"
    assert done.trades == [f"{trade},2012-06-21T09:30:02.000000001" for trade in trades]
    assert ["approximate" in done.report.warnings[0], "unknown" in done.report.warnings[1]] == [True, True]


@pytest.mark.parametrize(
    "text",
    [
        ADDS,
        "Time,Event Type,Order ID,Size,Price,Direction\n" + ADDS,
        "0,1,2,3,4,5\n" + ADDS,
        "Two orders, from the sample\n" + ADDS.replace(",", ", "),
        ADDS.replace("\n", ",null\r\n"),
    ],
    ids=["bare", "header", "pandas", "title and spaces", "seventh column"],
)
def test_it_is_told_from_its_content(run, text):
    done = run(text)
    assert (done.books, done.report[:5]) == ({"book": ("7:100@585.33", "8:50@585.4")}, (2, 0, 0, 0, 0))
    assert done.quotes[0].startswith("1,1970-01-01T09:30:00.500000000,book")


def test_six_numbers_under_other_names_or_with_no_times_are_not_taken_for_it(run):
    assert list(run("time,symbol_id,order_id,qty,price,side\n" + ADDS).books) == ["1"]
    with pytest.raises(InputError, match="not recognised"):
        run(ADDS.replace("34200.5", "1").replace("34201", "2"))


def test_a_later_day_starts_its_book_afresh(run, write, parser, kernel, tmp_path):
    first, other = write(ADDS, NAME.format(21)), write(ADDS, NAME.format(21).replace("AAPL", "MSFT"))
    rows = "34200.1,7,0,0,-1,-1\n34200.2,3,9,1,10000,1\n34200.3,1,9,1,10000,1\n"
    same_day, next_day = write(rows, NAME.format(21).replace("_10.", "_11.")), write(rows, NAME.format(22))
    Run([first, other], save=tmp_path / "books")
    for how, paths in ({}, [first, other]), ({"resume": tmp_path / "books"}, []):
        how |= {"parser": parser, "kernel": kernel}
        assert Run([*paths, same_day], **how).books["AAPL"] == ("7:100@585.33 9:1@1", "8:50@585.4")
        assert Run([*paths, next_day], **how).books == {
            "AAPL": ("9:1@1", ""),
            "MSFT": ("7:100@585.33", "8:50@585.4"),
        }


def test_a_file_that_is_cut_off_in_a_row_ends_the_run(run):
    with pytest.raises(InputError, match="cut off in message 21"):
        run(ADDS * 10 + "34202.5,1,9,100,58")


def in_dollars(cells):
    return [*cells[:4], f"{Decimal(cells[4]).scaleb(-4).normalize():f}", cells[5]]


def with_commas(cells):
    return [cell.replace(".", ",") for cell in cells]


# What stands above the rows, and how a row is spelt from its number and cells.
SAVED_AGAIN = {
    "tabs": ("", lambda _, cells: "\t".join(cells)),
    "spaces": ("", lambda _, cells: "  ".join(cells)),
    "semicolons and a title": ("My sample;;;;;\n;;;;;\n", lambda _, cells: ";".join(cells)),
    "tabs and long names": (
        "Time (sec)\tEvent Type\tOrder ID\tSize\tPrice\tDirection\n",
        lambda _, cells: "\t".join(cells),
    ),
    "spaces and long names": ("Time Event Type Order ID Size Price Direction\n", lambda _, c: " ".join(c)),
    "quotes": ("", lambda _, cells: ",".join(f'"{cell}"' for cell in cells)),
    "floats": ("", lambda _, cells: ",".join([cells[0], *(f"{cell}.0" for cell in cells[1:])])),
    "decimal commas": ("", lambda _, cells: ";".join(with_commas(cells))),
    "thousands": ("", lambda _, cells: ";".join([*cells[:4], f"{int(cells[4]):,}", cells[5]])),
    "pandas' index": (",0,1,2,3,4,5\n", lambda n, cells: ",".join([str(n), *cells])),
    "R's": ('"","V1","V2","V3","V4","V5","V6"\n', lambda n, cells: ",".join([f'"{n + 1}"', *cells])),
    "dollars": ("", lambda _, cells: ",".join(in_dollars(cells))),
    "dollars with commas": (
        "Time;Type;Id;Size;Price;Side\n",
        lambda _, c: ";".join(with_commas(in_dollars(c))),
    ),
}


@pytest.mark.parametrize(("above", "respell"), SAVED_AGAIN.values(), ids=list(SAVED_AGAIN))
def test_a_file_that_was_saved_again_gives_the_same_rows(run, above, respell):
    rows = next(DATA.glob("*_message_*")).read_text().splitlines()
    again = run(above + "".join(respell(n, row.split(",")) + "\n" for n, row in enumerate(rows)), times=True)
    plain = run("\n".join(rows), times=True)
    assert (again.trades, again.quotes, again.books, again.rejects) == (
        plain.trades,
        plain.quotes,
        plain.books,
        [],
    )


NAMES = "Time,Type,OrderID,Size,Price,Direction"
# These need the file's name, or the option.
RESHAPED = {
    "floats with commas": (
        f";{NAMES.replace(',', ';')}\n",
        lambda n, cells: ";".join([str(n), *with_commas([cells[0], *(f"{c}.0" for c in cells[1:])])]),
    ),
    "quoted floats with commas": (
        "",
        lambda _, c: ",".join([f'"{with_commas(c)[0]}"', *(f'"{x},0"' for x in c[1:])]),
    ),
    "two more columns": (f"{NAMES},a,b\n", lambda _, cells: ",".join([*cells, "1", "2"])),
    "a named index": (f"row,{NAMES}\n", lambda n, cells: ",".join([f"r{n}", *cells])),
    "two indexes": (f",Unnamed: 0,{NAMES}\n", lambda n, cells: ",".join([str(n + 1), str(n + 1), *cells])),
    "empty columns": (f",,{NAMES}\n", lambda _, cells: ",".join(["", "", *cells])),
    "a wide title": (f"Ticker,BK1,Date,2024-01-02,,\n{NAMES}\n", lambda _, cells: ",".join(cells)),
    "a sign after the price": (
        "",
        lambda _, c: ";".join([*with_commas(in_dollars(c))[:4], with_commas(in_dollars(c))[4] + " $", c[5]]),
    ),
    "German": ("Zeit;Typ;ID;Menge;Preis;Richtung\n", lambda _, cells: ";".join(with_commas(cells))),
}


@pytest.mark.parametrize(("above", "respell"), RESHAPED.values(), ids=list(RESHAPED))
@pytest.mark.parametrize("told", [{"name": NAME.format(21)}, {"format": "lobster"}], ids=["name", "option"])
def test_its_name_or_the_option_finds_its_columns_anywhere(run, above, respell, told):
    rows = next(DATA.glob("*_message_*")).read_text().splitlines()
    again = run(above + "".join(respell(n, row.split(",")) + "\n" for n, row in enumerate(rows)), **told)
    plain = run("\n".join(rows), **told)
    assert (again.trades, again.quotes, again.books) == (plain.trades, plain.quotes, plain.books)
    assert not again.rejects


@pytest.mark.parametrize("first", ["1,9,5,5850000,1.1", "1,1.1,5,5850000,-1", "1,9,9.1,5850000,-1"])
def test_a_row_that_pandas_changed_as_a_header_is_rejected(run, first):
    done = run(f"34200.1,{first}\n{ADDS}", NAME.format(21))
    assert (done.books, [line for line, _ in done.rejects]) == ({"AAPL": ("7:100@585.33", "8:50@585.4")}, [1])


def test_the_prices_show_the_decimal_mark_where_the_time_does_not(run):
    done = run("34200;1;7;100;998.000;1\n34200;1;8;50;1.007.000;-1\n", NAME.format(21))
    assert done.books == {"AAPL": ("7:100@99.8", "8:50@100.7")}


def test_a_header_with_another_order_is_never_read_by_position(run):
    for told in {"name": NAME.format(21)}, {"format": "lobster"}:
        with pytest.raises(InputError, match="put its columns in LOBSTER's order"):
            run("Time,Type,OrderID,Price,Size,Direction\n34200.5,1,7,5853300,100,1\n", **told)


@pytest.mark.parametrize(
    ("header", "time", "options"),
    [
        ("timestamp,order_type,order_id,quantity,price,side", "2024-01-02 09:30:00", {"actions": "1=limit"}),
        ("timestamp,order_type,order_id,quantity,price,side", "1704187800", {"actions": "1=add"}),
        ("time,type,id,qty,price,side,symbol", "1.5", {"actions": "1=add"}),
        ("time,action,id,qty,price,side", "1.5", {"actions": "1=add,2=cancel"}),
        ("time,action,id,qty,price,side", "1.5", {"actions": "1=add", "match": True}),
        ("time,action,id,qty,price,side", "1", {"actions": "1=add"}),
    ],
)
@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_users_own_table_of_numbers_stays_one(run, header, time, options, delimiter):
    book = ",book" * header.endswith("symbol")
    text = f"{header}\n{time},1,1,5,100,1{book}\n{time},1,2,2,100,-1{book}\n"
    done = run(text.replace(",", delimiter), **options)
    assert (done.report.format, done.books) == ("csv", {"book": ("1:3@100", "")})


def test_skipping_one_of_its_types_leaves_it_lobster(run):
    assert run(f"{NAMES}\n{ADDS}", actions="5=skip").report.format == "lobster"


def test_a_table_that_could_be_lobster_is_offered_the_option(run):
    with pytest.raises(InputError, match=r"Give --actions .* times 10,000, give --format lobster$"):
        run(f"{NAMES},a,b\n" + ADDS.replace("\n", ",1,2\n"))


def test_dollars_hold_for_the_rest_of_their_day(write):
    first = write("34200.5,1,7,100,585.33,1\n", NAME.format(21))
    rest, raw = write("34201.5,1,8,5,586,-1\n", NAME.format(21) + ".2"), write(ADDS, NAME.format(22))
    assert Run([first, rest]).books == {"AAPL": ("7:100@585.33", "8:5@586")}
    assert Run([first, raw]).books == {"AAPL": ("7:100@585.33", "8:50@585.4")}


def test_a_first_fraction_after_the_opening_rows_ends_the_run(run):
    with pytest.raises(InputError, match=r"line 601: price '585\.5' is in dollars"):
        run("34200.5,1,7,0,585,1\n" * 600 + "34201.5,1,8,5,585.5,1\n")
