"""Sets each measured speed-up beside a predicted one.

A prediction sees the one-process runs and the short calibration runs, and never the run that it predicts.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from statistics import median
from typing import NamedTuple

from engine.layouts.hashing import fnv1a
from engine.results import Stages
from engine.timing.cores import available_cores
from engine.timing.model import Setup, predict
from engine.timing.sizing import sizes_for
from runner.compare.measuring import Measured, Run, Way

_hash = cache(lambda name: fnv1a(name.encode()))  # routes a book. Every prediction asks for it


class Row(NamedTuple):
    way: Way
    seconds: float  # the median
    spread: float  # half the range of the middle repeats, as a share of the median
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
        """Group the rows that differ only in their number of workers, fewest first."""
        families: dict[Way, list[Row]] = {}
        for row in self.rows:
            families.setdefault(row.way.family, []).append(row)
        return [sorted(rows, key=lambda row: row.way.workers) for rows in families.values()]


def compare(name: str, ways: Sequence[Way], measured: Measured) -> Comparison:
    cores, rows = available_cores(), []
    for way in (way for way in ways if way.distinct in measured.runs):
        runs, alone = measured.runs[way.distinct], measured.runs[way.alone]
        reports, seconds = [run.report for run in runs], seconds_of(runs)
        row = Row(
            way=way,
            seconds=seconds,
            spread=_spread(runs),
            messages_per_second=measured.messages / seconds,
            speedup=seconds_of(alone) / seconds,
            speedup_spread=_spread(runs) + _spread(alone) if way.workers else 0.0,
            predicted_speedup=predicted_speedup(measured, way, cores),
            limit=Counter(report.limit for report in reports).most_common(1)[0][0],
            digest=reports[0].digest,
            latency=median(report.latency for report in reports),
            messages_per_batch=measured.messages / reports[0].batches,
        )
        rows.append(row)
    return Comparison(name, measured, rows, cores)


def predicted_speedup(measured: Measured, way: Way, cores: int) -> float:
    """Predict a speed-up from the calibration run's time, plus the model's for the rest of the work."""
    if not way.workers:
        return 1.0
    alone, short = measured.runs[way.alone], measured.short_runs[way]
    # Dask's calibration is an all but empty file, so it has done none of the work.
    done = Stages(0, 0, 0, 0, 0) if way.backend == "dask" else _stages(measured.short_runs[way.alone])
    # The stages are processor time. What held one process up, such as other programs, holds workers up too.
    stretch = median(report.seconds / report.lanes[0].working for report, _ in alone)
    pairs = zip(_stages(alone), done, strict=True)
    rest = Stages(*(max(whole - part, 0.0) * stretch for whole, part in pairs))
    # Handing a batch to workers and back is work that one process does not have.
    batches, whole_batches = short[0].report.batches, alone[0].report.batches
    more_batches = max(whole_batches / sizes_for(way.workers, cores).batch_scale - batches, 0)
    handing = 0.0 if way.backend == "dask" else _stages(short).route / max(batches, 1) * more_batches
    rest = rest._replace(start=seconds_of(short), route=handing * stretch)
    books = list(measured.book_messages.values())
    predicted = predict(rest, setup_of(measured, way, cores), loads_of(measured, way.workers), books)
    return seconds_of(alone) / predicted.seconds


def setup_of(measured: Measured, way: Way, cores: int) -> Setup:
    report = measured.runs[way.alone][0].report
    parsers = 1 if way.backend == "dask" else sizes_for(way.workers, cores).readers
    return Setup(way.backend, 2 * report.scanned > report.messages, way.kernel == "native", cores, parsers)


def loads_of(measured: Measured, workers: int) -> list[int]:
    """Count the messages that each of so many workers would get."""
    loads = [0] * workers
    for name, messages in measured.book_messages.items():
        loads[_hash(name) % workers] += messages
    return loads


def seconds_of(runs: Iterable[Run]) -> float:
    return median(run.report.seconds for run in runs)


def _spread(runs: Sequence[Run]) -> float:
    """Measure how the runs' times spread, without the quickest quarter and the slowest."""
    times = sorted(run.report.seconds for run in runs)[len(runs) // 4 : len(runs) - len(runs) // 4]
    return (times[-1] - times[0]) / 2 / median(times)


def _stages(runs: Iterable[Run]) -> Stages:
    return Stages(*map(median, zip(*(run.report.stages for run in runs), strict=True)))
