"""What the order log says of a feed's orders."""

import pytest

from engine import replay
from tests.feeds import itch_messages as itch
from tests.feeds.mbo_records import NO_PRICE, SNAPSHOT, UNIT, Record, as_dbn
from tests.flows import small_cuts

BID = Record("A", 1, "B", 10, 5 * UNIT)


def test_itch_logs_only_the_resting_order_and_no_more_than_it_had(run):
    messages = [
        *(itch.add(ref, b"B", 10, 50_000) for ref in (1, 2)),
        itch.execute_at(1, 2, 51_000, b"N"),
        itch.execute_at(1, 1, 52_000),
        itch.cancel(1, 3),
        itch.execute(1, 99),
        itch.execute(1, 1),
        itch.hidden_trade(5, 50_000),
        itch.replace(2, 3, 7, 49_000),
        itch.delete(3),
    ]
    assert run(itch.stream(*messages)).log == [
        "1,ACME,1,rested,BUY,5.00,10,10,0",
        "2,ACME,2,rested,BUY,5.00,10,10,10",
        "3,ACME,1,traded,BUY,5.10,2,8,",
        "4,ACME,1,traded,BUY,5.20,1,7,",
        "5,ACME,1,cancelled,BUY,5.00,3,4,",
        "6,ACME,1,traded,BUY,5.00,4,0,",
        "9,ACME,2,cancelled,BUY,5.00,10,0,",
        "9,ACME,3,rested,BUY,4.90,7,7,0",
        "10,ACME,3,cancelled,BUY,4.90,7,0,",
    ]


@pytest.mark.parametrize("workers", [0, 3])
@pytest.mark.parametrize("every", [None, 1])
def test_a_new_day_clears_the_books_that_had_orders_in_natural_order(run, workers, every):
    adds = [itch.add(n, b"B", 1, 50_000, b"S%d" % n, locate=n) for n in range(12, 0, -1)]
    with small_cuts(4):
        log = run(
            itch.stream(*adds, itch.delete(5, locate=5), itch.system()), workers=workers, every=every
        ).log
    assert log[13:] == [f"14,S{n},,cleared,,,,," for n in range(1, 13) if n != 5]


def later_records(text):
    """From such as "F3 F2@6 C5": each record's action and size, and its price if that is not BID's."""
    words = (word.partition("@") for word in text.split())
    return [BID._replace(action=w[0], size=int(w[1:]), price=int(at or 5) * UNIT) for w, _, at in words]


# What follows BID, and the rows that it gives: seq, event, price, volume and left.
FILLS = {
    "F3 C3": "3 traded 5 3 7",
    "F1 F2 C10": "4 traded 5 3 7; 4 cancelled 5 7 0",
    "F5 M8 C8": "3 traded 5 5 8; 4 cancelled 5 8 0",
    "F5 M10 C1": "3 traded 5 5 10; 4 cancelled 5 1 9",
    "F99 M20": "3 traded 5 99 0; 3 rested 5 20 20",
    "F10 M10": "3 traded 5 10 0; 3 rested 5 10 10",
    "F6 F6 M4": "4 traded 5 12 0; 4 rested 5 4 4",
    "F10 M0": "3 traded 5 10 0",
    "F4@6 M6@7": "2 traded 6 4 6; 3 cancelled 5 6 0; 3 rested 7 6 6",
    "F4@6 F9@7 C10": "2 traded 6 4 6; 3 traded 7 9 0",
    "F2 F3@6 C9": "3 traded 6 3 5; 4 traded 5 2 5; 4 cancelled 5 4 1",
    "F3@6 C3 F1@6 C2": "2 traded 6 3 7; 4 traded 6 1 6; 5 cancelled 5 1 5",
    "F10@4 M10": "2 traded 4 10 0; 3 rested 5 10 10",
    "F0@6 F4294967295 C1": "4 cancelled 5 1 9",
}


def short(log):
    rows = (row.split(",") for row in log)
    return "; ".join(f"{r[0]} {r[3]} {r[5].removesuffix('.00')} {r[6]} {r[7]}" for r in rows)


@pytest.mark.parametrize("later", FILLS)
def test_each_mbo_fill_is_logged_once_and_whole(run, spell, later):
    assert short(run(spell(BID, *later_records(later))).log[1:]) == FILLS[later]


@pytest.mark.parametrize("later", FILLS)
def test_mbo_fills_survive_a_cut_by_a_run_with_no_log(run, write, kernel, tmp_path, later):
    first, *rest = later_records(later)
    start = write(as_dbn(BID, first._replace(flags=0)))
    replay(start, save=tmp_path / "books", kernel="python" if kernel == "native" else "native")
    expected = [row for row in FILLS[later].split("; ") if not row.startswith("2 ")]
    assert short(run(as_dbn(*rest), resume=tmp_path / "books").log) == "; ".join(expected)


@pytest.mark.parametrize(("later", "queue"), [("F10 M10", [2, 1]), ("F10@4 M3", [2, 1]), ("F9 M1", [1, 2])])
def test_an_icebergs_next_slice_goes_to_the_back_with_no_log_too(write, spell, parser, kernel, later, queue):
    path = write(spell(BID, BID._replace(id=2), *later_records(later)))
    assert [order.id for order in replay(path, parser=parser, kernel=kernel).books["ESH4"].buy] == queue


def test_a_fill_with_no_price_is_at_the_orders_own(run, spell):
    found = run(spell(BID, BID._replace(action="F", size=3, price=NO_PRICE), *later_records("C3")))
    assert short(found.log[1:]) == "3 traded 5 3 7"


def test_an_undefined_size_is_no_size(run, spell):
    found = run(spell(BID, *later_records("A4294967295 M4294967295 C4294967295 T4294967295 N4294967295")))
    assert [reason.split(",")[0] for _, reason in found.rejects] == ["size is missing"] * 3
    assert (found.books, found.trades) == ({"ESH4": ("1:10@5", "")}, [])


def test_a_fill_of_an_unknown_order_is_not_ignored(run):
    found = run(as_dbn(*later_records("F1 F1@6")))
    assert (found.log, found.report.ignored) == ([], 0)


def test_a_snapshot_clears_its_book_first(run, spell):
    log = run(spell(BID, BID._replace(id=2, flags=SNAPSHOT), Record("R"), Record("R"))).log
    assert log[1:] == ["2,ESH4,,cleared,,,,,", "2,ESH4,2,rested,BUY,5.00,10,10,0", "3,ESH4,,cleared,,,,,"]
