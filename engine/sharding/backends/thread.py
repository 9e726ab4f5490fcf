"""Workers as threads. They run side by side only while the kernel has released the GIL."""

import mmap
from collections import deque
from itertools import pairwise
from queue import SimpleQueue
from threading import Thread
from typing import Any

from engine.core.batch import MAX_BATCH_MESSAGES, RECORD, Batch
from engine.errors import ReplayError
from engine.sharding.pool import depth_for
from engine.sharding.routing import fastest_route
from engine.sharding.worker import Outcome, Shard, ShardPlan, Snapshot


class _Worker:
    def __init__(self, plan: ShardPlan) -> None:
        self.batches: SimpleQueue[Batch | None] = SimpleQueue()
        self.is_abandoned = False
        self._answers: SimpleQueue[Outcome | Snapshot | Exception] = SimpleQueue()
        self.thread = Thread(target=self._serve, args=(plan,), daemon=True)
        self.thread.start()

    def _serve(self, plan: ShardPlan) -> None:
        try:
            shard = Shard(plan)
            while (batch := self.batches.get()) is not None and not self.is_abandoned:
                self._answers.put(shard.apply(batch))
            if not self.is_abandoned:
                self._answers.put(shard.finish())
        except Exception as error:
            self._answers.put(error)

    def answer(self) -> Any:
        if isinstance(answer := self._answers.get(), Exception):
            raise answer
        return answer


class ThreadPool:
    def __init__(self, plan: ShardPlan, workers: int) -> None:
        self._route = fastest_route()
        self.depth = depth_for(workers)
        size = MAX_BATCH_MESSAGES * RECORD.size  # mapped, so that pages count only once they are used
        self._slots = deque(memoryview(mmap.mmap(-1, size, mmap.MAP_PRIVATE)) for _ in range(self.depth))
        self._asked: deque[list[_Worker]] = deque()
        self._workers: list[_Worker] = []
        try:
            self._workers.extend(_Worker(plan) for _ in range(workers))
        except RuntimeError as error:
            self.close()
            raise ReplayError(f"cannot start {workers} workers: {error}") from None

    def next_slot(self) -> memoryview | None:
        return self._slots[0] if len(self._workers) == 1 else None

    def submit(self, batch: Batch) -> None:
        slot = self._slots[0]
        self._slots.rotate(-1)
        offsets = self._route(batch.records, batch.names, len(self._workers), slot)
        self._asked.append([])
        for worker, (start, end) in zip(self._workers, pairwise(offsets), strict=True):
            if start < end:
                worker.batches.put(batch._replace(records=slot[start:end]))
                self._asked[-1].append(worker)

    def collect(self) -> list[Outcome]:
        return [worker.answer() for worker in self._asked.popleft()]

    def check(self) -> None:
        """A thread cannot be killed, and answers with its exception."""

    def finish(self) -> list[Snapshot]:
        for worker in self._workers:
            worker.batches.put(None)
        return [worker.answer() for worker in self._workers]

    def close(self) -> None:
        for worker in self._workers:
            worker.is_abandoned = True
            worker.batches.put(None)
        for worker in self._workers:
            worker.thread.join()
