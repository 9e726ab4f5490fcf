"""Dask beside the process backend."""

from functools import partial

from distributed import Client

from engine import replay
from engine.running.on_dask import cluster as dask_cluster


def _seconds(files, digests, **options):
    report = replay(files, **options).report
    digests.add(report.digest)
    return report.seconds


def dask(bench):
    with dask_cluster.local_cluster(2) as cluster, Client(cluster, set_as_default=False) as client:
        for parser, messages in ("native", 250_000), ("python", 100_000):
            files = [bench.inputs.flow(messages, 64, seed=seed) for seed in range(1, 9)]
            digests = set()
            job = partial(_seconds, files, digests, parser=parser)
            jobs = {
                "one process": partial(job, workers=0),
                "2 processes": partial(job, workers=2),
                "Dask, running cluster": partial(job, workers=2, client=client),
                "Dask, new cluster": partial(job, workers=2, backend="dask"),
            }
            bench.race(f"8 files of {messages:,} messages, 64 books, {parser} parser", jobs, 3)
            assert len(digests) == 1, "the digests differ"
