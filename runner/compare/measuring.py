"""Times the ways of running one input, interleaved so that a noisy moment is shared out among them."""

from collections.abc import Sequence
from time import perf_counter
from typing import NamedTuple

from engine import InputError, ReplayError, Report
from engine.core.options import Options
from engine.sharding.run import Replayed, replayed
from engine.sharding.shard import BookForms
from engine.timing.other_programs import Census
from runner.samples import generated
from runner.text import counted
from runner.views.progress import ProgressBar

BUDGET_SECONDS = 50.0
_FEWEST_REPEATS, _MOST_REPEATS = 2, 7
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
        """The same for the ways that differ only in their number of workers."""
        return self._replace(workers=0)

    @property
    def who(self) -> str:
        return counted(self.workers, "worker") if self.workers else "one process"

    @property
    def parts(self) -> str:
        return f"{self.parser} parser, {self.kernel} kernel, {self.backend} backend"

    def options(self) -> str:
        defaults = Way("native", "native", "process", -1)
        chosen = zip(self._fields, self.distinct, defaults, strict=True)
        return " ".join(f"--{name} {value}" for name, value, default in chosen if value != default)


class Measured(NamedTuple):
    reports: dict[Way, list[Report]]
    short_reports: dict[Way, list[Report]]  # of the calibration runs
    book_messages: dict[str, int]
    messages: int
    is_whole: bool
    repeats: int
    cores_taken: float  # by other programs meanwhile, of those that the runs could have used


def _run(paths: list[str], way: Way, limit: int | None) -> Replayed:
    options = Options(
        parser=way.parser, kernel=way.kernel, backend=way.backend, workers=way.workers, limit=limit
    )
    with replayed(paths, options, BookForms(is_packed=False)) as run:
        return run


def _short_run(paths: list[str], way: Way, messages: int) -> Report:
    if way.backend != "dask":
        return _run(paths, way, messages).result.report
    with generated("exercise", 1, 1) as path:  # Dask takes only whole files
        return _run([path], way, None).result.report


def measure(
    paths: list[str], asked: Sequence[Way], repeats: int | None, bar: ProgressBar, budget: float
) -> Measured:
    """With no `repeats`, fit `budget` seconds: by fewer repeats first, and then by only the input's start."""
    started = perf_counter()
    ways = list(dict.fromkeys(each for way in asked for each in (way.alone, way.distinct)))
    seconds_a_message = {}
    for number, way in enumerate(ways):
        bar.update(number, len(ways), "warming up")
        _short_run(paths, way, 1)  # pays for the imports
        if not way.workers:
            report = _short_run(paths, way, _SHORT_MESSAGES)
            seconds_a_message[way] = report.seconds / max(report.messages, 1)
    affordable = int(budget / _FEWEST_REPEATS / sum(seconds_a_message[way.alone] for way in ways))
    limit = (
        None if repeats or any(way.backend == "dask" for way in ways) else max(affordable, _SHORT_MESSAGES)
    )
    first = _run(paths, min(seconds_a_message, key=seconds_a_message.__getitem__), limit)  # fills the cache
    expected = first.result.report
    if expected.rejected == expected.messages:
        raise InputError(f"{paths[0]}: it has no valid message to measure with")

    short = max(min(2 * _SHORT_MESSAGES, expected.messages // _SHORT_SHARE), 1)
    reports: dict[Way, list[Report]] = {way: [] for way in ways}
    short_reports: dict[Way, list[Report]] = {way: [] for way in ways}
    rounds, done, census = repeats or _MOST_REPEATS, 0, Census()
    while done < rounds:
        round_started = perf_counter()
        for number, way in enumerate(ways):
            bar.update(done * len(ways) + number, rounds * len(ways), f"round {done + 1}")
            short_reports[way].append(_short_run(paths, way, short))
            reports[way].append(report := _run(paths, way, limit).result.report)
            if report.digest != expected.digest:
                raise ReplayError(
                    f"the digests differ: {way.options()} gave {report.digest}, not {expected.digest}"
                )
        done, now = done + 1, perf_counter()
        if not repeats:
            more = int((started + budget - now) / (now - round_started))
            rounds = min(max(done + more, _FEWEST_REPEATS), _MOST_REPEATS)
    books = {book.name: book.messages for book in first.books}
    is_whole = expected.messages != limit
    return Measured(reports, short_reports, books, expected.messages, is_whole, done, census.cores_taken())
