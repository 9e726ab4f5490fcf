"""A worker: it owns some books, and applies their messages in the order in which they come."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from itertools import accumulate, pairwise
from typing import Protocol

from engine.layouts.batch import WHOLE_BATCH
from engine.layouts.rows import Outcome
from engine.layouts.slots import Slot
from engine.sharding.protocol import (
    Answer,
    Applied,
    Apply,
    Failed,
    FinalBooks,
    GivePart,
    Request,
    ShowBooks,
    ShowDepth,
    Shown,
    Start,
    Summary,
)
from engine.sharding.shard import FinalBook, Shard
from engine.threads.channel import Closed
from engine.timing import stopwatch
from engine.timing.stopwatch import Stopwatch

_CHUNK_BYTES = 1 << 17  # of final books in one answer
_FEW_BYTES = 1 << 10  # of rows; 64 answers with so many fit a socket's buffer


class Worker:
    """Handles the requests of `protocol`. It is the same in a process, in a thread and with no workers."""

    _shard: Shard

    def __init__(self, number: int, slots: Sequence[Slot], watch: Stopwatch, is_in_own_process: bool) -> None:
        self._number, self._slots, self._watch = number, slots, watch
        self._is_in_own_process = is_in_own_process

    def handle(self, request: Request, give_part: GivePart) -> Iterator[Answer]:
        """Yield the answers to a request. A batch's early parts go to `give_part`, while the kernel runs."""
        if isinstance(request, Apply):
            yield self._apply(request, give_part)
        elif isinstance(request, Start):
            self._watch.keeps_spans = request.keeps_spans
            self._watch.turn(stopwatch.START)
            self._shard = Shard(request.plan, request.books)
        elif isinstance(request, ShowBooks):
            books = self._shard.packed_books(request.name)
            yield Shown(books, self._shard.sums()) if request.name is None else Shown(books)
        elif isinstance(request, ShowDepth):
            yield Shown(depths=self._shard.depths(request.levels))
        else:
            yield from self._final_books()
            yield Summary(self._shard.sums())

    def _apply(self, request: Apply, give_part: GivePart) -> Applied:
        def give(outcome: Outcome) -> None:
            if outcome.reached == WHOLE_BATCH:
                last.append(outcome)
            else:
                give_part(Applied(outcome))
                self._watch.turn(stopwatch.MATCH)

        self._watch.turn(stopwatch.MATCH)
        slot = self._slots[request.slot]
        last: list[Outcome] = []
        self._shard.apply(slot.batch_for(self._number, request.record_bytes, request.common_bytes), give)
        return _in_slot(last[0], slot.part(self._number)) if self._is_in_own_process else Applied(last[0])

    def _final_books(self) -> Iterator[FinalBooks]:
        """Yield the books a few at a time, so that some can be hashed while others are formatted."""
        books: list[FinalBook] = []
        size = 0
        self._watch.turn(stopwatch.FINISH)
        for book in self._shard.final_books():
            books.append(book)
            if (size := size + len(book.hashed) + len(book.shown) + len(book.packed)) >= _CHUNK_BYTES:
                yield FinalBooks(books)
                self._watch.turn(stopwatch.FINISH)
                books, size = [], 0
        yield FinalBooks(books)


def _in_slot(outcome: Outcome, part: memoryview) -> Applied:
    """Put a batch's last rows where its records were, if they fit and are too many for a quick message."""
    buffers = outcome.buffers
    if not _FEW_BYTES < sum(map(len, buffers)) <= len(part):
        return Applied(outcome)
    places = [slice(*ends) for ends in pairwise(accumulate(map(len, buffers), initial=0))]
    for place, buffer in zip(places, buffers, strict=True):
        part[place] = buffer
    return Applied(outcome.with_buffers([b""] * len(buffers)), places)


class WorkersEnd(Protocol):
    """The worker's end of its link. Both methods raise Closed once the dispatcher has gone."""

    def receive(self) -> Request: ...

    def send(self, answer: Answer) -> None: ...


def serve(link: WorkersEnd, number: int, new_worker: Callable[[Stopwatch], Worker]) -> None:
    """Run a worker on a thread or in a process of its own, until it has finished or its link is closed."""
    with suppress(Closed):
        try:
            _answer_requests(link, number, new_worker)
            return
        except Closed:
            raise
        except BaseException as error:
            failure = Failed.of(error)
        link.send(failure)  # the books are freed by now, in case memory has run out
        while True:  # stay, so that the coordinator meets this error and not a lost worker
            link.receive()


def _answer_requests(link: WorkersEnd, number: int, new_worker: Callable[[Stopwatch], Worker]) -> None:
    def send(answer: Answer) -> None:
        watch.turn(stopwatch.HAND_OVER_BOOKS if isinstance(answer, FinalBooks) else stopwatch.AWAIT_ROOM)
        link.send(answer)

    with closing(Stopwatch(f"worker {number}", stopwatch.AWAIT_INPUT)) as watch:
        worker = new_worker(watch)
        while True:
            for answer in worker.handle(link.receive(), send):
                if isinstance(answer, Summary):
                    link.send(answer._replace(times=watch.stop()))
                    return
                send(answer)
            watch.turn(stopwatch.AWAIT_INPUT)
