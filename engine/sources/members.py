"""The rules that zip and 7z share: one archive in the input, and one file in the archive."""

import os
from collections.abc import Iterable
from typing import IO, TypeVar

from engine.errors import InputError

Member = TypeVar("Member")
_DESKTOP_FILES = (".DS_Store", "Thumbs.db", "desktop.ini")
_WORKBOOK_PARTS = ("xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml", "Index/Document.iwa")
_MOST_LISTED = 20


def only_member(name: str, members: Iterable[tuple[str, Member]]) -> Member:
    """Pick the one file among (path, member) pairs, not counting folders or what macOS and Windows add."""
    files = [(path, member) for path, member in members if _counts(path)]
    if any(path in _WORKBOOK_PARTS for path, _ in files):
        raise workbook(name)
    if not files:
        raise InputError(f"{name}: the archive holds no file")
    if len(files) > 1:
        paths = [path if path.isprintable() else repr(path) for path, _ in files[:_MOST_LISTED]]
        listed = ", ".join(paths) + (", ..." if len(files) > _MOST_LISTED else "")
        raise InputError(f"{name}: the archive holds {len(files)} files ({listed}): unpack the one to replay")
    return files[0][1]


def _counts(path: str) -> bool:
    *folders, last = path.replace("\\", "/").split("/")
    if folders and not last:
        return False
    return not ("__MACOSX" in folders or last.startswith("._") or last in _DESKTOP_FILES)


def unpadded_size(file: IO[bytes]) -> int:
    """Measure a file without the zeros at its end, which tapes and block devices add."""
    end = file.seek(0, os.SEEK_END)
    while end:
        start = file.seek(max(0, end - (1 << 16)))
        if kept := file.read(end - start).rstrip(b"\0"):
            return start + len(kept)
        end = start
    return 0


def joined(name: str, kind: str, side: str) -> InputError:
    return InputError(
        f"{name}: another archive or other data comes {side} the {kind} archive: "
        "archives cannot be joined, so give each as an input of its own"
    )


def workbook(name: str) -> InputError:
    return InputError(
        f"{name}: it is a workbook: save the sheet as CSV, or read it into a frame for replay()"
    )


def locked(name: str) -> InputError:
    return InputError(f"{name}: the archive needs a password: unpack it first")


def unsupported(name: str, kind: str, method: str) -> InputError:
    return InputError(f"{name}: the {kind} compression method {method} is not supported: unpack it first")
