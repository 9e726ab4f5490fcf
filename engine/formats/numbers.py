"""Numbers as spreadsheets write them: with a decimal comma, or with thousands separators."""

import re

from engine.fields import quoted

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
    """Learns a table's decimal mark from its first number that shows it, and keeps to that."""

    def __init__(self, delimiter: str, declared_mark: str | None) -> None:
        self.mark = declared_mark
        self._delimiter, self._declared = delimiter, declared_mark is not None

    def learn(self, text: str) -> None:
        point, comma = _reading(text, "."), _reading(text, ",")
        if self.mark is None and (point is None) != (comma is None):
            self.mark = "," if point is None else "."

    def plain(self, field: str, text: str) -> str:
        """`text` in plain notation. Raises ValueError if it has two readings and nothing decides.

        >>> NumberStyle(";", None).plain("price", "1.234,50")
        '1234.50'
        """
        text = text.strip()
        point, comma = _reading(text, "."), _reading(text, ",")
        if self._declared:
            if (reading := point if self.mark == "." else comma) is None and text:
                raise ValueError(f"{field} {quoted(text)} is not a number with {self.mark!r} as decimal mark")
            return reading or text
        if point is None or comma is None or point == comma:
            self.learn(text)
            return point or comma or text
        if self.mark is None and (self._delimiter == "," or (self._delimiter != ";" and "." in text)):
            self.mark = "."
        # Whatever the other rows show, a lone 1,000 is too often typed in the other style.
        is_suspect = text.endswith(",000") and (
            self.mark == "," or (field, self._delimiter) == ("price", ";")
        )
        if self.mark is None or is_suspect:
            raise ValueError(
                f"{field} {quoted(text)} is ambiguous, {point} or {comma}: "
                "say which with --decimal point or --decimal comma"
            )
        return point if self.mark == "." else comma
