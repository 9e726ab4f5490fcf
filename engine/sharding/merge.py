"""Brings the workers' outcomes of one batch into step, when some come in parts.

Only the worker that is furthest behind is asked for its next part. The others wait, so no more than about
one part of each is ever held.
"""

from bisect import bisect_right
from collections.abc import Sequence

from engine.layouts.batch import WHOLE_BATCH, Marks
from engine.layouts.rows import Outcome, Rows
from engine.outputs import fastest_row_texts
from engine.outputs.tables import TABLES


class InStep:
    """Collects one batch's outcomes. The next must come from the last worker in `awaited`."""

    def __init__(self, workers: Sequence[int], marks: Marks | None) -> None:
        self.awaited = list(workers)
        self._reached: dict[int, int] = {}
        self._held: list[Outcome] = []
        self._marks = marks

    def add(self, outcome: Outcome) -> list[Outcome]:
        """Add an outcome, and give all the rows of the next stretch of the batch if that is now complete."""
        self._reached[self.awaited.pop()] = outcome.reached
        self._held.append(outcome)
        if self.awaited:
            return []
        if (behind := min(self._reached.values())) == WHOLE_BATCH:
            return self._held
        self.awaited = [worker for worker, position in self._reached.items() if position == behind]
        pairs = [split(held, behind, self._marks, is_midway=True) for held in self._held]
        self._held = [rest for _, rest in pairs if any(rows.length for rows in rest.rows)]
        return [first for first, _ in pairs]


def split(
    outcome: Outcome, end: int, marks: Marks | None, is_midway: bool = False
) -> tuple[Outcome, Outcome]:
    """Split an outcome in two: its counts with its rows before the position `end`, and its other rows.

    If its worker stopped midway through the message at `end`, that message's rows so far go with the first.
    Its quotes do not, since other workers' quotes may belong among them.
    """
    first, rest = [], []
    for table, (records, length) in zip(TABLES, outcome.rows, strict=True):
        position = end + (is_midway and outcome.reached == end and not table.is_of_books)
        if marks is not None and table.is_of_books:
            position = bisect_right(memoryview(marks.positions).cast("I"), end)
        size, count = fastest_row_texts().rows_before(records, table, position)
        first.append(Rows(memoryview(records)[:size], count))
        rest.append(Rows(memoryview(records)[size:], length - count))
    return outcome._replace(rows=first), Outcome(outcome.reached, outcome.text, rest)
