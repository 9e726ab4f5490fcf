"""Zip archives. `zipfile` reads only the index: it lacks Deflate64, and unpacks bzip2 and LZMA unbounded."""

import io
import os
import stat
import struct
import zipfile
import zlib
from typing import IO

from engine.sources.arrivals import Chunks, prepend
from engine.sources.compression import decompress
from engine.sources.members import joined, locked, only_member, unpadded_size, unsupported

_END_MARK = b"PK\x05\x06"
_END_BYTES = 22  # the record that closes an archive; its last two bytes give the length of the comment
_MAX_COMMENT_BYTES = 0xFFFF
_LOCAL_HEADER = struct.Struct("<4s22xHH")
_METHODS = {0: "stored", 8: "deflate", 9: "deflate64", 12: "bzip2", 14: "lzma", 93: "zstd", 95: "xz"}
_OTHER_METHODS = {1: "Shrink", 6: "Implode", 96: "JPEG", 97: "WavPack", 98: "PPMd"}


def extract(name: str, file: IO[bytes], size: int) -> Chunks:
    """Yield the archive's one file, in pieces of at most `size` bytes."""
    member = _member(name, file)
    if member.flag_bits & 1:
        raise locked(name)
    number = member.compress_type
    if (method := _METHODS.get(number)) is None:
        raise unsupported(name, "zip", _OTHER_METHODS.get(number, f"number {number}"))
    chunks = _packed(file, member, size)
    length = checksum = 0
    for chunk in chunks if method == "stored" else decompress(name, method, chunks, size):
        length, checksum = length + len(chunk), zlib.crc32(chunk, checksum)
        if length > member.file_size:
            break
        yield chunk
    if (length, checksum) != (member.file_size, member.CRC):
        raise ValueError("its file does not have the size and CRC that its index gives")


def _member(name: str, file: IO[bytes]) -> zipfile.ZipInfo:
    end = _archive_end(name, file)
    with _Prefix(file.fileno(), end) as prefix, zipfile.ZipFile(prefix) as archive:
        entries = archive.infolist()
        if min((entry.header_offset for entry in entries), default=archive.start_dir) > 0:
            raise joined(name, "zip", "before")
    return only_member(name, ((entry.filename, entry) for entry in entries if not _is_marked_folder(entry)))


def _is_marked_folder(entry: zipfile.ZipInfo) -> bool:
    is_marked = entry.external_attr & stat.FILE_ATTRIBUTE_DIRECTORY or stat.S_ISDIR(entry.external_attr >> 16)
    return bool(is_marked) and not entry.file_size


def _archive_end(name: str, file: IO[bytes]) -> int:
    """Find where the archive ends, and refuse data after it, which `zipfile` would ignore."""
    unpadded = unpadded_size(file)
    start = file.seek(max(0, unpadded - _END_BYTES - _MAX_COMMENT_BYTES))
    tail = file.read(_END_BYTES + 2 * _MAX_COMMENT_BYTES)  # the record and its comment may end in zeros
    at, is_followed = -1, False
    while (at := tail.find(_END_MARK, at + 1)) >= 0:
        comment = at + _END_BYTES
        end = comment + int.from_bytes(tail[comment - 2 : comment], "little")
        if unpadded - start <= end <= len(tail):
            lookalike = tail.find(_END_MARK, comment, end)  # which `zipfile` would take for the record
            return start + (end if lookalike < 0 else lookalike)
        is_followed = end < unpadded - start
    if is_followed:
        raise joined(name, "zip", "after")
    raise EOFError("it does not end with its index: the end is missing, or other data follows it")


class _Prefix(io.FileIO):
    """A file that seems to stop at `end`."""

    def __init__(self, descriptor: int, end: int) -> None:
        super().__init__(descriptor, closefd=False)
        self._end = end

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return super().seek(self._end + offset) if whence == os.SEEK_END else super().seek(offset, whence)

    def read(self, size: int | None = -1) -> bytes:
        left = max(0, self._end - self.tell())
        return super().read(left if size is None or size < 0 else min(size, left))


def _packed(file: IO[bytes], member: zipfile.ZipInfo, size: int) -> Chunks:
    file.seek(member.header_offset)
    mark, name_bytes, extra_bytes = _LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size))
    if mark != b"PK\x03\x04":
        raise ValueError("its file is not where its index says")
    file.seek(name_bytes + extra_bytes, os.SEEK_CUR)
    if member.compress_type != zipfile.ZIP_LZMA:
        return _read(file, member.compress_size, size)
    # Zip's LZMA header is a version, a length and the settings. `lzma` wants the settings and a size.
    header, has_end_marker = file.read(9), member.flag_bits & 2
    start = header[4:] + struct.pack("<q", -1 if has_end_marker else member.file_size)
    return prepend(start, _read(file, member.compress_size - len(header), size))


def _read(file: IO[bytes], length: int, size: int) -> Chunks:
    while length > 0 and (chunk := file.read(min(length, size))):
        length -= len(chunk)
        yield chunk
