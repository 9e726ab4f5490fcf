"""Where the workers run. A backend only moves batches to shards, and their answers back."""

from collections.abc import Iterable
from importlib import import_module
from typing import Any

from engine.core.options import Options
from engine.sharding import Finished
from engine.sharding.coordinator import Coordinator
from engine.sharding.dispatcher import dispatch
from engine.sharding.pool import Pool
from engine.sharding.worker import ShardPlan

# The backends on this machine: each module here has a Pool, and is imported only to start workers.
_POOLS = {"process": "ProcessPool", "thread": "ThreadPool"}


def run(paths: list[str], messages: Iterable[Any], options: Options, coordinator: Coordinator) -> Finished:
    """Replay the files or, if there are none, the messages."""
    if options.backend == "dask" and options.workers != 0:
        from engine.sharding.backends.dask import run_on_dask

        return run_on_dask(paths, options, coordinator)

    def new_pool(shard_plan: ShardPlan, workers: int) -> Pool:
        module = import_module(f"{__name__}.{options.backend}")
        pool: Pool = getattr(module, _POOLS[str(options.backend)])(shard_plan, workers)
        return pool

    return dispatch(paths, messages, options, coordinator, new_pool)
