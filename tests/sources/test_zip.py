"""Zip's methods, comments and checks."""

import sys
import zipfile
import zlib
from random import Random

import pytest

from engine import InputError, ReplayError
from engine.sources import archives
from tests.sources.packing import (
    BOMB_BYTES,
    CSV,
    SHORT,
    TINY,
    ZIP_METHODS,
    deflate64,
    outcomes_of_bit_flips,
    peak_memory,
    pieces,
    unpacked,
    zip_around,
    zip_of,
)

LONGEST_COPY = "11000101" + "1" * 16  # Deflate64's code for a copy of 65,538 bytes


@pytest.mark.parametrize("size", [7, 1500, 1 << 20])
@pytest.mark.parametrize("method", ZIP_METHODS)
def test_every_method_is_read(monkeypatch, method, size):
    monkeypatch.setattr(archives, "CHUNK_BYTES", size)
    assert unpacked("zip", ZIP_METHODS[method](CSV)) == CSV


@pytest.mark.parametrize("method", ZIP_METHODS)
def test_a_flipped_bit_never_changes_the_content(method):
    assert outcomes_of_bit_flips("zip", ZIP_METHODS[method](TINY)) == {TINY, None}


@pytest.mark.parametrize("level", [0, 6])
def test_deflate_is_read_by_either_library(inflater, level):
    packer = zlib.compressobj(level, wbits=-15)  # at level 0 the data starts with a zero, like padding
    packed = packer.compress(CSV) + packer.flush()
    assert unpacked("zip", zip_around(packed, 8, len(CSV), zlib.crc32(CSV))) == CSV


def last_block(codes):
    """A last block of fixed codes, which are spelt first bit first."""
    bits = "110" + codes + "0000000"
    return int(bits[::-1], 2).to_bytes(len(bits) // 8 + 1, "little")


def test_deflate64_copies_more_and_from_further_back_than_deflate():
    half = Random(0).randbytes(1 << 16)
    stored = (b"\0\x00\x80\xff\x7f" + half[at : at + (1 << 15)] for at in (0, 1 << 15))
    packed = b"".join(stored) + last_block(LONGEST_COPY + "11111" + "1" * 14)  # from 65,536 bytes back
    content = half * 2 + half[:2]
    assert unpacked("zip", zip_around(packed, 9, len(content), zlib.crc32(content))) == content


@pytest.mark.parametrize(("longer", "checksum"), [(0, 1), (1, 0), (-1, 0)])
def test_the_size_and_crc_are_checked(longer, checksum):
    with pytest.raises(InputError, match="size and CRC"):
        unpacked("zip", zip_around(deflate64(CSV), 9, len(CSV) + longer, zlib.crc32(CSV) ^ checksum))


@pytest.mark.parametrize("method", ["deflate", "bzip2", "lzma", "zstd"])
def test_a_bomb_is_unpacked_in_bounded_memory(method):
    total, peak = peak_memory(pieces("zip", ZIP_METHODS[method](bytes(BOMB_BYTES))))
    assert total == BOMB_BYTES
    assert peak < 16 << 20


def test_a_deflate64_bomb_is_unpacked_in_bounded_memory():
    packed = last_block("00110000" + (LONGEST_COPY + "00000") * 4000)  # a zero, then copies of the last byte
    length = 1 + 65538 * 4000
    total, peak = peak_memory(pieces("zip", zip_around(packed, 9, length, zlib.crc32(bytes(length)))))
    assert total == length
    assert peak < 100 << 20


def test_deflate64_does_not_keep_its_input():
    total, peak = peak_memory(pieces("zip", ZIP_METHODS["deflate64"](Random(0).randbytes(12 << 20))))
    assert total == 12 << 20
    assert peak < 9 << 20


def test_deflate64_without_its_package_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "inflate64", None)
    with pytest.raises(ReplayError, match="pip install 'inflate64'"):
        unpacked("zip", ZIP_METHODS["deflate64"](SHORT))


@pytest.mark.parametrize(("number", "method"), [(98, "PPMd"), (77, "number 77")])
def test_an_unsupported_method_is_named(number, method):
    with pytest.raises(InputError, match=f"orders: the zip compression method {method} is not supported"):
        unpacked("zip", zip_around(b"x", number, 1, 0))


def test_a_locked_zip_says_so():
    with pytest.raises(InputError, match="password"):
        unpacked("zip", zip_around(b"x", 99, 1, 0, flags=1))


@pytest.mark.parametrize("padding", [0, 70_000])
@pytest.mark.parametrize(
    "comment", [b"note", b"x" * 65535, bytes(65535), b"a PK\x05\x06" + b"b" * 30], ids=range(4)
)
def test_a_comment_is_harmless(comment, padding):
    assert unpacked("zip", zip_of({"day": SHORT}, comment=comment) + bytes(padding)) == SHORT


def test_a_zip_stored_in_a_zip_is_no_join():
    inner = zip_of({"day": SHORT})
    assert unpacked("zip", ZIP_METHODS["stored"](inner)) == inner


def test_zip64_is_read_and_cannot_be_joined(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(zipfile, "ZIP64_LIMIT", 10)
        packed = zip_of({"day": SHORT})
    assert b"PK\x06\x06" in packed
    assert unpacked("zip", packed + bytes(99)) == SHORT
    with pytest.raises(InputError, match="cannot be joined"):
        unpacked("zip", packed * 2)


@pytest.mark.parametrize("attributes", [0x10, 0o40755 << 16])
def test_a_folder_may_be_marked_only_by_its_attributes(attributes):
    folder = zipfile.ZipInfo("a")
    folder.external_attr = attributes
    assert unpacked("zip", zip_of({folder: b"", "a/day": SHORT})) == SHORT
