"""Brings the workers' outcomes of one batch into step, when some come in parts.

Only the worker that is furthest behind is asked for its next part. The others wait, so no more than about
one part of each is ever held.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator

from engine.layouts.batch import WHOLE_BATCH, Marks
from engine.layouts.rows import Outcome, Rows
from engine.outputs import fastest_row_texts
from engine.outputs.tables import TABLES


def in_step(workers: Iterable[Iterator[Outcome]], marks: Marks | None) -> Iterator[list[Outcome]]:
    """Each list holds all the rows of the next stretch of the batch."""
    reached = dict.fromkeys(workers, -1)
    held: list[Outcome] = []
    behind = -1
    while behind < WHOLE_BATCH:
        for worker in [worker for worker, position in reached.items() if position == behind]:
            held.append(next(worker))
            reached[worker] = held[-1].reached
        if (behind := min(reached.values(), default=WHOLE_BATCH)) < WHOLE_BATCH:
            pairs = [split(outcome, behind, marks, is_midway=True) for outcome in held]
            held = [rest for _, rest in pairs if any(rows.length for rows in rest.rows)]
            yield [first for first, _ in pairs]
    yield held


def split(
    outcome: Outcome, end: int, marks: Marks | None, is_midway: bool = False
) -> tuple[Outcome, Outcome]:
    """Its counts and its rows before the position `end`, and the other rows.

    If this worker stopped midway through that message, its rows so far go with the first. Not so its quotes,
    among which other workers' may belong.
    """
    first, rest = [], []
    for table, (records, length) in zip(TABLES, outcome.rows, strict=True):
        position = end + (is_midway and outcome.reached == end and not table.is_of_books)
        if marks is not None and table.is_of_books:
            position = bisect_right(memoryview(marks.positions).cast("I"), end)
        size, count = fastest_row_texts().rows_before(records, table.number, position)
        first.append(Rows(memoryview(records)[:size], count))
        rest.append(Rows(memoryview(records)[size:], length - count))
    return outcome._replace(rows=first), Outcome(outcome.reached, outcome.text, rest)
