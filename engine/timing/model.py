"""Predicts a run's time with workers. The stages overlap, so the tightest of their bounds sets it."""

from collections.abc import Sequence
from typing import NamedTuple

from engine.results import Stages
from engine.timing.limit import skew_of


class Setup(NamedTuple):
    backend: str
    native_parser: bool
    native_kernel: bool
    cores: int
    parsers: int  # how many threads or tasks can parse at once


class Prediction(NamedTuple):
    seconds: float
    limit: str


def predict(
    stages: Stages, setup: Setup, worker_messages: Sequence[int], book_messages: Sequence[int]
) -> Prediction:
    """Predict how long these stage costs take, and which bound sets that.

    >>> stages = Stages(start=0.0, parse=1.0, route=0.0, match=7.0, gather=0.0)
    >>> predict(stages, Setup("process", True, False, cores=2, parsers=2), [25] * 4, [1] * 100)
    Prediction(seconds=4.0, limit='too few cores')
    """
    dispatch = stages.route + stages.gather
    busiest = max(worker_messages) / (sum(worker_messages) or 1)
    parses_in_parallel = setup.backend == "dask" or (setup.native_parser and setup.parsers)
    bounds = {
        "too few cores": (stages.unpack + stages.parse + stages.match + dispatch) / setup.cores,
        "unpacking": stages.unpack,
        "parsing": stages.parse / setup.parsers if parses_in_parallel else stages.parse + dispatch,
        "routing and output": dispatch,
        skew_of(worker_messages, book_messages): stages.match * busiest,
    }
    # The workers format the final books side by side, unless they share the GIL.
    finish = stages.finish * (1 if setup.backend == "thread" else max(busiest, 1 / setup.cores))
    if setup.backend == "thread" and not setup.native_kernel:
        bounds = {"the GIL": stages.match + (0 if setup.native_parser else stages.parse), **bounds}
    limit = max(bounds, key=bounds.__getitem__)
    return Prediction(stages.start + bounds[limit] + finish, limit)
