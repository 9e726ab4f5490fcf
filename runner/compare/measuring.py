"""Times the ways of running one input, interleaved so that a noisy moment is shared out among them."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from time import perf_counter
from typing import NamedTuple

from engine import InputError, ReplayError, Report
from engine.options import Options
from engine.running.run import Caller, Replayed
from engine.running.whole_input import replay_input
from engine.sharding.shard import BookForms
from engine.timing.cores import available_cores
from engine.timing.limit import ThreadTimes
from engine.timing.other_programs import CoreUsage
from runner.samples import generated
from runner.text import counted
from runner.views.progress import ProgressBar

BUDGET_SECONDS = 50.0
_FEWEST_REPEATS, _MOST_REPEATS = 3, 9
_SHORT_MESSAGES = 150_000
# A calibration run has at most one in so many of the messages, so it cannot give the answer away.
_SHORT_SHARE = 8


class Way(NamedTuple):
    parser: str
    kernel: str
    backend: str
    workers: int

    @property
    def alone(self) -> "Way":
        """The same parser and kernel in one process, where the backend makes no difference."""
        return Way(self.parser, self.kernel, "process", 0)

    @property
    def distinct(self) -> "Way":
        return self if self.workers else self.alone

    @property
    def family(self) -> "Way":
        """A key that is the same for the ways that differ only in their number of workers."""
        return self._replace(workers=0)

    @property
    def who(self) -> str:
        return counted(self.workers, "worker") if self.workers else "one process"

    @property
    def parts(self) -> str:
        return f"{self.parser} parser, {self.kernel} kernel, {self.backend} backend"

    @property
    def title(self) -> str:
        """The kernel, and whatever else is not the default."""
        backend = f", {self.backend}" * (self.backend != "process")
        if self.parser == "python":
            return ("all python" if self.kernel == "python" else "python parser") + backend
        return f"{self.kernel} kernel{backend}"

    @property
    def is_compiled(self) -> bool:
        return self.parser == self.kernel == "native"

    def options(self) -> str:
        defaults = Way("native", "native", "process", -1)
        chosen = zip(self._fields, self.distinct, defaults, strict=True)
        return " ".join(f"--{name} {value}" for name, value, default in chosen if value != default)


class Run(NamedTuple):
    report: Report
    threads: ThreadTimes


class Measured(NamedTuple):
    runs: dict[Way, list[Run]]
    short_runs: dict[Way, list[Run]]  # for calibration
    book_messages: dict[str, int]
    messages: int
    is_whole: bool
    repeats: int
    cores_taken: float  # by other programs meanwhile, of those that the runs could have used
    basis: Way | None = None  # from which other machines are predicted
    held: Mapping[int, list[Run]] = {}  # that way on just 1 core and 2, where the system allows that
    left_out: Sequence[Way] = ()


def _replay(paths: list[str], way: Way, limit: int | None) -> Replayed:
    options = Options(**way._asdict(), limit=limit)
    return replay_input(paths, options.checked(), Caller(BookForms(is_packed=False)))


def _run(paths: list[str], way: Way, limit: int | None, digest: str = "") -> Run:
    run = _replay(paths, way, limit)
    report = run.result.report
    if digest not in ("", report.digest):
        raise ReplayError(f"the digests differ: {way.options()} gave {report.digest}, not {digest}")
    return Run(report, run.threads)


def _short_run(paths: list[str], way: Way, messages: int) -> Run:
    if way.backend != "dask":
        return _run(paths, way, messages)
    with generated("exercise", 1, 1) as path:  # Dask takes only whole files
        return _run([path], way, None)


@contextmanager
def _held_to(cores: int) -> Iterator[None]:
    """Hold this process to so many cores. Threads and workers that start meanwhile inherit the limit."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:cores])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def _seconds_a_message(paths: list[str], ways: Sequence[Way], bar: ProgressBar) -> dict[Way, float]:
    """Estimate a message's cost in each way that has no workers, and warm up the imports of every way."""
    costs = {}
    for number, way in enumerate(ways):
        bar.update(number, len(ways), "warming up")
        _short_run(paths, way, 1)
        if not way.workers:
            report = _short_run(paths, way, _SHORT_MESSAGES).report
            costs[way] = report.seconds / max(report.messages, 1)
    return costs


