"""Chooses the numbers of workers and of reading threads. docs/performance.md has the measurements."""

from engine.core.options import Options

_MIB = 1 << 20
_MOST = 8


def default_workers(options: Options, size: int, cores: int) -> int:
    """0 unless the input, of `size` bytes unpacked, is long enough to earn back the workers' start."""
    if cores < 2:
        return 0
    if options.kernel == "python":
        if options.backend == "thread" or size < 8 * _MIB:
            return 0
        return min(cores, _MOST) if options.parser == "native" else 1
    if options.parser == "python" or size < 24 * _MIB:
        return 0
    return min(max(cores // 2, 2), _MOST)


def is_long_frame(options: Options, rows: int) -> bool:
    """It gets reading threads unasked, but no workers: a fork would leave its library's threads behind."""
    return options.workers is None and options.parser == "native" and rows >= 500_000


def reader_threads(workers: int, cores: int) -> int:
    """How many threads unpack and scan ahead of the dispatcher."""
    return min(cores, _MOST) if workers and cores > 1 else 0
