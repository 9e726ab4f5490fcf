"""Starts or joins a Dask cluster, and checks that its workers can run this version."""

import asyncio
import logging
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any

from engine.core.limits import MAX_WORKERS
from engine.core.options import Options
from engine.core.version import VERSION
from engine.errors import ReplayError, missing_extra
from engine.sharding.signals import signals_held
from engine.timing.cores import available_cores

CONNECT_SECONDS = 10
WORKER_WAIT_SECONDS = 30
_TIMEOUTS = (TimeoutError, asyncio.TimeoutError)  # one class only from Python 3.11
_LOGGERS = ("distributed", "distributed.client", "asyncio")


@contextmanager
def connected(options: Options) -> Iterator[Any]:
    """A client. One that the caller gave is left open; anything started here is stopped."""
    try:
        import distributed
    except ImportError:
        raise missing_extra("the dask backend", "dask[distributed]", "dask") from None
    with ExitStack() as stack:
        client = options.client
        if client is None:
            stack.enter_context(_quiet_logs())
            resource_tracker.ensure_running()  # started later, it would unblock the signal
            with signals_held(signal.SIGINT):
                cluster = stack.enter_context(
                    local_cluster(min(options.workers or MAX_WORKERS, available_cores()))
                )
                client = stack.enter_context(distributed.Client(cluster, set_as_default=False))
        elif isinstance(client, str):
            stack.enter_context(_quiet_logs())
            try:
                client = stack.enter_context(
                    distributed.Client(client, timeout=CONNECT_SECONDS, set_as_default=False)
                )
            except (OSError, ValueError) as error:
                raise ReplayError(f"cannot reach a Dask scheduler at {options.client}: {error}") from None
        _check_workers(client, options)
        yield client


def local_cluster(processes: int) -> Any:
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=processes,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Even with no dashboard the scheduler serves HTTP, by default on port 8787.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    )


def gather(client: Any, futures: list[Any]) -> list[Any]:
    """Left alone, Dask would wait for ever for a cluster that has lost its last worker."""
    from distributed import wait

    while True:
        with suppress(*_TIMEOUTS), client.as_current():
            wait(futures, timeout=1)
            return list(client.gather(futures))
        _wait_for_a_worker(client)


def _wait_for_a_worker(client: Any) -> None:
    try:
        client.wait_for_workers(1, timeout=WORKER_WAIT_SECONDS)
    except _TIMEOUTS:
        raise ReplayError(f"the Dask cluster has had no worker for {WORKER_WAIT_SECONDS} seconds") from None


@contextmanager
def _quiet_logs() -> Iterator[None]:
    """Every fault that matters comes back as an error of ours."""
    levels = {(logger := logging.getLogger(name)): logger.level for name in _LOGGERS}
    for logger in levels:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def _check_workers(client: Any, options: Options) -> None:
    def installed() -> tuple[str | None, bool]:  # nested, so that it travels as code and needs no shardbook
        try:
            import engine
        except ImportError:
            return None, False
        return engine.__version__, engine.__version__ == VERSION and engine.core.native.is_built()

    _wait_for_a_worker(client)
    for address, answer in client.run(installed, on_error="ignore").items():
        version, is_built = answer
        if version != VERSION:
            has = f"has shardbook {version}" if version else "does not have shardbook"
            raise ReplayError(
                f"the Dask worker at {address} {has}: install version {VERSION} on every worker"
            )
        if not is_built and "native" in (options.kernel, options.parser):
            raise ReplayError(
                f"the Dask worker at {address} lacks shardbook's compiled modules: "
                "build them there, or choose the python kernel and parser"
            )
