"""What runs in a worker's process. It first lets go of all that it has inherited from the caller."""

import gc
import mmap
import os
import signal
import socket
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial

from engine.layouts.slots import Slot, slot_bytes
from engine.sharding.backends.socket_link import SocketEnd
from engine.sharding.worker import Worker, serve
from engine.timing.stopwatch import Stopwatch

_MOST_DESCRIPTORS = 1 << 16  # that are looked for, on a system that cannot list them


def work(end: socket.socket, number: int, find_slots: Callable[[], Sequence[Slot]]) -> None:
    """Serve until the link closes, which is also how a worker learns that its dispatcher has died."""

    def new_worker(watch: Stopwatch) -> Worker:
        slots = find_slots()
        _release_descriptors(kept=(1, 2, end.fileno(), watch.descriptor))
        _reset_signals()
        return Worker(number, slots, watch, is_in_own_process=True)

    gc.freeze()  # or a collection would touch, and so copy, every page of the parent's objects
    serve(SocketEnd(end), number, new_worker)


def work_in_a_new_python(end: int, memory: int, workers: int, number: int) -> None:
    work(socket.socket(fileno=end), number, partial(slots_in, memory, workers))


def slots_in(descriptor: int, workers: int) -> list[Slot]:
    memory, size = memoryview(mmap.mmap(descriptor, 0)), slot_bytes(workers)
    return [
        Slot(number, memory[number * size : (number + 1) * size]) for number in range(len(memory) // size)
    ]


def _release_descriptors(kept: Iterable[int | None]) -> None:
    """Let go of the caller's pipes, sockets and file locks, and of other runs' links.

    A forked worker still has the caller's file objects. So the numbers stay taken, by a file that cannot be
    written: if they were used again, a late flush would go into the wrong file.
    """
    nothing = os.open(os.devnull, os.O_RDONLY)
    try:
        descriptors = set(map(int, os.listdir("/dev/fd")))
    except OSError:
        descriptors = set(range(_MOST_DESCRIPTORS))
    for descriptor in descriptors - {nothing, *kept}:
        with suppress(OSError):  # it is not open
            os.dup2(nothing, descriptor, os.get_inheritable(descriptor))


def _reset_signals() -> None:
    """Drop the caller's handlers. Only then let in the signals, which were held for the fork."""
    signal.set_wakeup_fd(-1)
    for number in signal.valid_signals() - {signal.SIGKILL, signal.SIGSTOP}:
        if number == signal.SIGTERM or signal.getsignal(number) != signal.SIG_IGN:
            with suppress(OSError):  # some are the C library's own
                signal.signal(number, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; the dispatcher acts on it
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
