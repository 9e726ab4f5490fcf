"""Compresses an output as it is written, if its name asks for that."""

import sys
from typing import Any

from engine.errors import ReplayError
from engine.support.writer import Writer

_STEP_BYTES = 1 << 20


class Compressed:
    """This writer compresses in equal steps, so that the bytes do not depend on where batches end."""

    def __init__(self, file: Writer, compressor: Any) -> None:
        self._file, self._compressor, self._held = file, compressor, bytearray()

    def write(self, data: bytes) -> None:
        self._held += data
        while len(self._held) >= _STEP_BYTES:
            self._file.write(self._compressor.compress(self._held[:_STEP_BYTES]))
            del self._held[:_STEP_BYTES]

    def end(self) -> None:
        self._file.write(self._compressor.compress(self._held) + self._compressor.flush())


def compressed(file: Writer, path: str) -> Compressed | None:
    """Wrap a file in the compressor that its name asks for, at the quickest level: one thread runs it."""
    if path.lower().endswith(".gz"):
        try:
            from isal.isal_zlib import compressobj
        except ImportError:
            import zlib

            return Compressed(file, zlib.compressobj(1, wbits=31))
        return Compressed(file, compressobj(1, wbits=31))
    if path.lower().endswith(".xz"):
        from lzma import LZMACompressor

        return Compressed(file, LZMACompressor(preset=0))
    if path.lower().endswith(".bz2"):
        from bz2 import BZ2Compressor

        return Compressed(file, BZ2Compressor(1))
    if not path.lower().endswith(".zst"):
        return None
    try:
        if sys.version_info >= (3, 14):
            from compression.zstd import ZstdCompressor
        else:
            from backports.zstd import ZstdCompressor
    except ImportError:
        raise ReplayError(
            f"{path}: writing zstd needs backports.zstd: run pip install backports.zstd"
        ) from None
    return Compressed(file, ZstdCompressor(1))
