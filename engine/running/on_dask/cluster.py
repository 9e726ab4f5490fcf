"""Starts or joins a Dask cluster, checks that its workers can run this version, and waits on it."""

import asyncio
import logging
import signal
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from time import monotonic
from typing import Any

from engine.errors import OptionError, ReplayError, missing_extra
from engine.options import Options
from engine.support.version import VERSION
from engine.threads.signals import signals_held
from engine.timing.cores import available_cores
from engine.values.limits import MAX_WORKERS

ANSWER_SECONDS = 10
WORKER_WAIT_SECONDS = 30
_POLL_SECONDS = 0.25
_CLOSE_SECONDS = 1
_TIMEOUTS = (TimeoutError, asyncio.TimeoutError)  # one class only from Python 3.11
_LOGGERS = ("distributed", "distributed.client", "asyncio")
LOST = "the Dask scheduler was lost, or cancelled the run"


@contextmanager
def connected(options: Options) -> Iterator[Any]:
    """Yield a client. What is started here is stopped afterwards, and what the caller gave keeps running."""
    try:
        import distributed
    except ImportError:
        raise missing_extra("the dask backend", "dask[distributed]", "dask") from None
    with ExitStack() as stack:
        client = options.client
        if client is None:
            stack.enter_context(_quiet_logs())
            resource_tracker.ensure_running()  # started later, it would unblock the signal
            processes = min(options.workers or MAX_WORKERS, available_cores())
            with signals_held(signal.SIGINT):
                cluster = stack.enter_context(local_cluster(processes))
                client = stack.enter_context(distributed.Client(cluster, set_as_default=False))
        elif isinstance(client, str):
            stack.enter_context(_quiet_logs())
            client = stack.enter_context(_joined(client, client))
        elif isinstance(client, distributed.Client):
            _check_usable("client", client, client.status)
        elif isinstance(getattr(client, "scheduler_address", None), str) and hasattr(client, "status"):
            # That is how Dask knows a cluster: they do not all share a base class.
            _check_usable("cluster", client, getattr(client.status, "name", str(client.status)))
            client = stack.enter_context(_joined(client, client.scheduler_address))
        else:
            raise OptionError(
                f"client takes a Dask client, a cluster or a scheduler's address, not {type(client).__name__}"
            )
        try:
            # Only a task makes an adaptive cluster start a worker, and holding its result keeps that worker.
            demand = client.submit(int, pure=False)
            stack.callback(demand.release)
            gather(client, [demand])
            _check_workers(client, options)
            yield client
        except ReplayError:
            raise
        except Exception as error:
            # What Dask raises for a lost scheduler depends on the call that was under way.
            if client.status != "running" or isinstance(error, CancelledError):
                raise ReplayError(LOST) from None
            raise


def local_cluster(processes: int) -> Any:
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=processes,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Even with no dashboard the scheduler serves HTTP, by default on port 8787.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        # So does each worker, and older versions of Dask do it on every interface unless told where.
        worker_dashboard_address="127.0.0.1:0",
        silence_logs=logging.CRITICAL,
    )


def gather(client: Any, futures: list[Any]) -> list[Any]:
    from distributed import wait

    async def results() -> Any:
        with client.as_current():
            await wait(futures)  # cancelled while it still waits, Dask's own gather logs tracebacks
        return await client.gather(futures)

    return list(_watched(client, results))


def thread_count(client: Any) -> int:
    return max(sum(_watched(client, client.nthreads).values()), 1)


def _watched(client: Any, call: Callable[[], Awaitable[Any]]) -> Any:
    """Make a call, but give up on a scheduler that is frozen or has no worker, where Dask would wait on.

    The call is made on the client's event loop, where its methods return awaitables.
    """

    async def race() -> Any:
        work, watch = asyncio.ensure_future(call()), asyncio.ensure_future(_watch(client))
        try:
            await asyncio.wait([work, watch], return_when=asyncio.FIRST_COMPLETED)
            if work.cancelled() or watch.cancelled():
                raise ReplayError(LOST)
            return work.result() if work.done() else watch.result()
        finally:
            work.cancel()
            watch.cancel()

    return client.sync(race)


async def _watch(client: Any) -> None:
    """Raise ReplayError once the cluster can no longer finish anything."""
    had_a_worker = monotonic()
    while monotonic() - had_a_worker < WORKER_WAIT_SECONDS:
        await asyncio.sleep(_POLL_SECONDS)
        try:
            if await asyncio.wait_for(client.nthreads(), ANSWER_SECONDS):
                had_a_worker = monotonic()
        except _TIMEOUTS:
            raise ReplayError(f"the Dask scheduler has not answered for {ANSWER_SECONDS} seconds") from None
        except OSError:
            raise ReplayError(LOST) from None
    raise ReplayError(f"the Dask cluster has had no worker for {WORKER_WAIT_SECONDS} seconds")


def _check_usable(kind: str, given: Any, status: str) -> None:
    if getattr(given, "asynchronous", False):
        raise OptionError(f"the Dask {kind} is asynchronous, and replay needs one that blocks")
    if status == "connecting":
        raise ReplayError(LOST)
    if status in ("closing", "closed"):
        raise OptionError(f"the Dask {kind} is closed")


@contextmanager
def _joined(target: Any, address: str) -> Iterator[Any]:
    """Yield a client of our own for someone else's scheduler, and close only the client."""
    import distributed

    base: Any = distributed.Client  # its methods are untyped

    class PromptClient(base):  # type: ignore[misc]
        def start(self, **options: Any) -> None:
            # Dask's `timeout` leaves out the handshake, which is where a frozen scheduler stops.
            stack.callback(leave, self)
            super().start(callback_timeout=ANSWER_SECONDS, **options)

    def leave(client: Any) -> None:
        with suppress(*_TIMEOUTS):
            client.close(timeout=_CLOSE_SECONDS)

    with ExitStack() as stack:
        try:
            client = PromptClient(target, timeout=ANSWER_SECONDS, set_as_default=False)
        except (*_TIMEOUTS, OSError, ValueError, TypeError) as error:
            cause = f"no answer in {ANSWER_SECONDS} seconds" if isinstance(error, _TIMEOUTS) else error
            raise ReplayError(f"cannot reach a Dask scheduler at {address}: {cause}") from None
        yield client


@contextmanager
def _quiet_logs() -> Iterator[None]:
    """Silence Dask's logs, since every fault that matters comes back as an error of ours."""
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
        return engine.__version__, engine.__version__ == VERSION and engine.support.native.is_built()

    answers = _watched(client, lambda: client.run(installed, on_error="ignore"))
    for address, (version, is_built) in answers.items():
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
