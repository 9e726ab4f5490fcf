"""Lines and phrases for the user."""

import sys
from contextlib import suppress
from decimal import Decimal

from engine.values.fields import visible


def say(line: str) -> None:
    """Print one line on standard error. A log that cannot be written does not end the run."""
    with suppress(OSError):
        print(visible(line), file=sys.stderr, flush=True)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def plain_number(number: int | Decimal, grouping: str = "") -> str:
    """Spell a volume in its shortest exact form."""
    if isinstance(number, int):
        return f"{number:{grouping}}"
    text = f"{number:{grouping}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
