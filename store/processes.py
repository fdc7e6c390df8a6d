"""Child processes, and the memory that they and their parent may use."""

from __future__ import annotations

import atexit
import multiprocessing
import os
import resource
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from multiprocessing import forkserver, resource_tracker
from multiprocessing.process import BaseProcess
from typing import Any

import psutil

from owlbound.store import cgroups
from owlbound.store.errors import OwlboundError

_LONGEST_SOCKET_FOLDER = 64  # bytes; the whole path of the template's socket must fit in about 100

# A fork of a process that has run DuckDB or Oxigraph is unsafe, so children come from a clean template.
PROCESSES = multiprocessing.get_context("forkserver")

# Starting a process polls all others, and must not meet one that is being closed.
_starting = threading.RLock()
_memory_share: int | None = None


def prepare_processes() -> None:
    """Starts the template, which does its imports while this process goes on.

    A template is reached through a socket in the temporary folder, and is replaced if that was removed.
    The standard library has no public way to do so.
    """
    template: Any = forkserver._forkserver
    with _starting:
        address = template._forkserver_address
        if address and not address.startswith("\0") and not os.path.exists(address):
            _retire(template)
        if template._forkserver_address is None:
            vars(multiprocessing.current_process())["_config"]["tempdir"] = _socket_folder()
        forkserver.ensure_running()


def stop_processes() -> None:
    """Ends all children, the template and its helper, which would otherwise outlast this process a little."""
    for child in multiprocessing.active_children():
        child.kill()
    template: Any = forkserver._forkserver
    tracker: Any = resource_tracker._resource_tracker
    with suppress(FileNotFoundError):  # its socket was removed
        template._stop()
    tracker._stop()


def _retire(template: Any) -> None:
    """It ends after its last child, whose exit it still has to report."""
    os.close(template._forkserver_alive_fd)
    threading.Thread(target=os.waitpid, args=(template._forkserver_pid, 0), daemon=True).start()
    template._forkserver_address = template._forkserver_alive_fd = template._forkserver_pid = None


def _socket_folder() -> str:
    usual = tempfile.gettempdir()
    is_usable = len(os.fsencode(usual)) <= _LONGEST_SOCKET_FOLDER and os.path.isdir(usual)
    folder = tempfile.mkdtemp(prefix="owlbound-", dir=usual if is_usable else "/tmp")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def start_process(process: BaseProcess) -> None:
    with _starting:
        try:
            os.getcwd()
        except FileNotFoundError:
            os.chdir("/")  # a child begins by entering its parent's working folder
        prepare_processes()
        process.start()


def close_process(process: BaseProcess) -> None:
    """Waits for its end."""
    process.join()
    with _starting:
        process.close()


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


def machine_memory() -> int:
    """In bytes, for all processes together: the machine's, or less if a control group allows less."""
    return int(min([psutil.virtual_memory().total, *cgroups.memory_limits()]))


def usable_memory() -> int:
    """In bytes, for this process: ``machine_memory``, or less if ``ulimit`` or its share is less."""
    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min([machine_memory(), *(limit for limit in (*limits, _memory_share or 0) if limit > 0)])


def set_memory_share(size: int | None) -> None:
    """In a child, so that the databases that it opens spill to disk in time."""
    global _memory_share
    _memory_share = size
