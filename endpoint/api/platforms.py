"""Tells whether Owlbound can run here. It imports only what every Python has."""

from __future__ import annotations

import os
import sys
from importlib import import_module

_POSIX_MODULES = ("fcntl", "resource")
_SUPPORTED = "Owlbound needs Linux or another POSIX system; on Windows, run it in WSL 2 or a Linux container"


def platform_problem() -> str | None:
    if sys.platform in ("win32", "emscripten", "wasi") or not hasattr(os, "fork"):
        return f"this platform ({sys.platform}) is not supported. {_SUPPORTED}"
    for name in _POSIX_MODULES:
        try:
            import_module(name)
        except ImportError:
            return f"this platform is not supported, as its Python has no module {name}. {_SUPPORTED}"
    return None
