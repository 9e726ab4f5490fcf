"""What `compare` makes of made-up measurements."""

import io
from types import SimpleNamespace

import pytest

from engine import Lane
from engine.results import Stages
from engine.timing.limit import ThreadTimes
from engine.timing.stopwatch import Times
from runner.compare import plot, speedups
from runner.compare.forecast import Forecast, forecast_of
from runner.compare.measuring import Measured, Run, Way
from runner.compare.verdict import answer, choice, doubts, pays_from
from runner.compare.view import page_of
from runner.views.report import LIMITS

MESSAGES = 8_000_000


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
    reports = {ways[n]: [Run(report(each, **details), None) for each in seconds[n]] for n in ways}
    short = {way: [Run(report(0.2, **details), None)] for way in reports}
    books = {f"book-{n}": MESSAGES // 1000 for n in range(1000)}
    measured = Measured(reports, short, books, MESSAGES, True, len(seconds[0]), cores_taken)
    return speedups.compare("day.xml", [ways[workers] for workers in shown or ways], measured)


def text_of(**comparisons):
    page_of(list(comparisons.values())).print(out := io.StringIO())
    return out.getvalue()


@pytest.mark.parametrize(
    ("seconds", "said", "chosen"),
    [
        ({0: [2, 2], 1: [1.6, 1.6], 2: [1, 1]}, "Workers pay: 2 workers are 2.00 times as fast as", 2),
        ({0: [2, 2], 1: [4, 4]}, "Workers do not pay: at best, 1 worker is 0.50 times as fast as", 0),
        (
            {0: [1.6, 2.4], 2: [1.4, 1.8]},
            "Workers do not clearly pay: at best, 2 workers are within the noise of",
            0,
        ),
        ({0: [2, 2], 1: [1, 1], 2: [0.98, 0.98]}, "Workers pay: 2 workers are 2.04 times as fast as", 1),
    ],
)
def test_the_answer_names_no_winner_inside_the_noise(seconds, said, chosen):
    comparison = compared(seconds)
    assert answer(comparison) == f"{said} one process, and the limit is too few cores."
    assert choice(comparison).way.workers == chosen


def test_the_noise_of_one_process_counts_though_its_row_is_not_asked_for():
    assert "4 workers are within the noise" in answer(compared({0: [1.3, 2.7], 4: [1.4, 1.4]}, shown=[4]))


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


def test_a_row_has_a_bar_the_throughput_and_the_prediction():
    assert text_of(day=compared({0: [2, 2], 2: [0.9, 1.1]})).splitlines()[4:7] == [
        "native kernel              messages/s speed-up predicted  limited by",
        "one process ████████           4.0M ±0%  1.00x            too few cores",
        "2 workers   ████████████████   8.0M ±10% 2.00x     1.82x  too few cores",
    ]


def test_the_widest_figures_fit_80_columns():
    text = text_of(day=compared({0: [0.05, 0.05], 256: [0.04, 1]}, limit=max(LIMITS, key=len)))
    assert max(map(len, text.splitlines())) <= 80


def forecast_for(books, dispatching=0.0, hashing=0.0, unpacking=0.0):
    """One process takes 8 seconds. Two workers on two cores take half of that, and 0.02 to start."""

    def run(seconds, messages, start=0.0):
        def lane(**stages):
            return Times(None, stages, {}, [])

        measured = report(seconds + start)
        measured.messages, measured.stages = messages, measured.stages._replace(start=start)
        readers = [lane(parse=2, unpack=unpacking / 2)] * 2
        return [
            Run(measured, ThreadTimes(lane(route=dispatching, finish=hashing), readers, [lane(match=2)] * 2))
        ]

    alone, two = (Way("native", "native", "process", workers) for workers in (0, 2))
    runs = {alone: run(8, MESSAGES), two: run(4, MESSAGES, 0.02)}
    short = {alone: run(1, MESSAGES // 8), two: run(0.5, MESSAGES // 8, 0.02)}
    loads = {f"book-{n}": MESSAGES // books for n in range(books)}
    return forecast_of(
        Measured(runs, short, loads, MESSAGES, True, 1, 0.0, two, {1: runs[two], 2: runs[two]})
    )


def test_workers_pay_from_where_their_gain_meets_their_start():
    found = forecast_for(1000)
    assert found.pays_from == 0.02 / 4 * MESSAGES
    assert found.check == pytest.approx((8 / 4.02, 8 / 4.02))


@pytest.mark.parametrize(
    ("costs", "speedups", "limits"),
    [
        ({"books": 1000}, (7.6, 13.7), ("too few cores", "too few cores")),
        ({"books": 2}, (4, 4), ("too few books", "too few books")),
        ({"books": 1000, "unpacking": 2}, (3.9, 3.9), ("unpacking", "unpacking")),
        ({"books": 1000, "hashing": 3}, (2, 2.2), ("final books", "final books")),
        ({"books": 1000, "dispatching": 2}, (3.9, 3.9), ("routing and output", "routing and output")),
    ],
)
def test_the_most_that_8_and_16_cores_give_is_set_by_the_stage_that_they_cannot_share(
    costs, speedups, limits
):
    ceilings = forecast_for(**costs).ceilings[:2]
    assert [ceiling.speedup for ceiling in ceilings] == pytest.approx(speedups, abs=0.1)
    assert tuple(ceiling.limit for ceiling in ceilings) == limits


def test_each_panel_of_the_chart_leads_with_what_was_measured():
    chart = plot.draw([compared({0: [2], 2: [1.25]}), compared({0: [2], 2: [1.95]})], "chart.svg").decode()
    assert "2 workers: 1.60 times as fast as one process" in chart
    assert "Nothing clearly beats one process" in chart


def test_too_few_workers_is_not_the_verdict_when_more_gained_nothing():
    comparison = compared({0: [2.0] * 3, 1: [1.0] * 3, 4: [1.1] * 3})
    comparison.rows[1] = comparison.rows[1]._replace(limit="too few workers")
    assert answer(comparison).endswith("as fast as one process, and the limit is too few cores.")


@pytest.mark.parametrize(
    ("seconds", "predicted", "said"),
    [(1.98, MESSAGES // 2, None), (1.98, 2 * MESSAGES, 2 * MESSAGES), (1, 1000, 1000), (1, None, MESSAGES)],
)
def test_the_length_from_which_workers_pay_agrees_with_the_answer(seconds, predicted, said):
    assert pays_from(compared({0: [2] * 3, 2: [seconds] * 3}), Forecast(predicted, [], None)) == said
