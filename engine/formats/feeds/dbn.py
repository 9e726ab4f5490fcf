"""The `mbo` format as DBN, Databento's binary encoding."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from engine.core.options import Options
from engine.core.position import Position
from engine.core.times import DAY, EPOCH
from engine.errors import InputError, missing_extra
from engine.formats.feeds.mbo import MBO_RTYPE, Instrument, MboReader, MboRecord
from engine.formats.spelling import ANY_TIMES, DBN, NO_TIMES, Spelling
from engine.sources.source import Source

_PRELUDE_BYTES, _HEAD_BYTES, _MBO_BYTES = 8, 16, 56
_MAX_METADATA_BYTES = 1 << 29


class DbnReader(MboReader):
    source: Source

    def __init__(self, source: Source, options: Options, start: Position) -> None:
        super().__init__(source.name, options, start, source)
        try:
            import databento_dbn
        except ImportError:
            raise missing_extra(f"{source.name}: a DBN file", "databento-dbn", "dbn") from None
        self.publishers = {}
        prelude = source.peek(lambda start: len(start) < _PRELUDE_BYTES)
        self._metadata_bytes = _PRELUDE_BYTES + int.from_bytes(prelude[4:8], "little")
        if self._metadata_bytes > _MAX_METADATA_BYTES:
            raise InputError(f"{self.name}: its DBN metadata is damaged")
        head = source.peek(lambda head: len(head) < self._metadata_bytes)
        if len(head) < self._metadata_bytes:
            raise InputError(f"{self.name}: the file is cut off in its metadata")
        try:
            metadata = databento_dbn.Metadata.decode(head[: self._metadata_bytes])
            schema, self._symbols = metadata.schema, _symbols_by_instrument(metadata)
        except (KeyboardInterrupt, MemoryError):
            raise
        except BaseException as error:  # the library's panics are no Exception
            raise InputError(f"{self.name}: its DBN metadata cannot be read: {str(error)[:200]}") from None
        if schema is not None and str(schema) != "mbo":
            raise InputError(f"{self.name}: its schema is {schema}, and only mbo has single orders")
        self._decoder = databento_dbn.DBNDecoder(has_metadata=False, input_version=3)

    def blocks(self, messages: int) -> Iterator[bytes]:
        unread = self._metadata_bytes
        for block in self.source.binary_blocks(messages * _MBO_BYTES):
            if len(block) > unread or not block:
                yield block[unread:]
            unread = max(unread - len(block), 0)

    def spelling(self) -> Spelling:
        times = ANY_TIMES if self.options.wants_times else NO_TIMES
        return self.spelling_of_numbers(Spelling(DBN, times=times, feed=self.instrument_for_scanner))

    def instrument(self, number: int, received: int) -> Instrument:
        """Outside its dates an instrument keeps its last symbol, or has its first."""
        if not (dated := self._symbols.get(number)):
            return super().instrument(number, received)
        index = max(sum(symbol.start <= received for symbol in dated) - 1, 0)
        end = dated[index + 1].start if index + 1 < len(dated) else Instrument("").end
        return Instrument(dated[index].name, dated[index].start if index else 0, end)

    def read(self, block: bytes, start: int, size: int) -> int:
        stop = start + size
        while start <= stop and start < len(block):
            if (length := 4 * block[start]) < _HEAD_BYTES:
                raise self.unusable(f"has a length of {length} bytes: the file is damaged")
            if start + length > len(block):
                break
            try:
                self._take(block[start : start + length])
            except InputError:
                raise
            except ValueError as error:
                self.reject(error)
            start += length
            self.line += 1
        return start

    def end(self, rest: bytes) -> None:
        if rest:
            raise InputError(f"{self.name}: the file is cut off in message {self.line}")

    def _take(self, data: bytes) -> None:
        if data[1] != MBO_RTYPE:
            self.builder.pass_over(self.line)
            return
        if len(data) < _MBO_BYTES:
            raise ValueError(f"{len(data)} bytes are too few for an MBO record, which has {_MBO_BYTES}")
        self._decoder.write(b"%c" % (_MBO_BYTES // 4) + data[1:_MBO_BYTES])
        decoded: Any = self._decoder.decode()[0]
        record = MboRecord(
            decoded.publisher_id, decoded.instrument_id, decoded.ts_event, decoded.order_id, decoded.price,
            decoded.size, int(decoded.flags), *data[38:40].decode("latin-1"),  # the library fails on odd ones
        )  # fmt: skip
        self.add_record(record, self.instrument(record.instrument, decoded.ts_recv).name)


def _symbols_by_instrument(metadata: Any) -> dict[int, list[Instrument]]:
    """By date. A symbol that stands for several instruments at once names none of them."""
    symbols: dict[int, list[Instrument]] = defaultdict(list)
    for asked, intervals in metadata.mappings.items():
        starts = Counter(interval["start_date"] for interval in intervals)
        for interval in intervals:
            is_inverse = str(metadata.stype_out) != "instrument_id"
            name, number = (interval["symbol"], asked) if is_inverse else (asked, interval["symbol"])
            if number.isdecimal() and name.strip() and starts[interval["start_date"]] == 1:
                start = max((interval["start_date"] - EPOCH).days * DAY, 0)
                symbols[int(number)].append(Instrument(name.strip(), min(start, Instrument("").end)))
    return {number: sorted(dated, key=lambda symbol: symbol.start) for number, dated in symbols.items()}
