"""compare and race."""

import re
from collections import Counter

import pytest

from engine import ReplayError, replay
from engine.core.messages import BUY, LIMIT, SELL
from engine.matching.book import PythonBook
from engine.matching.interface import PLAIN
from runner.compare import measuring
from runner.generate.files import spelt_flow
from runner.race import disciplines
from runner.race.verdicts import broken_invariants, judge
from runner.views.progress import ProgressBar
from tests.commands import DATA, run, run_json

SAMPLE = DATA / "orders.xml"


def test_compare_runs_each_way_and_draws_it(tmp_path):
    options = (
        "--workers",
        "0,2",
        "--backend",
        "process,thread",
        "--repeats",
        1,
        "--plot",
        tmp_path / "plot.svg",
    )
    runs = run_json("compare", SAMPLE, *options)["runs"]
    assert len({(each["kernel"], each["backend"], each["workers"]) for each in runs}) == 8
    assert {each["digest"] for each in runs} == {replay(SAMPLE).report.digest}
    assert {(each["speedup"], each["predicted_speedup"]) for each in runs if not each["workers"]} == {(1, 1)}
    assert "predicted" in (tmp_path / "plot.svg").read_text()


def test_compare_fits_80_columns_and_ends_with_advice():
    lines = run("compare", SAMPLE)[0].splitlines()
    assert max(map(len, lines)) <= 80 and re.match(r"Use +--", lines[-1])


def test_compare_fails_when_digests_differ(monkeypatch):
    monkeypatch.setattr("engine.matching.kernel.hash_trade", lambda *trade: 0)
    ways = [measuring.Way("native", kernel, "process", 0) for kernel in ("native", "python")]
    with pytest.raises(ReplayError, match="digests differ: --kernel python"):
        measuring.measure([str(SAMPLE)], ways, 1, ProgressBar("", wanted=False), 50)


def test_compare_takes_the_start_of_an_input_that_is_too_long(write):
    path, way = write(b"".join(spelt_flow("csv", 160_000))), measuring.Way("native", "native", "process", 0)
    measured = measuring.measure([path], [way], None, ProgressBar("", wanted=False), 0)
    assert (measured.messages, measured.is_whole, measured.repeats) == (150_000, False, 2)


def test_in_a_race_locks_keep_books_whole_and_the_safe_disciplines_are_exact():
    runs = {each["discipline"]: each for each in run_json("race", "--messages", 20_000)["runs"]}
    assert len(runs) == 5 and not runs["a lock per book, one queue"]["broken_invariants"]
    for name in ("one lock, taken in stream order", "one owner per book"):
        assert (runs[name]["broken_invariants"], runs[name]["books_differing"]) == ({}, 0)


def test_race_says_when_it_shortens_the_switch_interval():
    assert "shortened" in run("race", SAMPLE)[0]
    assert "shortened" not in run("race", SAMPLE, "--switch-interval", 0.005)[0]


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
