import dask
import pytest
from distributed import Client

from engine.running.on_dask import cluster as dask_cluster


@pytest.fixture(scope="package", autouse=True)
def no_profiler():
    """Dask would sample each of its threads a hundred times a second."""
    with dask.config.set({"distributed.worker.profile.enabled": False}):
        yield


@pytest.fixture(scope="package")
def client():
    """It is stopped before other tests fork."""
    with dask_cluster.local_cluster(2) as cluster, Client(cluster) as client:
        yield client
