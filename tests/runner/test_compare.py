"""`compare` on real runs."""

import os
import re

import pytest

from engine import ReplayError, replay
from runner.compare import measuring
from runner.generate.files import flow_file
from runner.views.progress import ProgressBar
from tests.commands import DATA, call, call_json

SAMPLE = DATA / "orders.xml"
NO_BAR = ProgressBar("", wanted=False)


def test_it_runs_each_way_and_draws_it(tmp_path):
    ways = "--workers", "0,2", "--backend", "process,thread", "--kernel", "native,python"
    runs = call_json("compare", SAMPLE, *ways, "--repeats", 1, "--plot", tmp_path / "plot.svg")["runs"]
    assert len({(each["kernel"], each["backend"], each["workers"]) for each in runs}) == 8
    assert {each["digest"] for each in runs} == {replay(SAMPLE).report.digest}
    assert {(each["speedup"], each["predicted_speedup"]) for each in runs if not each["workers"]} == {(1, 1)}
    assert all(0 < each["latency"] < each["seconds"] for each in runs)
    assert "Measured speed-ups" in (tmp_path / "plot.svg").read_text()


@pytest.mark.parametrize("name", ["orders.itch", "orders.dbn", "orders.lines"])
def test_it_takes_any_format_and_gives_its_answer_first(name):
    lines = call("compare", DATA / name, "--workers", "0,2", "--repeats", 1)[0].splitlines()
    assert lines[0].startswith("Answer       Workers ") and re.match(r"Use +--", lines[-3])
    assert max(map(len, lines)) <= 80 and replay(DATA / name).report.digest[:12] in "".join(lines)


def test_with_no_file_it_generates_each_shape(monkeypatch):
    monkeypatch.setattr("runner.compare.GENERATED_MESSAGES", 2000)
    options = "--workers", "0,1", "--repeats", 1, "--kernel", "native,python"
    shapes = call_json("compare", *options)["shapes"]
    assert [(name, each["messages"]) for name, each in shapes.items()] == [
        ("exercise", 2000),
        ("touch", 2000),
        ("market", 2000),
    ]
    assert len({each["runs"][0]["digest"] for each in shapes.values()}) == 3
    assert [len(each["runs"]) for each in shapes.values()] == [4, 4, 4]
    assert "a generated touch flow" in call("compare", *options, "--shape", "touch")[0]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-"], "needs a regular file"),
        ([SAMPLE, "--shape", "touch"], "give no file with it"),
        ([SAMPLE, "--plot", "chart.gif"], "ends in svg, png, pdf"),
    ],
)
def test_wrong_usage_is_found_before_anything_is_measured(arguments, words):
    assert words in call("compare", *arguments, status=2)[1]


def test_it_fails_when_digests_differ(monkeypatch):
    monkeypatch.setattr("engine.matching.kernel.hash_trade", lambda *trade: 0)
    ways = [measuring.Way("native", kernel, "process", 0) for kernel in ("native", "python")]
    with pytest.raises(ReplayError, match=r"digests differ: (--kernel python )?--workers 0 gave"):
        measuring.measure([str(SAMPLE)], ways, 1, NO_BAR, 50)


def test_it_takes_the_start_of_a_long_input_and_calibrates_on_an_eighth_of_that(write, monkeypatch):
    monkeypatch.setattr(measuring, "_SHORT_MESSAGES", 4000)
    monkeypatch.setattr(measuring, "BUDGET_SECONDS", 1e-9)
    path, way = write(b"".join(flow_file("csv", 5000))), measuring.Way("native", "native", "thread", 2)
    measured = measuring.measure([path], [way], None, NO_BAR, 0)
    assert (measured.messages, measured.is_whole, measured.repeats) == (4000, False, 3)
    assert [run.report.messages for run in measured.short_runs[way]] == [500] * 3


@pytest.mark.parametrize("is_asked_for", [False, True])
def test_the_python_kernel_is_left_out_or_gets_the_whole_input(write, monkeypatch, is_asked_for):
    monkeypatch.setattr(measuring, "_SHORT_MESSAGES", 1000)
    monkeypatch.setattr(measuring, "BUDGET_SECONDS", 1e9)
    monkeypatch.setattr("runner.compare.BUDGET_SECONDS", 0)
    arguments = write(b"".join(flow_file("csv", 3000))), "--workers", "0"
    arguments += ("--kernel", "native,python") * is_asked_for
    found = call_json("compare", *arguments)
    assert (found["messages"], found["whole_input"], len(found["runs"])) == (3000, True, 1 + is_asked_for)
    assert ("--kernel native,python adds it" in call("compare", *arguments)[0]) != is_asked_for


def test_it_predicts_for_more_cores_within_one_screen(write, monkeypatch):
    monkeypatch.setattr("runner.compare.forecast.FEWEST_MESSAGES", 100)
    path, allowed = write(b"".join(flow_file("csv", 3000)), "a long name " * 9), os.sched_getaffinity(0)
    arguments = "compare", path, "--repeats", 1, "--kernel", "native,python"
    lines = call(*arguments)[0].splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 80 and sum("█" in line for line in lines) == 8
    predicted = call_json(*arguments)["predicted"]
    assert [ceiling["cores"] for ceiling in predicted["ceilings"]] == [8, 16, 64]
    assert bool(predicted["check"]) == (measuring.available_cores() > 1)
    assert os.sched_getaffinity(0) == allowed
