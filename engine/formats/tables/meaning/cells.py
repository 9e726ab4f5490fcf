"""Questions about the cells of a table's opening rows."""

from collections import Counter
from collections.abc import Callable, Sequence

from engine.values.numbers import to_number

Rows = Sequence[Sequence[str]]


def cell_of(row: Sequence[str], index: int) -> str:
    """Get a cell without its outer spaces, or "" if the row has no such column, as with -1."""
    return row[index].strip() if 0 <= index < len(row) else ""


def cells_of(rows: Rows, index: int) -> list[str]:
    """Get the cells of one column that are not empty."""
    return [cell for row in rows if index < len(row) and (cell := row[index].strip())]


def count_found(cells: Sequence[str], find: Callable[[str], object]) -> int:
    return sum(count for cell, count in Counter(cells).items() if find(cell) is not None)


def is_mostly(cells: Sequence[str], find: Callable[[str], object]) -> bool:
    return 2 * count_found(cells, find) > len(cells)


def find_number(cell: str) -> object:
    return to_number(cell.replace(",", "").strip("$€£ ")) if not cell.isalpha() else None
