"""The pictures in docs/, made from real output."""

import json
import os
import pty
import re
import subprocess
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from rich.console import Console
from rich.text import Text

from tests.commands import ROOT, RUNNER

FOLDER = ROOT / "docs" / "images"


def retried(run, is_good, tries=5):
    """The result of the first run that is fit to be shown."""
    for _ in range(tries):
        if is_good(result := run()):
            return result
    raise SystemExit(f"None of {tries} runs was fit for a picture. Is the machine idle? The last: {result}")


def _screen(arguments, folder):
    ours, theirs = pty.openpty()
    screen = b""
    with subprocess.Popen([*RUNNER, *arguments, "--quiet"], cwd=folder, stdout=theirs), suppress(OSError):
        os.close(theirs)
        while data := os.read(ours, 1 << 16):
            screen += data
    return screen


def terminal_picture(arguments, folder, name):
    screen = retried(partial(_screen, arguments, folder), lambda screen: b"Warning" not in screen)
    with open(os.devnull, "w") as nowhere:
        console = Console(file=nowhere, record=True, width=80)
        console.print(Text.from_ansi(screen.decode().replace("\r\n", "\n").rstrip()))
    picture = console.export_svg(title=" ".join(["python -m runner", *arguments]))
    picture = picture.replace("<svg ", '<svg xml:space="preserve" ', 1)
    # The picture must not make its reader fetch fonts.
    (FOLDER / name).write_text(re.sub(r"@font-face \{.*?\}\s*", "", picture, flags=re.S))


def _limit(command):
    return json.loads(command.output())["report"]["limit"]


def examples(bench):
    """The manual's timelines, its example of --plot, and what `compare` prints."""
    if not bench.options.pictures:
        return
    flow, run = bench.inputs.flow, bench.this.runner
    for name, limit, path, options in (
        ("hot-book", "one hot book", flow(500_000, 64, skew=3), ("--workers", 2, "--kernel", "python")),
        ("serial-reader", "parsing", flow(500_000, 64), ("--workers", 2, "--parser", "python")),
        ("few-cores", "too few cores", flow(500_000, 64), ("--workers", 8, "--kernel", "python")),
    ):
        command = run(path, *options, "--json", "--timeline", str(FOLDER / f"timeline-{name}.svg"))
        retried(partial(_limit, command), limit.__eq__)
    run(flow(200_000, format="csv", shape="touch", times=True), "--plot", str(FOLDER / "plot.png"))()
    with TemporaryDirectory() as folder:
        Path(folder, "orders.xml").symlink_to(bench.inputs.long("xml, 64 books"))
        terminal_picture(["compare", "orders.xml"], folder, "compare.svg")
