"""7z archives. py7zr pushes its output, so a thread turns that into chunks that can be pulled."""

import io
import sys
import threading
from queue import Queue
from typing import IO, Any, cast

from engine.errors import missing_extra
from engine.sources.archives import locked, only_member
from engine.sources.arrivals import CHUNK_BYTES, Chunks


class _Pipe:
    """Both the writer that py7zr extracts into, and the factory that it asks for one."""

    def __init__(self) -> None:
        self.queue: Queue[bytes | BaseException | None] = Queue(maxsize=8)
        self.abandoned = False

    def create(self, filename: str) -> "_Pipe":
        return self

    def write(self, data: bytes) -> int:
        for start in range(0, len(data), CHUNK_BYTES):
            if self.abandoned:
                raise EOFError("the reader has gone")
            self.queue.put(bytes(data[start : start + CHUNK_BYTES]))
        return len(data)

    def seek(self, offset: int, whence: int = 0) -> int:
        """py7zr rewinds a file that it has written."""
        return 0

    def close(self) -> None:
        """The end is sent later, once py7zr has checked the checksum."""


class _Archive(io.FileIO):
    """py7zr holds all that one read unpacks to, so its reads are kept short once it extracts."""

    longest_read = sys.maxsize

    def read(self, size: int | None = -1) -> bytes:
        return super().read(min(size, self.longest_read) if size else size)


def extract_7z(name: str, file: IO[bytes]) -> Chunks:
    try:
        import py7zr
    except ImportError:
        raise missing_extra(f"{name}: a 7z archive", "py7zr", "7z") from None

    def extract() -> None:
        try:
            archive.extract(targets=[member], factory=cast(Any, pipe))
            pipe.queue.put(None)
        except BaseException as error:
            pipe.queue.put(error)

    packed = _Archive(file.fileno(), closefd=False)
    try:
        archive = py7zr.SevenZipFile(packed)
    except py7zr.PasswordRequired:
        raise locked(name) from None
    if archive.needs_password():
        raise locked(name)
    member = only_member(name, (info.filename for info in archive.list() if not info.is_directory))
    pipe, packed.longest_read = _Pipe(), 1 << 13
    thread = threading.Thread(target=extract, daemon=True)
    thread.start()
    item: bytes | BaseException | None = b""
    try:
        while isinstance(item := pipe.queue.get(), bytes):
            yield item
        if item is not None:
            raise item
    finally:
        pipe.abandoned = True
        while isinstance(item, bytes):
            item = pipe.queue.get()
        thread.join()
