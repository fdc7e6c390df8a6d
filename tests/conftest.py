import os
import shutil
import tempfile

import pytest

_IN_MEMORY, _ROOM = "/dev/shm", 2 << 30


def pytest_collection_modifyitems(items):
    """The longest test goes first, so that no worker waits for it at the end."""
    items.sort(key=lambda item: "test_spark" not in item.name)


@pytest.fixture(scope="session", autouse=True)
def temporary_stores_in_memory(tmp_path_factory):
    """Saves a sync for each small store. Commands that a test starts, and ``tmp_path``, stay on disk."""
    tmp_path_factory.getbasetemp()
    if os.access(_IN_MEMORY, os.W_OK) and shutil.disk_usage(_IN_MEMORY).free > _ROOM:
        tempfile.tempdir = _IN_MEMORY
