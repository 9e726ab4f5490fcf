"""The comparison as a chart."""

from importlib.util import find_spec
from io import BytesIO
from itertools import groupby

from engine import OptionError
from engine.errors import missing_extra
from runner.compare.speedups import Comparison
from runner.text import counted

_KINDS = ("svg", "png", "pdf")


def _kind(path: str) -> str:
    return path.rpartition(".")[2].lower()


def check(path: str) -> None:
    if _kind(path) not in _KINDS:
        raise OptionError(f"--plot needs a name that ends in {', '.join(_KINDS)}, not {path}")
    if find_spec("matplotlib") is None:
        raise missing_extra("--plot", "matplotlib", "plot")


def draw(comparison: Comparison, path: str) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    measured = comparison.measured
    families = [list(rows) for _, rows in groupby(comparison.rows, key=lambda row: row.way.family)]
    across, down = min(len(families), 2), (len(families) + 1) // 2
    figure = Figure(figsize=(5 * across, 3.4 * down), layout="constrained")
    highest = max(max(row.speedup * (1 + row.spread), row.predicted_speedup) for row in comparison.rows)
    for number, rows in enumerate(families, 1):
        rows.sort(key=lambda row: row.way.workers)
        axes, way = figure.add_subplot(down, across, number), rows[0].way
        labels = [counted(row.way.workers, "worker") if row.way.workers else "one process" for row in rows]
        errors = [row.speedup * row.spread for row in rows]
        bars = axes.bar(
            labels, [row.speedup for row in rows], 0.6, yerr=errors, color="#8db8e3", label="measured"
        )
        axes.bar_label(bars, fmt="%.2f", label_type="center")
        predicted = [row.predicted_speedup if row.way.workers else float("nan") for row in rows]
        axes.plot(
            [n + 0.2 for n in range(len(rows))],
            predicted,
            "D",
            color="#c2410c",
            markersize=4,
            label="predicted",
        )
        axes.axhline(1, color="grey", linewidth=0.6)
        axes.set(ylabel="speed-up over one process", ylim=(0, 1.2 * highest))
        axes.set_title(f"{way.parser} parser, {way.kernel} kernel, {way.backend} backend", fontsize=10)
        axes.legend(handles=[bars, axes.lines[-2]], fontsize=8, loc="upper left", ncols=2)
    figure.suptitle(
        f"{counted(measured.messages, 'message')}, {counted(len(measured.book_messages), 'book')}, "
        f"{counted(comparison.cores, 'core')}"
    )
    picture = BytesIO()
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(picture, format=_kind(path))
    return picture.getvalue()
