"""How far a stream has come, which a resumed run goes on from."""

from typing import NamedTuple


class Position(NamedTuple):
    messages: int = 0
    lines: int = 0
    clock: int | None = None  # the latest time, if the quotes were sampled
