"""On made-up clocks."""

import pytest

from engine import Lane
from engine.timing import stopwatch
from engine.timing.stopwatch import Stopwatch, by_lane


@pytest.fixture
def spend(monkeypatch):
    now = {"clock": 0.0, "processor": 0.0, "queued": 0.0}
    monkeypatch.setattr(stopwatch, "perf_counter", lambda: now["clock"])
    monkeypatch.setattr(stopwatch, "thread_time", lambda: now["processor"])
    monkeypatch.setattr(Stopwatch, "_time_queued", lambda _: now["queued"])

    def life(name):
        watch = Stopwatch(name, stopwatch.PARSE, keeps_spans=True)
        for activity, working, ready, asleep in [
            (stopwatch.PARSE, 4, 2, 1),
            (stopwatch.AWAIT_INPUT, 0, 1, 8),
            (stopwatch.AWAIT_ROOM, 1, 0, 16),
        ]:
            watch.turn(activity)
            now["processor"] += working
            now["queued"] += ready
            now["clock"] += working + ready + asleep
        return watch.stop()

    return life


def test_each_second_goes_to_work_or_to_one_kind_of_waiting(spend, monkeypatch):
    real_open = stopwatch.os.open
    monkeypatch.setattr(stopwatch.os, "open", lambda _, flags: real_open(__file__, flags))
    times = spend("a")
    assert times.lane == Lane("a", working=5, waiting=8, held=16, ready=3, blocked=1)
    assert (times.stages, times.busy) == ({"parse": 4, "route": 1}, {"parse": 7, "route": 2})
    assert [(span.start, span.seconds) for span in times.spans] == [(0, 7), (7, 9), (16, 17)]


def test_where_the_system_does_not_tell_a_thread_with_work_is_taken_to_be_ready(spend, monkeypatch):
    real_open = stopwatch.os.open
    monkeypatch.setattr(stopwatch.os, "open", lambda _, flags: real_open(f"{__file__}.missing", flags))
    assert spend("a").lane == Lane("a", working=5, waiting=9, held=16, ready=3, blocked=0)


def test_threads_of_one_name_are_one_lane(spend):
    twice, once = by_lane(map(spend, "aba"))
    assert twice.lane == ("a", *(2 * seconds for seconds in once.lane[1:]))
    assert (twice.stages, len(twice.spans)) == ({"parse": 8, "route": 2}, 6)
