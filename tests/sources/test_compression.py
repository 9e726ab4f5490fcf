"""gzip, bzip2, xz and zstd."""

import gzip
import resource
import struct
import sys
import zlib

import pytest

from engine import InputError, ReplayError, replay
from tests.commands import run
from tests.sources.packing import (
    BOMB_BYTES,
    CSV,
    SHORT,
    STREAMS,
    outcomes_of_bit_flips,
    peak_memory,
    pieces,
    unpacked,
    zstd,
)


@pytest.fixture(params=STREAMS)
def kind(request):
    return request.param


def check_every_cut(kind, packed, content):
    for cut in range(1, len(packed)):
        assert unpacked(kind, packed[:cut], b"", packed[cut:]) == content
    assert unpacked(kind, *(bytes([byte]) for byte in packed)) == content


def check_streams(kind):
    one = STREAMS[kind](SHORT)
    check_every_cut(kind, one + STREAMS[kind](b"") + bytes(4) + one + bytes(8), SHORT * 2)
    for cut in range(1, len(one)):
        with pytest.raises(InputError, match="cut off"):
            unpacked(kind, one + one[:cut])
    for other in (b"x", b"x" + one, CSV):
        with pytest.raises(InputError, match="damaged"):
            unpacked(kind, one + other)
    assert outcomes_of_bit_flips(kind, one) <= {SHORT, None}


@pytest.mark.parametrize("kind", ["bzip2", "xz", "zstd"])
def test_joined_streams_are_read_whole_or_refused(kind):
    check_streams(kind)


def test_joined_gzip_members_are_read_whole_or_refused(inflater):
    check_streams("gzip")


def test_a_bomb_is_unpacked_in_bounded_memory(kind):
    total, peak = peak_memory(pieces(kind, STREAMS[kind](bytes(BOMB_BYTES))))
    assert total == BOMB_BYTES
    assert peak < 16 << 20


def test_gzip_larger_than_a_piece_is_read_whole(inflater):
    assert unpacked("gzip", gzip.compress(CSV * 30, 1)) == CSV * 30


@pytest.mark.parametrize("flags", range(0, 32, 2))
def test_a_gzip_header_may_be_cut_anywhere(inflater, flags):
    plain = gzip.compress(SHORT)
    fields = {4: b"\x06\x00BC\x02\x00a\x00", 8: b"day.csv\0", 16: b"a comment\0"}
    header = plain[:3] + bytes([flags]) + plain[4:10] + b"".join(fields[f] for f in fields if flags & f)
    if flags & 2:
        header += struct.pack("<H", zlib.crc32(header) & 0xFFFF)
    check_every_cut("gzip", (header + plain[10:]) * 2, SHORT * 2)


def test_an_endless_gzip_header_is_refused(inflater):
    with pytest.raises(InputError, match="damaged"):
        unpacked("gzip", b"\x1f\x8b\x08\x08" + bytes(6), *[b"x" * (1 << 18)] * 8)


def test_flushed_gzip_is_handed_over_before_the_wait(inflater):
    packer = zlib.compressobj(wbits=31)
    content = pieces("gzip", packer.compress(SHORT) + packer.flush(zlib.Z_SYNC_FLUSH), b"")
    assert b"".join(iter(content.__next__, b"")) == SHORT


@pytest.mark.parametrize("first_byte", [0x50, 0x5F])
def test_skippable_zstd_frames_are_skipped(first_byte):
    skipped, frame = bytes([first_byte]) + b"\x2a\x4d\x18\x03\0\0\0abc", zstd.compress(SHORT)
    check_every_cut("zstd", skipped + frame + skipped + frame + skipped, SHORT * 2)


def long_window_frame():
    """As `zstd --long=31` writes to a pipe: no size, a 2 GiB window, and here one raw block."""
    return b"\x28\xb5\x2f\xfd\x00" + bytes([21 << 3]) + (10 << 3 | 1).to_bytes(3, "little") + b"0,1,0,1,1\n"


def test_zstd_with_a_long_window_is_read(write):
    assert replay(write(long_window_frame())).report.messages == 1


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_a_zstd_window_that_does_not_fit_is_not_called_damage(write):
    def cap_memory():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

    error = run(write(long_window_frame()), status=1, preexec_fn=cap_memory)[1]
    assert "not enough memory for its zstd window" in error


def test_zstd_that_needs_a_dictionary_says_so():
    with pytest.raises(ReplayError, match="needs a dictionary"):
        unpacked("zstd", b"\x28\xb5\x2f\xfd\x01\x00\x07\x09\x00\x00x")


@pytest.mark.skipif(sys.version_info >= (3, 14), reason="zstd is in the standard library")
def test_zstd_without_its_package_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "backports", None)
    with pytest.raises(ReplayError, match=r"pip install 'backports\.zstd'"):
        unpacked("zstd", zstd.compress(SHORT))
