"""What the dispatcher needs of its workers, and the simplest way to give it that."""

from typing import Protocol

from engine.core.batch import Batch
from engine.sharding.worker import Outcome, Shard, ShardPlan, Snapshot


def depth_for(workers: int) -> int:
    """How many batches may be in flight. More would cost more in fresh pages than they gain in slack."""
    return 3 if workers == 1 else 4


class Pool(Protocol):
    depth: int  # at most this many batches are submitted and not yet collected

    def next_slot(self) -> memoryview | None:
        """If batches need no sorting by owner: where to build the next one's records, to spare a copy."""

    def submit(self, batch: Batch) -> None:
        """Hand each worker its part. The batch's memory is the caller's again afterwards."""

    def collect(self) -> list[Outcome]:
        """Wait for the outcomes of the oldest batch. They are valid until the next `submit`."""

    def check(self) -> None:
        """Raise WorkerLost if a worker has died."""

    def finish(self) -> list[Snapshot]: ...

    def close(self) -> None: ...


class InlinePool:
    """No workers: the dispatcher's own thread applies each batch to one shard."""

    depth = 1

    def __init__(self, plan: ShardPlan) -> None:
        self._shard = Shard(plan)

    def next_slot(self) -> None:
        """Nothing is copied anyway."""

    def submit(self, batch: Batch) -> None:
        self._outcome = self._shard.apply(batch)

    def collect(self) -> list[Outcome]:
        return [self._outcome]

    def check(self) -> None:
        """There is no worker that could die."""

    def finish(self) -> list[Snapshot]:
        return [self._shard.finish()]

    def close(self) -> None:
        """There is nothing to release."""
