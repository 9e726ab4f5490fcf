"""All that the dispatcher asks of a worker, and all that a worker answers.

A worker handles its requests in order, and its answers come in that order:

    request                answers
    Start                  none
    Apply                  Applied: one, or several if the batch gives many rows
    ShowBooks, ShowDepth   Shown
    Finish                 any number of FinalBooks, and then a Summary

In place of any answer it may give Failed, and then it answers no more.
"""

import pickle
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from engine.errors import ReplayError
from engine.layouts.packed_books import PackedBook
from engine.layouts.rows import Outcome
from engine.layouts.slots import Slot
from engine.layouts.sums import Sums
from engine.sharding.shard import Depth, FinalBook, ShardPlan
from engine.timing.stopwatch import Times


class Start(NamedTuple):
    """Asks a worker to set up its kernel, with the saved books that it owns."""

    plan: ShardPlan
    books: Sequence[PackedBook]
    keeps_spans: bool  # for a timeline


class Apply(NamedTuple):
    """Asks a worker to apply its part of the batch that lies in a slot.

    It is only a few bytes, so sending it never blocks. A worker with a large answer therefore cannot deadlock
    with the dispatcher: it just waits until that answer is read.
    """

    slot: int
    record_bytes: int
    common_bytes: int


class ShowBooks(NamedTuple):
    """Asks a worker for one book as it stands. With no name, it asks for all of them and for its sums."""

    name: bytes | None = None


class ShowDepth(NamedTuple):
    """Asks a worker for the best levels of each of its books."""

    levels: int


class Finish(NamedTuple):
    """Asks a worker for its final books."""


class Applied(NamedTuple):
    outcome: Outcome
    in_slot: Sequence[slice] = ()  # where its text and rows lie in the worker's part of the slot, if they do


class Shown(NamedTuple):
    books: Sequence[PackedBook] = ()
    sums: Sums | None = None
    depths: Sequence[Depth] = ()


class FinalBooks(NamedTuple):
    books: list[FinalBook]  # the next few, in natural order


class Summary(NamedTuple):
    sums: Sums
    times: Times | None = None  # None if the worker has no thread of its own


class WorkerTraceback(Exception):
    """The cause of an exception that a worker raised: its text is the traceback there."""


class Failed(NamedTuple):
    """Brings a worker's exception to the caller."""

    error: BaseException
    traceback: str  # empty for an error that its one line explains

    @classmethod
    def of(cls, error: BaseException) -> "Failed":
        text = ""
        if not isinstance(error, ReplayError | MemoryError):
            import traceback  # it is slow to import

            text = "".join(traceback.format_exception(error))
        try:
            return cls(pickle.loads(pickle.dumps(error)), text)  # a copy holds no frames, and so no books
        except Exception:
            return cls(ReplayError(f"a worker failed with {error!r}"), text)

    def exception(self) -> BaseException:
        self.error.__cause__ = WorkerTraceback(f"\n{self.traceback}") if self.traceback else None
        return self.error


Question = ShowBooks | ShowDepth
Request = Start | Apply | Question | Finish
Answer = Applied | Shown | FinalBooks | Summary | Failed
GivePart = Callable[[Applied], None]


class Link(Protocol):
    """The dispatcher's and the coordinator's way to one worker. It raises WorkerLost if that has died."""

    def send(self, request: Request) -> None: ...

    def has_answer(self) -> bool:
        """Tell whether `receive` has something to give, or to raise, without a wait for the worker."""

    def receive(self, give_part: GivePart) -> Answer:
        """Wait for the worker's next answer.

        A kernel cannot pause in a batch. So a worker on this same thread calls `give_part` with each of a
        batch's answers but the last, which keeps memory flat.
        """


class Backend(Protocol):
    """Running workers, and the memory that they share with the dispatcher."""

    @property
    def slots(self) -> Sequence[Slot]: ...

    @property
    def links(self) -> Sequence[Link]: ...

    def check(self) -> None:
        """Raise WorkerLost if a worker has died."""

    def close(self) -> None: ...
