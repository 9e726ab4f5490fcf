"""The prices of MBO's CSV, which are *raw*, in billionths, or *formatted*, by an option of the export.

A spreadsheet writes 4800.0 as 4800, and a frame writes 4800 as 4800.0, so a point alone does not tell which.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from engine.values.numbers import to_number

LEAST_RAW_PRICE = 10**7  # a cent. No formatted price is as high, unless it has its places
_SMALLEST_TICK = 10**4


class PriceForm(NamedTuple):
    is_raw: bool
    is_sure: bool


def whole_number(text: str) -> int | None:
    """Read a price that could be raw: a whole number, perhaps with `.0`. Any other gives None."""
    return int(text.removesuffix(".0")) if re.fullmatch(r"[+-]?[0-9]{1,20}(\.0)?", text) else None


def form_of(prices: Iterable[str]) -> PriceForm | None:
    """Judge whether prices are raw or formatted. Gives None if all are 0 or unreadable.

    >>> [tuple(form_of(prices)) for prices in (["100000", "1510000000"], ["100000"], ["4800", "4800.25"])]
    [(True, True), (True, False), (False, True)]
    """
    sizes = []
    for text in prices:
        if (whole := whole_number(text)) is not None:
            sizes += [abs(whole)] * (whole != 0)
        elif (number := to_number(text)) is not None and (
            -LEAST_RAW_PRICE < number < LEAST_RAW_PRICE or text[-10:-9] == "."
        ):
            return PriceForm(is_raw=False, is_sure=True)
    if not sizes:
        return None
    is_raw = max(sizes) >= 10**6 or not any(size % _SMALLEST_TICK for size in sizes)
    return PriceForm(is_raw, max(sizes) >= LEAST_RAW_PRICE)
