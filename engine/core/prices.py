"""Prices are whole numbers of 10^-8, so that no step of matching rounds."""

import re
from decimal import ROUND_HALF_EVEN, Context, Decimal, InvalidOperation

PLACES = 8
UNIT: int = 10**PLACES
PRICE_CEILING: int = 10**10 * UNIT

_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
# Our own context: the caller's precision and traps must not change a price.
_CONTEXT = Context(prec=40, rounding=ROUND_HALF_EVEN, traps=[InvalidOperation])
_STEP = Decimal("1e-8")


def to_number(text: str) -> Decimal | None:
    """The exact value of plain or scientific notation; None for anything else, `nan` and `1_0` included."""
    if len(text) < 400 and re.fullmatch(_NUMBER, text):
        try:
            return Decimal(text, _CONTEXT)
        except InvalidOperation:
            pass
    return None


def to_units(number: Decimal) -> tuple[int, bool]:
    """A number below 10^30 in units, rounded half-even, and whether rounding changed it."""
    rounded = number.quantize(_STEP, context=_CONTEXT)
    return int(rounded.scaleb(PLACES, _CONTEXT)), rounded != number


def price_text(units: int, places: int = 2) -> str:
    """The exact price with at least `places` places.

    >>> price_text(9_980_000_000), price_text(9_980_000_000, 0), price_text(12_345)
    ('99.80', '99.8', '0.00012345')
    """
    whole, part = divmod(units, UNIT)
    digits = f"{part:08}".rstrip("0").ljust(places, "0")
    return f"{whole}.{digits}" if digits else str(whole)
