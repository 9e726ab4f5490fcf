"""Sets each measured speed-up beside a predicted one.

A prediction sees the one-process runs and the short calibration runs, and never the run that it predicts.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from statistics import median
from typing import NamedTuple

from engine.results import Report, Stages
from engine.sharding.routing.router import owner
from engine.timing.cores import available_cores
from engine.timing.model import Setup, predict
from engine.timing.sizing import sizes_for
from runner.compare.measuring import Measured, Way

_owner = cache(owner)  # asked again for every prediction


class Row(NamedTuple):
    way: Way
    seconds: float  # the median
    spread: float  # half the range of the repeats, as a share of the median
    messages_per_second: float
    speedup: float
    speedup_spread: float  # its own spread and that of one process
    predicted_speedup: float
    limit: str  # as measured, in most of the repeats
    digest: str
    latency: float  # seconds
    messages_per_batch: float

    @property
    def prediction_error(self) -> float:
        return self.predicted_speedup / self.speedup - 1


class Comparison(NamedTuple):
    name: str
    measured: Measured
    rows: list[Row]
    cores: int

    def families(self) -> list[list[Row]]:
        """The rows that differ only in their number of workers, fewest first."""
        families: dict[Way, list[Row]] = {}
        for row in self.rows:
            families.setdefault(row.way.family, []).append(row)
        return [sorted(rows, key=lambda row: row.way.workers) for rows in families.values()]


def compare(name: str, ways: Sequence[Way], measured: Measured) -> Comparison:
    cores, rows = available_cores(), []
    for way in ways:
        reports = measured.reports[way.distinct]
        alone, seconds = measured.reports[way.alone], _seconds(reports)
        row = Row(
            way=way,
            seconds=seconds,
            spread=_spread(reports),
            messages_per_second=measured.messages / seconds,
            speedup=_seconds(alone) / seconds,
            speedup_spread=_spread(reports) + _spread(alone) if way.workers else 0.0,
            predicted_speedup=predicted_speedup(measured, way, cores),
            limit=Counter(report.limit for report in reports).most_common(1)[0][0],
            digest=reports[0].digest,
            latency=median(report.latency for report in reports),
            messages_per_batch=measured.messages / reports[0].batches,
        )
        rows.append(row)
    return Comparison(name, measured, rows, cores)


def predicted_speedup(measured: Measured, way: Way, cores: int) -> float:
    """The calibration run's time, and then the model's for the work that the one-process run did after it."""
    if not way.workers:
        return 1.0
    alone, short = measured.reports[way.alone], measured.short_reports[way]
    # Dask's calibration is an all but empty file, so it has done none of the work.
    done = Stages(0, 0, 0, 0, 0) if way.backend == "dask" else _stages(measured.short_reports[way.alone])
    # The stages are processor time. What held one process up, such as other programs, holds workers up too.
    stretch = median(report.seconds / report.lanes[0].working for report in alone)
    pairs = zip(_stages(alone), done, strict=True)
    rest = Stages(*(max(whole - part, 0.0) * stretch for whole, part in pairs))
    # Handing a batch to workers and back is work that one process does not have.
    handing = _stages(short).route / max(short[0].batches, 1) * max(alone[0].batches - short[0].batches, 0)
    rest = rest._replace(start=_seconds(short), route=0.0 if way.backend == "dask" else handing * stretch)

    loads = [0] * way.workers
    for name, messages in measured.book_messages.items():
        loads[_owner(name.encode(), way.workers)] += messages
    is_scanned = 2 * alone[0].scanned > alone[0].messages
    parsers = 1 if way.backend == "dask" else sizes_for(way.workers, cores).readers
    setup = Setup(way.backend, is_scanned, way.kernel == "native", cores, parsers)
    return _seconds(alone) / predict(rest, setup, loads, list(measured.book_messages.values())).seconds


def _seconds(reports: Iterable[Report]) -> float:
    return median(report.seconds for report in reports)


def _spread(reports: Sequence[Report]) -> float:
    times = [report.seconds for report in reports]
    return (max(times) - min(times)) / 2 / median(times)


def _stages(reports: Iterable[Report]) -> Stages:
    return Stages(*map(median, zip(*(report.stages for report in reports), strict=True)))
