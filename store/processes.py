"""Child processes, and the memory that they and their parent may use."""

from __future__ import annotations

import multiprocessing
import os
import resource
import signal
import tempfile
import threading
from multiprocessing import forkserver
from pathlib import Path

import psutil

_LONGEST_SOCKET_FOLDER = 64  # bytes; the whole path of the template's socket must fit in about 100
_CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")

# A fork of a process that has run DuckDB or Oxigraph is unsafe, so children come from a clean template.
PROCESSES = multiprocessing.get_context("forkserver")


def prepare_processes() -> None:
    """Starts the template, which does its imports while this process goes on."""
    usual = tempfile.gettempdir()
    if len(os.fsencode(usual)) > _LONGEST_SOCKET_FOLDER:
        tempfile.tempdir = "/tmp"
    try:
        forkserver.ensure_running()
    finally:
        tempfile.tempdir = usual


def follow_parent() -> None:
    """In a child: leave signals to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def wait() -> None:
        assert parent
        parent.join()
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def usable_memory() -> int:
    """In bytes: the machine's, or less if the container or ``ulimit`` allows less."""
    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    texts = (Path(name).read_text().strip() for name in _CGROUP_LIMITS if os.access(name, os.R_OK))
    limits += [int(text) for text in texts if text.isdigit()]
    return int(min([psutil.virtual_memory().total, *(limit for limit in limits if limit > 0)]))
