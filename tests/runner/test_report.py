"""The run report, on a terminal of 80 by 24."""

import re

import pytest

from engine import Lane, replay
from engine.results import Stages, WorkerLoad
from runner.views.report import LIMITS, print_report
from tests.commands import DATA, call

SAMPLE = DATA / "orders.xml"


@pytest.fixture
def printed(capsys):
    def lines(names, **changes):
        workers = sum(name.startswith("worker") for name in names)
        report = replay(SAMPLE).report._replace(
            messages=4_000_000_000,
            trades=1_000_000_000,
            seconds=200.0,
            workers=workers,
            stages=Stages(*[123.456] * 7),
            loads=[WorkerLoad(1_000_000, 1_000_000_000 + n, 1.0) for n in range(max(workers, 1))],
            lanes=[Lane(name, 200.0, 100.0, 50.0, 20.0, 0.0) for name in names],
        )
        print_report(report._replace(**changes))
        return capsys.readouterr().err.splitlines()

    return lines


def test_with_4_workers_it_fits_and_ends_on_its_headline():
    lines = call(SAMPLE, "--workers", 4)[1].splitlines()
    assert len(lines) <= 20 and max(map(len, lines)) <= 80
    assert "  1 of 4 workers sat idle: there are fewer books than workers." in lines
    assert re.fullmatch(r"Replayed 1,000 messages in \d+\.\d{3} s: [\d,]+ messages a second", lines[-1])
    assert call(SAMPLE, "--quiet")[1] == ""


@pytest.mark.parametrize("limit", LIMITS)
def test_it_still_fits_with_huge_figures_and_every_remark(printed, limit):
    names = ["dispatcher", *(f"reader {n}" for n in range(8)), *(f"worker {n}" for n in range(4))]
    lines = printed(names, limit=limit, recoveries=2, scanned=0)
    assert len(lines) <= 20 and max(map(len, lines)) <= 80
    assert lines[-2] == f"Limited by   {limit}: {LIMITS[limit]}"
    assert lines[-3].split() == "worker 3 1,000,000 1,000,000,003 100% 50% 25% 10% 0%".split()  # noqa: SIM905
    assert lines[-1] == "Replayed 4,000,000,000 messages in 200.000 s: 20,000,000 messages a second"


def test_no_workers_is_spelt_as_one_process(printed):
    lines = printed(["dispatcher"])
    assert lines[-3].split()[:4] == ["one", "process", "1,000,000", "1,000,000,000"]
    assert "native kernel, one process" in lines[3] and not re.search("worker|dispatcher", "".join(lines))


def test_of_many_workers_the_busiest_are_shown(printed):
    lines = printed(["dispatcher", *(f"worker {n}" for n in range(256))])
    assert [int(line.split()[1]) for line in lines if line.startswith("  worker")] == list(range(240, 256))
    assert "  and 240 less busy; --json lists them all" in lines


def test_books_that_hash_to_one_worker_are_not_called_too_few(write):
    path = write("book,side,price,volume\n" + "".join(f"{name},B,1,1\n" for name in ("AAPL", "MSFT", "AMZN")))
    report = call(path, "--workers", 4)[1]
    assert "3 of 4 workers sat idle: no book's name hashed to them." in report
