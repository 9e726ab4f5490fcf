"""Prices are whole numbers of 10^-8, and volumes of 10^-places, so that no step of matching rounds."""

import re
from collections.abc import Iterable
from decimal import ROUND_HALF_EVEN, Context, Decimal, InvalidOperation, localcontext
from typing import Any

PLACES = 8
UNIT: int = 10**PLACES
PRICE_CEILING: int = 10**10 * UNIT

_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
# Our own context: the caller's precision and traps must not change a number.
_CONTEXT = Context(prec=40, rounding=ROUND_HALF_EVEN, traps=[InvalidOperation])
_STEPS = [Decimal(f"1e-{places}") for places in range(PLACES + 1)]


def volume_digits(places: int) -> int:
    """Count the digits that a volume may have before its point."""
    return min(18 - places, 15)


def to_number(text: str) -> Decimal | None:
    """Read plain or scientific notation exactly. Anything else gives None, `nan` and `1_0` included."""
    if len(text) < 400 and re.fullmatch(_NUMBER, text):
        try:
            return Decimal(text, _CONTEXT)
        except InvalidOperation:
            pass
    return None


def to_units(number: Decimal, places: int = PLACES) -> tuple[int, bool]:
    """Turn a number below 10^30 into units, rounded half-even, and tell whether that changed it."""
    rounded = number.quantize(_STEPS[places], context=_CONTEXT)
    return int(rounded.scaleb(places, _CONTEXT)), rounded != number


def price_text(units: int, places: int = 2) -> str:
    """Spell a price exactly, with at least `places` places.

    >>> price_text(9_980_000_000), price_text(9_980_000_000, 0), price_text(-12_345)
    ('99.80', '99.8', '-0.00012345')
    """
    whole, part = divmod(abs(units), UNIT)
    digits = f"{part:08}".rstrip("0").ljust(places, "0")
    return "-" * (units < 0) + (f"{whole}.{digits}" if digits else str(whole))


def places_needed(prices: set[int]) -> int:
    """Count the fewest places, but 2 at least, that spell each of the prices."""
    return next(places for places in range(2, 9) if not any(p % 10 ** (PLACES - places) for p in prices))


def volume_text(units: int, places: int) -> str:
    """Spell a volume in its shortest exact form.

    >>> volume_text(150, 0), volume_text(150, 2)
    ('150', '1.5')
    """
    return price_text(units * 10 ** (PLACES - places), 0) if places else str(units)


def public_volume(units: int, places: int) -> int | Decimal:
    """Give a volume as a caller sees it. A fraction keeps all its places, so that a column has one scale."""
    return Decimal(f"{units}e-{places}") if places else units


def exact_sum(volumes: Iterable[Any]) -> Any:
    with localcontext(_CONTEXT):
        return sum(volumes)
