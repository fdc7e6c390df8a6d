import pytest

from support.mock import mock_server
from support.server import FRIEND, TOKEN, server


@pytest.fixture(scope="session")
def mock():
    with mock_server() as running:
        yield running


@pytest.fixture(scope="session")
def shared_server(mock):
    with server(
        *("--allow-updates", "--separate-graphs", "--reject-inconsistent", "--workers", 1),
        *("--write-token", TOKEN, "--cors", FRIEND, "--allow-host", "kb.example"),
        *("--allow-remote", f"{mock.url}/open", "--max-remote-size", "64K", "--max-request-size", "1M"),
        *("--max-depth", 20, "--max-decompressed-size", "2M", "--max-entity-size", "1M"),
    ) as running:
        yield running


@pytest.fixture
def empty(shared_server):
    """A server that takes updates, with no data."""
    assert shared_server.update("DROP ALL").status_code == 204
    return shared_server
