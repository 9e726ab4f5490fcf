"""The `--aggregate` table."""

import sys
from collections.abc import Mapping, Sequence
from decimal import Decimal

from rich.cells import cell_len

from engine.values.checks import AGGREGATE_COLUMNS
from engine.values.fields import visible
from runner.text import plain_number
from runner.views.page import Page


def print_aggregate(rows: Sequence[Mapping[str, str | int | Decimal]], keys: Sequence[str]) -> None:
    """Print the aggregate by hand: a rich Table cuts figures, and takes a second for a thousand rows."""
    names = [*keys, *AGGREGATE_COLUMNS]
    columns = []
    for name in names:
        values = [name, *(row[name] for row in rows)]
        cells = [_cell(value, name in AGGREGATE_COLUMNS) for value in values]
        width, is_text = max(map(cell_len, cells)), isinstance(values[-1], str)
        gaps = (" " * (width - cell_len(cell)) for cell in cells)
        columns.append([cell + gap if is_text else gap + cell for cell, gap in zip(cells, gaps, strict=True)])
    page = Page()
    for number, line in enumerate(zip(*columns, strict=True)):
        page.line(("  ".join(line), "" if number else "bold"))
    page.print(sys.stdout)


def _cell(value: str | int | Decimal, is_volume: bool) -> str:
    if isinstance(value, str):
        return visible(value)
    return plain_number(value) if is_volume else f"{value:f}"
