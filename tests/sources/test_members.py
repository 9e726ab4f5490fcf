"""One archive in the input and one file in the archive, for zip and 7z alike."""

import pytest

from engine import InputError, replay
from tests.sources.packing import ARCHIVES, CSV, PACKERS, SHORT, seven_zip_of, unpacked, zip_of

BUILDERS = {"zip": zip_of, "7z": seven_zip_of}
pytestmark = pytest.mark.parametrize("kind", ARCHIVES)


def test_an_archive_of_several_files_names_them(write, kind):
    with pytest.raises(InputError, match=r"holds 2 files \(day-0, day-1\)"):
        replay(write(ARCHIVES[kind](CSV, CSV)))


def test_a_name_cannot_break_the_message_over_lines(kind):
    with pytest.raises(InputError, match=r"\('a\\nb', c\)"):
        unpacked(kind, BUILDERS[kind]({"a\nb": SHORT, "c": SHORT}))


@pytest.mark.parametrize("members", [{}, {"._day": b"junk"}])
def test_an_archive_of_no_file_says_so(kind, members):
    with pytest.raises(InputError, match="holds no file"):
        unpacked(kind, BUILDERS[kind](members))


@pytest.mark.parametrize(
    "extra", ["a/", "a\\", "._day", "a/._day", "a\\._day", "__MACOSX\\day", "a/.DS_Store", "a\\Thumbs.db"]
)
def test_folders_and_desktop_files_are_not_counted(kind, extra):
    for members in ({extra: b"junk", "a/day": SHORT}, {"a/day": SHORT, extra: b""}):
        assert unpacked(kind, BUILDERS[kind](members)) == SHORT


@pytest.mark.parametrize("path", ["", "-", "/var/day", "../day", "C:\\day", ".day", "a._b"])
def test_the_name_of_the_file_does_not_matter(kind, path):
    assert unpacked(kind, BUILDERS[kind]({path: SHORT})) == SHORT


@pytest.mark.parametrize("gap", [0, 100_000])
@pytest.mark.parametrize("second", [*PACKERS, "text"])
def test_joined_archives_are_refused(write, kind, second, gap):
    joined = ARCHIVES[kind](SHORT) + bytes(gap) + PACKERS.get(second, bytes)(SHORT)
    with pytest.raises(InputError, match=r"other data (comes|follows)"):
        replay(write(joined))


def test_an_empty_or_cut_archive_cannot_hide_a_join(kind):
    whole, empty = ARCHIVES[kind](SHORT), BUILDERS[kind]({})
    for joined in (whole + empty, empty + whole, whole + whole[:50], whole[:50] + whole):
        with pytest.raises(InputError, match=r"cannot be joined|cut off"):
            unpacked(kind, joined)


@pytest.mark.parametrize("padding", [1, 512, 200_000])
def test_zero_padding_is_harmless(kind, padding):
    assert unpacked(kind, ARCHIVES[kind](SHORT) + bytes(padding)) == SHORT
