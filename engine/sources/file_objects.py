"""A caller's binary file object as an input."""

import os
from collections.abc import Iterator
from contextlib import suppress
from io import BufferedReader, FileIO, TextIOBase
from typing import Any

from engine.core.tuples import NamedTuple
from engine.errors import InputError, OptionError
from engine.sources import arrivals

_NOT_BINARY = "replay takes a binary file that blocks, such as open(path, 'rb') or sys.stdin.buffer"


class FileObject(NamedTuple):
    """It is read from where it stands, and is left open."""

    name: str
    chunks: arrivals.Chunks

    @classmethod
    def of(cls, file: Any) -> "FileObject":
        if isinstance(file, TextIOBase):
            raise OptionError(_NOT_BINARY)
        if getattr(file, "closed", False):
            raise OptionError("the file to replay is closed")
        name = file.name if isinstance(getattr(file, "name", None), str) and file.name else "<file>"
        return cls(name, _pipe_chunks(file) if _is_plain_pipe(file) else _chunks(name, file))


def may_block(file: Any) -> bool:
    """With no way to ask whether it will."""
    return not (getattr(file, "closed", False) or _is_seekable(file) or _is_plain_pipe(file))


def _is_seekable(file: Any) -> bool:
    with suppress(AttributeError):  # a member of a tar stream has the method, and fails in it
        return bool(file.seekable())
    return False


def _is_plain_pipe(file: Any) -> bool:
    raw = file.raw if type(file) is BufferedReader else file
    return type(raw) is FileIO and raw.readable() and not raw.seekable()


def _pipe_chunks(file: Any) -> Iterator[bytes]:
    """From its descriptor, so that no thread is ever left waiting with the file's lock."""
    descriptor, was_blocking = file.fileno(), os.get_blocking(file.fileno())
    os.set_blocking(descriptor, False)
    try:
        buffered = file.read1() if type(file) is BufferedReader else b""
    finally:
        os.set_blocking(descriptor, was_blocking)
    yield from arrivals.prepend(buffered, arrivals.read_chunks(descriptor))


def _chunks(name: str, file: Any) -> Iterator[bytes]:
    # `read` would wait until it has all that it was asked for.
    read = file.read1 if hasattr(file, "peek") and hasattr(file, "read1") else file.read
    while True:
        try:
            chunk = read(arrivals.CHUNK_BYTES)
        except Exception as error:  # each library that unpacks has errors of its own
            raise InputError(
                f"{name}: cannot be read: {getattr(error, 'strerror', None) or error}"
            ) from error
        if not isinstance(chunk, bytes | bytearray | memoryview):
            raise OptionError(_NOT_BINARY)
        if not chunk:
            return
        yield bytes(chunk)
