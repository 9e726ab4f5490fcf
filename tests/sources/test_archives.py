"""What holds for every packing."""

import io
import os
import resource
import tarfile
from itertools import repeat

import pytest

from engine import InputError, replay
from engine.sources import archives
from tests.commands import run, run_json
from tests.sources.packing import ARCHIVES, CSV, PACKERS, pieces, zipped


@pytest.mark.parametrize("kind", PACKERS)
def test_packed_input_can_be_piped(write, kind):
    assert run_json(stdin=PACKERS[kind](CSV))["report"]["digest"] == replay(write(CSV)).report.digest


@pytest.mark.parametrize("kind", PACKERS)
def test_a_cut_or_damaged_archive_is_an_error_never_a_short_run(write, kind):
    packed = PACKERS[kind](CSV)
    middle = len(packed) // 2
    for broken in (
        packed[:8],
        packed[:middle],
        packed[:-3],
        packed[:middle] + b"\x55" * 9 + packed[middle + 9 :],
    ):
        with pytest.raises(InputError):
            replay(write(broken))
        with pytest.raises(InputError, match=f"orders: the {kind} data is cut off, damaged"):
            list(pieces(kind, broken))


@pytest.mark.parametrize("kind", PACKERS)
def test_pieces_are_no_larger_than_the_chunk_size(monkeypatch, kind):
    monkeypatch.setattr(archives, "CHUNK_BYTES", 777)
    content = list(pieces(kind, PACKERS[kind](CSV)))
    assert (b"".join(content), max(map(len, content))) == (CSV, 777)


@pytest.mark.parametrize("kind", PACKERS)
def test_a_stalled_pipe_is_reported_as_waiting(kind):
    assert next(archives.unpack("orders", kind, repeat(b""), None)) == b""


@pytest.mark.parametrize("kind", ARCHIVES)
def test_an_archive_leaves_no_descriptor_open(kind):
    packed, before = PACKERS[kind](CSV), len(os.listdir("/dev/fd"))
    assert b"".join(pieces(kind, packed)) == CSV
    assert len(os.listdir("/dev/fd")) == before


def test_a_tar_says_what_it_is(write):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        archive.add(write(CSV), "day")
    with pytest.raises(InputError, match="tar files are not supported"):
        replay(write(buffer.getvalue()))


def test_a_pipe_becomes_a_seekable_file():
    with archives.seekable_file("orders", iter([b"ab", b"", b"cd"]), None) as file:
        assert (file.read(), file.seek(1), file.read(2)) == (b"abcd", 1, b"bc")


def test_a_file_is_used_in_place_and_left_open(write):
    with open(write("abcd"), "rb") as original:
        with archives.seekable_file("orders", iter([original.read()[:1]]), original.fileno()) as file:
            assert file.read() == b"abcd"
        assert os.fstat(original.fileno()).st_size == 4


def test_no_room_for_a_piped_archive_is_not_called_damage():
    def cap_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    error = run(stdin=zipped(CSV), status=1, preexec_fn=cap_files)[1]
    assert "<stdin>: cannot be copied to a temporary file: File too large" in error
