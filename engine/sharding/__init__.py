"""Joins the readers to the kernels: routes each batch to the owners of its books, and gathers the answers."""

from typing import NamedTuple

from engine.sharding.worker import Snapshot


class Finished(NamedTuple):
    """What a backend hands back."""

    snapshots: list[Snapshot]
    workers: int
    cores: int
    parsers: int  # how many threads or tasks could parse at once
    start_seconds: float
    parse_seconds: float
    route_seconds: float
    recoveries: int = 0
