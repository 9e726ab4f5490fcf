"""Brings the workers' outcomes of one batch into step, when some come in parts.

Only the worker that is furthest behind is asked for its next part. The others wait, so no more than about
one part of each is ever held.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator

from engine.core.batch import WHOLE_BATCH, Outcome, fill_bytes_before
from engine.outputs import fastest_row_texts
from engine.outputs.answers import Marks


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
            # Fills at that position are of one message, and so of one worker. Quotes may be of several.
            pairs = [split(outcome, behind + 1, behind, marks) for outcome in held]
            held = [rest for _, rest in pairs if rest.fills or rest.quotes]
            yield [first for first, _ in pairs]
    yield held


def split(outcome: Outcome, fills_end: int, quotes_end: int, marks: Marks | None) -> tuple[Outcome, Outcome]:
    """Its counts and its rows before those positions, and the other rows."""
    if marks is not None:
        quotes_end = bisect_right(memoryview(marks.positions).cast("I"), quotes_end)
    fills, quotes = memoryview(outcome.fills), memoryview(outcome.quotes)
    fills_cut = fill_bytes_before(fills, fills_end)
    quotes_cut = fastest_row_texts().quote_bytes_before(quotes, quotes_end)
    return (
        outcome._replace(fills=fills[:fills_cut], quotes=quotes[:quotes_cut]),
        Outcome(outcome.reached, outcome.text, fills[fills_cut:], quotes[quotes_cut:]),
    )
