"""Programs beside Python that some tests need. ``.ci/run`` installs them, so under CI none may be missing."""

import os
import shutil

import pytest

from support.server import ROOT

_FOLDERS = os.pathsep.join(
    [os.environ["PATH"], "/usr/sbin", str(ROOT / "tests" / "clients" / "node_modules" / ".bin")]
)


def program(name):
    found = shutil.which(name, path=_FOLDERS)
    if found is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed; see .ci/run")
    return found
