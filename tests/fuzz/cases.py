"""A case is a kind of input and a seed, and is the same on every machine."""

from collections import Counter
from functools import partial
from random import Random
from unittest import mock

from tests.fuzz import saved_books, scanners

KINDS = {make.__name__: partial(scanners.check, make) for make in scanners.INPUTS}
KINDS["saved"] = saved_books.check


def check(kind, seed, folder):
    """Raises if the twins differ. Returns counts that show how far the case got."""
    try:
        with mock.patch("os.fsync"):  # waiting for the disk would take longer than the case
            found = KINDS[kind](Random(f"{kind} {seed}"), folder)
    except Exception as error:
        raise AssertionError(
            f"To repeat: python -m tests.fuzz --here --kinds {kind} --seed {seed} --seeds 1"
        ) from error
    if found["error"]:
        return Counter(cases=1, refused=1)
    return Counter(cases=1, messages=found["counts"][0], scanned=found["scanned"])
