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
from engine.sharding.backends.socket_link import SocketEnd
from engine.sharding.backends.worker_process import slots_in, work, work_in_a_new_python
from engine.sharding.protocol import Answer, GivePart, Request
from engine.threads.channel import Closed
from engine.threads.signals import signals_held


class ProcessLink:
    """The link to one worker, and its process."""

    def __init__(self, number: int, end: SocketEnd) -> None:
        self._number, self.end = number, end
        self.child: Child | None = None  # while it has to be reaped

    def send(self, request: Request) -> None:
        try:
            self.end.send(request)
        except Closed:
            raise self.lost() from None

    def has_answer(self) -> bool:
        return self.end.is_readable()

    def receive(self, give_part: GivePart) -> Answer:
        try:
            answer: Answer = self.end.receive()
        except Closed:
            raise self.lost() from None
        return answer

    def lost(self) -> WorkerLost:
        assert self.child
        pid = self.child.pid
        self.kill()
        status = self.reap()
        how = (
            ""
            if status is None
            else f": killed by signal {-status}"
            if status < 0
            else f": exit status {status}"
        )
        return WorkerLost(f"worker {self._number} (pid {pid}) died{how}")

    def kill(self) -> None:
        """Kill the worker, which has nothing to save. If its link is broken, its pid may be another's."""
        if self.child and not self.end.is_broken():
            self.child.kill()

    def reap(self) -> int | None:
        with signals_held(signal.SIGINT, signal.SIGTERM):
            child, self.child = self.child, None
            return child.reap() if child else None


class Processes:
    """`check` is called while the dispatcher waits for a worker, and may raise to end that wait."""

    def __init__(self, workers: int, slots: int, kernel: str, check: Callable[[], None] | None) -> None:
        self.links: list[ProcessLink] = []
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
            sockets = []
            for number in range(workers):
                ours, theirs = SocketEnd.with_other_end(check)
                self.links.append(ProcessLink(number, ours))
                sockets.append(stack.enter_context(theirs))
            if _may_fork():
                self.slots = [Slot(n, memoryview(mmap.mmap(-1, slot_bytes(workers)))) for n in range(slots)]
                children = [Child(partial(work, end, n, self.slots.copy)) for n, end in enumerate(sockets)]
            else:
                stack.callback(os.close, memory := _nameless_file())
                os.ftruncate(memory, slots * slot_bytes(workers))
                self.slots = slots_in(memory, workers)
                children = [
                    NewPython(work_in_a_new_python, (end, memory, workers, number), (end, memory))
                    for number, end in enumerate(each.fileno() for each in sockets)
                ]
            # Each page that is written between two forks is copied, so all else has been done before.
            with signals_held(*signal.valid_signals()):
                for link, child, theirs in zip(self.links, children, sockets, strict=True):
                    child.start()
                    link.child = child
                    theirs.close()

    def check(self) -> None:
        for link in self.links:
            if link.end.is_broken():
                raise link.lost()

    def close(self) -> None:
        with signals_held(signal.SIGINT, signal.SIGTERM):
            for link in self.links:
                link.kill()
            for link in self.links:
                link.reap()
                link.end.close()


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
