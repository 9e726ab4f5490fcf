"""The `mbo` format as CSV. Times, prices and the `symbol` column depend on the options of the export."""

from contextlib import suppress

from engine.core.fields import column_name, quoted
from engine.core.limits import OPENING_ROWS
from engine.core.numbers import PRICE_CEILING, to_number, to_units
from engine.core.options import Options
from engine.core.position import Position
from engine.core.times import TIME_CEILING, TimeReader
from engine.errors import InputError
from engine.formats.common.spelling import ANY_TIMES, MBO_CSV, NO_TIMES, Spelling
from engine.formats.common.text_reader import LineReader, line_text
from engine.formats.detect import MAX_LINES
from engine.formats.feeds import is_mbo_header
from engine.formats.feeds.mbo import MBO_RTYPE, NO_PRICE, MboReader, MboRecord
from engine.formats.feeds.mbo_prices import PriceForm, form_of, whole_number
from engine.formats.tables.header import DELIMITERS, split_cells
from engine.sources.source import Source

# `_mbo.pxd` has the same order. Only the last two may be missing.
_NAMES = (
    "rtype", "publisher_id", "instrument_id", "ts_event", "order_id", "price", "size", "flags", "action",
    "side", "symbol", "ts_recv",
)  # fmt: skip


class MboCsvReader(LineReader, MboReader):
    def __init__(self, source: Source, sample: bytes, options: Options, start: Position) -> None:
        super().__init__(source, sample, options, start)
        self._times = TimeReader()
        self._columns: list[int] = []
        self._delimiter = ","
        self._prices: PriceForm | None = None  # until one has shown its form
        self.opening_rows = 0
        for number, raw in enumerate(sample.splitlines()[:MAX_LINES], 1):
            if is_mbo_header(line_text(raw)):
                self.line = number
                self.parse(line_text(raw))
                self.line, self._columns = 1, []  # the lines above it are still titles
                break

    def readings(self) -> dict[str, object]:
        return {"export its prices formatted": self._prices}

    def spelling(self) -> Spelling | None:
        if not self._columns or self._prices is None:
            return None
        spelling = Spelling(MBO_CSV, tuple(self._columns), (), self._width, self._width, self._delimiter)
        return self.spelling_of_numbers(spelling)._replace(
            times=ANY_TIMES if self.options.wants_times else NO_TIMES,
            day_number=self._times.day_number,
            decimal_mark="" if self._prices.is_raw else ".",
            feed=self.for_scanner(),
        )

    def end(self, rest: bytes) -> None:
        if not self._columns:
            raise InputError(f"{self.name}: it is neither DBN nor a CSV with Databento's header")

    def feed(self, stretch: bytes) -> None:
        whole = max(stretch.rfind(b"\n"), stretch.rfind(b"\r")) + 1
        super().feed(stretch[:whole])
        last = stretch[whole:]
        if last.strip() and self._columns and last.count(self._delimiter.encode()) + 1 < self._width:
            raise self.failure(f"the file is cut off in message {self.record_number()}")
        super().feed(last)

    def parse(self, text: str) -> None:
        if is_mbo_header(text):
            self._delimiter = max(DELIMITERS, key=text.count)
            self._adopt(list(map(column_name, split_cells(text, self._delimiter))))
        elif not self._columns:  # a title
            if self.line > MAX_LINES and text.strip():
                self.end(b"")
        elif any(cells := [cell.strip() for cell in split_cells(text, self._delimiter)]):
            if len(cells) > self._width or len(cells) < max(self._columns[:-2]) + 1:
                raise ValueError(f"there are {len(cells)} fields for {self._width} columns")
            cells += [""] * (self._width + 1 - len(cells))
            self._take(dict(zip(_NAMES, (cells[index] for index in self._columns), strict=True)))

    def _adopt(self, names: list[str]) -> None:
        if missing := [name for name in _NAMES[:-2] if column_name(name) not in names]:
            raise self.failure(
                f"it has no column {missing[0]}, so its schema is not mbo, the one with single orders"
            )
        self._columns = [names.index(name) if name in names else -1 for name in map(column_name, _NAMES)]
        if "tsrecv" not in names:
            self._columns[-1] = names.index("tsevent")
        self._width = len(names)
        prices = []
        for raw in self.sample.splitlines()[self.line : self.line + OPENING_ROWS]:
            with suppress(ValueError, IndexError):
                if is_mbo_header(text := line_text(raw)):
                    break
                prices.append(split_cells(text, self._delimiter)[names.index("price")].strip())
        self._prices, self.opening_rows = None, len(prices)
        self._settle_prices(prices)

    def _settle_prices(self, prices: list[str]) -> None:
        """What these leave in doubt, an earlier file may have shown."""
        form = PriceForm(is_raw=False, is_sure=True) if self.options.decimal else form_of(prices)
        if form and form.is_sure:
            self.learnt.note(self.line, "table mbo", "raw" if form.is_raw else ".", "", "", "")
        elif form and (earlier := self.learnt.now.get("table mbo")):
            form = PriceForm(earlier[0] == "raw", is_sure=True)
        elif form:
            reading = "in billionths" if form.is_raw else "as they stand"
            cure = "--decimal point takes them as they stand" if form.is_raw else "raw ones are in billionths"
            cause = f"the opening prices could be raw or formatted, and are read {reading}: {cure}"
            self.builder.warn("prices", f"{self.name}: {cause}")
        self._prices = form

    def _take(self, cells: dict[str, str]) -> None:
        if cells["rtype"].lower() != "mbo" and (rtype := _whole("rtype", cells["rtype"], 8)) != MBO_RTYPE:
            raise self.unusable(f"has rtype {rtype}, so its schema is not mbo")
        publisher, instrument, order_id, size, flags = (
            _whole(name, cells[name], bits)
            for name, bits in (
                ("publisher_id", 16),
                ("instrument_id", 32),
                ("order_id", 64),
                ("size", 32),
                ("flags", 8),
            )
        )
        received = self._time(cells["ts_recv"], is_shown=False)
        needs_time = self.options.wants_times or not 0 <= received < TIME_CEILING
        time = self._time(cells["ts_event"], self.options.wants_times) if needs_time else 0
        has_price = cells["action"] in ("A", "M") or (cells["action"] == "T" and size)
        price = self._billionths(cells["price"]) if has_price else NO_PRICE
        record = MboRecord(
            publisher,
            instrument,
            time,
            order_id,
            price,
            size,
            flags,
            cells["action"],
            cells["side"],
            received,
        )
        self.add_record(record, cells["symbol"])

    def _billionths(self, text: str) -> int:
        if not text or text == str(NO_PRICE):
            return NO_PRICE
        if (number := to_number(text)) is None or not -10 * PRICE_CEILING < number < 10 * PRICE_CEILING:
            raise ValueError(f"price {quoted(text)} is not a number in range")
        if self._prices is None:
            self._settle_prices([text])
        elif not self._prices.is_sure and form_of([text]) == PriceForm(not self._prices.is_raw, is_sure=True):
            raise self.failure(
                f"price {quoted(text)} shows that the earlier ones were misread: export them formatted"
            )
        if self._prices and self._prices.is_raw:
            if (whole := whole_number(text)) is not None:
                return whole
            if "+" in text:
                raise ValueError(f"price {quoted(text)} has lost digits in a spreadsheet")
        units, rounded = to_units(number)
        if rounded:
            self.warn_of_rounding(text)
        return 10 * units

    def _time(self, text: str, is_shown: bool) -> int:
        """A bare number is nanoseconds, however small."""
        if text.isdecimal() and len(text) < 21:
            return int(text)
        try:
            return self._times.any_time(text) if text else TIME_CEILING
        except ValueError as error:
            if is_shown:
                self.builder.warn("times", str(self.failure(f"{error}. Such times are left empty")))
            return TIME_CEILING


def _whole(name: str, text: str, bits: int) -> int:
    # A frame writes 7 as 7.0 once its column is of floats, which keep only 15 digits for certain.
    digits = text.removesuffix(".0") if len(text) <= 17 else text
    if not (digits.isdigit() and digits.isascii() and len(digits) <= 20 and int(digits) < 1 << bits):
        raise ValueError(f"{name} {quoted(text)} is not a whole number of {bits} bits")
    return int(digits)
