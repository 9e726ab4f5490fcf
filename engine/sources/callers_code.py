"""Runs the caller's own code, such as a generator, so that what it raises reaches the caller unchanged."""

from collections.abc import Iterator
from contextlib import contextmanager

from engine.errors import InputError


class SourceFailed(InputError):
    """A carrier of a source's own exception, past the code that would word it as damage or bad input."""

    def __init__(self, error: Exception) -> None:
        super().__init__(error)
        self.error = error


@contextmanager
def calling_the_source() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise SourceFailed(error) from None


@contextmanager
def unwrapping_its_failure() -> Iterator[None]:
    try:
        yield
    except SourceFailed as carrier:
        error, context = carrier.error, carrier.error.__context__
        try:
            raise error
        finally:
            error.__context__ = context  # or its traceback would show the carrier
