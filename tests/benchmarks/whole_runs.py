"""The command line as whole processes, beside a plain script and with more workers."""

import json
from pathlib import Path

from runner.generate.shapes import SHAPES
from tests.benchmarks.harness import show
from tests.benchmarks.inputs import as_gzip

READ = (
    "import sys\nfile, block = open(sys.argv[1], 'rb', 0), bytearray(1 << 19)\nwhile file.readinto(block): 0"
)


def headline(bench):
    xml, run = bench.inputs.long("xml"), bench.this.runner
    jobs = {
        "--workers 0": run(xml, "--workers", 0),
        **{f"--workers {count}": run(xml, "--workers", count) for count in (1, 2, 4)},
        "default options": run(xml),
        "only reading the file": bench.this.python("-c", READ, xml),
        "only starting, with 2 workers": run(bench.inputs.flow(1), "--workers", 2),
    }
    bench.race("5 million XML messages, 3 books", jobs, 3 * bench.options.repeats)


def baseline(bench):
    xml, run = bench.inputs.flow(1_000_000), bench.this.runner
    script = bench.this.python(Path(bench.options.baseline), xml)
    books = json.loads(run(xml, "--json").output())["books"]
    ours = [f"{name} {len(book['buy']) + len(book['sell'])}" for name, book in books.items()]
    assert script.output().decode().splitlines() == ours, "the baseline's final books differ from ours"
    jobs = {
        "lxml and SortedDict baseline": script,
        "Python parser and kernel": run(xml, "--kernel", "python", "--parser", "python", "--workers", 0),
        "--workers 0": run(xml, "--workers", 0),
        "default options": run(xml),
    }
    bench.race("1 million XML messages, against a plain script", jobs, 3)


def workers(bench):
    path = bench.inputs.long("20 million xml")
    jobs = {f"--workers {count}": bench.this.runner(path, "--workers", count) for count in (0, 1, 2, 4)}
    bench.race("20 million XML messages, 64 books", jobs)


def shapes(bench):
    inputs, rows = bench.inputs, []
    files = {shape: inputs.long(shape) for shape in SHAPES}
    files["exercise, gzipped XML"] = as_gzip(inputs.long("xml"))
    for name, path in files.items():
        command = bench.this.runner(path)
        rows.append((name, bench.medians({name: command})[name], command.megabytes()))
    show("5 million CSV messages, default options, books printed", ["shape", "seconds", "MB"], rows)
    jobs = {f"--workers {n}": bench.this.runner(files["market"], "--workers", n) for n in (0, 1, 2, 4)}
    bench.race("The market shape: a million orders rest in 4,000 books", jobs)
