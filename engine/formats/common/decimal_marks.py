"""Numbers as spreadsheets write them: with a decimal comma, thousands separators or a currency sign."""

import re
from collections.abc import Iterable
from functools import cache

from engine.formats.common.reader import Reader
from engine.formats.common.scan_plan import ScanPlan
from engine.values.fields import quoted, without_currency

GIVE_DECIMAL = "give --decimal point or --decimal comma"
_SPACERS = " '\u2019\u00a0\u202f"


@cache
def _pattern(mark: str) -> re.Pattern[str]:
    separators = _SPACERS + ("," if mark == "." else ".")
    whole = rf"[1-9][0-9]{{0,2}}(?P<by>[{separators}])[0-9]{{3}}(?:(?P=by)[0-9]{{3}})*|[0-9]*"
    return re.compile(rf"[+-]?(?:{whole})(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?")


def _reading(text: str, mark: str) -> str | None:
    """Spell `text` plainly, with `mark` as its decimal mark; None if it cannot be read so."""
    is_plain = text.replace(".", "", 1).isdigit() and text.isascii() and text[-4:-3] != "."
    if is_plain:  # most numbers need no pattern
        return text if mark == "." or "." not in text else None
    match = _pattern(mark).fullmatch(text)
    if match is None:
        return None
    return (text.replace(match["by"], "") if match["by"] else text).replace(mark, ".")


def without_doubt(number: str) -> str:
    """Add a 0 to the text of a number such as 1.250, so that it cannot be read as a thousand and more.

    >>> without_doubt("1.250"), without_doubt("1.25")
    ('1.2500', '1.25')
    """
    return number + "0" if number[-4:-3] == "." and number[-3:].isdigit() else number


class NumberStyle:
    """Learns a table's decimal mark from the numbers that show it, starting with those in `ahead`.

    If those show none, it starts from that of an `earlier` table. XML has no delimiter.
    """

    def __init__(
        self, delimiter: str, declared_mark: str | None, ahead: Iterable[str] = (), earlier: str = ""
    ) -> None:
        self._delimiter, self._mark, self._is_declared = delimiter, declared_mark, declared_mark is not None
        self.is_mixed = False  # both marks have been seen
        self.is_guess = False  # the mark was needed before any number showed it
        for text in ahead if not self._is_declared else ():
            if not text.isdigit():
                self._learn(*(_reading(without_currency(text), mark) for mark in ".,"))
        self._mark = self._mark or earlier or None
        self.opening_mark = "" if self._is_declared else self._mark or ""

    def with_decimal_mark(self, plan: ScanPlan) -> ScanPlan:
        """Tell the scanner which numbers it may take with no thought."""
        if self.is_mixed:
            is_price_sure = is_volume_sure = self._mark == "." and self._delimiter in ("", ",")
        else:
            is_price_sure, is_volume_sure = True, not self.is_guess or self._delimiter == ","
        return plan._replace(
            decimal_mark=self._mark or "", takes_three_places=(is_price_sure, is_volume_sure)
        )

    def plain_for(self, reader: Reader, field: str, text: str) -> str:
        """Spell a number as `plain` does, and void the reader's memos if it first shows the other mark."""
        was_mixed, number = self.is_mixed, self.plain(field, text)
        if self.is_mixed and not was_mixed:
            if self.is_guess:  # numbers before this one may have been misread
                raise reader.failure(
                    f"{field} {text!r} puts the decimal mark in doubt: give it with --decimal"
                )
            reader.forget_values()
        return number

    def plain(self, field: str, text: str) -> str:
        """Spell `text` in plain notation. Raises ValueError if it has two readings and nothing decides.

        >>> NumberStyle(";", None).plain("price", "1.234,50")
        '1234.50'
        """
        text = without_currency(text) if "price" in field else text.strip()
        point, comma = _reading(text, "."), _reading(text, ",")
        if self._is_declared:
            if (reading := point if self._mark == "." else comma) is None and text:
                raise ValueError(
                    f"{field} {quoted(text)} is not a number with {self._mark!r} as decimal mark"
                )
            return reading or text
        if point is None or comma is None or point == comma:
            self._learn(point, comma)
            return point or comma or text
        if (mark := self._decide(field, text)) is None:
            raise ValueError(
                f"{field} {quoted(text)} is ambiguous, {point} or {comma}: "
                "say which with --decimal point or --decimal comma"
            )
        return point if mark == "." else comma

    def _learn(self, point: str | None, comma: str | None) -> None:
        if (point is None) != (comma is None):
            shown = "," if point is None else "."
            self._mark = self._mark or shown
            self.is_mixed |= self._mark != shown

    def _decide(self, field: str, text: str) -> str | None:
        """Choose the decimal mark of a number such as 1,250 or 1.250; None if nothing decides."""
        if self.is_mixed:
            return "." if self._delimiter in ("", ",") and "." in text else None
        if self._mark is None or self.is_guess:
            if self._delimiter != "," and (self._delimiter == ";" or "price" not in field or "," in text):
                return None
            self._mark, self.is_guess = ".", True
        # Whatever the other rows show, a lone 1,000 is too often typed in the other style.
        if text.endswith(",000") and (self._mark == "," or ("price" in field and self._delimiter == ";")):
            return None
        return self._mark
