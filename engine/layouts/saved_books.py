"""Saved books: the stored format of `--save`, of a pickled OrderBook and of a shard on Dask.

docs/reference.md states the layout. Every later release must open every version.
"""

import sys
from collections.abc import Iterator, Sequence
from struct import Struct
from typing import Any, NamedTuple
from zlib import crc32

from engine.errors import InputError, ReplayError
from engine.layouts.batch import TAG_SEPARATOR
from engine.layouts.packed_books import MAGIC, PackedBook
from engine.layouts.position import Position, checked_learnt
from engine.layouts.sums import Sums
from engine.values.fields import parse_book
from engine.values.limits import MAX_BOOKS
from engine.values.numbers import PLACES, PRICE_CEILING

VERSION = 3
_START = Struct("<16sIIQ")  # magic, version, size of the header, size of the whole file
_BOOK = Struct("<HQ")  # size of the name, and of the packed book
_CHECKSUM = Struct("<I")
_CLOCK_CEILING = 2**63 - 2400 * 3600 * 10**9  # so that the end of the longest interval fits 64 bits


class Rules(NamedTuple):
    """What must be the same in the run that saves and the one that resumes."""

    matching: str  # "orders", "booking" or "feed"
    keep_place: bool
    signed_prices: bool
    volume_places: int
    aggregate: tuple[str, ...]


class Saved(NamedTuple):
    rules: Rules
    position: Position
    sums: Sums  # only what was bought and sold is stored: the open volumes follow from the books
    books: Sequence[PackedBook]
    version: int = VERSION  # of the file that it came from


def encode(saved: Saved) -> Iterator[bytes]:
    """Yield the bytes of a file of saved books, in pieces."""
    import json  # it is slow to import, and most runs have no saved books

    _check_machine()
    traded = [
        [book.decode(), price, [value.decode() for value in tag.split(TAG_SEPARATOR)], bought, sold]
        for (book, price, tag), (_, _, bought, sold) in sorted(saved.sums.items())
        if bought or sold
    ]
    position = saved.position._replace(learnt=dict(sorted(saved.position.learnt.items())))
    header = json.dumps({**saved.rules._asdict(), **position._asdict(), "traded": traded}).encode()
    books_size = sum(_BOOK.size + len(name) + len(packed) for name, packed in saved.books)
    size = _START.size + len(header) + books_size + _CHECKSUM.size
    pieces = [_START.pack(MAGIC, VERSION, len(header), size), header]
    for name, packed in saved.books:
        pieces += _BOOK.pack(len(name), len(packed)) + name, packed
    checksum = 0
    for piece in pieces:
        checksum = crc32(piece, checksum)
        yield piece
    yield _CHECKSUM.pack(checksum)


def decode(file: str, data: bytes) -> Saved:
    """Read saved books, or raise InputError. Each book is checked only as a kernel loads it."""
    import json

    _check_machine()
    if not data or not MAGIC.startswith(data[: len(MAGIC)]):
        raise InputError(f"{file}: it is not a file of saved books")
    if len(data) < _START.size:
        raise InputError(f"{file}: the saved books are cut off")
    _, version, header_size, size = _START.unpack_from(data)
    if version > VERSION:
        raise InputError(
            f"{file}: it is of version {version}, and needs a later shardbook: this one reads up to {VERSION}"
        )
    if len(data) < size:
        raise InputError(f"{file}: the saved books are cut off, at {len(data):,} of {size:,} bytes")
    body = memoryview(data)[: -_CHECKSUM.size]
    if len(data) > size or version < 1 or _CHECKSUM.pack(crc32(body)) != data[-_CHECKSUM.size :]:
        raise damaged(file, "the checksum does not match")
    try:
        books_start = _START.size + header_size
        header = json.loads(data[_START.size : books_start])
        if version == 1:  # each older version differs only in what it lacks
            header = {**header, "learnt": {}}
        return Saved(*_header(header), list(_books(body[books_start:])), version)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise damaged(file, str(error)) from None


