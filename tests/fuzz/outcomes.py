"""All that a run shows, and the comparison of a compiled run with one in Python."""

import io
import re
from contextlib import nullcontext, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

from engine import InputError, Observer, OptionError
from engine.options import Options
from engine.running.run import Caller
from engine.running.whole_input import replay_input
from engine.sharding.shard import BookForms
from runner.cli import main
from tests.flows import small_cuts
from tests.twins import python_twins


class Rejects(Observer):
    """A result has only the first hundred, and a run that fails has none."""

    def __init__(self):
        self.all = []

    def rejected(self, reject):
        self.all.append(reject)


def replayed(source, folder, shown="", **options):
    rejects, trades, quotes, saved = Rejects(), io.BytesIO(), io.BytesIO(), Path(folder, "after.saved")
    if "levels" in options:
        options["quotes"] = quotes
    orders = io.BytesIO()
    if options.get("times"):
        options["orders"] = orders
    asked = Options(trades_csv=trades, observer=rejects, save=saved, backend="thread", **options)
    try:
        run = replay_input(source, asked.checked(), Caller(BookForms(shown)))
        result, texts = run.result, [book.shown for book in run.books]
    except (InputError, OptionError) as error:
        # It is chance how far other shards have got by then, and which of a book's faults is met first.
        if isinstance(error, OptionError) or "saved books are damaged" in str(error):
            return {"error": re.sub(r"(?<=are damaged): (?!the checksum).*", "", str(error))}
        return {"error": str(error), "rejects": rejects.all, "trades": trades.getvalue().splitlines()}
    return {
        "error": None,
        "rejects": rejects.all,
        "trades": trades.getvalue().splitlines(),
        "quotes": quotes.getvalue().splitlines(),
        "orders": orders.getvalue().splitlines(),
        "books": list(result.books.items()),
        "shown": texts,
        "objects": result.trades,
        "aggregate": result.aggregate,
        "counts": result.report[:5],
        "warnings": sorted(result.report.warnings),
        "digest": result.report.digest,
        "saved": saved.read_bytes(),
        "scanned": result.report.scanned,
    }


def printed(source, folder, workers, format, **implementations):
    """The events of `lines` and `numeric`, which only the command line writes."""
    flags = [f"--{part}={name}" for part, name in implementations.items()]
    flags += ["--quiet", "--books", "--backend=thread", f"--workers={workers}", f"--format={format}"]
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        status = main([*flags, str(source)])
    out.flush()
    return {"status": status, "events": out.buffer.getvalue().splitlines()}


def compare(random, run, source, folder, **options):
    """The compiled run's outcome. Its cuts and shards are drawn, as neither may change anything."""
    with python_twins():
        expected = run(source, folder, workers=0, parser="python", kernel="python", **options)
    workers = random.choice((0, 0, 1, 3))
    cuts = small_cuts(random.getrandbits(32)) if random.random() < 0.4 else nullcontext()
    # A scanner that keeps missing is passed over, and would never see most of the damage.
    eager = (
        mock.patch("engine.reading.batcher._WORTH_SCANNING", 0) if random.random() < 0.7 else nullcontext()
    )
    with cuts, eager:
        found = run(source, folder, workers=workers, **options)
    for part, wanted in expected.items():
        if part != "scanned" and found[part] != wanted:
            raise AssertionError(f"{part} with {options}: {_first_difference(wanted, found[part])}")
    return found


def _first_difference(wanted, found):
    if isinstance(wanted, list):
        wanted, found = next((a, b) for a, b in zip([*wanted, None], [*found, None], strict=False) if a != b)
    return f"Python gives {wanted!r:.600}, and the compiled modules {found!r:.600}"
