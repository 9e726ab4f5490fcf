"""Databento's MBO as a table of events with fixed columns: its CSV, a frame, or Parquet."""

from collections.abc import Mapping, Sequence
from itertools import takewhile
from operator import itemgetter

from engine.formats.common.reader import Reader
from engine.formats.common.scan_plan import ScanPlan, words_of
from engine.formats.feeds.mbo import (
    KINDS,
    MBO_RTYPE,
    NO_PRICE,
    NO_SIZE,
    SIDES,
    MboRecord,
    MboRecords,
    may_change_an_order,
)
from engine.formats.tables.meaning.cells import cell_of, cells_of
from engine.formats.tables.meaning.decide import Meaning
from engine.formats.tables.meaning.opening import Opening
from engine.formats.tables.rules.mbo_prices import PriceForm, form_of, whole_number
from engine.formats.tables.rules.row_rules import RowRules
from engine.values.fields import Vocabulary, column_name, quoted
from engine.values.numbers import PRICE_CEILING, to_number, to_units
from engine.values.times import TIME_CEILING

_WORDS = words_of(Vocabulary("action", KINDS, plain=str.strip), Vocabulary("side", SIDES, plain=str.strip))
_READ = ("rtype", "publisher", "instrument", "id", "volume", "flags", "action", "side", "price", "book")


def opening_form(opening: Opening) -> PriceForm | None:
    """Judge the form of the opening prices, up to the next header, since joined files may differ."""
    columns = opening.meaning.columns
    rows = takewhile(lambda row: column_name(cell_of(row, columns["rtype"])) != "rtype", opening.rows)
    return form_of(cells_of(list(rows), columns["price"]))


class MboRules(RowRules):
    def __init__(self, reader: Reader, meaning: Meaning, opening: Opening, has_fractions: bool) -> None:
        """Settle the prices' form. `has_fractions` says that their column's type is a float or a decimal."""
        super().__init__(reader, meaning, opening, ())
        self._records, self._has_fractions = MboRecords(reader), has_fractions
        self._fields = itemgetter(*(self._columns.get(field, -1) for field in (*_READ, "received", "time")))
        self._prices: PriceForm | None = None  # until one has shown its form
        self._settle_prices(opening_form(opening))

    def scan_plan(self, syntax: ScanPlan, columns: Mapping[int, int] | None = None) -> ScanPlan | None:
        if self._prices is None or (plan := super().scan_plan(syntax, columns)) is None:
            return None
        return plan._replace(
            words=_WORDS,
            day_number=self._opening.times.day_number,
            decimal_mark="" if self._prices.is_raw else ".",
            takes_three_places=(True, True),
            feed=self._records.for_scanner(),
        )

    def add(self, cells: Sequence[str]) -> None:
        (
            rtype, publisher, instrument, order_id, size, flags, action, side, price, symbol, received, time,
        ) = map(str.strip, self._fields(cells))  # fmt: skip
        if rtype.lower() != "mbo" and (number := _whole("rtype", rtype, 8)) != MBO_RTYPE:
            raise self._records.unusable(f"has rtype {number}, so its schema is not mbo")
        origin = _whole("publisher_id", publisher, 16), _whole("instrument_id", instrument, 32)
        key = _whole("order_id", order_id, 64)
        shares = _whole("size", size, 32) if size else NO_SIZE
        marks = _whole("flags", flags, 8)
        has_price = action in ("A", "M") or (action in ("T", "F") and shares not in (0, NO_SIZE))
        billionths = self._billionths(price) if has_price else NO_PRICE
        times = self._time(time, is_shown=True), self._time(received, is_shown=False)
        record = MboRecord(*origin, times[0], key, billionths, shares, marks, action, side, times[1])
        self._records.add(record, symbol)

    def reject(self, cells: Sequence[str], reason: str) -> None:
        action, symbol = (cell_of(cells, self._columns.get(field, -1)) for field in ("action", "book"))
        book = symbol or cell_of(cells, self._columns["instrument"])
        self._reader.builder.reject(self._reader.line, reason, book, may_change_an_order(action))

    def _settle_prices(self, form: PriceForm | None) -> None:
        """Settle the prices' form. If they leave it in doubt, follow an earlier file, or else warn."""
        if self._reader.options.decimal or (self._has_fractions and form != PriceForm(True, is_sure=True)):
            form = PriceForm(is_raw=False, is_sure=True)
        if form and form.is_sure:
            mark = "raw" if form.is_raw else "."
            self._reader.learnt.note(self._reader.line, "table mbo", mark, "", "", "")
        elif form and (earlier := self._reader.learnt.now.get("table mbo")):
            form = PriceForm(earlier[0] == "raw", is_sure=True)
        elif form:
            reading = "in billionths" if form.is_raw else "as they stand"
            cure = "--decimal point takes them as they stand" if form.is_raw else "raw ones are in billionths"
            cause = f"the opening prices could be raw or formatted, and are read {reading}: {cure}"
            self._reader.builder.warn("prices", f"{self._reader.name}: {cause}")
        self._prices = form

    def _billionths(self, text: str) -> int:
        if not text or text == str(NO_PRICE):
            return NO_PRICE
        if (number := to_number(text)) is None or not -10 * PRICE_CEILING < number < 10 * PRICE_CEILING:
            raise ValueError(f"price {quoted(text)} is not a number in range")
        if self._prices is None:
            self._settle_prices(form_of([text]))
        elif not self._prices.is_sure and form_of([text]) == PriceForm(not self._prices.is_raw, is_sure=True):
            raise self._reader.failure(
                f"price {quoted(text)} shows that the earlier ones were misread: export them formatted"
            )
        if self._prices and self._prices.is_raw:
            if (whole := whole_number(text)) is not None:
                return whole
            if "+" in text:
                raise ValueError(f"price {quoted(text)} has lost digits in a spreadsheet")
        units, rounded = to_units(number)
        if rounded:
            self._reader.warn_of_rounding(text)
        return 10 * units

    def _time(self, text: str, is_shown: bool) -> int:
        """Read a time, where a bare number is nanoseconds however small. A bad one gives TIME_CEILING."""
        if text.isdecimal() and len(text) < 21:
            return int(text)
        try:
            return self._opening.times.any_time(text) if text else TIME_CEILING
        except ValueError as error:
            if is_shown:
                warning = self._reader.failure(f"{error}. Such times are left empty")
                self._reader.builder.warn("times", str(warning))
            return TIME_CEILING


def _whole(name: str, text: str, bits: int) -> int:
    if text.isascii() and text.isdigit() and len(text) <= 20 and int(text) < 1 << bits:
        return int(text)
    # A frame writes 7 as 7.0 once its column is of floats, which keep only 15 digits for certain.
    number = to_number(text) if "e" not in text.lower() else None
    if number is None or not 0 <= number < min(1 << bits, 10**15) or number != int(number):
        raise ValueError(f"{name} {quoted(text)} is not a whole number of {bits} bits")
    return int(number)
