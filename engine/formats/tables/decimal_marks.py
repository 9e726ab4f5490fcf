"""Numbers as spreadsheets write them: with a decimal comma, or with thousands separators."""

import re
from collections.abc import Iterable

from engine.core.fields import quoted

_SPACERS = " '\u2019\u00a0\u202f"


def _reading(text: str, mark: str) -> str | None:
    """`text` in plain notation if `mark` is its decimal mark; None if it cannot be read so."""
    separators = _SPACERS + ("," if mark == "." else ".")
    whole = rf"[1-9][0-9]{{0,2}}(?P<by>[{separators}])[0-9]{{3}}(?:(?P=by)[0-9]{{3}})*|[0-9]*"
    match = re.fullmatch(rf"[+-]?(?:{whole})(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?", text)
    if match is None:
        return None
    return (text.replace(match["by"], "") if match["by"] else text).replace(mark, ".")


class NumberStyle:
    """Learns a table's decimal mark from the numbers that show it, starting with those in `ahead`."""

    def __init__(self, delimiter: str, declared_mark: str | None, ahead: Iterable[str] = ()) -> None:
        self._delimiter, self._mark, self._is_declared = delimiter, declared_mark, declared_mark is not None
        self.is_mixed = False  # both marks have been seen
        self.is_guess = False  # the mark was needed before any number showed it
        for text in ahead if not self._is_declared else ():
            if not text.isdigit():
                self._learn(_reading(text.strip(), "."), _reading(text.strip(), ","))

    def plain_mark(self) -> str:
        """The mark that a price may be taken with, and no thought; empty if there is none."""
        return "" if self.is_mixed else self._mark or ""

    def plain(self, field: str, text: str) -> str:
        """`text` in plain notation. Raises ValueError if it has two readings and nothing decides.

        >>> NumberStyle(";", None).plain("price", "1.234,50")
        '1234.50'
        """
        text = text.strip()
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
        """The decimal mark for a number such as 1,250 or 1.250."""
        if self.is_mixed:
            return "." if self._delimiter == "," and "." in text else None
        if self._mark is None or self.is_guess:
            if self._delimiter != "," and (self._delimiter == ";" or field != "price" or "," in text):
                return None
            self._mark, self.is_guess = ".", True
        # Whatever the other rows show, a lone 1,000 is too often typed in the other style.
        if text.endswith(",000") and (self._mark == "," or (field, self._delimiter) == ("price", ";")):
            return None
        return self._mark
