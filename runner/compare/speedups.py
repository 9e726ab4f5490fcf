"""Sets each measured speed-up beside the one that the model predicts."""

from collections.abc import Sequence
from functools import cache
from statistics import median
from typing import NamedTuple

from engine.results import Report, Stages
from engine.sharding.routing import owner
from engine.timing.cores import available_cores
from engine.timing.model import Prediction, Setup, is_mostly_scanned, predict, scan_threads
from runner.compare.timing import Measured, Way

_owner = cache(owner)  # asked again for every prediction


class Row(NamedTuple):
    way: Way
    seconds: float  # the median
    spread: float  # half the range of the repeats, as a share of the median
    messages_per_second: float
    speedup: float
    predicted_speedup: float
    limit: str
    digest: str


class Comparison(NamedTuple):
    name: str
    measured: Measured
    rows: list[Row]
    cores: int


def compare(name: str, ways: Sequence[Way], measured: Measured) -> Comparison:
    cores, rows = available_cores(), []
    for way in ways:
        reports = measured.reports[way.distinct]
        times = [report.seconds for report in reports]
        seconds = median(times)
        alone = median(report.seconds for report in measured.reports[way.alone])
        speedup, limit = predicted_speedup(measured, way, cores)
        spread = (max(times) - min(times)) / 2 / seconds
        rows.append(
            Row(
                way,
                seconds,
                spread,
                measured.messages / seconds,
                alone / seconds,
                speedup,
                limit,
                reports[0].digest,
            )
        )
    return Comparison(name, measured, rows, cores)


def predicted_speedup(measured: Measured, way: Way, cores: int) -> tuple[float, str]:
    """For any number of workers and cores. With workers, only short runs are timed by the clock."""
    prediction = _prediction(measured, way.distinct, cores)
    return _prediction(measured, way.alone, cores).seconds / prediction.seconds, prediction.limit


def _prediction(measured: Measured, way: Way, cores: int) -> Prediction:
    # The same work costs more processor time with workers, whose buffers and caches are colder.
    peers = (w for w in measured.reports if w[:3] == way[:3] and bool(w.workers) == bool(way.workers))
    like = min(peers, key=lambda other: abs(other.workers - way.workers))
    reports = measured.reports[like]
    stages = Stages(*map(median, zip(*(report.stages for report in reports), strict=True)))
    # What one process spends outside the stages, such as ordering the final books, every way spends.
    start = _unexplained(measured, way.alone, measured.reports[way.alone])
    if way.workers:
        with_workers, alone = (
            _unexplained(measured, w, measured.short_reports[w]) for w in (like, way.alone)
        )
        start += max(with_workers - alone, 0.0) * way.workers / like.workers
    return _modelled(measured, way, cores, stages._replace(start=start))


def _unexplained(measured: Measured, way: Way, reports: Sequence[Report]) -> float:
    """The time that the stages do not account for: starting, filling the pipeline, and stopping."""
    cores = available_cores()
    gaps = (
        r.seconds - _modelled(measured, way, cores, r.stages._replace(start=0.0)).seconds for r in reports
    )
    return max(median(gaps), 0.0)


def _modelled(measured: Measured, way: Way, cores: int, stages: Stages) -> Prediction:
    loads = [0] * max(way.workers, 1)
    for name, messages in measured.book_messages.items():
        loads[_owner(name.encode(), len(loads))] += messages
    alone = measured.reports[way.alone][0]
    is_scanned = is_mostly_scanned(alone.scanned, alone.messages)
    parsers = 1 if way.backend == "dask" else scan_threads(way.workers, cores)
    setup = Setup(way.backend, way.workers, is_scanned, way.kernel == "native", cores, parsers)
    return predict(stages, setup, loads, list(measured.book_messages.values()))
