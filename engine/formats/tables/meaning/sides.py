"""Sides that are numbers, or words of the user's own."""

from collections.abc import Sequence

from engine.formats.common.settled import Settled
from engine.formats.tables.meaning.cells import find_number, is_mostly
from engine.values.fields import Vocabulary
from engine.values.messages import BUY, SELL
from engine.values.numbers import to_number
from engine.values.order_words import SIDE


def numbered_sides(cells: Sequence[str], earlier: Settled) -> tuple[str, str] | None:
    """Find the codes of a buy and a sell, if the sides are numbers."""
    known = (earlier.buy, earlier.sell) if earlier.buy and earlier.sell else None
    if not is_mostly(cells, find_number):
        return known
    codes = {to_number(cell) for cell in cells}
    if 0 not in codes and len(sells := codes & {-1, 2}) == 1:
        return "1", "-1" if -1 in sells else "2"
    if known and codes - {None} <= set(map(to_number, known)):
        return known
    shown = " and ".join(sorted(set(cells))[:4])
    raise ValueError(
        f"the sides are {shown}, which does not say what buys: give both codes, as --sides BUY,SELL"
    )


def given_sides(codes: Sequence[str]) -> Vocabulary:
    """Make the vocabulary of two side codes, also spelt as floats (1.0) or in another letter case."""
    words = dict(SIDE.codes)
    for code, side in zip(codes, (BUY, SELL), strict=True):
        is_number = code.lstrip("-").isdecimal()
        others = [f"{code}.0", f"+{code}"] if is_number else [code.upper(), code.lower(), code.title()]
        words |= dict.fromkeys([code, *others], side)
    return Vocabulary("side", words, ", ".join(codes))
