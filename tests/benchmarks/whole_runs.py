"""The command line as whole processes: speed and memory."""

import json
import sys

from tests.benchmarks import pictures
from tests.benchmarks.harness import output, plain_read, process, shardbook, show


def headline(bench):
    xml, table, trades = (
        bench.file(5_000_000),
        bench.file(5_000_000, format="csv"),
        bench.options.folder / "trades",
    )
    baseline = [sys.executable, bench.options.baseline, xml]
    books = json.loads(output(shardbook(xml, "--json")))["books"]
    ours = [f"{name} {len(book['buy']) + len(book['sell'])}" for name, book in books.items()]
    assert output(baseline).splitlines() == ours, "the baseline's final books differ from ours"

    times = bench.medians(
        {
            "lxml and SortedDict baseline": process(baseline, plain_read(xml)),
            "--kernel python --parser python": process(
                shardbook(xml, "--kernel", "python", "--parser", "python", "--workers", 0), plain_read(xml)
            ),
            "--workers 0": process(shardbook(xml, "--workers", 0)),
            "--workers 4": process(shardbook(xml, "--workers", 4)),
            "default options": process(shardbook(xml)),
            "default options, --trades": process(
                shardbook(xml, "--trades", trades), before=lambda: trades.unlink(missing_ok=True)
            ),
            "default options, as CSV": process(shardbook(table)),
            "reading the file, and nothing else": process(plain_read(xml)),
            "start-up: one message, one worker": process(shardbook(bench.file(1), "--workers", 1)),
        }
    )
    slowest, default = times["lxml and SortedDict baseline"], times["default options"]
    rows = [(name, seconds, slowest / seconds, seconds / default) for name, seconds in times.items()]
    show(
        "5 million XML messages, 3 books",
        ["way", "seconds", "times the baseline's speed", "of default's time"],
        rows,
    )
    if bench.options.pictures:
        pictures.speed_chart({name: 5 / seconds for name, seconds in list(times.items())[:-1]})


def workers(bench):
    path = bench.file(20_000_000, 64)
    times = bench.medians({count: process(shardbook(path, "--workers", count)) for count in (0, 1, 2, 4)}, 9)
    rows = [(count, seconds, times[0] / seconds) for count, seconds in times.items()]
    show("20 million XML messages, 64 books", ["workers", "seconds", "speed-up"], rows)


def peak_megabytes(command):
    """Of the largest process. A small launcher runs it, since a child starts with its parent's peak."""
    code = (
        "import resource, subprocess, sys\n"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)\n"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return int(output([sys.executable, "-S", "-c", code, *command])) / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def memory(bench):
    def with_text_ids(messages):
        source = bench.file(messages)
        if not (path := source.with_suffix(".text-ids")).exists():
            path.write_bytes(source.read_bytes().replace(b'orderId="', b'orderId="order-'))
        return path

    def as_7z(messages):
        import py7zr

        source = bench.file(messages)
        if not (path := source.with_suffix(".7z")).exists():
            with py7zr.SevenZipFile(path, "w", filters=[{"id": py7zr.FILTER_LZMA2, "preset": 3}]) as archive:
                archive.write(source, "orders.xml")
        return path

    trades, rows = ("--trades", bench.options.folder / "trades"), []
    for name, file, options in (
        ("--workers 0", bench.file, ("--workers", 0)),
        ("--workers 4", bench.file, ("--workers", 4)),
        ("default options", bench.file, ()),
        ("--workers 4 --trades", bench.file, ("--workers", 4, *trades)),
        ("--workers 4 --trades, text ids", with_text_ids, ("--workers", 4, *trades)),
        ("default options, from 7z", as_7z, ()),
        (
            "Python parser and kernel",
            bench.file,
            ("--workers", 0, "--kernel", "python", "--parser", "python"),
        ),
    ):
        short, long = (peak_megabytes(shardbook(file(count), *options)) for count in (500_000, 5_000_000))
        rows.append((name, short, long, long / short))
    show("Peak MB of the largest process", ["way", "500,000 messages", "5 million", "ratio"], rows)


def dask(bench):
    from distributed import Client

    from engine import replay
    from engine.sharding.backends import dask_cluster

    paths = [bench.file(2_000_000, 64, seed=seed) for seed in range(1, 9)]
    rows = []
    with dask_cluster.local_cluster(2) as cluster, Client(cluster, set_as_default=False) as client:
        for parser in ("native", "python"):
            files = (
                paths if parser == "native" else [bench.file(250_000, 64, seed=seed) for seed in range(1, 9)]
            )
            digests = set()

            def job(files=files, parser=parser, digests=digests, **options):
                return lambda: digests.add(replay(files, parser=parser, **options).report.digest)

            jobs = {
                "one process": job(workers=0),
                "2 processes": job(workers=2),
                "Dask, running cluster": job(workers=2, client=client),
                "Dask, new cluster": job(workers=2, backend="dask"),
            }
            times = bench.medians(jobs, 3)
            assert len(digests) == 1, "the digests differ"
            rows += [
                (parser, name, seconds, times["2 processes"] / seconds) for name, seconds in times.items()
            ]
    title = "8 files, 64 books: 2 million messages each (250,000 for the Python parser)"
    show(title, ["parser", "way", "seconds", "of the process backend's speed"], rows)
