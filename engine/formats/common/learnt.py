"""What a reader has learnt from the stream so far, and needs in order to read on."""

from typing import Any

from engine.layouts.position import LearntValues


class Learnt:
    """Facts by key, each with the line that showed it, since a run may end before the last line read."""

    def __init__(self, earlier: LearntValues) -> None:
        self._earlier = earlier
        self._changes: list[tuple[int, str, tuple[Any, ...]]] = []
        self.now = dict(earlier)

    def note(self, line: int, key: str, *values: Any) -> None:
        """Note a key's values as of a line. With no values, forget the key."""
        if self.now.get(key, ()) != values:
            self._changes.append((line, key, values))
            _change(self.now, key, values)

    def after(self, last_line: int) -> LearntValues:
        learnt = dict(self._earlier)
        for line, key, values in self._changes:
            if line <= last_line:
                _change(learnt, key, values)
        return learnt


def _change(learnt: dict[str, tuple[Any, ...]], key: str, values: tuple[Any, ...]) -> None:
    if values:
        learnt[key] = values
    else:
        learnt.pop(key, None)
