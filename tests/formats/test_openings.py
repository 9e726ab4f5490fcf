"""What the opening rows settle, when they come with pauses or in several files."""

import pytest

from engine import InputError, replay
from tests.arrivals import pausing_pipes
from tests.formats.outcomes import outcome

XML = '<AddOrder book="X" operation="BUY" price="{}" volume="1" orderId="{}"/>\n'


def on_a_pipe(*pieces, **options):
    with pausing_pipes() as pipe:
        return outcome(pipe(*map(str.encode, pieces)), **options)


@pytest.mark.parametrize(
    ("first", "later", "cure", "options"),
    [
        (
            "side,price,volume\nB,1,2\n",
            "B,1,3\nB,1,1.5\nB,1,4\n",
            "line 4: .*--volume-places 8",
            {"volume_places": 8},
        ),
        ('side,price,volume\nB,"1,250",2\n', 'B,"2,5",1\n', "line 3: .*--decimal", {"decimal": "comma"}),
        ("side;price;volume\nB;1,250;2\n", "B;2,5;1\n", "line 3: .*--decimal", {"decimal": "comma"}),
        (
            "<Orders>\n" + XML.format("1,250", 1),
            XML.format("2,5", 2) + "</Orders>",
            "--decimal",
            {"decimal": "comma"},
        ),
        (
            "id,side,price,volume,how\n1,B,1,2,x\n",
            "2,B,1,2,IOC\n3,B,1,2,IOC\n",
            "line 4: .*--columns",
            {"columns": "time_in_force=how"},
        ),
    ],
    ids=["fraction", "guessed mark", "no mark", "xml", "column"],
)
def test_a_later_row_that_would_have_changed_the_reading_names_the_option(
    write, parser, first, later, cure, options
):
    with pytest.raises(InputError, match=cure):
        on_a_pipe(first, later, parser=parser)
    assert on_a_pipe(first, later, parser=parser, **options)[:3] == outcome(write(first + later))[:3]


@pytest.mark.parametrize(
    "rows",
    [
        ["id,side,price,volume,how\n1,S,1,2,\n", "2,B,1,3,IOC\n", "3,B,1,1,\n"],
        ["side;price;volume\nB;1;2\n", "B;1,250;1\nB;2,5;1\n"],
        ["side,price,volume\n" + "B,1,1\n" * 499, "B,1,1\nB,1,0.5\n"],
    ],
    ids=["column", "mark", "row 501"],
)
def test_a_pipe_goes_on_where_the_rows_so_far_were_read_rightly(write, parser, rows):
    assert on_a_pipe(*rows, parser=parser)[:3] == outcome(write("".join(rows)))[:3]


@pytest.mark.parametrize(
    ("header", "first", "later"),
    [
        ("side;price;volume\n", "B;2,5;1\n", "B;1,250;1\n"),
        ("side,price,volume\n", "1,1,1\n-1,9,1\n", "1,2,1\n"),
        ("id,way,price,volume\n", "1,BUY,1,1\n", "2,,1,1\n"),
        ("action,id,price,volume\n", "BUY,1,1,1\nBUY,2,1,1\nCANCEL,1,,\n", "CANCEL,2,,\n"),
        ("side,price,volume,time\n", "S,1,1,13/02/2024 09:00\n", "B,1,1,01/03/2024 09:00\n"),
    ],
    ids=["mark", "sides", "column", "sides and cancels", "dates"],
)
def test_a_table_goes_on_under_the_same_header(write, tmp_path, parser, header, first, later):
    def seen(source, **options):
        result = replay(source, trades=True, times=True, parser=parser, **options)
        return result.books, result.trades, [reject.reason for reject in result.rejects]

    whole, files = (
        seen(write(header + first + later)),
        [write(header + first, "a"), write(header + later, "b")],
    )
    replay(files[0], save=tmp_path / "books")
    assert seen(files) == seen(files[1], resume=tmp_path / "books") == whole


def test_a_tables_own_rows_come_before_an_earlier_ones(write):
    files = write("side;price;volume\nB;2,5;1\n", "a"), write("side;price;volume\nB;1.250;1\nB;3.5;1\n", "b")
    assert outcome(files).orders == ["book 3 BUY 1@3.5", "book 1 BUY 1@2.5", "book 2 BUY 1@1.25"]


def test_the_opening_rows_of_a_stream_may_lie_in_several_files(write, tmp_path):
    header = "side,price,volume\n"
    whole, fraction = write(header + "B,1,1\n", "whole"), write(header + "B,1,0.5\n", "fraction")
    assert outcome([whole, whole, fraction]).orders[2] == "book 3 BUY 0.5@1"
    with pausing_pipes() as pipe, pytest.raises(InputError, match="give --volume-places 8"):
        replay([whole, pipe(f"{header}B,1,0.5\n".encode())])
    long = write(header + "B,1,1\n" * 500, "long")
    replay(long, save=tmp_path / "books")
    assert (
        len(outcome([long, fraction]).rejects)
        == len(outcome(fraction, resume=tmp_path / "books").rejects)
        == 1
    )
