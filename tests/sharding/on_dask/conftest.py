import pytest
from distributed import Client

from engine.sharding.backends import dask_cluster


@pytest.fixture(scope="package")
def client():
    """It is stopped before other tests fork."""
    with dask_cluster.local_cluster(2) as cluster, Client(cluster) as client:
        yield client
