import pytest

from engine import InputError
from engine.formats.feeds.locates import Locates
from tests.feeds.conftest import Run
from tests.feeds.itch_messages import (
    add,
    cancel,
    cross,
    delete,
    directory,
    execute,
    execute_at,
    halt,
    hidden_trade,
    message,
    replace,
    stream,
    system,
)

TEN, ELEVEN = 100_000, 110_000
BIDS = add(1, b"B", 100, TEN), add(2, b"B", 200, TEN)


def test_an_add_never_matches(run):
    done = run(stream(add(1, b"B", 5, ELEVEN), add(2, b"S", 7, TEN, firm=b"FIRM"), add(3, b"S", 1, 0)))
    assert done.books == {"ACME": ("1:5@11", "3:1@0 2:7@10")}
    assert (done.trades, done.report.format) == ([], "itch")


def test_executions_trade_with_the_resting_order_as_maker(run):
    done = run(stream(*BIDS, execute(2, 50), execute_at(1, 30, 100_050), execute_at(1, 20, TEN, b"N")))
    assert done.books == {"ACME": ("1:50@10 2:150@10", "")}
    assert done.trades == ["3,ACME,,2,SELL,10.00,50", "4,ACME,,1,SELL,10.005,30"]
    assert done.report.volume == 80


def test_hidden_and_cross_trades_have_no_maker_and_no_side(run):
    done = run(stream(*BIDS, hidden_trade(9, TEN), cross(0, TEN), cross(2**33, ELEVEN)), trades=True)
    assert done.trades == ["3,ACME,,,,10.00,9", f"5,ACME,,,,11.00,{2**33}"]
    assert done.result.trades[0][:5] == (3, "ACME", None, None, "")
    assert done.books == {"ACME": ("1:100@10 2:200@10", "")}


@pytest.mark.parametrize(
    ("change", "left"),
    [
        (cancel(1, 40), "1:60@10 2:200@10"),
        (cancel(1, 100), "2:200@10"),
        (cancel(1, 101), "2:200@10"),
        (execute(1, 100), "2:200@10"),
        (delete(2), "1:100@10"),
        (replace(1, 9, 50, TEN), "2:200@10 9:50@10"),
        (replace(2, 2**64 - 1, 1, ELEVEN), f"{2**64 - 1}:1@11 1:100@10"),
        (halt(), "1:100@10 2:200@10"),
    ],
    ids=["reduce", "to nothing", "past nothing", "fill", "delete", "replace", "widest id", "halt"],
)
def test_changes_to_a_resting_order(run, change, left):
    assert run(stream(*BIDS, change)).books == {"ACME": (left, "")}


def test_quotes_do_not_see_the_middle_of_a_replace(run):
    done = run(stream(add(1, b"S", 5, TEN), replace(1, 2, 5, TEN), replace(2, 3, 6, ELEVEN)))
    assert done.untimed_quotes == ["1,ACME,,,10.00,5", "3,ACME,,,11.00,6"]


def test_an_unknown_order_is_ignored_and_a_live_id_rejected(run):
    unknown = execute(7, 1), cancel(7, 1), delete(7), replace(7, 8, 1, TEN), delete(1, locate=5)
    done = run(stream(*BIDS, *unknown, add(1, b"S", 1, TEN), replace(1, 2, 1, TEN)))
    assert done.report[:5] == (9, 0, 0, 2, 5)
    assert done.rejects == [(8, "id 1 is still live in this book"), (9, "id 2 is still live in this book")]
    assert done.books == {"ACME": ("1:100@10 2:200@10", "")}


def test_every_message_counts_in_seq(run):
    done = run(
        stream(system(), directory(b"ACME"), message(b"z", b"of a later version"), *BIDS, execute(1, 1))
    )
    assert done.trades == ["6,ACME,,1,SELL,10.00,1"]
    assert done.report[:5] == (6, 1, 1, 0, 0)


def test_a_book_is_named_by_its_symbol_or_else_its_locate(run):
    named = directory(b"BRK A", locate=3), add(1, b"B", 1, TEN, b"", locate=3)
    assert list(run(stream(*named, add(2, b"B", 1, TEN, b"", locate=42))).books) == ["42", "BRK A"]


@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("01302019.NASDAQ_ITCH50", "2019-01-30"),
        ("20190730.BX_ITCH_50", "2019-07-30"),
        ("S081321-v50.txt", "2021-08-13"),
        ("99999999.itch", "1970-01-01"),
    ],
)
def test_times_are_on_the_date_in_the_name(run, name, day):
    done = run(stream(BIDS[0], execute(1, 1, time=34_200_000_250_001)), name, times=True)
    assert done.trades == [f"2,ACME,,1,SELL,10.00,1,{day}T09:30:00.000250001"]


