"""Runs the compiled scanner over blocks, on several threads at once, and keeps their order."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from queue import SimpleQueue
from threading import Thread
from time import thread_time
from typing import NamedTuple

from engine.errors import InputError
from engine.formats.reader import Spelling
from engine.sources.blocks import Block


class Scan(NamedTuple):
    """The plain messages at the start of a block. `records` is valid until its scanner runs again."""

    consumed: int  # bytes
    newlines: int
    lines: Sequence[int]  # of each message, counted from 0
    records: memoryview
    names: bytes
    text: bytes


class Guess(NamedTuple):
    """A scan made ahead of time. It holds only if the reader arrives at its block with that spelling."""

    spelling: Spelling
    scan: Scan
    seconds: float


class _Lane:
    """A thread with a scanner of its own."""

    def __init__(self) -> None:
        from engine.formats.compiled._scanner import Scanner

        self.jobs: SimpleQueue[tuple[Spelling, Block] | None] = SimpleQueue()
        self.guesses: SimpleQueue[Guess | None] = SimpleQueue()
        self._scanner = Scanner()
        self.thread = Thread(target=self._run, daemon=True)
        self.thread.start()

    def _run(self) -> None:
        for spelling, block in iter(self.jobs.get, None):
            started = thread_time()
            try:
                self.guesses.put(
                    Guess(spelling, self._scanner.scan(spelling, block), thread_time() - started)
                )
            except (OSError, MemoryError):
                self.guesses.put(None)  # the dispatcher scans it again, and reports the fault


def scan_ahead(
    blocks: Iterator[Block], spelling_now: Callable[[], Spelling | None], threads: int
) -> Generator[tuple[Block, Guess | None], None, None]:
    """Each block in order, with a scan of it if one could be made ahead."""
    lanes: list[_Lane] = []
    idle: deque[_Lane] = deque()
    busy: deque[tuple[Block, _Lane]] = deque()

    def finished(keep: int) -> Iterator[tuple[Block, Guess | None]]:
        while len(busy) > keep:
            block, lane = busy.popleft()
            yield block, lane.guesses.get()
            idle.append(lane)  # only now is its buffer free

    try:
        for block in blocks:
            if not threads or not block or (spelling := spelling_now()) is None:
                yield from finished(keep=0)
                yield block, None
                continue
            if not idle:
                lanes.append(_Lane())
                idle.append(lanes[-1])
            busy.append((block, idle.popleft()))
            busy[-1][1].jobs.put((spelling, block))
            yield from finished(keep=threads)
        yield from finished(keep=0)
    except InputError:  # what came before a damaged part still counts, as it does without threads
        yield from finished(keep=0)
        raise
    finally:
        for lane in lanes:
            lane.jobs.put(None)
        for lane in lanes:
            lane.thread.join()
