"""Nasdaq TotalView-ITCH 5.0. `_itch.pxd` is the compiled twin."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date
from struct import Struct
from typing import NamedTuple

from engine.errors import InputError
from engine.formats.common.scan_plan import ANY_TIMES, ITCH, NO_TIMES, ScanPlan
from engine.formats.feeds import ITCH_LENGTHS
from engine.formats.feeds.feed_reader import FeedReader, check_day_order, feed_id
from engine.formats.feeds.locates import Locates, symbol_text
from engine.layouts.position import Position
from engine.options import Options
from engine.sources.blocks import Block
from engine.sources.source import Source
from engine.values.messages import ABSENT, BUY, CANCEL, EXECUTE, NO_SIDE, PRINT, REDUCE, REPLACE, REST, SELL
from engine.values.times import DAY, EPOCH

_TICK = 10**4  # prices have 4 places
_HEAD_BYTES = 11  # type, locate, tracking number and time
_TYPICAL_BYTES = 32
_START_OF_DAY = ord("O")
_ADD = Struct(">QcI8sI").unpack_from  # reference, side, shares, symbol, price. A hidden trade has the same
_REDUCTION = Struct(">QI").unpack_from  # reference, shares
_EXECUTION_AT_PRICE = Struct(">QI8xcI").unpack_from  # reference, shares, printable, price
_REPLACEMENT = Struct(">QQII").unpack_from  # old reference, new one, shares, price
_CROSS = Struct(">Q8sI").unpack_from  # shares, symbol, price
# A message shows no sign of its start, but six in a row whose lengths suit their types very likely do.
_LIKELY_START = rb"(?s)(?=(?:%b){6})" % b"|".join(
    rb"\0[\0\x%02x]%c.{%d}" % (ITCH_LENGTHS[kind], kind, ITCH_LENGTHS[kind] - 1) for kind in b"ADUEXFCPIRHYL"
)
_SIDES = {b"B": BUY, b"S": SELL}


class Day(NamedTuple):
    """What the reader and the scanner share."""

    midnight: int
    locates: Locates
    changes: int  # how often a locate has changed its symbol so far
    ask: Callable[[int, int, bytes], None]


def date_in_name(path: str) -> date | None:
    """Find the date in a file's name, as Nasdaq or a user writes it.

    >>> [str(date_in_name(name)) for name in ("01302019.NASDAQ_ITCH50.gz", "S081321-v50.txt.gz", "day")]
    ['2019-01-30', '2021-08-13', 'None']
    """
    for pattern in (
        r"(?<!\d)(?P<year>(?:19|20)\d\d)[-_.]?(?P<month>\d\d)[-_.]?(?P<day>\d\d)(?!\d)",
        r"(?<!\d)(?P<month>\d\d)(?P<day>\d\d)(?P<year>(?:19|20)\d\d)(?!\d)",
        r"(?<![A-Za-z])S(?P<month>\d\d)(?P<day>\d\d)(?P<year>\d\d)(?!\d)",
    ):
        for match in re.finditer(pattern, os.path.basename(path), re.ASCII):
            year = int(match["year"]) + 2000 * (len(match["year"]) == 2)
            with suppress(ValueError):
                return date(year, int(match["month"]), int(match["day"]))
    return None


class ItchReader(FeedReader):
    format = "itch"
    source: Source

    def __init__(self, source: Source, options: Options, start: Position) -> None:
        super().__init__(source.name, options, start, source)
        if named := date_in_name(source.name):
            day = (named - EPOCH).days
            check_day_order(self, day, *self.learnt.now.get("date", (day,)))
            self.learnt.note(0, "date", day)
        (day,) = self.learnt.now.get("date", (0,))
        self.midnight, self._locates = day * DAY, Locates(self.learnt)
        self._times = ANY_TIMES if options.wants_times else NO_TIMES

    def blocks(self, messages: int) -> Iterator[Block]:
        return self.source.binary_blocks(messages * _TYPICAL_BYTES, _LIKELY_START)

    def scan_plan(self) -> ScanPlan:
        day = Day(self.midnight, self._locates, self._locates.changes, self._name_for_scanner)
        return ScanPlan(ITCH, times=self._times, volume_places=self.volume_places, feed=day)

    def read(self, block: bytes, start: int, size: int) -> int:
        stop = start + size
        while start <= stop and start + 3 <= len(block):
            length, kind = block[start] << 8 | block[start + 1], block[start + 2]
            if not length and not kind:  # one session ends, and another follows
                start += 2
                continue
            if not (length := length or ITCH_LENGTHS.get(kind, 0)):  # some tools write no lengths
                raise InputError(
                    f"{self.name}: message {self.line} has no length and an unknown type, {chr(kind)!r}"
                )
            if start + 2 + length > len(block):
                break
            try:
                self._read_message(block[start + 2 : start + 2 + length])
            except ValueError as error:
                self.reject(error, self._book_meant(block[start + 2 : start + 2 + length]))
            start += 2 + length
            self.line += 1
        return start

    def end(self, rest: bytes) -> None:
        if rest not in (b"", b"\0\0"):
            raise InputError(f"{self.name}: the file is cut off in message {self.line}")

    def _read_message(self, message: bytes) -> None:
        builder, kind = self.builder, chr(message[0])
        if message[0] not in ITCH_LENGTHS:
            builder.pass_over(self.line)
            return
        if len(message) < ITCH_LENGTHS[message[0]]:
            raise ValueError(
                f"{len(message)} bytes are too few for type {kind}, which has {ITCH_LENGTHS[message[0]]}"
            )
        locate = message[1] << 8 | message[2]
        if kind in "AF":
            reference, side, shares, symbol, price = _ADD(message, _HEAD_BYTES)
            if side not in _SIDES:
                raise ValueError(f"side {side.decode('latin-1')!r} is not B or S")
            terms = _SIDES[side], price * _TICK, self.units(shares)
            builder.add(self.line, self._book(locate, symbol), feed_id(reference), REST, *terms)
        elif kind in "DXECU":
            self._read_change(kind, message, self._locates.symbol(locate))
        elif kind in "PQ":
            *_, shares, symbol, price = (_ADD if kind == "P" else _CROSS)(message, _HEAD_BYTES)
            if volume := self.units(shares):
                builder.add(self.line, self._book(locate, symbol), 0, PRINT, NO_SIDE, price * _TICK, volume)
            else:
                builder.pass_over(self.line)
        elif kind == "S" and message[_HEAD_BYTES] == _START_OF_DAY:
            self._start_day()
        else:
            if kind == "R":
                self._locates.name(self.line, locate, message[_HEAD_BYTES : _HEAD_BYTES + 8])
            builder.pass_over(self.line)
        if self._times:
            builder.set_time(self.midnight + int.from_bytes(message[5:_HEAD_BYTES], "big"))

    def _read_change(self, kind: str, message: bytes, book: str) -> None:
        """Read a message that changes an order. It has no symbol and no side."""
        add, line = self.builder.add, self.line
        if not book:
            self.builder.pass_over(line, is_ignored=True)
        elif kind == "D":
            add(line, book, feed_id(int.from_bytes(message[_HEAD_BYTES : _HEAD_BYTES + 8], "big")), CANCEL)
        elif kind == "U":
            old, new, shares, price = _REPLACEMENT(message, _HEAD_BYTES)
            add(line, book, feed_id(old), REPLACE, NO_SIDE, price * _TICK, self.units(shares))
            self.builder.set_extra(feed_id(new))
        else:
            reference, shares = _REDUCTION(message, _HEAD_BYTES)
            is_trade, price = kind == "E", ABSENT
            if kind == "C":  # one that is not printable is printed later, in bulk
                _, _, printable, ticks = _EXECUTION_AT_PRICE(message, _HEAD_BYTES)
                is_trade, price = printable == b"Y", ticks * _TICK
            command = EXECUTE if is_trade and shares else REDUCE
            add(line, book, feed_id(reference), command, NO_SIDE, price, self.units(shares))

    def _book_meant(self, rejected: bytes) -> str:
        """Name a rejected message's book: an add's own symbol, or else its locate's, or else ""."""
        own = rejected[24:32].decode(errors="replace").strip(" \0") if rejected[:1] in b"AFP" else ""
        return own or self._locates.symbol(int.from_bytes(rejected[1:3], "big"))

    def _start_day(self) -> None:
        """Empty all books and forget all locates, since neither orders nor locates outlive their day."""
        self.builder.clear_every_book(self.line)
        self._locates.forget(self.line)

    def _name_for_scanner(self, lines_ahead: int, locate: int, symbol: bytes) -> None:
        with suppress(ValueError):  # the scanner then stops, and the message is rejected here
            self._locates.name(self.line + lines_ahead, locate, symbol)

    def _book(self, locate: int, symbol: bytes) -> str:
        """Give the book of a message with a symbol. Its locate, all that later ones have, must agree."""
        if not (known := self._locates.symbol(locate)):
            return self._locates.name(self.line, locate, symbol)
        if (name := symbol_text(symbol)) and name != known:
            raise ValueError(f"symbol {name!r} has locate {locate}, which stands for {known!r}")
        return known
