"""Processes that answer queries. Oxigraph cannot be interrupted, so a runaway query dies with its process."""

from __future__ import annotations

import gc
import logging
import tempfile
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

import duckdb

from owlbound.endpoint.answering.request import OutOfMemory, Request, TimedOut
from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.endpoint.processes.children import Child, Crashed, Died, Interrupt, never
from owlbound.endpoint.serving.graph_cache import GraphCache
from owlbound.endpoint.serving.large_answers import send_reply
from owlbound.endpoint.serving.memory import memory_shares
from owlbound.endpoint.serving.merges import Borrower, reply_of
from owlbound.endpoint.serving.slots import Slots
from owlbound.endpoint.serving.tuning import start_template
from owlbound.endpoint.settings import QUEUE, WORKER_QUERIES
from owlbound.store.database import Database
from owlbound.store.disk.kept_tables import KeptTables
from owlbound.store.disk.version import Version
from owlbound.store.errors import OwlboundError

log = logging.getLogger(__name__)

Argument = TypeVar("Argument")
Outcome = TypeVar("Outcome")
Job = Callable[[Snapshot, Argument], Outcome]

_GRACE_SECONDS = 1.0  # a query that stops by itself gets this long to hand over what it has
_DUCKDB_SHARE = 0.5  # of a worker's memory; beyond it DuckDB spills to disk
_BLOATED_SHARE = 0.75  # a worker that keeps this much would get the next query killed
_CROWD_SECONDS = 1.0  # a busy client is between two queries now and then, and still counts


@dataclass(frozen=True, slots=True)
class WorkerLimits:
    """A size that is None becomes a share of the machine's memory."""

    memory_bytes: int | None = None  # of each
    queue: int = QUEUE
    queries: int = WORKER_QUERIES
    indexing_bytes: int | None = None


DEFAULT_WORKER_LIMITS = WorkerLimits()


def _out_of_memory(memory: int) -> OutOfMemory:
    return OutOfMemory(f"the query was stopped at the memory limit of {memory >> 20} MiB (--query-memory)")


def _serve(pipe: Connection, memory: int) -> None:
    snapshot: Snapshot | None = None
    borrower = Borrower(pipe, memory)
    tables = KeptTables(lambda: closing(Database(Path(tempfile.gettempdir()), int(memory * _DUCKDB_SHARE))))
    with suppress(EOFError):
        while True:
            version, job, argument, crowd = pipe.recv()
            pipe.send(None)  # the receipt
            try:
                if snapshot is None or snapshot.version != version:
                    borrower.close()
                    snapshot = None
                    snapshot = Snapshot(version, tables.of(version), open_merge=borrower.merge_of)
                snapshot.db.share_cores(crowd)
                send_reply(pipe, job(snapshot, argument))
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


class _Worker(Child):
    def __init__(self, spill: Path, memory: int) -> None:
        super().__init__(partial(_serve, memory=memory), spill, memory)
        self.queries = 0


class Workers:
    def __init__(self, most: int, spill: Path, graphs: GraphCache, limits: WorkerLimits) -> None:
        start_template()
        self.graphs = graphs
        self.most, self._spill, self.limits = most, spill, limits
        self._memory = memory_shares(False, most, limits.memory_bytes).query
        self.slots = Slots(most, limits.queue)
        self._idle: list[_Worker] = []  # the one used last is warmest, and goes first
        self._lock = threading.Lock()
        self._last_seen: dict[int, float] = {}  # when each number of queries was running

    @property
    def admitted(self) -> int:
        return self.slots.admitted

    def run(
        self,
        version: Version,
        job: Job[Argument, Outcome],
        argument: Argument,
        timeout: float,
        interrupt: Interrupt = never,
    ) -> Outcome:
        start = time.monotonic()
        with self.slots.admission(), self.slots.running(timeout, interrupt):
            waited = time.monotonic() - start
            given = replace(argument, waited=waited) if isinstance(argument, Request) else argument
            task = version, job, given, self._crowd()
            return self._exchange(task, start, timeout, interrupt, 1)  # type: ignore[no-any-return]

    def probe(self, version: Version, job: Job[None, None], timeout: float, interrupt: Interrupt) -> None:
        """Counts as no query, so none is refused for it. Raises Busy at once if no worker is free."""
        with self.slots.running(0, never):
            self._exchange((version, job, None, self._crowd()), time.monotonic(), timeout, interrupt, 0)

    def _crowd(self) -> int:
        """The most queries that have lately run at once."""
        now = time.monotonic()
        with self._lock:
            self._last_seen[max(1, min(self.admitted, self.most))] = now
            return max(size for size, seen in self._last_seen.items() if now - seen < _CROWD_SECONDS)

    def _exchange(
        self, task: object, start: float, timeout: float, interrupt: Interrupt, queries: int
    ) -> Any:
        def watch(worker: _Worker) -> None:
            interrupt()
            if time.monotonic() >= start + timeout + _GRACE_SECONDS:
                raise TimedOut(f"the query was stopped before it had any answer (timeout {timeout:g} s)")
            if worker.resident_bytes > self._memory:
                raise _out_of_memory(self._memory)

        while True:
            with self._lock:
                idle = self._idle.pop() if self._idle else None
            worker, has_begun, is_reusable = idle or _Worker(self._spill, self._memory), False, False
            worker.queries += queries
            try:
                worker.hand_over(task, partial(watch, worker))
                has_begun = True
                reply = reply_of(worker, self.graphs, partial(watch, worker))
                is_reusable = not isinstance(reply, Crashed | OutOfMemory) and self._is_fit(worker)
                if isinstance(reply, Exception):
                    raise reply
                return reply
            except Died:
                if has_begun or idle is None:
                    raise
                log.warning("an idle worker has died, and is replaced")
            finally:
                if is_reusable:
                    self._idle.append(worker)
                else:
                    worker.close()

    def _is_fit(self, worker: _Worker) -> bool:
        return worker.queries < self.limits.queries and worker.resident_bytes < self._memory * _BLOATED_SHARE

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()
        self.graphs.clear()
