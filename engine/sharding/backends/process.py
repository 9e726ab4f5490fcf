"""Workers as processes. The slots are shared memory with no name, so nothing outlives the processes."""

import mmap
import os
import signal
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial

import multiprocess

from engine.errors import ReplayError, WorkerLost
from engine.layouts.slots import Slot, slot_bytes
from engine.matching import new_kernel
from engine.matching.interface import KernelPlan
from engine.outputs import fastest_book_texts
from engine.sharding.backends.child import Child, NewPython
from engine.sharding.backends.socket_link import SocketLink
from engine.sharding.backends.worker_process import slots_in, work, work_in_a_new_python
from engine.threads.signals import signals_held


class Processes:
    """`check` is called while the dispatcher waits for a worker, and may raise to end that wait."""

    def __init__(self, workers: int, slots: int, kernel: str, check: Callable[[], None] | None) -> None:
        self.links: list[SocketLink] = []
        self._running: dict[int, Child] = {}
        new_kernel(kernel, KernelPlan()), fastest_book_texts()  # import them once, not in every worker
        try:
            self._start(workers, slots, check)
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise ReplayError(f"cannot start {workers} workers: {error.strerror}") from None
            raise

    def _start(self, workers: int, slots: int, check: Callable[[], None] | None) -> None:
        with ExitStack() as stack:
            ends = []
            for _ in range(workers):
                link, end = SocketLink.with_other_end(check)
                self.links.append(link)
                ends.append(stack.enter_context(end))
            if _may_fork():
                self.slots = [Slot(n, memoryview(mmap.mmap(-1, slot_bytes(workers)))) for n in range(slots)]
                children = [Child(partial(work, end, self.slots, n)) for n, end in enumerate(ends)]
            else:
                stack.callback(os.close, memory := _nameless_file())
                os.ftruncate(memory, slots * slot_bytes(workers))
                self.slots = slots_in(memory, workers)
                children = [
                    NewPython(
                        work_in_a_new_python, (end.fileno(), memory, workers, n), (end.fileno(), memory)
                    )
                    for n, end in enumerate(ends)
                ]
            # Each page that is written between two forks is copied, so all else has been done before.
            with signals_held(*signal.valid_signals()):
                for number, child in enumerate(children):
                    child.start()
                    self._running[number] = child
                    ends[number].close()

    def check(self) -> None:
        for worker in self._running:
            if self.links[worker].is_broken():
                raise self.lost(worker)

    def lost(self, worker: int) -> WorkerLost:
        pid, status = self._running[worker].pid, self._end(worker)
        how = (
            ""
            if status is None
            else f": killed by signal {-status}"
            if status < 0
            else f": exit status {status}"
        )
        return WorkerLost(f"worker {worker} (pid {pid}) died{how}")

    def close(self) -> None:
        with signals_held(signal.SIGINT, signal.SIGTERM):
            for worker in self._running:
                self._kill(worker)
            for worker in list(self._running):
                self._running.pop(worker).reap()
            for link in self.links:
                link.close()

    def _end(self, worker: int) -> int | None:
        with signals_held(signal.SIGINT, signal.SIGTERM):
            self._kill(worker)
            return self._running.pop(worker).reap()

    def _kill(self, worker: int) -> None:
        """A worker holds nothing that needs saving. If its link is broken, its pid may be reused."""
        if not self.links[worker].is_broken():
            self._running[worker].kill()


def _may_fork() -> bool:
    """Forking is quick. But a program that has set another start method may know that it is unsafe."""
    libraries = filter(None, (sys.modules.get("multiprocessing"), multiprocess))
    return all(library.get_start_method(allow_none=True) in (None, "fork") for library in libraries)


def _nameless_file() -> int:
    if hasattr(os, "memfd_create"):
        return os.memfd_create("shardbook")
    import tempfile

    with tempfile.TemporaryFile() as file:
        return os.dup(file.fileno())
