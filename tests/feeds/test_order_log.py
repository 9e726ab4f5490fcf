"""What the order log says of a feed's orders."""

import pytest

from engine import replay
from tests.feeds import itch_messages as itch
from tests.feeds.mbo_records import SNAPSHOT, UNIT, Record, as_dbn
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


@pytest.mark.parametrize(
    ("later", "rows"),
    [
        ([("F", 3), ("C", 3)], ["traded,BUY,5.00,3,7,"]),
        ([("F", 1), ("F", 2), ("C", 10)], ["traded,BUY,5.00,3,7,", "cancelled,BUY,5.00,7,0,"]),
        ([("F", 5), ("M", 8), ("C", 8)], ["traded,BUY,5.00,2,8,", "cancelled,BUY,5.00,8,0,"]),
        ([("F", 5), ("M", 10), ("C", 1)], ["cancelled,BUY,5.00,1,9,"]),
        ([("F", 99), ("M", 20)], ["traded,BUY,5.00,10,0,", "rested,BUY,5.00,20,20,0"]),
    ],
)
def test_what_mbo_marks_as_filled_has_traded_when_it_leaves(run, spell, later, rows):
    log = run(spell(BID, *(BID._replace(action=action, size=size) for action, size in later))).log
    assert [row.split(",", 3)[3] for row in log[1:]] == rows


def test_a_fill_of_an_unknown_order_is_not_ignored(run):
    found = run(as_dbn(BID._replace(action="F")))
    assert (found.log, found.report.ignored) == ([], 0)


def test_a_mark_is_saved_by_a_run_with_no_log(run, write, kernel, tmp_path):
    replay(write(as_dbn(BID, BID._replace(action="F", size=4))), save=tmp_path / "books", kernel=kernel)
    log = run(as_dbn(BID._replace(action="C", size=4)), resume=tmp_path / "books").log
    assert log == ["3,ESH4,1,traded,BUY,5.00,4,6,"]


def test_a_snapshot_clears_its_book_first(run, spell):
    log = run(spell(BID, BID._replace(id=2, flags=SNAPSHOT), Record("R"), Record("R"))).log
    assert log[1:] == ["2,ESH4,,cleared,,,,,", "2,ESH4,2,rested,BUY,5.00,10,10,0", "3,ESH4,,cleared,,,,,"]
