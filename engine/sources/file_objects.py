"""A caller's binary file object as an input."""

from collections.abc import Iterator
from io import TextIOBase
from typing import Any

from engine.core.tuples import NamedTuple
from engine.errors import OptionError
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
        return cls(name, _chunks(file))


def is_all_there(file: Any) -> bool:
    return getattr(file, "closed", False) or (hasattr(file, "seekable") and file.seekable())


def _chunks(file: Any) -> Iterator[bytes]:
    # `read` would wait until it has all that it was asked for.
    read = file.read1 if hasattr(file, "peek") and hasattr(file, "read1") else file.read
    while (chunk := read(arrivals.CHUNK_BYTES)) != b"":
        if not isinstance(chunk, bytes | bytearray | memoryview):
            raise OptionError(_NOT_BINARY)
        yield bytes(chunk)
