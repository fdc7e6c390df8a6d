"""Test data that lives beside the checkout and is not part of the project."""

import os
from pathlib import Path

import pytest

_SHARED = Path(__file__).resolve().parents[3] / "shared"


def shared_path(*parts: str) -> Path:
    """A path under ``../shared``. If it is absent the test or module is skipped, but under CI it fails."""
    path = _SHARED.joinpath(*parts)
    if not path.exists():
        reason = f"{Path('..', 'shared', *parts)} is absent"
        if os.environ.get("CI"):
            pytest.fail(reason, pytrace=False)
        pytest.skip(reason, allow_module_level=True)
    return path
