import re
from collections import Counter

import pytest

from engine.matching.book import PythonBook
from engine.matching.interface import PLAIN
from engine.values.messages import BUY, LIMIT, SELL
from runner.race import disciplines
from runner.race.verdicts import broken_invariants, judge
from tests.commands import DATA, call, call_json

SAMPLE = DATA / "orders.xml"


def test_in_a_race_locks_keep_books_whole_and_the_safe_disciplines_are_exact():
    for _ in range(30):  # threads may happen not to meet, and such a run proves nothing
        runs = {each["discipline"]: each for each in call_json("race", "--messages", 5000)["runs"]}
        unlocked, locked = runs["shared books, no lock"], runs["a lock per book, one queue"]
        assert len(runs) == 5 and not locked["broken_invariants"]
        for name in ("one lock, taken in stream order", "one owner per book"):
            assert (runs[name]["broken_invariants"], runs[name]["books_differing"]) == ({}, 0)
        if unlocked["broken_invariants"] and locked["books_differing"]:
            return
    pytest.fail("the threads never raced")


def test_race_says_when_it_shortens_the_switch_interval():
    assert "shortened" in call("race", SAMPLE)[0]
    assert "shortened" not in call("race", SAMPLE, "--switch-interval", 0.005)[0]


def test_two_swapped_messages_break_no_invariant_but_change_a_trade(write):
    messages = disciplines.load([write("0,1,1,5,10\n0,2,1,5,10\n0,3,0,5,10\n1,1\n")], 4)
    swapped = [messages[1], messages[0], *messages[2:]]
    verdict = judge(
        messages, *(disciplines.run(disciplines.sequential, m, 1, 0.005) for m in (messages, swapped))
    )
    assert verdict[1:4] == ({}, 1, 1)
    assert re.search("should be .*from order 1 .*but was .*from order 2", verdict.first_difference)


def test_the_judge_sees_a_damaged_book():
    book = PythonBook()
    book.enter(1, LIMIT, SELL, 10, 5)
    book.place(2, BUY, 11, 5, PLAIN)
    book.live[1].volume = 6
    del book.live[2]
    assert set(broken_invariants(book, Counter({1: 5, 2: 5}))) == {
        "crossed books",
        "levels with a wrong total",
        "orders lost from their queue or index",
        "orders that traded more than they had",
    }
