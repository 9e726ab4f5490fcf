"""A caller's binary file object as an input."""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
from io import BufferedReader, FileIO, TextIOBase
from typing import Any, NamedTuple

from engine.errors import InputError, OptionError
from engine.sources import arrivals
from engine.sources.callers_code import SourceFailed

_NOT_BINARY = "replay takes a binary file, such as open(path, 'rb') or sys.stdin.buffer"
_UNPACKERS = (
    *("gzip", "bz2", "lzma", "_lzma", "zlib", "zipfile", "tarfile"),
    *("compression", "_zstd", "backports", "isal"),
)
_RETRY_SECONDS = 0.005


class FileObject(NamedTuple):
    """A caller's file as chunks. It is read from where it stands, and is left open."""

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
    """Tell whether a read of this file might block, with no way to ask beforehand."""
    return not (getattr(file, "closed", False) or _is_seekable(file) or _is_plain_pipe(file))


def _is_seekable(file: Any) -> bool:
    with suppress(AttributeError):  # a member of a tar stream has the method, and fails in it
        return bool(file.seekable())
    return False


def _is_plain_pipe(file: Any) -> bool:
    raw = file.raw if type(file) is BufferedReader else file
    return type(raw) is FileIO and raw.readable() and not raw.seekable()


def _pipe_chunks(file: Any) -> Iterator[bytes]:
    """Read a pipe by its descriptor, so that no thread is ever left waiting with the file's lock."""
    descriptor, was_blocking = file.fileno(), os.get_blocking(file.fileno())
    os.set_blocking(descriptor, False)
    try:
        buffered = file.read1() if type(file) is BufferedReader else b""
    finally:
        os.set_blocking(descriptor, was_blocking)
    yield from arrivals.prepend(buffered, arrivals.read_chunks(descriptor))


def _chunks(name: str, file: Any) -> Iterator[bytes]:
    while True:
        try:
            chunk = _what_has_come(file)
        except Exception as error:
            if _is_damage(file, error):
                raise InputError(f"{name}: cannot be read: {error}") from error
            raise SourceFailed(error) from None
        if chunk is None:
            yield b""
            time.sleep(_RETRY_SECONDS)
        elif not isinstance(chunk, bytes | bytearray | memoryview):
            raise OptionError(_NOT_BINARY)
        elif chunk:
            yield bytes(chunk)
        else:
            return


def _what_has_come(file: Any) -> object:
    """Read the next bytes: b"" at the end, and None if a file that does not block has nothing yet."""
    try:
        if hasattr(file, "peek") and hasattr(file, "read1"):
            # `read` would wait for all that it was asked for, but only it tells the end from a pause.
            return file.read1(arrivals.CHUNK_BYTES) or file.read(1)
        return file.read(arrivals.CHUNK_BYTES)
    except OSError as error:
        if isinstance(error, BlockingIOError) or type(error).__name__ == "SSLWantReadError":
            return None
        raise


def _is_damage(file: object, error: Exception) -> bool:
    """Tell whether a file object that unpacks has found fault with its data."""
    of_file, of_error = (type(each).__module__.partition(".")[0] in _UNPACKERS for each in (file, error))
    is_plain = type(error) in (EOFError, OSError) and getattr(error, "errno", None) is None  # as bz2's are
    return of_file and (of_error or is_plain)
