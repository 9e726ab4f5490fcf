"""What `compare` makes of made-up measurements."""

import io
from types import SimpleNamespace

import pytest

from engine import Lane
from engine.results import Stages
from runner.compare import plot, speedups
from runner.compare.measuring import Measured, Way
from runner.compare.verdict import answer, choice, doubts
from runner.compare.view import page_of
from runner.views.report import LIMITS

MESSAGES = 8_000_000
WHY = "the limit is too few cores: work stands ready, and no core is free for it."


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(speedups, "available_cores", lambda: 2)


def report(seconds, limit="too few cores", working=1.0):
    """Half of the work is parsing, and half is matching."""
    work = seconds * working
    return SimpleNamespace(
        seconds=seconds,
        stages=Stages(start=0, parse=work / 2, route=0, match=work / 2, gather=0),
        lanes=[Lane("dispatcher", work, 0, 0, seconds - work, 0)],
        messages=MESSAGES,
        scanned=MESSAGES,
        batches=160,
        latency=0.0123,
        limit=limit,
        digest="0123456789abcdef",
    )


def compared(seconds, cores_taken=0.0, shown=None, **details):
    """`seconds` has the repeats' times for each number of workers. Every calibration run takes 0.2."""
    ways = {workers: Way("native", "native", "process", workers) for workers in seconds}
    reports = {ways[workers]: [report(each, **details) for each in seconds[workers]] for workers in ways}
    short = {way: [report(0.2, **details)] for way in reports}
    books = {f"book-{n}": MESSAGES // 1000 for n in range(1000)}
    measured = Measured(reports, short, books, MESSAGES, True, len(seconds[0]), cores_taken)
    return speedups.compare("day.xml", [ways[workers] for workers in shown or ways], measured)


def text_of(**comparisons):
    page_of(comparisons).print(out := io.StringIO())
    return out.getvalue()


@pytest.mark.parametrize(
    ("seconds", "said", "chosen"),
    [
        (
            {0: [2, 2], 1: [1.6, 1.6], 2: [1, 1], 4: [1.25, 1.25]},
            "1 worker is 1.25 times as fast; 2 workers are 2.00 times as fast. With 2 workers",
            2,
        ),
        (
            {0: [2, 2], 1: [2, 2], 4: [4, 4]},
            "1 worker is no different, within the noise; 4 workers are slower, at 0.50 times as fast. "
            "With 4 workers",
            0,
        ),
        (
            {0: [1.6, 2.4], 1: [1.6, 2], 2: [1.4, 1.8]},
            "1 worker and 2 workers are no different, within the noise. With 2 workers",
            0,
        ),
        (
            {0: [2, 2], 1: [1, 1], 2: [0.98, 0.98]},
            "1 worker is 2.00 times as fast; 2 workers are 2.04 times as fast; the noise hides which of "
            "those two is better. With 2 workers",
            1,
        ),
    ],
)
def test_the_answer_names_no_winner_inside_the_noise(seconds, said, chosen):
    comparison = compared(seconds)
    assert answer(comparison) == f"One process replays 4.0 million messages a second; {said} {WHY}"
    assert choice(comparison).way.workers == chosen


def test_the_noise_of_one_process_counts_though_its_row_is_not_asked_for():
    said = answer(compared({0: [1.3, 2.7], 4: [1.4, 1.4]}, shown=[4]))
    assert said.startswith("One process replays 4.0 million messages a second; 4 workers are no different")


@pytest.mark.parametrize(
    ("seconds", "cores_taken", "warnings"),
    [
        ([2, 2.1], 0.1, []),
        ([2, 2.1], 0.9, ["other programs were using the processor (0.9 of 2 cores)"]),
        ([1, 4], 0.0, ["the same run varied by ±60%"]),
        ([2], 0.0, ["one run of each way cannot show the noise"]),
    ],
)
def test_doubtful_figures_are_called_so(seconds, cores_taken, warnings):
    comparison = compared({0: seconds}, cores_taken)
    assert all(map(str.startswith, doubts([comparison]), warnings))
    assert text_of(day=comparison).count("\nWarning ") == len(warnings)


def test_a_prediction_does_not_see_the_run_that_it_predicts():
    quick, slow = (compared({0: [2], 2: [seconds]}).rows[1] for seconds in (1.0, 5.0))
    # The calibration's 0.2 seconds, and the other 1.8 on two cores.
    assert quick.predicted_speedup == slow.predicted_speedup == pytest.approx(2 / 1.1)
    assert (quick.prediction_error, slow.prediction_error) == pytest.approx((-0.091, 3.545), abs=0.001)


def test_time_lost_to_other_programs_is_not_predicted_as_a_gain():
    assert compared({0: [2], 2: [1]}, working=0.25).rows[1].predicted_speedup == pytest.approx(2 / 1.1)


def test_a_row_has_the_throughput_the_error_and_the_wait():
    assert text_of(day=compared({0: [2, 2], 2: [0.9, 1.1]})).splitlines()[7:11] == [
        "native parser, native kernel, process backend",
        "             messages/s     speed-up predicted error    wait  limited by",
        "one process   4,000,000 ±0%    1.00x                   12 ms  too few cores",
        "2 workers     8,000,000 ±10%   2.00x     1.82x   -9%   12 ms  too few cores",
    ]


def test_the_widest_figures_fit_80_columns():
    text = text_of(day=compared({0: [0.05, 0.05], 256: [0.04, 1]}, limit=max(LIMITS, key=len)))
    assert max(map(len, text.splitlines())) == 80


def test_with_several_shapes_every_answer_comes_before_any_table():
    text = text_of(touch=compared({0: [2, 2], 2: [1, 1]}), market=compared({0: [1, 1], 2: [2, 2]}))
    assert text.index("touch: One process") < text.index("market: One process") < text.index("Input")
    assert text.splitlines()[-2:] == [
        "Use          touch: --workers 2: 8.0 million messages a second",
        "             market: --workers 0: 8.0 million messages a second",
    ]


def test_each_panel_of_the_chart_leads_with_what_was_measured():
    chart = plot.draw([compared({0: [2], 2: [1.25]}), compared({0: [2], 2: [1.95]})], "chart.svg").decode()
    assert "2 workers: 1.60 times as fast as one process" in chart
    assert "Nothing clearly beats one process" in chart
