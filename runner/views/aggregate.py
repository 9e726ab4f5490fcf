"""The `--aggregate` table."""

import sys
from collections.abc import Mapping, Sequence
from decimal import Decimal

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from engine.sharding.summary import AGGREGATE_COLUMNS
from runner.text import visible


def print_aggregate(rows: Sequence[Mapping[str, str | int | Decimal]], keys: str) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for key in keys.split(","):
        table.add_column(Text(visible(key.strip())), justify="right" if key.lower() == "price" else "left")
    for column in AGGREGATE_COLUMNS:
        table.add_column(column, justify="right")
    for row in rows:
        table.add_row(*(Text(f"{v:f}" if isinstance(v, Decimal) else visible(str(v))) for v in row.values()))
    # Wide enough for any row: a figure must never be cut to fit.
    console = Console(width=1 << 16)
    with console.capture() as capture:
        console.print(table)
    sys.stdout.write(capture.get())
