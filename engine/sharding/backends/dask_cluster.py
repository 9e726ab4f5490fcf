"""Starts or joins a Dask cluster, and checks that its workers can run this version."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from engine.errors import ReplayError, missing_extra
from engine.sharding import Plan
from engine.sharding.model import available_cores
from engine.version import VERSION

CONNECT_SECONDS = 10
WORKER_WAIT_SECONDS = 30


@contextmanager
def connected(plan: Plan) -> Iterator[Any]:
    """A client. One that the caller gave is left open; anything started here is stopped."""
    try:
        import distributed
    except ImportError:
        raise missing_extra("the dask backend", "dask[distributed]", "dask") from None
    with ExitStack() as stack:
        client = plan.client
        if client is None:
            stack.enter_context(_quiet_logs())
            cluster = distributed.LocalCluster(
                n_workers=min(plan.workers or available_cores(), available_cores()),
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                # Even with no dashboard the scheduler serves HTTP, by default on port 8787.
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                silence_logs=logging.CRITICAL,
            )
            client = stack.enter_context(
                distributed.Client(stack.enter_context(cluster), set_as_default=False)
            )
        elif isinstance(client, str):
            stack.enter_context(_quiet_logs())
            try:
                client = stack.enter_context(
                    distributed.Client(client, timeout=CONNECT_SECONDS, set_as_default=False)
                )
            except (OSError, ValueError) as error:
                raise ReplayError(f"cannot reach a Dask scheduler at {plan.client}: {error}") from None
        _check_workers(client, plan)
        yield client


@contextmanager
def _quiet_logs() -> Iterator[None]:
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def _check_workers(client: Any, plan: Plan) -> None:
    def installed() -> tuple[str | None, bool]:  # nested, so that it travels as code and needs no shardbook
        try:
            from engine import native, version
        except ImportError:
            return None, False
        return version.VERSION, native.is_built()

    try:
        client.wait_for_workers(1, timeout=WORKER_WAIT_SECONDS)
    except Exception:  # its time-out has a different class from version to version
        raise ReplayError(f"no Dask worker joined the cluster within {WORKER_WAIT_SECONDS} seconds") from None
    for address, answer in client.run(installed, on_error="ignore").items():
        version, is_built = answer
        if version != VERSION:
            has = f"has shardbook {version}" if version else "does not have shardbook"
            raise ReplayError(
                f"the Dask worker at {address} {has}: install version {VERSION} on every worker"
            )
        if not is_built and "native" in (plan.kernel, plan.reading.parser):
            raise ReplayError(
                f"the Dask worker at {address} lacks shardbook's compiled modules: "
                "build them there, or choose the python kernel and parser"
            )
