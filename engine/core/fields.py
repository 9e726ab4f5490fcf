"""The rules for single values. Each function raises ValueError with the reason for a rejection."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from engine.core.limits import MAX_TEXT_CHARACTERS
from engine.core.messages import OrderId
from engine.core.prices import PRICE_CEILING, to_number, to_units

VOLUME_CEILING: int = 10**15
ID_DIGITS = 18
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
        if len(self) >= 8192:
            self.clear()
        if not isinstance(key, str) or len(key) <= 64:
            self[key] = value
        return value


def quoted(text: str) -> str:
    """Users' text as it appears in a reason: short, and with control characters escaped."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def column_name(text: str) -> str:
    """A column's name without its letter case and punctuation.

    >>> column_name(" Order_ID ")
    'orderid'
    """
    return "".join(text.translate(_PUNCTUATION).split()).lower()


def _present(field: str, text: str) -> str:
    if not (text := text.strip()):
        raise ValueError(f"{field} is missing")
    return text


def parse_text(field: str, text: str) -> str:
    """Text that may be empty, without its outer spaces."""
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


def parse_keyword(field: str, keywords: Mapping[str, int], text: str) -> int:
    text = _present(field, text)
    if not text.isascii() or (code := keywords.get(text.upper())) is None:
        raise ValueError(f"{field} {quoted(text)} is not one of {', '.join(keywords)}")
    return code


def parse_price(text: str) -> tuple[int, bool]:
    """The price in units, and whether it was rounded to fit them."""
    text = _present("price", text)
    if (number := to_number(text)) is None:
        raise ValueError(f"price {quoted(text)} is not a number")
    if 0 < number < PRICE_CEILING:
        units, rounded = to_units(number)
        if 0 < units < PRICE_CEILING:
            return units, rounded
    raise ValueError(f"price {quoted(text)} is not above 0 and below 10^10 at 8 places")


def parse_volume(text: str) -> int:
    text = _present("volume", text)
    if (number := to_number(text)) is None:
        raise ValueError(f"volume {quoted(text)} is not a number")
    if not 0 < number < VOLUME_CEILING:
        raise ValueError(f"volume {quoted(text)} is not above 0 and below 10^15")
    if number != int(number):
        raise ValueError(f"volume {quoted(text)} is not a whole number")
    return int(number)
