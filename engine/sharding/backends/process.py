"""Workers as processes. The slots are shared memory with no name, so nothing outlives the processes."""

import gc
import mmap
import os
import pickle
import signal
import socket
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import multiprocess

from engine.core.slots import Slot, slot_bytes
from engine.errors import ReplayError, WorkerLost
from engine.matching import new_kernel
from engine.matching.interface import KernelPlan
from engine.sharding.signals import signals_held
from engine.sharding.worker import serve
from engine.sources.arrivals import is_ready

_NO_SIGPIPE = getattr(socket, "MSG_NOSIGNAL", 0)
_SIGNALS = {signal.SIGINT, signal.SIGTERM}


class _SocketLink:
    def __init__(self, pipe: socket.socket) -> None:
        pipe.setblocking(True)  # whatever default time-out the program has set
        self.pipe = pipe
        self._incoming = open(pipe.fileno(), "rb", closefd=False)  # noqa: SIM115

    def send(self, message: Any) -> None:
        self.pipe.sendall(pickle.dumps(message), _NO_SIGPIPE)

    def receive(self) -> Any:
        try:
            return pickle.load(self._incoming)
        except pickle.UnpicklingError:  # cut off
            raise EOFError from None


def _work(
    pipe: socket.socket, memory: Any, number: int, workers: int, inherited: Sequence[socket.socket]
) -> None:
    """A worker ends when its pipe closes, which is also how it learns of a dead dispatcher."""
    gc.freeze()  # or a collection would touch, and so copy, every page of the parent's objects
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; the dispatcher acts on it
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _SIGNALS)
    for other in inherited:  # while a copy of either end is open, a pipe never closes
        if other is not pipe:
            other.close()
    serve(
        _SocketLink(pipe), memory if isinstance(memory, list) else _slots_in(memory.fileno(), workers), number
    )
    os._exit(0)  # it has nothing to tidy, and the dispatcher is waiting


def _slots_in(descriptor: int, workers: int) -> list[Slot]:
    memory, size = memoryview(mmap.mmap(descriptor, 0)), slot_bytes(workers)
    return [
        Slot(number, memory[number * size : (number + 1) * size]) for number in range(len(memory) // size)
    ]


def _nameless_file() -> int:
    if hasattr(os, "memfd_create"):
        return os.memfd_create("shardbook")
    import tempfile

    with tempfile.TemporaryFile() as file:
        return os.dup(file.fileno())


def _start_method() -> str:
    """Fork, which is quick, unless the program has set another way: it may know that forking is unsafe."""
    libraries = filter(None, (sys.modules.get("multiprocessing"), multiprocess))
    methods = (library.get_start_method(allow_none=True) for library in libraries)
    return next((method for method in methods if method not in (None, "fork")), "fork")


@contextmanager
def _without_main_module() -> Iterator[None]:
    """A worker that is not forked would first run the program's script, of which it needs nothing.

    The script may have no `__main__` guard: a mere lock sets the start method, just as a choice does.
    """
    from multiprocess import spawn

    usual, our_thread = spawn.get_preparation_data, threading.get_ident()

    def prepare(name: str) -> dict[str, Any]:
        is_ours = threading.get_ident() == our_thread
        return {key: value for key, value in usual(name).items() if not (is_ours and "main" in key)}

    spawn.get_preparation_data = prepare
    try:
        yield
    finally:
        spawn.get_preparation_data = usual


@contextmanager
def _allowed_children() -> Iterator[None]:
    """A pool's process may have none, lest they outlive it. Ours end with their pipe, so they cannot."""
    own = multiprocess.current_process()
    was_daemon, own.daemon = own.daemon, False
    try:
        yield
    finally:
        own.daemon = was_daemon


class Processes:
    def __init__(self, workers: int, slots: int, kernel: str) -> None:
        self.links: list[_SocketLink] = []
        self._processes: list[Any] = []
        new_kernel(kernel, KernelPlan())  # import it once, not in every worker
        try:
            self._start(workers, slots)
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise ReplayError(f"cannot start {workers} workers: {error.strerror}") from None
            raise

    def _start(self, workers: int, slots: int) -> None:
        method, size = _start_method(), slot_bytes(workers)
        context = multiprocess.get_context(method)
        with ExitStack() as stack:
            stack.enter_context(_allowed_children())
            memory: Any
            if method == "fork":
                memory = self.slots = [
                    Slot(number, memoryview(mmap.mmap(-1, size))) for number in range(slots)
                ]
            else:  # multiprocess passes a descriptor to a new process if it is wrapped as a Connection
                from multiprocess.connection import Connection

                stack.enter_context(_without_main_module())
                memory = stack.enter_context(Connection(_nameless_file()))
                os.ftruncate(memory.fileno(), slots * size)
                self.slots = _slots_in(memory.fileno(), workers)
            pairs = []
            for _ in range(workers):
                ours, theirs = socket.socketpair()
                self.links.append(_SocketLink(ours))
                pairs.append((ours, stack.enter_context(theirs)))
            inherited = [end for pair in pairs for end in pair] if method == "fork" else []
            processes = [
                context.Process(target=_work, args=(theirs, memory, number, workers, inherited), daemon=True)
                for number, (_, theirs) in enumerate(pairs)
            ]
            # Each page that is written between two forks is copied, so all else has been done before.
            with signals_held(*_SIGNALS):
                for process, (_, theirs) in zip(processes, pairs, strict=True):
                    process.start()
                    self._processes.append(process)
                    theirs.close()

    def check(self) -> None:
        for worker, process in enumerate(self._processes):
            if is_ready(process.sentinel, 0):
                raise self.lost(worker)

    def lost(self, worker: int) -> WorkerLost:
        process = self._processes[worker]
        if is_ready(process.sentinel, 1):
            process.join()
        status = process.exitcode
        how = (
            ""
            if status is None
            else f": killed by signal {-status}"
            if status < 0
            else f": exit status {status}"
        )
        return WorkerLost(f"worker {worker} (pid {process.pid}) died{how}")

    def close(self) -> None:
        with signals_held(*_SIGNALS):
            for process in self._processes:
                if not is_ready(process.sentinel, 0):
                    process.kill()  # a worker holds nothing that needs saving
            for link in self.links:
                link.pipe.close()
            for process in self._processes:
                process.join()
                if process.exitcode is None:
                    # The system has reaped it, as for a program that ignores SIGCHLD. multiprocess has
                    # no public way to be told so, and would signal the stale pid at exit.
                    process._popen.returncode = 0
                process.close()
