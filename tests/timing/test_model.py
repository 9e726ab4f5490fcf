import pytest

from engine.options import Options
from engine.results import Stages
from engine.timing.model import Setup, predict
from engine.timing.sizing import default_workers

STAGES = Stages(start=0.0, parse=1.0, route=0.0, match=8.0, gather=0.0)
SETUP = Setup("process", native_parser=True, native_kernel=False, cores=8, parsers=8)
EVEN = [25] * 4, [1] * 100


@pytest.mark.parametrize(
    ("stages", "setup", "loads", "expected"),
    [
        ({}, {}, EVEN, (2, "too few workers")),
        ({}, {"cores": 2}, EVEN, (4.5, "too few cores")),
        ({}, {"backend": "thread"}, EVEN, (8, "the GIL")),
        ({}, {"backend": "thread", "native_kernel": True}, EVEN, (2, "too few workers")),
        ({}, {}, ([50, 50, 0, 0], [50, 50]), (4, "too few books")),
        ({}, {}, ([75, 9, 8, 8], [70] + [1] * 30), (6, "one hot book")),
        ({"parse": 5.0}, {"native_parser": False}, EVEN, (5, "parsing")),
        ({"unpack": 3.0}, {}, EVEN, (3, "unpacking")),
        ({"start": 3.0, "finish": 4.0}, {}, EVEN, (6, "too few workers")),
    ],
)
def test_the_tightest_bound_sets_the_time_and_names_the_limit(stages, setup, loads, expected):
    assert predict(STAGES._replace(**stages), SETUP._replace(**setup), *loads) == expected


@pytest.mark.parametrize(
    ("megabytes", "kernel", "cores", "has_workers"),
    [(1, "native", 8, False), (400, "native", 1, False), (400, "native", 2, True), (20, "python", 2, True)],
)
def test_workers_start_by_default_only_where_they_pay(megabytes, kernel, cores, has_workers):
    assert bool(default_workers(Options(kernel=kernel), megabytes << 20, cores)) == has_workers
