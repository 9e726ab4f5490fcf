"""The pure tasks of a replay on Dask. Each can run twice, or anywhere, and give the same answer."""

import os
import pickle
from contextlib import closing
from itertools import pairwise
from time import thread_time
from typing import NamedTuple

from engine.core.batch import Batch, Origin
from engine.core.options import Options
from engine.errors import InputError, OptionError, ReplayError
from engine.formats.relay import Reading
from engine.sharding.routing import fastest_route
from engine.sharding.worker import Outcome, Shard, ShardPlan, Snapshot
from engine.sources.source import Source


class Probe(NamedTuple):
    format: str
    size: int


class Index(NamedTuple):
    """What the coordinator needs of a parsed file."""

    origins: list[Origin]
    lines: int  # in the stream so far
    parse_seconds: float
    route_seconds: float
    fault: ReplayError | None  # what ended the file early. The messages before it still count


# For one shard, its part of each batch of a file; None where it has none.
Parts = list[Batch | None]


def probe(path: str, name: str, options: Options) -> Probe | ReplayError:
    """Faults are returned, not raised, so that Dask neither logs nor retries them."""
    if not os.path.isfile(path):
        return InputError(
            f"{name}: the cluster cannot see a file at {path}; it must be there on every worker"
        )
    try:
        with closing(Source(path, options.format, name)) as source:
            return Probe(source.format, source.size)
    except ReplayError as fault:
        return fault


def parse(path: str, name: str, options: Options, shards: int, earlier: Index | None) -> list[Index | Parts]:
    """The parts of each shard, and last the index."""
    started, route_seconds, route = thread_time(), 0.0, fastest_route()
    parts: list[Parts] = [[] for _ in range(shards)]
    origins, lines, fault = [], earlier.lines if earlier else 0, None
    try:
        with closing(Source(path, options.format, name)) as source:
            reading = Reading(source, options, earlier_lines=lines)
            for batch, origin in filter(None, reading):
                routing_started = thread_time()
                routed = memoryview(bytearray(len(batch.records)))
                offsets = route(batch.records, batch.names, shards, routed)
                for part, (start, end) in zip(parts, pairwise(offsets), strict=True):
                    part.append(batch._replace(records=bytes(routed[start:end])) if start < end else None)
                origins.append(origin)
                route_seconds += thread_time() - routing_started
            lines += reading.lines
    except (InputError, OptionError) as error:
        fault = error.with_traceback(None)
    return [*parts, Index(origins, lines, thread_time() - started - route_seconds, route_seconds, fault)]


def apply(plan: ShardPlan, state: bytes | None, parts: Parts) -> tuple[bytes, list[Outcome | None]]:
    """A shard's next state. A state is a pickle, so no task can change the one that it was given."""
    shard = Shard(plan) if state is None else pickle.loads(state)
    outcomes = [part and shard.apply(part) for part in parts]
    return pickle.dumps(shard), outcomes


def finish(state: bytes) -> Snapshot:
    snapshot: Snapshot = pickle.loads(state).finish()
    return snapshot
