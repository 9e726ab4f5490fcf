"""`--plot`, and the sample that it is drawn from."""

from unittest import mock

import numpy
import pytest
from matplotlib.figure import Figure

from engine import replay
from engine.outputs.picture import Picture
from tests.flows import OPENING_TIME, as_table, message, small_cuts, venue_flow

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def figure_of(source, tmp_path, **options):
    with mock.patch.object(Figure, "savefig", autospec=True) as save:
        replay(source, plot=tmp_path / "p.png", **options)
    return save.call_args.args[0]


def points(line):
    return [(x, None if numpy.isnan(y) else y) for x, y in line.get_xydata().tolist()]


def test_the_lines_are_the_quotes_and_trades_and_the_last_quote_shows(tmp_path):
    terms = [("BUY", 9, 5), ("SELL", 11, 5), ("SELL", 9, 2), ("SELL", 10, 1)]
    orders = [
        message(id=n, side=s, price=p, volume=v, time=OPENING_TIME + n) for n, (s, p, v) in enumerate(terms)
    ]
    history, depth = figure_of(orders, tmp_path).axes
    assert {line.get_label(): points(line) for line in history.lines} == {
        "bid": [(1, 9), (2, 9), (3, 9), (4, 9), (4, 9), (5, 9)],
        "ask": [(1, None), (2, 11), (3, 11), (4, 10), (4, 10), (5, 10)],
        "trades": [(3, 9)],
    }
    assert [area.get_paths()[0].vertices[:, 0].max() for area in depth.collections] == [3, 6]


def test_the_busiest_books_share_one_time_axis_although_some_times_are_missing(tmp_path):
    histories = figure_of(venue_flow(5, 300), tmp_path).axes[::2]
    counts = [int(axes.get_title("left").split()[1]) for axes in histories]
    assert counts == sorted((b.messages for b in replay(venue_flow(5, 300)).books.values()), reverse=True)[:4]
    assert (len({axes.get_xlim() for axes in histories}), histories[-1].get_xlabel()) == (1, "time")


def test_a_resumed_book_that_never_changes_is_in_view(tmp_path):
    replay([message(id=1, side="BUY", price=500, volume=1)], save=tmp_path / "books")
    history, _ = figure_of([], tmp_path, resume=tmp_path / "books").axes
    assert (history.get_ylim(), set(points(history.lines[0]))) == ((495, 505), {(0, 500), (1, 500)})


@pytest.mark.parametrize("orders", [[], [message("CANCEL", "$日本_{$", id=1)]], ids=["no book", "empty book"])
def test_a_png_is_drawn_of_next_to_nothing(tmp_path, orders):
    replay(orders, plot=tmp_path / "p.PNG")
    assert (tmp_path / "p.PNG").read_bytes().startswith(b"\x89PNG")


def test_a_thinned_svg_is_the_same_however_the_run_went(write, tmp_path, monkeypatch):
    monkeypatch.setattr("engine.outputs.thinning.KEPT_ROWS", 20)
    path = write(as_table([{**each, "book": "A<B"} for each in venue_flow(1, 400)]))
    replay(path, plot=tmp_path / "a.svg")
    with small_cuts(1):
        replay(path, plot=tmp_path / "b.svg", kernel="python", workers=2, backend="thread")
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()
    assert "A&lt;B: 400 messages" in (tmp_path / "a.svg").read_text()


def test_the_sample_stays_small_and_even_when_books_take_turns(write, tmp_path, monkeypatch):
    monkeypatch.setattr("engine.outputs.thinning.KEPT_ROWS", 400)
    rows = (f"{'abcd'[n % 4]},{n},B,1,1\n" for n in range(20_000))
    with mock.patch.object(Picture, "draw", autospec=True, return_value=b"") as draw:
        replay(write("book,id,side,price,volume\n" + "".join(rows)), plot=tmp_path / "p.png")
    samples = [draw.call_args.args[0].quotes.rows_of(book, 10**6)["seq"] for book in "abcd"]
    assert 200 <= sum(map(len, samples)) <= 400
    assert max(numpy.diff([0, *seqs, 20_000]).max() for seqs in samples) < 1000
