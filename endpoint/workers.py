"""Processes that answer queries. Oxigraph cannot be interrupted, so a runaway query dies with its process."""

from __future__ import annotations

import gc
import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import closing, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

from owlbound.endpoint.answering.request import TimedOut
from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.store.database import Database
from owlbound.store.errors import OwlboundError
from owlbound.store.version import Version

log = logging.getLogger(__name__)

Argument = TypeVar("Argument")
Outcome = TypeVar("Outcome")
Job = Callable[[Snapshot, Argument], Outcome]

_GRACE_SECONDS = 1.0  # a query that stops by itself gets this long to hand over what it has
_RECURSION_LIMIT = 5000

# A fork of a process that has run DuckDB or Oxigraph is unsafe, so children come from a clean template.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(["owlbound.endpoint.answering.report", __name__])


class Crashed(Exception):
    """A fault of ours. The message is a traceback."""


def follow_parent() -> None:
    """In a child: leave signals to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def wait() -> None:
        assert parent
        parent.join()
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _serve(pipe: Connection, spill: Path) -> None:
    follow_parent()
    sys.setrecursionlimit(_RECURSION_LIMIT)
    snapshot: Snapshot | None = None
    with suppress(EOFError):
        while True:
            version, job, argument = pipe.recv()
            try:
                if snapshot is None or snapshot.version != version:
                    if snapshot:
                        snapshot.db.close()
                    snapshot = None
                    snapshot = Snapshot(version, Database(spill / str(os.getpid())))
                pipe.send(job(snapshot, argument))
            except OwlboundError as error:
                pipe.send(error)
            except Exception:
                pipe.send(Crashed(traceback.format_exc()))
                return
            # Oxigraph's iterators must be dropped by the thread that made them.
            gc.collect(0)


class _Worker:
    def __init__(self, spill: Path) -> None:
        self.pipe, theirs = PROCESSES.Pipe()
        with closing(theirs):
            self._process = PROCESSES.Process(target=_serve, args=(theirs, spill), daemon=True)
            self._process.start()

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self._process.close()
        self.pipe.close()


class Workers:
    def __init__(self, most: int, spill: Path) -> None:
        self._spill = spill
        self._slots = threading.BoundedSemaphore(most)
        self._idle: list[_Worker] = []  # the one used last is warmest, and goes first

    def run(
        self, version: Version, job: Job[Argument, Outcome], argument: Argument, timeout: float
    ) -> Outcome:
        end = time.monotonic() + timeout + _GRACE_SECONDS
        if not self._slots.acquire(timeout=timeout):
            raise TimedOut(f"every worker was busy for the whole timeout of {timeout:g} s")
        try:
            reply = self._exchange((version, job, argument), end, timeout)
        finally:
            self._slots.release()
        if isinstance(reply, Exception):
            raise reply
        return reply  # type: ignore[no-any-return]

    def _exchange(self, message: object, end: float, timeout: float) -> Any:
        try:
            worker = self._idle.pop()
        except IndexError:
            worker = _Worker(self._spill)
        is_reusable = False
        try:
            worker.pipe.send(message)
            if not worker.pipe.poll(max(0.0, end - time.monotonic())):
                raise TimedOut(f"the query was stopped before it had any answer (timeout {timeout:g} s)")
            reply = worker.pipe.recv()
            is_reusable = not isinstance(reply, Crashed)
            return reply
        except (EOFError, ConnectionError) as error:
            raise Crashed("the process that ran the query died") from error
        finally:
            if is_reusable:
                self._idle.append(worker)
            else:
                worker.kill()

    def close(self) -> None:
        while self._idle:
            self._idle.pop().kill()
