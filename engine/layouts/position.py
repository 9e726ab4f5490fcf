"""How far a stream has come, which its next file and a resumed run go on from."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from engine.values.limits import MAX_TEXT_CHARACTERS

# What a reader has learnt, by a topic and, after a space, whom it is about. docs/reference.md lists them.
LearntValues = Mapping[str, tuple[Any, ...]]

# For each kind of key, what its values are: text, a short symbol, a number, or one as small as a day.
_SHAPES = {
    "date": "d",
    r"locate \d{1,5}": "s",
    r"symbols \d{1,10}": "([st][dn]{2})+",
    r"clash \d{1,10}|sole .+": "[st]",
    "(day|dollars|events) .+": "d",
    "book .+": "[dn]dd",
    "table .+": "[st]{4}([st]d)*",
}
_DAY_CEILING = 106_700  # about what 64 bits of nanoseconds hold


class Position(NamedTuple):
    messages: int = 0
    lines: int = 0
    clock: int | None = None  # the latest time, if the quotes were sampled
    learnt: LearntValues = {}  # noqa: RUF012  It is never changed


def checked_learnt(stored: Any) -> LearntValues:
    """Check what a saved file says was learnt. Raises ValueError unless a reader could go on from it."""
    for key, values in stored.items():
        shape = next((shape for keys, shape in _SHAPES.items() if re.fullmatch(keys, key, re.A | re.S)), None)
        if not (shape and isinstance(values, list) and re.fullmatch(shape, "".join(map(_type_of, values)))):
            raise ValueError(f"no reader could have learnt {key!r}: {values!r}")
    return {key: tuple(values) for key, values in stored.items()}


def _type_of(value: Any) -> str:
    if isinstance(value, str) and value == value.strip() and len(value) <= MAX_TEXT_CHARACTERS:
        return "s" if re.fullmatch(rb"[ -~]{1,8}", value.encode()) else "t"
    if value.__class__ is int and -_DAY_CEILING < value < 2**64:
        return "d" if value < _DAY_CEILING else "n"
    return "?"
