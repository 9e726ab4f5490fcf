"""The rules for single values. Each function raises ValueError with the reason for a rejection."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from enum import Enum
from math import ulp
from typing import Any, NamedTuple, TypeVar

from engine.values.limits import MAX_TEXT_CHARACTERS
from engine.values.messages import OrderId
from engine.values.numbers import PRICE_CEILING, to_number, to_units, volume_digits

ID_DIGITS = 18
_CURRENCY = "(?:[A-Z]{0,2}\\$|[\u00a2-\u00a5\u20a0-\u20c0])"
_PUNCTUATION = dict.fromkeys(b"_/#-")

Key = TypeVar("Key")
Value = TypeVar("Value")


class Memo(dict[Key, Value]):
    """`memo[key]` is `compute(key)` at the cost of a dict lookup. Order flows repeat their values."""

    def __init__(self, compute: Callable[[Key], Value]) -> None:
        self._compute = compute

    def __missing__(self, key: Key) -> Value:
        value = self._compute(key)
        # Neither many values nor padded ones may make memory follow the length of the stream.
        if len(self) >= 1 << 16:
            self.clear()
        if not isinstance(key, str) or len(key) <= 64:
            self[key] = value
        return value


def quoted(text: str) -> str:
    """Quote a user's text for a reason: short, and with control characters escaped."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def visible(text: str) -> str:
    r"""Spell out a text's control characters, so that nothing in it can steer a terminal.

    >>> print(visible("a\x1b[31m"))
    a\x1b[31m
    """
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def column_name(text: str) -> str:
    """Strip a column's name of its letter case and punctuation.

    >>> column_name(" Order_ID ")
    'orderid'
    """
    return "".join(text.translate(_PUNCTUATION).split()).lower()


def _present(field: str, text: str) -> str:
    if not (text := text.strip()):
        raise ValueError(f"{field} is missing")
    return text


def parse_text(field: str, text: str) -> str:
    """Read text that may be empty, without its outer spaces."""
    if len(text := text.strip()) > MAX_TEXT_CHARACTERS:
        raise ValueError(f"{field} is longer than {MAX_TEXT_CHARACTERS} characters")
    return text


def parse_book(text: str) -> bytes:
    return parse_text("book", _present("book", text)).encode()


def parse_id(text: str) -> OrderId:
    text = _present("id", text)
    if len(text) <= ID_DIGITS and text.isdigit() and text.isascii():
        return int(text)
    return parse_text("id", text).encode()


def in_capitals(text: str) -> str:
    """Put ASCII text in capitals. Other text stays, or a long s would become S, which sells."""
    text = text.strip()
    return text.upper() if text.isascii() else text


class Vocabulary(NamedTuple):
    """The words that a field may hold, in any letter case."""

    field: str
    codes: Mapping[str, int]  # by the word as `plain` gives it
    listed: str = ""  # the main words, for a reason
    plain: Callable[[str], str] = in_capitals

    def find(self, text: str) -> int | None:
        return self.codes.get(self.plain(text))

    def parse(self, text: str) -> int:
        if (code := self.find(text)) is None:
            raise ValueError(f"{self.field} {quoted(_present(self.field, text))} is not one of {self.listed}")
        return code


def parse_cell_id(text: str) -> OrderId:
    """Read an id that a spreadsheet or a float may have held.

    >>> parse_cell_id("12.0"), parse_cell_id("7.10"), parse_cell_id("12E45")
    (12, b'7.10', b'12E45')
    """
    if "." in text or "+" in text:
        if re.fullmatch(r"\s*[0-9](\.[0-9]+)?[eE]\+[0-9]+\s*", text):
            raise ValueError(
                f"id {quoted(text.strip())} has lost digits: it was too large to be exact in a spreadsheet "
                "or a float, so keep ids as text"
            )
        if whole := re.fullmatch(r"\s*([0-9]+)\.0+\s*", text):
            text = whole[1]
    return parse_id(text)


