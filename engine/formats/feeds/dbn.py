"""The `mbo` format as DBN, Databento's binary encoding."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from struct import Struct
from typing import Any

from engine.errors import InputError, missing_extra
from engine.formats.common.scan_plan import ANY_TIMES, DBN, NO_TIMES, ScanPlan
from engine.formats.feeds.feed_reader import FeedReader
from engine.formats.feeds.instruments import DatedSymbol
from engine.formats.feeds.mbo import MBO_RTYPE, MboRecord, MboRecords, may_change_an_order
from engine.layouts.position import Position
from engine.options import Options
from engine.sources.blocks import Block
from engine.sources.source import Source
from engine.values.limits import MAX_TEXT_CHARACTERS
from engine.values.times import DAY, EPOCH, TIME_CEILING

_MAGIC = b"DBN"  # no record starts so, since there is no rtype 66
_PRELUDE_BYTES, _HEAD_BYTES = 8, 16
_MAX_METADATA_BYTES = 1 << 29
# publisher, instrument, ts_event, order id, price, size, flags, action, side, ts_recv
_MBO = Struct("<2xHIQQqIBxccQ8x")
# Four MBO records in a row, with or without the time of sending that a live recording may add.
_LIKELY_START = rb"(?s)(?=(?:\x0e\xa0.{36}[A-T][ABN].{16}|\x10\xa0.{36}[A-T][ABN].{24}){4})"
_ERROR_RTYPE, _MAPPING_RTYPE, _SYSTEM_RTYPE = 21, 22, 23  # any live recording may have these
# The instrument and its own symbol: since version 2, and before.
_MAPPINGS = Struct("<4xI81x71s16x"), Struct("<4xI30x22s20x")


class DbnReader(FeedReader):
    """Reads DBN. Metadata may come at any point, as it does where files were joined with `cat`."""

    format = "mbo"
    source: Source

    def __init__(self, source: Source, options: Options, start: Position) -> None:
        super().__init__(source.name, options, start, source)
        try:
            from databento_dbn import Metadata
        except ImportError:
            raise missing_extra(f"{source.name}: a DBN file", "databento-dbn", "dbn") from None
        self._decode_metadata = Metadata.decode
        self._records = MboRecords(self)
        self._has_mbo = False  # its metadata says so, or one of its records has shown it
        self._other_rtype: int | None = None  # of the first record of another schema

    def blocks(self, messages: int) -> Iterator[Block]:
        return self.source.binary_blocks(messages * _MBO.size, _LIKELY_START)

    def scan_plan(self) -> ScanPlan:
        times = ANY_TIMES if self.options.wants_times else NO_TIMES
        feed = self._records.for_scanner()._replace(skips_other_records=self._has_mbo or self._is_mixed)
        return self.with_number_rules(ScanPlan(DBN, times=times, feed=feed))

    @property
    def _is_mixed(self) -> bool:
        return self._other_rtype is not None

    def read(self, block: bytes, start: int, size: int) -> int:
        stop = start + size
        while start <= stop and start < len(block):
            is_metadata = block.startswith(_MAGIC, start)
            length = self._metadata_length(block, start) if is_metadata else 4 * block[start]
            if start + length > len(block):
                break
            if is_metadata:
                self._read_metadata(block[start : start + length])
            else:
                self._read_record(block[start : start + length])
            start += length
        return start

    def end(self, rest: bytes) -> None:
        if rest:
            place = "its metadata" if rest.startswith(_MAGIC) else f"message {self.line}"
            raise InputError(f"{self.name}: the file is cut off in {place}")
        if self._is_mixed and not (self._has_mbo or self._records.instruments.has_seen_any):
            raise InputError(
                f"{self.name}: it holds records of another schema (rtype {self._other_rtype}) and none of "
                "mbo, the only one with single orders"
            )

    def _metadata_length(self, block: bytes, start: int) -> int:
        length = _PRELUDE_BYTES + int.from_bytes(block[start + 4 : start + _PRELUDE_BYTES], "little")
        if length > _MAX_METADATA_BYTES:
            raise InputError(f"{self.name}: its DBN metadata is damaged")
        return length

    def _read_metadata(self, data: bytes) -> None:
        try:
            metadata = self._decode_metadata(data)
            schema, symbols = metadata.schema, _symbols_by_instrument(metadata)
        except BaseException as error:  # the library's panics are no Exception
            is_failure = isinstance(error, Exception) or type(error).__name__ == "PanicException"
            if isinstance(error, MemoryError) or not is_failure:
                raise
            raise InputError(f"{self.name}: its DBN metadata cannot be read: {str(error)[:200]}") from None
        if schema is not None and str(schema) != "mbo":
            raise InputError(f"{self.name}: its schema is {schema}, and only mbo has single orders")
        self._has_mbo |= schema is not None
        for number, dated in symbols.items():
            self._records.instruments.set_symbols(self.line, number, dated)

    def _read_record(self, data: bytes) -> None:
        if len(data) < _HEAD_BYTES:
            raise self._records.unusable(f"has a length of {len(data)} bytes: the file is damaged")
        if data[1] == MBO_RTYPE:
            self._read_mbo(data)
        else:
            self._read_other(data)
            self.builder.pass_over(self.line)
        self.line += 1

    def _read_mbo(self, data: bytes) -> None:
        self._has_mbo = True
        if len(data) < _MBO.size:
            self.reject(ValueError(f"{len(data)} bytes are too few for an MBO record, which has {_MBO.size}"))
            return
        record = _mbo_record(data)
        try:
            self._records.add(record)
        except InputError:
            raise
        except ValueError as error:
            self.reject(error, self._records.book_of(record), may_change_an_order(record.action))

    def _read_other(self, data: bytes) -> None:
        if (rtype := data[1]) == _MAPPING_RTYPE:
            self._read_mapping(data)
        elif rtype == _ERROR_RTYPE:
            text = data[_HEAD_BYTES:].partition(b"\0")[0].decode(errors="replace")
            cause = f"is an error from the gateway, so the recording may lack orders: {text!r}"
            self.builder.warn("gateway error", str(self._records.unusable(cause)))
        elif rtype != _SYSTEM_RTYPE and not self._is_mixed:
            self._other_rtype = rtype

    def _read_mapping(self, data: bytes) -> None:
        """Read a symbol mapping, which a live recording has in place of those in the metadata."""
        if layout := next((layout for layout in _MAPPINGS if len(data) >= layout.size), None):
            number, padded = layout.unpack_from(data)
            if symbol := padded.partition(b"\0")[0].decode(errors="replace").strip():
                self._records.instruments.set_symbols(self.line, number, [DatedSymbol(symbol)])


def _mbo_record(data: bytes) -> MboRecord:
    *numbers, action, side, received = _MBO.unpack_from(data)
    return MboRecord._make((*numbers, action.decode("latin-1"), side.decode("latin-1"), received))


def _symbols_by_instrument(metadata: Any) -> dict[int, list[DatedSymbol]]:
    """Collect each instrument's dated symbols, without those that stand for several at once."""
    spans: dict[str, set[tuple[int, int, int]]] = defaultdict(set)
    is_inverse = str(metadata.stype_out) != "instrument_id"
    for asked, intervals in metadata.mappings.items():
        for interval in intervals:
            symbol, number = (interval["symbol"], asked) if is_inverse else (asked, interval["symbol"])
            symbol = symbol.strip()
            if number.isdecimal() and int(number) < 1 << 32 and 0 < len(symbol) <= MAX_TEXT_CHARACTERS:
                start, end = (_midnight(interval[key]) for key in ("start_date", "end_date"))
                spans[symbol].add((start, end, int(number)))
    symbols: dict[int, list[DatedSymbol]] = defaultdict(list)
    for symbol, its_spans in spans.items():
        ordered, latest_end = sorted(its_spans), 0
        for index, (start, end, number) in enumerate(ordered):
            if latest_end <= start and (index + 1 == len(ordered) or end <= ordered[index + 1][0]):
                symbols[number].append(DatedSymbol(symbol, start, end))
            latest_end = max(latest_end, end)
    return symbols


def _midnight(day: date) -> int:
    return min(max((day - EPOCH).days * DAY, 0), TIME_CEILING)
