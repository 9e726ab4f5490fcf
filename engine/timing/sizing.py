"""Sizes the pipeline to the input and the cores. docs/performance.md has the measurements."""

from typing import NamedTuple

from engine.options import Options

_MIB = 1 << 20
_MOST = 8
_MOST_THREADS = 32


def default_workers(options: Options, size: int, cores: int) -> int:
    """Choose no workers, unless the input's unpacked `size` is enough to earn back their start."""
    if cores < 2:
        return 0
    if options.kernel == "python":
        if options.backend == "thread" or size < 8 * _MIB:
            return 0
        return min(cores, _MOST) if options.parser == "native" else 1
    if options.parser == "python" or size < 32 * _MIB:
        return 0
    return max(min(cores // 2, size // (16 * _MIB), 2 * _MOST), 2)  # the other cores are for the readers


def is_long_frame(options: Options, rows: int) -> bool:
    """Tell whether a frame gets reading threads unasked. It gets no workers: a fork leaves threads behind."""
    return options.workers is None and options.parser == "native" and rows >= 500_000


class Sizes(NamedTuple):
    readers: int = 0  # threads that unpack and scan ahead of the dispatcher
    writers: int = 0  # at most so many threads merge and format rows
    depth: int = 1  # batches that the workers have been given and have not answered
    batch_scale: float = 1.0  # against a batch with no workers

    @property
    def blocks_ahead(self) -> int:
        return self.readers + 1 if self.readers else 0

    @property
    def pieces_behind(self) -> int:
        """The most pieces of tables that may be with the writers."""
        return 2 * self.writers

    @property
    def slots(self) -> int:
        """One for each block, batch and piece that can be under way, and one that is being filled."""
        return self.blocks_ahead + self.depth + self.pieces_behind + 1


# For an Engine. Many submissions may be on their way, so a long one is cut small to keep the slots small.
LIVE_SIZES = Sizes(depth=64, batch_scale=1 / 8)


def sizes_for(workers: int, cores: int, wants_threads: bool = False) -> Sizes:
    """Choose how many threads a replay gets, and how far each stage may run ahead.

    >>> sizes_for(4, cores=2)
    Sizes(readers=2, writers=2, depth=4, batch_scale=1.7)
    >>> sizes_for(16, cores=32)
    Sizes(readers=32, writers=32, depth=11, batch_scale=2.0)
    """
    # Scanning a message can cost twice what matching it does, and so can writing its quote.
    threads = (
        min(cores, 2 * workers + 2 if workers else _MOST, _MOST_THREADS)
        if cores > 1 and (workers or wants_threads)
        else 0
    )
    if not workers:
        return Sizes(threads, threads)
    # Each batch costs a hand-over for each worker. And the more of them run at once, the more it matters
    # that one can go on while another is behind.
    running = min(workers, cores)
    return Sizes(threads, threads, 3 + max(running // 2, 1), 1.7 if running < 8 else 2.0)
