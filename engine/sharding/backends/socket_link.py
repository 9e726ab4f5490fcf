"""The link between the dispatcher and a worker's process: pickles over a socket."""

import os
import pickle
import select
import socket
from collections.abc import Callable
from struct import Struct
from typing import Any
from weakref import WeakSet

from engine.threads.channel import Closed

_LENGTH = Struct("=Q")
_NO_SIGPIPE = getattr(socket, "MSG_NOSIGNAL", 0)
_CHECK_SECONDS = 0.1

# A socket closes only with its last copy, and that is how each end learns that the other has died. So no
# process that the program forks may keep a copy of the dispatcher's end.
_dispatchers_ends: WeakSet[socket.socket] = WeakSet()


def _close_dispatchers_ends() -> None:
    for end in list(_dispatchers_ends):
        end.close()


os.register_at_fork(after_in_child=_close_dispatchers_ends)


class SocketEnd:
    """Either end of the link. It raises Closed once the other has gone.

    While it waits it calls `check`, which may raise to end the wait. The dispatcher's end always has one,
    since a library such as Polars makes the system restart a wait with no timeout after Ctrl-C.
    """

    def __init__(self, end: socket.socket, check: Callable[[], None] | None = None) -> None:
        end.settimeout(_CHECK_SECONDS if check else None)  # whatever default the program has set
        self._end, self._check, self._poll = end, check, select.poll()
        self._poll.register(end.fileno(), select.POLLIN)

    @classmethod
    def with_other_end(cls, check: Callable[[], None] | None) -> tuple["SocketEnd", socket.socket]:
        """Make the dispatcher's end, and the socket for its worker."""
        ours, theirs = socket.socketpair()
        _dispatchers_ends.add(ours)
        return cls(ours, check or (lambda: None)), theirs

    def send(self, message: Any) -> None:
        data = pickle.dumps(message)
        rest = memoryview(_LENGTH.pack(len(data)) + data)
        try:
            while rest:
                rest = rest[self._patiently(self._end.send, rest, _NO_SIGPIPE) :]
        except (OSError, MemoryError):
            if len(rest) < _LENGTH.size + len(data):  # no other message can follow half of one
                self._end.shutdown(socket.SHUT_WR)
            raise

    def receive(self) -> Any:
        (length,) = _LENGTH.unpack(self._read(_LENGTH.size))
        return pickle.loads(self._read(length))

    def is_broken(self) -> bool:
        """Whether the other end has gone, even if some of its messages are still unread."""
        return any(events != select.POLLIN for _, events in self._poll.poll(0))

    def is_readable(self) -> bool:
        return bool(self._poll.poll(0))

    def close(self) -> None:
        self._end.close()

    def _read(self, size: int) -> bytearray:
        rest = memoryview(data := bytearray(size))
        while rest:
            if not (count := self._patiently(self._end.recv_into, rest)):
                raise Closed
            rest = rest[count:]
        return data

    def _patiently(self, call: Callable[..., int], *arguments: object) -> int:
        while True:
            try:
                return call(*arguments)
            except ConnectionError:
                raise Closed from None
            except TimeoutError:
                assert self._check
                self._check()
