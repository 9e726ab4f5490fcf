"""Times the ways of running one input, interleaved so that a noisy moment is shared out among them."""

from collections.abc import Sequence
from time import perf_counter
from typing import NamedTuple

from engine import InputError, ReplayError, Report, Result, replay
from runner.views.progress import ProgressBar

BUDGET_SECONDS = 50.0
_FEWEST_REPEATS, _MOST_REPEATS = 2, 7
_SHORT_MESSAGES = 150_000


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

    def options(self) -> str:
        defaults = Way("native", "native", "process", -1)
        chosen = zip(self._fields, self.distinct, defaults, strict=True)
        return " ".join(f"--{name} {value}" for name, value, default in chosen if value != default)


class Measured(NamedTuple):
    reports: dict[Way, list[Report]]
    short_reports: dict[Way, list[Report]]  # of a few batches, to show what starting and stopping cost
    book_messages: dict[str, int]
    messages: int
    is_whole: bool
    repeats: int


def _run(paths: list[str], way: Way, limit: int | None) -> Result:
    limit = None if way.backend == "dask" else limit
    return replay(
        paths, parser=way.parser, kernel=way.kernel, backend=way.backend, workers=way.workers, limit=limit
    )


def measure(paths: list[str], asked: Sequence[Way], repeats: int | None, bar: ProgressBar) -> Measured:
    """With no `repeats`, do what fits the budget: fewer repeats first, and then only the input's start."""
    started = perf_counter()
    ways = list(dict.fromkeys(each for way in asked for each in (way.alone, way.distinct)))
    short_reports = {}
    for number, way in enumerate(ways):
        bar.update(number, len(ways), "warming up")
        runs = [1, *[_SHORT_MESSAGES] * (1 if way.backend == "dask" else 3)]  # the first pays for imports
        short_reports[way] = [_run(paths, way, messages).report for messages in runs][1:]
    limit = (
        None if repeats or any(way.backend == "dask" for way in ways) else _affordable_messages(short_reports)
    )
    first = _run(
        paths, min(ways, key=lambda way: (way.workers, way.parser, way.kernel)), limit
    )  # fills the cache
    if first.report.rejected == first.report.messages:
        raise InputError(f"{paths[0]}: it has no valid message to measure with")

    reports: dict[Way, list[Report]] = {way: [] for way in ways}
    rounds, done = repeats or _MOST_REPEATS, 0
    while done < rounds:
        round_started = perf_counter()
        for number, way in enumerate(ways):
            bar.update(
                done * len(ways) + number, rounds * len(ways), f"round {done + 1}, {way.workers} workers"
            )
            reports[way].append(report := _run(paths, way, limit).report)
            if report.digest != first.report.digest:
                raise ReplayError(
                    f"the digests differ: {way.options()} gave {report.digest}, not {first.report.digest}"
                )
        done, now = done + 1, perf_counter()
        if not repeats:
            affordable = done + int((started + BUDGET_SECONDS - now) / (now - round_started))
            rounds = min(max(affordable, _FEWEST_REPEATS), _MOST_REPEATS)
    books = {name: book.messages for name, book in first.books.items()}
    return Measured(
        reports, short_reports, books, first.report.messages, first.report.messages != limit, done
    )


def _affordable_messages(short_reports: dict[Way, list[Report]]) -> int:
    """How many messages leave time for the fewest repeats of every way."""
    seconds_per_message = sum(
        min(report.seconds / max(report.messages, 1) for report in reports)
        for reports in short_reports.values()
    )
    return max(int(BUDGET_SECONDS / _FEWEST_REPEATS / seconds_per_message), _SHORT_MESSAGES)
