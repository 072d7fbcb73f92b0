import pytest

from tests.cluster import Cluster
from tests.service.gates import Gates


@pytest.fixture
def cluster(tmp_path):
    """A server of the test's own, with no worker yet."""
    with Cluster(tmp_path) as cluster:
        yield cluster
        cluster.print_logs()


@pytest.fixture
def gates(tmp_path):
    return Gates(tmp_path / "gates")


@pytest.fixture(scope="session")
def running(tmp_path_factory):
    """A server and two workers for tests that break nothing. Each uses its own window ids and sites."""
    with Cluster(tmp_path_factory.mktemp("running")) as cluster:
        settings = {"lease_seconds": 10, "max_message_bytes": 200_000, "max_orders": 50}
        for worker in [cluster.start_worker(ready=False, **settings) for _ in range(2)]:
            worker.wait_ready()
        yield cluster
