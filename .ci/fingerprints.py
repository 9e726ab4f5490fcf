"""Replays each file of a folder with the build in another, and prints what every build must agree on.

All runs share this process, because an emulator takes seconds to start Python.
"""

import hashlib
import json
import runpy
import sys
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

TABLES = ("trades", "quotes", "orders")


def replayed(path: Path, workers: int, folder: Path) -> dict[str, Any]:
    sys.argv[1:] = [str(path), f"--workers={workers}", "--json", "--quiet", "--times", "--levels=3"]
    sys.argv += [f"--{name}={folder / name}.csv" for name in TABLES]
    with open(folder / "result.json", "w", encoding="utf-8") as out, redirect_stdout(out):
        try:
            runpy.run_module("runner", run_name="__main__")
        except SystemExit as end:
            if end.code:
                raise
    return json.loads((folder / "result.json").read_bytes())


def fingerprint(path: Path, workers: int) -> str:
    with TemporaryDirectory() as folder:
        result = replayed(path, workers, Path(folder))
        outputs = {name: Path(folder, f"{name}.csv").read_bytes() for name in TABLES}
    outputs["books"], report = json.dumps(result["books"]).encode(), result["report"]
    if (report["parser"], report["kernel"]) != ("native", "native"):
        sys.exit(f"{path.name}: the compiled modules did not run")
    # A broken scanner may just leave all to Python, which gives the right result.
    scanned = f"scanned {report['scanned']} of {report['messages']}"
    if path.name.startswith("flow") and report["scanned"] <= 0.99 * report["messages"]:
        sys.exit(f"{path.name}: the compiled scanner only {scanned}")
    sums = (f"{name} {hashlib.sha256(data).hexdigest()[:16]}" for name, data in outputs.items())
    return f"{path.name}, {workers} workers: {scanned}, digest {report['digest']}, {', '.join(sums)}"


def main(build: Path, inputs: Path) -> None:
    sys.path.insert(0, str(build))
    if (found := Path(import_module("engine").__path__[0])) != build / "engine":
        sys.exit(f"the engine came from {found}, and not from {build}")
    for path in sorted(inputs.iterdir()):
        for workers in 0, 2:
            print(fingerprint(path, workers), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]))
