"""A model of a run's time. The stages overlap, so the run takes as long as the tightest of its bounds."""

from collections.abc import Sequence
from typing import NamedTuple

from engine.results import Stages

MAX_SCAN_THREADS = 8


class Setup(NamedTuple):
    backend: str
    workers: int
    native_parser: bool
    native_kernel: bool
    cores: int
    parsers: int  # how many threads or tasks can parse at once


class Prediction(NamedTuple):
    seconds: float
    limit: str


def scan_threads(workers: int, cores: int, is_compressed: bool = False) -> int:
    """How many threads scan ahead. Beside one worker on two cores, the dispatcher alone fills its core."""
    if workers == 0 or cores == 1 or (workers == 1 and cores == 2 and not is_compressed):
        return 0
    return min(cores, MAX_SCAN_THREADS)


def is_mostly_scanned(scanned: int, messages: int) -> bool:
    """Whether the model should take the parser for the compiled one."""
    return 2 * scanned > messages


def predict(
    stages: Stages, setup: Setup, worker_messages: Sequence[int], book_messages: Sequence[int]
) -> Prediction:
    """How long these stage costs take, and which bound sets that.

    >>> stages = Stages(start=0.0, parse=1.0, route=0.0, match=7.0, gather=0.0)
    >>> predict(stages, Setup("process", 4, True, False, cores=2, parsers=2), [25] * 4, [1] * 100)
    Prediction(seconds=4.0, limit='too few cores')
    """
    dispatch = stages.route + stages.gather
    work = stages.parse + stages.match + dispatch
    if setup.workers == 0:
        costs = {"parsing": stages.parse, "matching": stages.match, "output": stages.gather}
        return Prediction(stages.start + work, max(costs, key=costs.__getitem__))

    total = sum(worker_messages) or 1
    busiest = max(worker_messages) / total
    hottest = max(book_messages, default=0) / total
    if len(book_messages) > 1 and hottest > max(0.8 * busiest, 1.5 / len(book_messages)):
        skew = "one hot book"
    elif 0 in worker_messages or (busiest > 1.2 / setup.workers and len(book_messages) < 4 * setup.workers):
        skew = "too few books"
    else:
        skew = "too few workers"

    parses_in_parallel = setup.backend == "dask" or (setup.native_parser and setup.parsers)
    bounds = {
        "too few cores": work / setup.cores,
        "parsing": stages.parse / setup.parsers if parses_in_parallel else stages.parse + dispatch,
        "routing and output": dispatch,
        skew: stages.match * busiest,
    }
    if setup.backend == "thread" and not setup.native_kernel:
        bounds = {"the GIL": stages.match + (0 if setup.native_parser else stages.parse), **bounds}
    limit = max(bounds, key=bounds.__getitem__)
    return Prediction(stages.start + bounds[limit], "start-up" if stages.start > bounds[limit] else limit)