def read(path: str) -> Saved:
    try:
        with open(path, "rb") as file:
            start = file.read(len(MAGIC))
            return decode(path, start + file.read() if start == MAGIC else start)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def one_book(file: str, saved: Saved, name: str | None) -> tuple[str, bytes]:
    """Pick the book with this name, or with None the only one."""
    books = {key.decode(): packed for key, packed in saved.books}
    if name is None and len(books) == 1:
        return books.popitem()
    if name is not None and name in books:
        return name, books[name]
    more = f" and {len(books) - 5:,} more" if len(books) > 5 else ""
    listed = ", ".join(map(repr, list(books)[:5])) + more
    if not books:
        raise InputError(f"{file}: it holds no book")
    if name is None:
        raise InputError(f"{file}: name one of its books: {listed}")
    raise InputError(f"{file}: it has no book named {name!r}, only {listed}")


def damaged(file: str, cause: str) -> InputError:
    return InputError(f"{file}: the saved books are damaged: {cause[:200]}")


def check_rules(file: str, saved: Rules, now: Rules, cure_for_matching: str) -> None:
    for name, then, wanted in zip(Rules._fields, saved, now, strict=True):
        if then != wanted:
            cure = cure_for_matching if name == "matching" else ""
            raise InputError(
                f"{file}: it was saved {_under(name, then)}, and this run is {_under(name, wanted)}{cure}"
            )


def _under(name: str, value: Any) -> str:
    if name == "matching":
        return f"under the rules for {value}"
    flag = f"--{name.replace('_', '-')}"
    if isinstance(value, bool) or value == ():
        return f"{'with' if value else 'without'} {flag}"
    return f"with {flag} {','.join(value) if isinstance(value, tuple) else value}"


def _check_machine() -> None:
    if sys.byteorder != "little":
        raise ReplayError("saved books are little-endian, and this machine is not")


def _whole(value: Any, least: int, ceiling: int) -> int:
    if value.__class__ is not int or not least <= value < ceiling:
        raise ValueError(f"{value!r} is out of range")
    return value


def _header(header: Any) -> tuple[Rules, Position, Sums]:
    if header["matching"] not in ("orders", "booking", "feed"):
        raise ValueError(f"there are no rules for {header['matching']!r}")
    rules = Rules(
        header["matching"],
        bool(header["keep_place"]),
        bool(header["signed_prices"]),
        _whole(header["volume_places"], 0, PLACES + 1),
        tuple(map(str, header["aggregate"])),
    )
    clock = None if header["clock"] is None else _whole(header["clock"], -_CLOCK_CEILING, _CLOCK_CEILING)
    messages, lines = _whole(header["messages"], 0, 10**17), _whole(header["lines"], 0, 10**17)
    position = Position(messages, lines, clock, checked_learnt(header["learnt"]))
    sums: Sums = {}
    for book, price, values, bought, sold in header["traded"]:
        tag = TAG_SEPARATOR.join(value.encode() for value in values)
        group = book.encode(), _whole(price, -PRICE_CEILING, PRICE_CEILING), tag
        sums[group] = [0, 0, _whole(bought, 0, 2**100), _whole(sold, 0, 2**100)]
    return rules, position, sums


def _books(data: memoryview) -> Iterator[PackedBook]:
    start = count = 0
    while start < len(data):
        if start + _BOOK.size > len(data) or (count := count + 1) > MAX_BOOKS:
            raise ValueError("the list of books does not end where it should")
        name_size, size = _BOOK.unpack_from(data, start)
        name_start, start = start + _BOOK.size, start + _BOOK.size + name_size + size
        name = bytes(data[name_start : name_start + name_size])
        if start > len(data) or parse_book(name.decode()) != name:
            raise ValueError("a book has no sound name or size")
        yield PackedBook(name, bytes(data[start - size : start]))