def without_currency(text: str) -> str:
    """Remove one currency sign from before or after a price.

    >>> [without_currency(text) for text in ("$1,020.10", "-$ 5", "5,5 €", "$5$")]
    ['1,020.10', '-5', '5,5', '$5$']
    """
    if (text := text.strip()).isascii() and "$" not in text:
        return text
    match = re.fullmatch(rf"([+-]?){_CURRENCY}\s*(.*\d)|()([+-]?[\d.,].*?)\s*{_CURRENCY}", text)
    return "".join(match.groups("")) if match else text


def _number(field: str, text: str) -> Decimal:
    if (number := to_number(_present(field, text))) is None:
        raise ValueError(f"{field} {quoted(text.strip())} is not a number")
    return number


def is_gap_word(text: str) -> bool:
    """Tell whether a cell has what R, a database or a spreadsheet writes for no value."""
    return text.upper() in ("NA", "N/A", "#N/A", "NAN", "<NA>", "NULL", "\\N", "NONE", "-", "--")


def is_zero(text: str) -> bool:
    return to_number(text.strip()) == 0


def parse_price(text: str, is_signed: bool = False, field: str = "price") -> tuple[int, bool]:
    """Read a price in units, and tell whether it was rounded to fit them."""
    if -PRICE_CEILING < (number := _number(field, text)) < PRICE_CEILING:
        units, rounded = to_units(number)
        if (-PRICE_CEILING if is_signed else 0) < units < PRICE_CEILING:
            return units, rounded
    floor = "-10^10" if is_signed else "0"
    cure = ": --signed-prices allows that" if -(10**10) < number < 0 else ""
    raise ValueError(f"{field} {quoted(text.strip())} is not above {floor} and below 10^10 at 8 places{cure}")


def parse_volume(text: str, places: int = 0, field: str = "volume") -> int:
    """Read a volume in units of 10^-places. Only the last bits of a float are ever rounded away."""
    number, digits = _number(field, text), volume_digits(places)
    if 0 < number < 10**digits:
        units, rounded = to_units(number, places)
        if rounded and not _is_float_noise(text.strip(), units, places):
            fault = f"has more than {places} places" if places else "is not a whole number"
            raise ValueError(
                f"{field} {quoted(text.strip())} {fault}: --volume-places sets the decimal places"
            )
        if 0 < units < 10 ** (digits + places):
            return units
    raise ValueError(f"{field} {quoted(text.strip())} is not above 0 and below 10^{digits}")


def _is_float_noise(text: str, units: int, places: int) -> bool:
    """Tell whether `text` is how a float prints that lies a few bits from the volume, as 0.1 + 0.2 does."""
    value = float(text)
    return repr(value) == text and abs(value - units / 10**places) <= min(4 * ulp(value), 10 ** (-3 - places))


def cell_text(value: object) -> str:
    """Spell a Python value as a table would hold it. pandas' NaN, NA and NaT are gaps."""
    if value.__class__ is str:
        return value
    if isinstance(value, float):
        is_whole = abs(value) < 2**53 and value.is_integer()
        return "" if value != value else str(int(value)) if is_whole else _in_doubt_if_large(value)
    if isinstance(value, Enum):
        return cell_text(value.value)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    text = value.decode() if isinstance(value, bytes) else str(value)
    if isinstance(value, Decimal) and re.search(r"E-\d\d?$", text):  # as 0 with nine places is 0E-9
        return f"{value:f}"
    return "" if text in ("nan", "NaN", "NaT") and not isinstance(value, str | bytes) else text


def _in_doubt_if_large(value: float) -> str:
    """Spell a float, with an exponent from 2^53, by which the rule for ids knows that it lost digits."""
    return f"{value:.16e}" if abs(value) >= 2**53 else float.__repr__(value)


def duration_in_nanoseconds(value: Any) -> int | None:
    """Measure a `timedelta`, pandas' or NumPy's too. Any other value gives None."""
    if type(value).__name__ == "timedelta64":
        return int(value.astype("timedelta64[ns]").astype("int64")) if value == value else None
    if not hasattr(value, "total_seconds") or value != value:
        return None
    microseconds: int = (value.days * 86_400 + value.seconds) * 10**6 + value.microseconds
    return microseconds * 1000 + int(getattr(value, "nanoseconds", 0))
