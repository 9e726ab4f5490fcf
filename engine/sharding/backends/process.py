"""Workers as processes. Batches lie in shared memory, and only a few bytes go down each worker's pipe.

The dispatcher therefore never blocks on a write, and a worker whose answer fills its pipe simply
waits to be read: the two cannot deadlock. The memory has no name, so nothing outlives the processes.
"""

import mmap
import os
import pickle
import signal
import socket
from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from itertools import pairwise
from struct import Struct
from typing import Any, BinaryIO

import multiprocess

from engine.core.batch import MAX_BATCH_MESSAGES, RECORD, Batch
from engine.core.collector import collector_paused
from engine.errors import ReplayError, WorkerLost
from engine.sharding.pool import depth_for
from engine.sharding.routing import fastest_route
from engine.sharding.signals import signals_held
from engine.sharding.worker import Outcome, Shard, ShardPlan, Snapshot

# A slot holds a batch's records and then, pickled, the rest of it. Pages count only once they are used.
_RECORDS_BYTES = (MAX_BATCH_MESSAGES + 1) * RECORD.size
_SLOT_BYTES = _RECORDS_BYTES + (3 << 20)
_JOB = Struct("=4I")  # where a worker's records start and end, and where the rest of the batch does
_FINISH = _JOB.pack(0, 0, 0, 0)
_NO_SIGPIPE = getattr(socket, "MSG_NOSIGNAL", 0)
_SIGNALS = {signal.SIGINT, signal.SIGTERM}


def serve(plan: ShardPlan, pipe: socket.socket, shared: Any, inherited: Sequence[socket.socket]) -> None:
    """A worker's life. It ends when its pipe closes, which is also how it learns of a dead dispatcher."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; the dispatcher acts on it
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _SIGNALS)
    for other in inherited:  # while a copy of the dispatcher's end is open, a pipe never closes
        other.close()
    pipe.setblocking(True)
    with suppress(OSError):
        try:
            memory = memoryview(shared if isinstance(shared, mmap.mmap) else mmap.mmap(shared.fileno(), 0))
            shard = Shard(plan)
            while job := pipe.recv(_JOB.size, socket.MSG_WAITALL):
                answer = shard.finish() if job == _FINISH else _apply(shard, memory, *_JOB.unpack(job))
                pipe.sendall(pickle.dumps(answer))
        except MemoryError:
            pipe.sendall(pickle.dumps(MemoryError()))


def _apply(
    shard: Shard, memory: memoryview, start: int, end: int, rest: int, rest_end: int
) -> tuple[Any, ...]:
    *counts, fills = shard.apply(Batch(memory[start:end], *pickle.loads(memory[rest:rest_end])))
    if len(fills) > end - start:
        return *counts, fills
    place = slice(start, start + len(fills))
    memory[place] = fills  # the records are done with, so the trades go back in their place
    return *counts, place


def _nameless_file() -> int:
    if hasattr(os, "memfd_create"):
        return os.memfd_create("shardbook")
    import tempfile

    with tempfile.TemporaryFile() as file:
        return os.dup(file.fileno())


class ProcessPool:
    def __init__(self, plan: ShardPlan, workers: int) -> None:
        self._route = fastest_route()
        self.depth = depth_for(workers)
        self._next_slot = 0  # where it starts
        self._asked: deque[list[int]] = deque()
        self._pipes: list[socket.socket] = []
        self._answers: list[BinaryIO] = []
        self._processes: list[Any] = []
        try:
            self._start(plan, workers)
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise ReplayError(f"cannot start {workers} workers: {error.strerror}") from None
            raise

    def _start(self, plan: ShardPlan, workers: int) -> None:
        # Unless the program has chosen, fork: it is quick, and needs no `__main__` guard in a script.
        method = multiprocess.get_start_method(allow_none=True) or "fork"
        context = multiprocess.get_context(method)
        Shard(plan)  # import the kernel once, not in every worker
        size = self.depth * _SLOT_BYTES
        with ExitStack() as stack:
            if method == "fork":
                shared = memory = mmap.mmap(-1, size)
            else:  # multiprocess passes a descriptor to a new process if it is wrapped as a Connection
                from multiprocess.connection import Connection

                shared = stack.enter_context(Connection(_nameless_file()))
                os.ftruncate(shared.fileno(), size)
                memory = mmap.mmap(shared.fileno(), 0)
            self._memory = memoryview(memory)
            for _ in range(workers):
                ours, theirs = socket.socketpair()
                self._pipes.append(ours)
                ours.setblocking(True)  # whatever default time-out the program has set
                inherited = self._pipes if method == "fork" else ()
                process = context.Process(target=serve, args=(plan, theirs, shared, inherited), daemon=True)
                with theirs, signals_held(*_SIGNALS):
                    process.start()
                    self._processes.append(process)
        self._answers = [pipe.makefile("rb") for pipe in self._pipes]

    def next_slot(self) -> memoryview | None:
        return self._memory[self._next_slot :] if len(self._pipes) == 1 else None

    def submit(self, batch: Batch) -> None:
        base, self._next_slot = self._next_slot, (self._next_slot + _SLOT_BYTES) % len(self._memory)
        slot = self._memory[base : base + _SLOT_BYTES]
        offsets = self._route(batch.records, batch.names, len(self._pipes), slot)
        rest = pickle.dumps(batch[1:])
        slot[_RECORDS_BYTES : _RECORDS_BYTES + len(rest)] = rest
        rest_start = base + _RECORDS_BYTES
        self._asked.append([])
        for worker, (start, end) in enumerate(pairwise(offsets)):
            if start < end:
                self._send(worker, _JOB.pack(base + start, base + end, rest_start, rest_start + len(rest)))
                self._asked[-1].append(worker)

    def collect(self) -> list[Outcome]:
        outcomes = []
        for worker in self._asked.popleft():
            *counts, fills = self._receive(worker)
            outcomes.append(
                Outcome._make((*counts, self._memory[fills] if isinstance(fills, slice) else fills))
            )
        return outcomes

    def check(self) -> None:
        for worker, process in enumerate(self._processes):
            if not process.is_alive():
                raise self._lost(worker)

    @collector_paused()
    def finish(self) -> list[Snapshot]:
        for worker in range(len(self._pipes)):
            self._send(worker, _FINISH)
        return [self._receive(worker) for worker in range(len(self._pipes))]

    def close(self) -> None:
        with signals_held(*_SIGNALS):
            for answers in self._answers:
                answers.close()
            for pipe in self._pipes:
                pipe.close()
            for process in self._processes:
                process.kill()  # a worker holds nothing that needs saving
            for process in self._processes:
                process.join()
                process.close()

    def _send(self, worker: int, job: bytes) -> None:
        try:
            self._pipes[worker].sendall(job, _NO_SIGPIPE)
        except OSError:
            raise self._lost(worker) from None

    def _receive(self, worker: int) -> Any:
        try:
            answer = pickle.load(self._answers[worker])
        except (EOFError, OSError, pickle.UnpicklingError):
            raise self._lost(worker) from None
        if isinstance(answer, MemoryError):
            raise answer
        return answer

    def _lost(self, worker: int) -> WorkerLost:
        process = self._processes[worker]
        process.join(1)
        status = process.exitcode or 0
        how = f"killed by signal {-status}" if status < 0 else f"exit status {status}"
        return WorkerLost(f"worker {worker} (pid {process.pid}) died: {how}")
