"""7z's methods and checks, and the thread that py7zr runs in."""

import signal
import sys
import threading

import py7zr
import pytest

from engine import InputError, ReplayError, replay
from engine.sources import sevenzip
from tests.commands import run
from tests.sources.packing import CSV, SHORT, TINY, outcomes_of_bit_flips, pieces, seven_zipped, unpacked

# One numeric message, as 7-Zip packs it with `7z a -si` and with `7z a -mf=BCJ2`.
NAMELESS = bytes.fromhex(
    "377abcaf271c00042d7454310e000000000000003a00000000000000f705ce4e010009302c312c302c312c310a0001040600"
    "01090e00070b0100012121011a0c0a00080a01b690c5f1000005011903000000140a0100f042e9034090dd01150601002080"
    "80110000"
)
BCJ2 = bytes.fromhex(
    "377abcaf271c0004af41fa6d1d00000000000000620000000000000095a1ccb8010009302c312c302c312c310a0000000000"
    "00000000000000000000000104060004090e05050500070b01000423030101056c0010000023030101056c00100000212101"
    "00140303011b0401050004010302020601000c00000a0a00080a01b690c5f100000501190100110900640061007900000015"
    "0601002080a4810000"
)
# TINY, as py7zr packs it. Its index has no checksum, and one flip there marks the file as a socket.
UNCHECKED_INDEX = bytes.fromhex(
    "377abcaf271c000454c354106b0000000000000014000000000000007d2ff16ee0001d000e5d00180b0287417a7d00518206"
    "d84000000100500104060001091600070b0100022121010c040303010301000c1e1e00080a019badce7d0000050119030000"
    "00110d006400610079002d0030000000140a0100a20cd9fe4cf5d401150601002080808100000017061601095500070b0100"
    "01212101180c510000"
)
SPIN_AFTER_SIGTERM = """
import os, signal, py7zr
def spin(*arguments, **options):
    os.kill(os.getpid(), signal.SIGTERM)
    while True:
        pass
py7zr.SevenZipFile.{method} = spin
"""


def test_a_member_with_no_name_is_read(write):
    assert unpacked("7z", NAMELESS) == b"0,1,0,1,1\n"
    assert replay(write(NAMELESS)).report.messages == 1


def test_an_unsupported_method_is_named():
    with pytest.raises(InputError, match="orders: the 7z compression method BCJ2 is not supported"):
        unpacked("7z", BCJ2)


@pytest.mark.parametrize("hides_names", [False, True])
def test_a_locked_7z_says_so(hides_names):
    with pytest.raises(InputError, match="password"):
        unpacked("7z", seven_zipped(SHORT, password="x", header_encryption=hides_names))


def test_a_flipped_bit_never_changes_the_content():
    assert outcomes_of_bit_flips("7z", UNCHECKED_INDEX) == {TINY, None}


def test_7z_without_its_extra_gives_the_install_command(write, monkeypatch):
    path = write(seven_zipped(CSV))
    monkeypatch.setitem(sys.modules, "py7zr", None)
    with pytest.raises(ReplayError, match=r"pip install -e '\.\[7z\]'"):
        replay(path)


def test_a_7z_that_is_left_early_leaves_no_thread(write, monkeypatch):
    monkeypatch.setattr(sevenzip, "_PATIENCE_SECONDS", 60)
    path, threads = write(seven_zipped(CSV * 120)), threading.active_count()
    assert replay(path, limit=5).report.messages == 5
    assert threading.active_count() == threads


@pytest.mark.parametrize("method", ["__init__", "extract"])
def test_sigterm_ends_a_run_whose_py7zr_is_stuck(write, method):
    prelude = SPIN_AFTER_SIGTERM.format(method=method)
    assert "terminated" in run(write(NAMELESS), prelude=prelude, status=128 + signal.SIGTERM)[1]


def test_a_stuck_py7zr_is_reported_as_waiting_and_can_be_left(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(sevenzip, "_PATIENCE_SECONDS", 0.01)
    monkeypatch.setattr(py7zr.SevenZipFile, "extract", lambda *arguments, **options: release.wait())
    before, content = set(threading.enumerate()), pieces("7z", NAMELESS)
    assert next(content) == b""
    content.close()
    (stuck,) = set(threading.enumerate()) - before
    release.set()
    stuck.join()


def test_a_stall_while_a_file_is_unpacked_does_not_cut_its_opening_rows_short(write, monkeypatch):
    def stalling(extraction):
        yield from (b"side,price,volume\nB,1,1\n", b"", b"", b"B,1,0.5\n")

    monkeypatch.setattr(sevenzip._Extraction, "chunks", stalling)
    assert [order.volume for order in replay(write(NAMELESS)).books["book"].buy] == [1, 0.5]
