"""The comparison as a chart."""

from importlib.util import find_spec
from io import BytesIO
from itertools import groupby

from engine import OptionError
from engine.errors import missing_extra
from runner.compare.speedups import Comparison, predicted_speedup
from runner.compare.timing import Way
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

    measured, cores = comparison.measured, comparison.cores
    groups = [list(rows) for _, rows in groupby(comparison.rows, key=lambda row: row.way[:3])]
    figure = Figure(figsize=(5 * min(len(groups), 2), 4 * ((len(groups) + 1) // 2)), layout="constrained")
    for number, rows in enumerate(groups, 1):
        rows.sort(key=lambda row: row.way.workers)
        parser, kernel, backend, most = rows[-1].way
        axes = figure.add_subplot((len(groups) + 1) // 2, min(len(groups), 2), number)
        workers = [row.way.workers for row in rows]
        errors = [row.speedup * row.spread for row in rows]
        axes.errorbar(workers, [row.speedup for row in rows], errors, fmt="o", zorder=3, label="measured")
        here = f"predicted for these {counted(cores, 'core')}"
        axes.plot(workers, [row.predicted_speedup for row in rows], label=here)
        if most:
            more = range(max(cores - 1, 1), max(most, 2 * cores, 8) + 1)
            ahead = [predicted_speedup(measured, Way(parser, kernel, backend, n), n + 1)[0] for n in more]
            axes.plot(more, ahead, "--", label="prediction only: a core per worker, and one more")
        axes.axhline(1, color="grey", linewidth=0.6)
        axes.set(xlabel="workers", ylabel="speed-up over one process", ylim=(0, None))
        axes.set_title(f"{parser} parser, {kernel} kernel, {backend}", fontsize=10)
        axes.legend(fontsize=8, loc="lower right")
    figure.suptitle(
        f"{counted(measured.messages, 'message')}, {counted(len(measured.book_messages), 'book')}"
    )
    picture = BytesIO()
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(picture, format=_kind(path))
    return picture.getvalue()