@pytest.mark.parametrize(
    "data", [stream(*BIDS, lengths=False), stream(*BIDS) + b"\0\0"], ids=["zeros", "end"]
)
def test_lengths_of_zero(run, data):
    done = run(data)
    assert (done.books, done.report.messages) == ({"ACME": ("1:100@10 2:200@10", "")}, 2)


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (add(3, b"B", 1, TEN)[:-1], "35 bytes are too few for type A, which has 36"),
        (add(3, b"X", 1, TEN), "side 'X' is not B or S"),
        (add(3, b"B", 1, TEN, b"\xffBADNAME", locate=2), r"symbol b'\xffBADNAME' is not text"),
        (directory(b"BAD\aNAME", locate=2), r"symbol b'BAD\x07NAME' is not text"),
        (add(3, b"B", 1, TEN, b"OTHER"), "symbol 'OTHER' has locate 1, which stands for 'ACME'"),
        (cross(10**15, TEN), f"volume {10**15} is not below 10^15"),
    ],
    ids=["short", "side", "symbol", "directory", "locate", "volume"],
)
def test_a_reject_names_its_message_and_the_run_goes_on(run, bad, reason):
    done = run(stream(BIDS[0], bad, BIDS[1]))
    assert done.rejects == [(2, f"{reason}, in message 2")]
    assert done.books == {"ACME": ("1:100@10 2:200@10", "")}


@pytest.mark.parametrize("kept", [1, 2, 3, 37])
def test_a_cut_off_message_ends_the_run(run, kept):
    with pytest.raises(InputError, match=r"cut off in message 3$"):
        run(stream(*BIDS) + stream(add(3, b"B", 1, TEN))[:kept])


def test_an_unknown_type_with_no_length_ends_the_run(run):
    with pytest.raises(InputError, match="message 3 has no length and an unknown type, 'z'"):
        run(stream(*BIDS, message(b"z"), lengths=False))


def test_a_day_in_two_files_or_two_runs_keeps_its_locates_and_its_date(run, write, parser, tmp_path):
    start, rest = stream(directory(b"ACME"), *BIDS), stream(delete(1), execute(2, 50, time=7))
    whole = run(start + rest, "20240102.itch", times=True)
    assert whole.trades == ["5,ACME,,2,SELL,10.00,50,2024-01-02T00:00:00.000000007"]
    both = Run([write(start, "20240102.itch"), write(rest, "rest")], parser=parser, times=True)
    run(start, "20240102.itch", save=tmp_path / "books")
    for cut in (both, run(rest, resume=tmp_path / "books", times=True)):
        assert (cut.books, cut.trades, cut.report.warnings) == ({"ACME": ("2:150@10", "")}, whole.trades, [])


def test_a_limit_saves_the_locates_as_they_were_there(run, tmp_path):
    rest = delete(1), system(), directory(b"OTHER"), add(1, b"S", 1, TEN, b"OTHER")
    run(stream(*BIDS, *rest), limit=2, save=tmp_path / "books")
    assert run(stream(rest[0]), resume=tmp_path / "books").books == {"ACME": ("2:200@10", "")}


@pytest.mark.parametrize("workers", [0, 3])
def test_a_new_day_empties_every_book_and_forgets_the_locates(run, workers):
    first = [add(1, b"B", 1, TEN, b"S%d" % n, locate=n) for n in (10, 9, 2, 1)]
    second = system(), delete(1, locate=2), add(1, b"S", 5, TEN, b"S9", locate=1), system(b"Q")
    done = run(stream(*first, *second), workers=workers, backend="thread")
    assert done.books == {"S1": ("", ""), "S2": ("", ""), "S9": ("", "1:5@10"), "S10": ("", "")}
    assert done.untimed_quotes[4:] == [*(f"5,S{n},,,," for n in (1, 2, 9, 10)), "7,S9,,,10.00,5"]
    assert done.report[:5] == (8, 0, 0, 0, 1)


def test_unknown_orders_get_one_warning_with_their_count(run):
    (warning,) = run(stream(*BIDS, delete(7), delete(8, locate=5))).report.warnings
    assert warning.startswith("2 messages are about unknown orders, and changed no book")


def test_an_interrupt_while_the_scanner_asks_the_reader_is_not_lost(write, monkeypatch):
    def interrupted(*arguments):
        monkeypatch.undo()
        raise KeyboardInterrupt

    monkeypatch.setattr(Locates, "name", interrupted)
    with pytest.raises(KeyboardInterrupt):
        Run(write(stream(*BIDS)))
