"""Ctrl-C reaches a whole process group, but only the dispatcher should act on it."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def signals_held(*signals: int) -> Iterator[None]:
    """Block signals for a while. Threads and processes that start meanwhile inherit the block."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, signals)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
