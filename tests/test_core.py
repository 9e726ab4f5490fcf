"""The stand-ins that shorten start-up do what the standard library's own do."""

import hashlib
import pickle
import typing

import pytest

from engine.core.digest import sha256_of
from engine.core.tuples import NamedTuple


class Ours(NamedTuple):
    first: int
    second: int = 2
    third: int = 3


class Theirs(typing.NamedTuple):
    first: int
    second: int = 2
    third: int = 3


@pytest.mark.parametrize(
    "use",
    [
        lambda kind: tuple(kind(1)),
        lambda kind: tuple(kind(1, third=5)),
        lambda kind: kind(third=5, first=1).third,
        lambda kind: kind(1, 4, 5)._replace(second=7)._asdict(),
        lambda kind: (kind._fields, kind._field_defaults),
        lambda kind: repr(pickle.loads(pickle.dumps(kind(1)))).removeprefix(kind.__name__),
    ],
)
def test_a_named_tuple_is_like_that_of_typing(use):
    assert use(Ours) == use(Theirs)


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: Ours(),
        lambda: Ours(1, 2, 3, 4),
        lambda: Ours(1, first=1),
        lambda: Ours(1, fourth=4),
        lambda: Ours(1)._replace(fourth=4),
        lambda: setattr(Ours(1), "first", 2),
    ],
)
def test_a_named_tuple_refuses_what_that_of_typing_does(misuse):
    with pytest.raises((TypeError, ValueError, AttributeError)):
        misuse()


@pytest.mark.parametrize("count", [0, 3, 40])
def test_the_digest_is_sha256_for_short_and_long_texts(count):
    pieces = [bytes([number]) * 50_000 for number in range(count)]
    assert sha256_of(iter(pieces)) == hashlib.sha256(b"".join(pieces)).hexdigest()
