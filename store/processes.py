"""Child processes, and the memory that they and their parent may use."""

from __future__ import annotations

import multiprocessing
import os
import resource
import signal
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing import forkserver
from pathlib import Path

import psutil

from owlbound.store.errors import OwlboundError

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


def has_spare_cores() -> bool:
    """A child is one of several already."""
    return (os.cpu_count() or 1) > 1 and multiprocessing.parent_process() is None


@contextmanager
def parsing_pool(size: int) -> Iterator[ProcessPoolExecutor]:
    """The parser holds Python's lock, so each core needs a process."""
    prepare_processes()
    pool = ProcessPoolExecutor(size, PROCESSES, follow_parent)
    try:
        yield pool
    except BrokenProcessPool as error:
        raise OwlboundError("a process that was reading a file died, perhaps for want of memory") from error
    finally:
        pool.shutdown(cancel_futures=True)


def usable_memory() -> int:
    """In bytes: the machine's, or less if the container or ``ulimit`` allows less."""
    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    texts = (Path(name).read_text().strip() for name in _CGROUP_LIMITS if os.access(name, os.R_OK))
    limits += [int(text) for text in texts if text.isdigit()]
    return int(min([psutil.virtual_memory().total, *(limit for limit in limits if limit > 0)]))
