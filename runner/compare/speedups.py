"""Sets each measured speed-up beside the one that the model predicts."""

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from engine.results import Stages
from engine.sharding.model import Prediction, Setup, available_cores, predict, scan_threads
from engine.sharding.routing import owner
from runner.compare.timing import Measured, Way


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
    """For any number of workers and cores. It uses no measured time of a whole run with workers."""
    prediction = _prediction(measured, way.distinct, cores)
    return _prediction(measured, way.alone, cores).seconds / prediction.seconds, prediction.limit


def _prediction(measured: Measured, way: Way, cores: int) -> Prediction:
    alone = measured.reports[way.alone]
    stages = Stages(*map(median, zip(*(report.stages for report in alone), strict=True)))
    # What one process spends outside the stages, such as ordering the final books, every way spends.
    serial = max(median(report.seconds - sum(report.stages[1:]) for report in alone), 0.0)
    stages = stages._replace(start=serial)
    if way.workers:
        like = min(
            (other for other in measured.reports if other.workers and other[:3] == way[:3]),
            key=lambda other: abs(other.workers - way.workers),
        )
        start = max(measured.start_seconds[like] - measured.start_seconds[way.alone], 0.0)
        stages = stages._replace(
            start=serial + start * way.workers / like.workers,
            # Only a run with workers shows what scanning on threads and routing cost the dispatcher.
            parse=median(report.stages.parse for report in measured.reports[like]),
            route=median(report.stages.route for report in measured.reports[like]),
        )
    loads = [0] * max(way.workers, 1)
    for name, messages in measured.book_messages.items():
        loads[owner(name.encode(), len(loads))] += messages
    is_scanned = 2 * alone[0].scanned > alone[0].messages
    parsers = 1 if way.backend == "dask" else scan_threads(way.workers, cores)
    setup = Setup(way.backend, way.workers, is_scanned, way.kernel == "native", cores, parsers)
    return predict(stages, setup, loads, list(measured.book_messages.values()))
