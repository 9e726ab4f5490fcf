"""The benchmarks' files. Each is made once."""

import gzip
import re
import shutil
from concurrent.futures import ProcessPoolExecutor

from runner.generate.files import flow_file

MARKET = {"books": 4000, "skew": 0.7, "shape": "market", "resting": 1_000_000}
# The flows that take longest to make, the slowest first.
LONG_FLOWS = {
    "quiet itch": {"messages": 12_000_000, "format": "itch", **MARKET, "resting": 50_000},
    "20 million xml": {"messages": 20_000_000, "books": 64},
    "market itch": {"messages": 5_000_000, "format": "itch", **MARKET},
    "market": {"messages": 5_000_000, "format": "csv", **MARKET},
    "timed": {"messages": 5_000_000, "format": "csv", "times": True},
    "touch": {"messages": 5_000_000, "format": "csv", "shape": "touch"},
    "exercise": {"messages": 5_000_000, "format": "csv"},
    "xml": {"messages": 5_000_000},
    "xml, 64 books": {"messages": 5_000_000, "books": 64},
}


class Inputs:
    def __init__(self, folder):
        self.folder = folder

    def flow(self, messages, books=3, format="xml", skew=0, seed=1, shape="exercise", **more):
        parts = (shape, messages, books, skew, seed, *(f"{name}{value}" for name, value in more.items()))

        def write(path):
            with open(path, "wb") as file:
                file.writelines(flow_file(format, messages, books, skew, seed, shape=shape, **more))

        return _made(self.folder / f"{'-'.join(map(str, parts))}.{format}", write)

    def long(self, name, **changes):
        return self.flow(**LONG_FLOWS[name] | changes)

    def make_long_flows(self):
        """Side by side, before anything is timed."""
        with ProcessPoolExecutor() as pool:
            list(pool.map(self.long, LONG_FLOWS))


def _made(path, write):
    if not path.exists():
        write(draft := path.with_name(f"{path.name}.partial"))
        draft.rename(path)
    return path


def derived(source, name, write):
    return _made(source.with_name(f"{name}-{source.name}"), write)


def respelt(source, name, pattern, replacement):
    return derived(
        source, name, lambda path: path.write_bytes(re.sub(pattern, replacement, source.read_bytes()))
    )


def as_gzip(source):
    def write(path):
        with open(source, "rb") as plain, gzip.open(path, "wb", 6) as packed:
            shutil.copyfileobj(plain, packed)

    return derived(source, "gzip", write)


def as_7z(source):
    import py7zr

    def write(path):
        with py7zr.SevenZipFile(path, "w", filters=[{"id": py7zr.FILTER_LZMA2, "preset": 1}]) as archive:
            archive.write(source, source.name)

    return derived(source, "7z", write)


def as_parquet(source):
    import polars

    return derived(source, "parquet", polars.scan_csv(source).sink_parquet)


def as_quoted(source):
    import polars

    def write(path):
        polars.scan_csv(source, infer_schema=False).fill_null("").sink_csv(path, quote_style="always")

    return derived(source, "quoted", write)
