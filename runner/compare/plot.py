"""The comparison as a chart."""

import os
from collections.abc import Sequence
from importlib.util import find_spec
from io import BytesIO
from typing import TYPE_CHECKING

from engine import OptionError
from engine.errors import missing_extra
from engine.values.fields import visible
from runner.compare.speedups import Comparison, Row
from runner.compare.verdict import differs_from_one_process
from runner.text import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KINDS = ("svg", "png", "pdf")


def _kind(path: str) -> str:
    return path.rpartition(".")[2].lower()


def check(path: str) -> None:
    if _kind(path) not in _KINDS:
        raise OptionError(f"--plot needs a name that ends in {', '.join(_KINDS)}, not {path}")
    if find_spec("matplotlib") is None:
        raise missing_extra("--plot", "matplotlib", "plot")


def draw(comparisons: Sequence[Comparison], path: str) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    panels = [(comparison, rows) for comparison in comparisons for rows in comparison.families()]
    across, down = min(len(panels), 2), (len(panels) + 1) // 2
    figure = Figure(figsize=(5 * across, 3.4 * down + 0.3), layout="constrained")
    highest = max(
        max(row.speedup * (1 + row.speedup_spread), row.predicted_speedup, 1)
        for comparison in comparisons
        for row in comparison.rows
    )
    for number, (comparison, rows) in enumerate(panels, 1):
        axes = figure.add_subplot(down, across, number)
        _panel(axes, comparison, rows)
        axes.set(ylabel="speed-up over one process", ylim=(0, 1.2 * highest))
    figure.suptitle(f"Measured speed-ups on {counted(comparisons[0].cores, 'core')}", fontweight="bold")
    picture = BytesIO()
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(picture, format=_kind(path))
    return picture.getvalue()


def _panel(axes: "Axes", comparison: Comparison, rows: Sequence[Row]) -> None:
    speedups, errors = [row.speedup for row in rows], [row.speedup * row.speedup_spread for row in rows]
    bars = axes.bar([row.way.who for row in rows], speedups, 0.6, color="#8db8e3", label="measured")
    axes.bar_label(bars, fmt="%.2f", label_type="center")
    # The ranges and the predictions stand to either side of a bar's figure.
    axes.errorbar([n - 0.24 for n in range(len(rows))], speedups, errors, fmt="none", color="#334155")
    predicted = [row.predicted_speedup if row.way.workers else float("nan") for row in rows]
    (marks,) = axes.plot(
        [n + 0.24 for n in range(len(rows))], predicted, "D", color="#c2410c", ms=4, label="predicted"
    )
    axes.axhline(1, color="grey", linewidth=0.6)
    axes.legend(handles=[bars, marks], fontsize=8, loc="upper left", ncols=2)
    axes.set_title(_finding(rows), fontsize=11)
    measured = comparison.measured
    size = f"{counted(measured.messages, 'message')}, {counted(len(measured.book_messages), 'book')}"
    name = ", ".join(map(os.path.basename, comparison.name.split(", ")))[:40]
    axes.set_xlabel(f"{rows[0].way.parts}\n{visible(name)}: {size}", fontsize=8, parse_math=False)


def _finding(rows: Sequence[Row]) -> str:
    winners = [row for row in rows if row.speedup > 1 and differs_from_one_process(row)]
    if not winners:
        return "Nothing clearly beats one process"
    best = max(winners, key=lambda row: row.speedup)
    return f"{best.way.who}: {best.speedup:.2f} times as fast as one process"
