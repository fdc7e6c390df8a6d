"""Processes that answer queries. Oxigraph cannot be interrupted, so a runaway query dies with its process."""

from __future__ import annotations

import gc
import logging
import os
import shutil
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

import duckdb
import psutil

from owlbound.endpoint.answering.request import Busy, OutOfMemory, Request, TimedOut
from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.endpoint.settings import QUEUE, WORKER_QUERIES
from owlbound.endpoint.tuning import start_template
from owlbound.store.database import Database
from owlbound.store.errors import OwlboundError
from owlbound.store.processes import PROCESSES, follow_parent, usable_memory
from owlbound.store.version import Version

log = logging.getLogger(__name__)

Argument = TypeVar("Argument")
Outcome = TypeVar("Outcome")
Job = Callable[[Snapshot, Argument], Outcome]

_GRACE_SECONDS = 1.0  # a query that stops by itself gets this long to hand over what it has
_WATCH_SECONDS = 0.05
_DUCKDB_SHARE = 0.5  # of a worker's memory; beyond it DuckDB spills to disk
_BLOATED_SHARE = 0.75  # a worker that keeps this much would get the next query killed
_CROWD_SECONDS = 1.0  # a busy client is between two queries now and then, and still counts
RECURSION_LIMIT = 5000


@dataclass(frozen=True, slots=True)
class WorkerLimits:
    memory_bytes: int | None = None  # of each; by default, half of the machine's
    queue: int = QUEUE
    queries: int = WORKER_QUERIES
    indexing_bytes: int | None = None


DEFAULT_WORKER_LIMITS = WorkerLimits()


class Crashed(Exception):
    """A fault of ours. The message is a traceback."""


def _out_of_memory(memory: int) -> OutOfMemory:
    return OutOfMemory(f"the query was stopped at the memory limit of {memory >> 20} MiB (--query-memory)")


def _serve(pipe: Connection, spill: Path, memory: int) -> None:
    follow_parent()
    sys.setrecursionlimit(RECURSION_LIMIT)
    snapshot: Snapshot | None = None
    with suppress(EOFError):
        while True:
            version, job, argument, crowd = pipe.recv()
            pipe.send(None)  # the receipt
            try:
                if snapshot is None or snapshot.version != version:
                    if snapshot:
                        snapshot.db.close()
                    snapshot = None
                    db = Database(spill / str(os.getpid()), int(memory * _DUCKDB_SHARE))
                    snapshot = Snapshot(version, db)
                snapshot.db.share_cores(crowd)
                pipe.send(job(snapshot, argument))
            except OwlboundError as error:
                pipe.send(error)
            except (MemoryError, duckdb.OutOfMemoryException):
                pipe.send(_out_of_memory(memory))
                return
            except Exception:
                pipe.send(Crashed(traceback.format_exc()))
                return
            # Oxigraph's iterators must be dropped by the thread that made them.
            gc.collect(0)


class _NeverStarted(Crashed):
    """The worker was dead before it got the job."""


class _Worker:
    def __init__(self, spill: Path, memory: int) -> None:
        self._pipe, theirs = PROCESSES.Pipe()
        with closing(theirs):
            self._process = PROCESSES.Process(target=_serve, args=(theirs, spill, memory), daemon=True)
            self._process.start()
        self._spill, self._memory = spill / str(self._process.pid), memory
        self._watched: psutil.Process | None = None
        self.queries = 0

    @property
    def resident_bytes(self) -> int:
        try:
            self._watched = self._watched or psutil.Process(self._process.pid)
            return self._watched.memory_info().rss
        except psutil.NoSuchProcess:
            return 0

    def ask(self, message: object, end: float, timeout: float) -> Any:
        self.queries += 1
        failure: type[Crashed] = _NeverStarted
        try:
            self._pipe.send(message)
            self._receive(end, timeout)
            failure = Crashed
            return self._receive(end, timeout)
        except (EOFError, ConnectionError) as error:
            raise failure("the process that ran the query died") from error

    def _receive(self, end: float, timeout: float) -> Any:
        while not self._pipe.poll(_WATCH_SECONDS):
            if time.monotonic() >= end:
                raise TimedOut(f"the query was stopped before it had any answer (timeout {timeout:g} s)")
            if self.resident_bytes > self._memory:
                raise _out_of_memory(self._memory)
        return self._pipe.recv()

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self._process.close()
        self._pipe.close()
        if self._spill.exists():
            shutil.rmtree(self._spill)


class Workers:
    def __init__(self, most: int, spill: Path, limits: WorkerLimits = DEFAULT_WORKER_LIMITS) -> None:
        start_template()
        self._most, self._spill, self.limits = most, spill, limits
        self._memory = limits.memory_bytes or usable_memory() // 2
        self._slots = threading.BoundedSemaphore(most)
        self._idle: list[_Worker] = []  # the one used last is warmest, and goes first
        self._lock = threading.Lock()
        self.admitted = 0  # running or waiting
        self._last_seen: dict[int, float] = {}  # when each number of queries was running

    def run(
        self, version: Version, job: Job[Argument, Outcome], argument: Argument, timeout: float
    ) -> Outcome:
        start = time.monotonic()
        with self._slot(timeout):
            waited = time.monotonic() - start
            given = replace(argument, waited=waited) if isinstance(argument, Request) else argument
            reply = self._exchange(
                (version, job, given, self._crowd()), start + timeout + _GRACE_SECONDS, timeout
            )
        if isinstance(reply, Exception):
            raise reply
        return reply  # type: ignore[no-any-return]

    def _crowd(self) -> int:
        """The most queries that have lately run at once."""
        now = time.monotonic()
        with self._lock:
            self._last_seen[min(self.admitted, self._most)] = now
            return max(size for size, seen in self._last_seen.items() if now - seen < _CROWD_SECONDS)

    @contextmanager
    def _slot(self, timeout: float) -> Iterator[None]:
        with self._lock:
            if self.admitted >= self._most + self.limits.queue:
                raise Busy(
                    f"too many queries at once (--workers {self._most}, --queue {self.limits.queue}); "
                    "try again shortly"
                )
            self.admitted += 1
        try:
            if not self._slots.acquire(timeout=timeout):
                raise Busy(f"every worker was busy for the whole timeout of {timeout:g} s")
            try:
                yield
            finally:
                self._slots.release()
        finally:
            with self._lock:
                self.admitted -= 1

    def _exchange(self, message: object, end: float, timeout: float) -> Any:
        while True:
            with self._lock:
                idle = self._idle.pop() if self._idle else None
            worker, is_reusable = idle or _Worker(self._spill, self._memory), False
            try:
                reply = worker.ask(message, end, timeout)
                is_reusable = not isinstance(reply, Crashed | OutOfMemory) and self._is_fit(worker)
                return reply
            except _NeverStarted:
                if idle is None:
                    raise
                log.warning("an idle worker has died, and is replaced")
            finally:
                if is_reusable:
                    self._idle.append(worker)
                else:
                    worker.kill()

    def _is_fit(self, worker: _Worker) -> bool:
        return worker.queries < self.limits.queries and worker.resident_bytes < self._memory * _BLOATED_SHARE

    def close(self) -> None:
        while self._idle:
            self._idle.pop().kill()
