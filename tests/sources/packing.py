"""Builds compressed files and archives, and unpacks them as a source does."""

import bz2
import gzip
import io
import lzma
import struct
import sys
import tracemalloc
import zipfile
import zlib
from functools import partial

import inflate64
import py7zr

from engine import ReplayError
from engine.sources.archives import unpack
from runner.generate.files import flow_file

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

CSV = b"".join(flow_file("csv", 3000))
SHORT = CSV[:200]
TINY = b"0,1,0,1,1\n" * 3
BOMB_BYTES = 24 << 20
# py7zr's usual methods, without the large dictionary that takes most of its time.
_QUICK_7Z = [{"id": py7zr.FILTER_X86}, {"id": py7zr.FILTER_LZMA2, "preset": 0}]
_NEW_YEAR_2024 = py7zr.helpers.ArchiveTimestamp.from_datetime(1_704_067_200)


def zip_of(members, method=zipfile.ZIP_DEFLATED, comment=b""):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.comment = comment
        for path, content in members.items():
            archive.writestr(zipfile.ZipInfo(path) if isinstance(path, str) else path, content, method)
    return buffer.getvalue()


def seven_zip_of(members, **options):
    buffer = io.BytesIO()
    with py7zr.SevenZipFile(buffer, "w", **(options or {"filters": _QUICK_7Z})) as archive:
        for content in members.values():
            archive.writestr(content, "member")
        for entry, path in zip(archive.files.files_list, members, strict=True):
            entry["filename"] = path  # `writestr` refuses some names that 7-Zip writes
            entry.update(dict.fromkeys(("creationtime", "lastwritetime", "lastaccesstime"), _NEW_YEAR_2024))
    return buffer.getvalue()


def zipped(*contents):
    return zip_of({"__MACOSX/._day-0": "junk", **{f"day-{n}": each for n, each in enumerate(contents)}})


def seven_zipped(*contents, **options):
    return seven_zip_of({f"day-{n}": each for n, each in enumerate(contents)}, **options)


def zip_around(packed, method, length, checksum, flags=0):
    """A zip of one member that is packed already, by any method."""
    fields = struct.pack("<HHHIIIIHH", 20, flags, method, 0, checksum, len(packed), length, 3, 0)
    member = b"PK\x03\x04" + fields + b"day" + packed
    index = b"PK\x01\x02\x14\x00" + fields + bytes(14) + b"day"
    return member + index + b"PK\x05\x06" + struct.pack("<4xHHII2x", 1, 1, len(index), len(member))


def deflate64(data):
    deflater = inflate64.Deflater()
    return deflater.deflate(data) + deflater.flush()


def zstd_with_checksum(data):
    return zstd.compress(data, options={zstd.CompressionParameter.checksum_flag: 1})


STREAMS = {
    "gzip": partial(gzip.compress, mtime=0),
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": zstd_with_checksum,
}
ARCHIVES = {"zip": zipped, "7z": seven_zipped}
PACKERS = STREAMS | ARCHIVES
ZIP_METHODS = {
    "stored": lambda data: zip_of({"day": data}, zipfile.ZIP_STORED),
    "deflate": lambda data: zip_of({"day": data}),
    "bzip2": lambda data: zip_of({"day": data}, zipfile.ZIP_BZIP2),
    "lzma": lambda data: zip_of({"day": data}, zipfile.ZIP_LZMA),
    "deflate64": lambda data: zip_around(deflate64(data), 9, len(data), zlib.crc32(data)),
    "zstd": lambda data: zip_around(zstd.compress(data), 93, len(data), zlib.crc32(data)),
    "xz": lambda data: zip_around(lzma.compress(data), 95, len(data), zlib.crc32(data)),
}


def pieces(kind, *chunks):
    return unpack("orders", kind, iter(chunks), None)


def unpacked(kind, *chunks):
    return b"".join(pieces(kind, *chunks))


def bit_flips(data):
    for at, byte in enumerate(data):
        for bit in range(8):
            yield data[:at] + bytes([byte ^ 1 << bit]) + data[at + 1 :]


def outcomes_of_bit_flips(kind, packed):
    """Every content that some flipped bit unpacks to, with None for a refusal."""
    outcomes = set()
    for flipped in bit_flips(packed):
        try:
            outcomes.add(unpacked(kind, flipped))
        except ReplayError:
            outcomes.add(None)
    return outcomes


def peak_memory(chunks):
    """How many bytes the chunks hold in all, and the most memory that was in use to make them."""
    tracemalloc.start()
    try:
        return sum(map(len, chunks)), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
