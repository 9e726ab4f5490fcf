"""What a comparison shows, in words. A difference inside the noise is called none."""

from collections.abc import Sequence

from runner.compare.forecast import Forecast
from runner.compare.speedups import Comparison, Row
from runner.text import counted

_NOISE = 0.05  # a smaller difference is called none, however steady the runs were
_WIDE_SPREAD = 0.2
_BUSY_CORES = 0.25


def answer(comparison: Comparison) -> str:
    """Say in one sentence how well workers did with the fastest parser, kernel and backend."""
    rows, best = _best_family(comparison)
    subject = f"{best.way.who} {'are' if best.way.workers > 1 else 'is'}"
    if not best.way.workers:
        said = f"One process replays {rate(best.messages_per_second)} messages a second"
    elif not differs_from_one_process(best):
        said = f"Workers do not clearly pay: at best, {subject} within the noise of one process"
    elif best.speedup < 1:
        said = f"Workers do not pay: at best, {subject} {best.speedup:.2f} times as fast as one process"
    else:
        said = f"Workers pay: {subject} {best.speedup:.2f} times as fast as one process"
    most = max(rows, key=lambda row: row.way.workers)  # it gained nothing, so more are not the cure
    return f"{said}, and the limit is {most.limit if best.limit == 'too few workers' else best.limit}."


def pays_from(comparison: Comparison, forecast: Forecast) -> int | None:
    """Predict the length from which workers pay, held to what was measured on this input."""
    _, best = _best_family(comparison)
    predicted, messages = forecast.pays_from, comparison.measured.messages
    if best.speedup > 1 and differs_from_one_process(best):
        return min(predicted or messages, messages)
    return predicted if predicted and predicted > messages else None


def _best_family(comparison: Comparison) -> tuple[Sequence[Row], Row]:
    """Pick the rows of the fastest parser, kernel and backend, and the best of them that has workers."""
    rows = min(comparison.families(), key=lambda rows: min(row.seconds for row in rows))
    return rows, min(rows, key=lambda row: (not row.way.workers, row.seconds))


def doubts(comparisons: Sequence[Comparison]) -> list[str]:
    """Say why the figures may not hold, and what to do about it."""
    taken = max(each.measured.cores_taken for each in comparisons)
    spread = max(row.spread for each in comparisons for row in each.rows)
    found = []
    if taken > _BUSY_CORES:
        cores = counted(comparisons[0].cores, "core")
        found.append(
            f"other programs were using the processor ({taken:.1f} of {cores}), so these figures are "
            "doubtful. Try again when it is idle."
        )
    elif spread > _WIDE_SPREAD:
        found.append(
            f"the same run varied by ±{spread:.0%}, so these figures are rough. A longer input steadies them."
        )
    if comparisons[0].measured.repeats == 1:
        found.append("one run of each way cannot show the noise. Give --repeats 3 or more.")
    return found


def choice(comparison: Comparison) -> Row:
    """Choose the way with the fewest workers, of those that the fastest does not clearly beat."""
    fastest = min(comparison.rows, key=lambda row: row.seconds)
    equals = (row for row in comparison.rows if not _is_clearly_faster(fastest, row))
    return min(equals, key=lambda row: (row.way.workers, row.seconds))


def differs_from_one_process(row: Row) -> bool:
    spreads = row.spread, row.speedup_spread - row.spread
    if row.speedup > 1:
        return _is_clear(row.speedup, *spreads)
    return _is_clear(1 / row.speedup, *reversed(spreads))


def rate(messages_per_second: float) -> str:
    is_millions = messages_per_second >= 1e6
    return f"{messages_per_second / 1e6:.1f} million" if is_millions else f"{messages_per_second:,.0f}"


def _is_clearly_faster(row: Row, other: Row) -> bool:
    return _is_clear(other.seconds / row.seconds, row.spread, other.spread)


def _is_clear(ratio: float, faster_spread: float, slower_spread: float) -> bool:
    """Tell whether two times of this ratio are so far apart that their ranges do not meet."""
    return ratio > 1 + _NOISE and ratio * (1 - slower_spread) > 1 + faster_spread