def measure(
    paths: list[str],
    asked: Sequence[Way],
    repeats: int | None,
    bar: ProgressBar,
    budget: float,
    optional: Sequence[Way] = (),
) -> Measured:
    """Time each way `repeats` times, or as often as fits `budget` seconds. `optional` ways must fit too.

    Only an input that is too long even for the compiled engine is cut short, to fit about a minute.
    """
    started, limit = perf_counter(), None
    ways = list(dict.fromkeys(each for way in asked for each in (way.alone, way.distinct)))
    costs = _seconds_a_message(paths, ways, bar)
    quickest = min(costs, key=costs.__getitem__)
    may_cut = quickest.is_compiled and not repeats and all(way.backend != "dask" for way in ways)
    if may_cut:
        limit = max(int(BUDGET_SECONDS / 4 / costs[quickest]), _SHORT_MESSAGES)
    first = _replay(paths, quickest, limit)  # fills the cache
    rounds_seconds = first.result.report.seconds * sum(way.is_compiled for way in ways) * _FEWEST_REPEATS
    if may_cut and rounds_seconds > BUDGET_SECONDS:
        limit = max(int(first.result.report.messages * BUDGET_SECONDS / rounds_seconds), _SHORT_MESSAGES)
        first = _replay(paths, quickest, limit)
    expected = first.result.report
    if expected.rejected == expected.messages:
        raise InputError(f"{paths[0]}: it has no valid message to measure with")
    spared = [way for way in ways if way.alone in {each.alone for each in optional}]
    if sum(costs[way.alone] for way in spared) * expected.messages * _FEWEST_REPEATS <= budget / 2:
        spared = []
    ways = [way for way in ways if way not in spared]
    local = (way for way in ways if way.workers and way.alone == quickest and way.backend != "dask")
    basis = max(local, key=lambda way: (way.backend == "process", way.workers), default=None)

    short = max(min(2 * _SHORT_MESSAGES, expected.messages // _SHORT_SHARE), 1)
    runs: dict[Way, list[Run]] = {way: [] for way in ways}
    short_runs: dict[Way, list[Run]] = {way: [] for way in ways}
    can_hold = basis and hasattr(os, "sched_setaffinity") and available_cores() > 1
    held: dict[int, list[Run]] = {1: [], 2: []} if can_hold else {}
    rounds, done, usage = repeats or _MOST_REPEATS, 0, CoreUsage()
    while done < rounds:
        round_started = perf_counter()
        for number, way in enumerate(ways):
            bar.update(done * len(ways) + number, rounds * len(ways), f"round {done + 1}")
            short_runs[way].append(_short_run(paths, way, short))
            runs[way].append(_run(paths, way, limit, expected.digest))
            for cores in held if way == basis else ():
                is_the_same = cores == len(os.sched_getaffinity(0))
                with _held_to(cores):
                    run = runs[way][-1] if is_the_same else _run(paths, way, limit, expected.digest)
                held[cores].append(run)
        done, now = done + 1, perf_counter()
        if not repeats:
            more = int((started + budget - now) / (now - round_started))
            rounds = min(max(done + more, _FEWEST_REPEATS), _MOST_REPEATS)
    books, is_whole = {book.name: book.messages for book in first.books}, expected.messages != limit
    return Measured(
        runs,
        short_runs,
        book_messages=books,
        messages=expected.messages,
        is_whole=is_whole,
        repeats=done,
        cores_taken=usage.cores_taken(),
        basis=basis,
        held=held,
        left_out=spared,
    )
