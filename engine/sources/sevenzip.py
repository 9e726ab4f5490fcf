"""7z archives. py7zr pushes its output, so a thread turns that into chunks that can be pulled."""

import io
import os
import struct
import sys
import zlib
from contextlib import closing, suppress
from typing import IO, Any, cast

from engine.errors import missing_extra
from engine.sources.arrivals import Chunks
from engine.sources.compression import regroup
from engine.sources.members import joined, locked, only_member, unpadded_size, unsupported
from engine.threads.channel import Channel, Closed
from engine.threads.starting import start_thread

_PATIENCE_SECONDS = 1.0  # the longest that one wait for py7zr's thread lasts
_START_HEADER = struct.Struct("<8xIQQ4x")  # its own CRC, then where the index is and how long
_METHOD_NAMES = {"0303011b": "BCJ2", "0a": "ARM64", "0b": "RISCV", "04f71104": "LZ4"}


def extract(name: str, file: IO[bytes], size: int) -> Chunks:
    """Yield the archive's one file, in pieces of at most `size` bytes."""
    try:
        import py7zr  # noqa: F401
    except ImportError:
        raise missing_extra(f"{name}: a 7z archive", "py7zr", "7z") from None
    _check_extent(name, file)
    with closing(_Extraction(name, file, size)) as extraction:
        yield from regroup(extraction.chunks(), size)


def _check_extent(name: str, file: IO[bytes]) -> None:
    """Refuse an archive that is cut off, or followed by other data, which py7zr would ignore."""
    header = file.read(_START_HEADER.size)
    if len(header) < _START_HEADER.size:
        raise EOFError("it ends in its first header")
    checksum, index_offset, index_bytes = _START_HEADER.unpack(header)
    if checksum != zlib.crc32(header[12:]):
        raise ValueError("its first header fails its CRC")
    end = len(header) + index_offset + index_bytes
    if file.seek(0, os.SEEK_END) < end:
        raise EOFError("it ends before its index does")
    if unpadded_size(file) > end:
        raise joined(name, "7z", "after")
    file.seek(0)


class _Archive(io.FileIO):
    """The file that py7zr reads. Its reads can be kept short, since py7zr holds all that one unpacks to."""

    longest_read = sys.maxsize
    is_abandoned = False

    def read(self, size: int | None = -1) -> bytes:
        if self.is_abandoned:
            raise Closed
        return super().read(min(size, self.longest_read) if size else size)


class _Extraction:
    """All of py7zr's work, in a daemon thread: a loop in it on damaged data cannot keep the run alive."""

    def __init__(self, name: str, file: IO[bytes], size: int) -> None:
        self._name, self._size = name, size
        self._extracted: Channel[bytes | BaseException | None] = Channel(room=8)
        self._file = _Archive(os.dup(file.fileno()))  # its own, since the thread may outlast the caller's
        self._file.name = "unnamed"  # py7zr calls a member with no name after the archive
        self._thread = start_thread("7z", self._run)

    def chunks(self) -> Chunks:
        while True:
            try:
                item = self._extracted.get(_PATIENCE_SECONDS)
            except TimeoutError:
                item = b""  # lets the caller give up
            if item is None:
                return
            if isinstance(item, BaseException):
                raise item
            yield item

    def close(self) -> None:
        self._file.is_abandoned = True
        self._extracted.close()
        self._thread.join(_PATIENCE_SECONDS)

    def _run(self) -> None:
        with suppress(Closed):
            try:
                with self._file:
                    self._extract()
            except BaseException as error:
                self._extracted.put(error)
            else:
                self._extracted.put(None)

    def _extract(self) -> None:
        import py7zr

        try:
            archive = py7zr.SevenZipFile(self._file)
            if archive.needs_password():
                raise locked(self._name)
            files = ((entry.filename, entry) for entry in archive.files if not entry.is_directory)
            wanted = only_member(self._name, files)
            # py7zr picks by name, and refuses one that would be unsafe on disk, such as an absolute path.
            for number, entry in enumerate(archive.files.files_list):
                entry["filename"] = str(number)
            self._file.longest_read = 1 << 13
            archive.extract(targets=[str(wanted.id)], factory=cast(Any, writer := _Writer(self)))
            if writer.size != wanted.uncompressed:  # py7zr skips a member that is marked as a socket
                raise ValueError(f"it gave {writer.size:,} of its file's {wanted.uncompressed:,} bytes")
        except py7zr.PasswordRequired:
            raise locked(self._name) from None
        except py7zr.UnsupportedCompressionMethodError as error:
            raise unsupported(self._name, "7z", _method_name(error.data)) from None
        except py7zr.exceptions.CrcError:
            raise ValueError("its content fails its CRC") from None

    def hand_over(self, data: bytes) -> None:
        for start in range(0, len(data), self._size):
            self._extracted.put(bytes(data[start : start + self._size]))


class _Writer:
    """Both the file that py7zr extracts into, and the factory that it asks for one."""

    def __init__(self, extraction: _Extraction) -> None:
        self._extraction, self.size = extraction, 0

    def create(self, filename: str) -> "_Writer":
        return self

    def write(self, data: bytes) -> int:
        self._extraction.hand_over(data)
        self.size += len(data)
        return len(data)

    def seek(self, offset: int, whence: int = 0) -> int:
        """Ignore py7zr's rewinding of a file that it has written."""
        return 0

    def close(self) -> None:
        """Do nothing: the end is sent later, once py7zr has checked the checksum."""


def _method_name(culprit: object) -> str:
    """Name the method that py7zr blames, which it gives as an id, a coder or a chain of coders."""
    if isinstance(culprit, bytes):
        return _METHOD_NAMES.get(culprit.hex(), f"0x{culprit.hex()}")
    if isinstance(culprit, dict):
        return _method_name(culprit.get("method"))
    if isinstance(culprit, list):
        return " + ".join(map(_method_name, culprit))
    return "that it uses"
