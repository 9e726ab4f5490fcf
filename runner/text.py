"""Users' text stays text: nothing in it may steer the terminal."""

import sys
from contextlib import suppress


def visible(text: str) -> str:
    r"""The text with its control characters spelt out.

    >>> print(visible("a\x1b[31m"))
    a\x1b[31m
    """
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def say(line: str) -> None:
    """One line on standard error. A log that cannot be written does not end the run."""
    with suppress(OSError):
        print(visible(line), file=sys.stderr, flush=True)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
