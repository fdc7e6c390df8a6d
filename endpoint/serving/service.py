"""A store that is being served: any number of readers, each on one version, and one commit at a time."""

from __future__ import annotations

import logging
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from owlbound.endpoint.answering.request import NO_REPAIR, Answer, Busy, Refused, Request
from owlbound.endpoint.processes.children import Crashed, Interrupt, never
from owlbound.endpoint.processes.scratch import scratch_folder
from owlbound.endpoint.serving.background import BackgroundJob
from owlbound.endpoint.serving.committer import Committer, Writing
from owlbound.endpoint.serving.graph_cache import GraphCache
from owlbound.endpoint.serving.health import Health, read_a_triple
from owlbound.endpoint.serving.indexer import Indexer, is_small
from owlbound.endpoint.serving.jobs import answer
from owlbound.endpoint.serving.memory import memory_shares
from owlbound.endpoint.serving.repair_cache import Repairs
from owlbound.endpoint.serving.settler import Settler
from owlbound.endpoint.serving.versions import Versions
from owlbound.endpoint.serving.workers import (
    DEFAULT_WORKER_LIMITS,
    Argument,
    Job,
    Outcome,
    WorkerLimits,
    Workers,
)
from owlbound.endpoint.serving.write_queue import Precondition, Write
from owlbound.endpoint.settings import CONFLICT_SECONDS, GRAPH_CACHE, REASONING_SECONDS
from owlbound.endpoint.status import status_of
from owlbound.endpoint.updating.counts import Counts
from owlbound.endpoint.updating.editing import Edited
from owlbound.endpoint.updating.request import UpdateRequest
from owlbound.reasoning.kb.summary import CHECKING, INCONSISTENT, UNKNOWN
from owlbound.reasoning.pipeline.load import ensure_index
from owlbound.reasoning.pipeline.settling import decide_consistency
from owlbound.store.disk.version import Version
from owlbound.store.errors import OwlboundError

log = logging.getLogger(__name__)

_NOT_CHECKED = "consistency could not be checked"
_START_SECONDS = 600
_PROBE_SECONDS = 120


def _warm_up(*_: object) -> None:
    """Running any job opens the version."""


class Service:
    def __init__(
        self,
        versions: Versions,
        workers: Workers,
        spill: Path,
        reasoning_timeout: float | None,
        writing: Writing | None,
        conflict_timeout: float,
        settles: bool,
    ) -> None:
        self.versions = versions
        self.workers, self._spill, self._reasoning_timeout = workers, spill, reasoning_timeout
        memory = memory_shares(
            writing is not None,
            update=writing.memory_bytes if writing else None,
            background=workers.limits.indexing_bytes,
        )
        self._background_bytes = memory.background
        self._indexer = Indexer(self.versions, spill, memory.background)
        self._settler = Settler(versions, spill, reasoning_timeout if settles else None, memory.background)
        self._repairs = Repairs(
            self.versions, spill, conflict_timeout, reasoning_timeout or REASONING_SECONDS, memory.background
        )
        self._committer: Committer | None = None
        if writing:
            self._committer = Committer(
                writing, versions, spill, memory.update, self.ask, self._stop_if_closing, self._publish
            )
        self.health = Health(self._probe)
        self._is_closing = False
        self._checking: tuple[Version, BackgroundJob] | None = None

    def start(self, builds_index: bool) -> None:
        version = self.versions.current
        if builds_index and is_small(version):
            ensure_index(version)
        self._check_in_background(version)
        self.run(_warm_up, None, _START_SECONDS)
        if builds_index and not version.index.exists():
            self._indexer.add(version)
        self._settler.begin(version)

    def run(
        self,
        job: Job[Argument, Outcome],
        argument: Argument,
        timeout: float,
        version: Version | None = None,
        interrupt: Interrupt = never,
    ) -> Outcome:
        """On the current version, or on one that the caller holds."""

        def watch() -> None:
            self._stop_if_closing()
            interrupt()

        held = self.versions.hold(version)
        self._indexer.note_query()
        try:
            with self._settler.giving_way():
                return self.workers.run(held, job, argument, timeout, watch)
        finally:
            self.versions.release(held)

    def ask(
        self,
        version: Version,
        request: Request,
        job: Job[Request, Answer] = answer,
        interrupt: Interrupt = never,
    ) -> Answer:
        """The caller holds the version."""
        if request.repair == NO_REPAIR:
            return self.run(job, request, request.timeout, version, interrupt)
        start = time.monotonic()
        with self._settler.giving_way(), ExitStack() as stack:
            with self.workers.slots.admission():  # waiting for the repair takes a place in the queue
                repaired = stack.enter_context(self._repairs.of(version, request.timeout, interrupt))
            left = max(request.timeout - (time.monotonic() - start), request.timeout / 10)
            found = self.run(job, replace(request, timeout=left), left, repaired, interrupt)
        return found if repaired == version else replace(found, consistency=INCONSISTENT)

    def _stop_if_closing(self) -> None:
        if self._is_closing:
            raise Busy("the server is stopping, and has given up this request")

    def _probe(self) -> None:
        with self.versions.reading() as version:
            # A worker that has the files open does not miss them, but the next one would.
            version.tables.stat()
            version.note("summary")
            if self._indexer.failure and not version.index.exists():
                raise OwlboundError(f"the index could not be built: {self._indexer.failure}")
            self.workers.probe(version, read_a_triple, _PROBE_SECONDS, self._stop_if_closing)

    def status(self) -> dict[str, Any]:
        with self.versions.reading() as version:
            status = status_of(version, version.note("summary"), self._indexer.failure)
        status["settling"] = self._settler.status(version)
        checked, job = self._checking or (None, None)
        if job and job.failure and checked == version and status["consistency"] == CHECKING:
            return status | {"consistency": UNKNOWN, "consistency_reason": job.failure}
        return status

    def update(self, request: UpdateRequest, precondition: Precondition | None = None) -> Counts:
        """When this returns, the change is on disk and every new query sees it."""
        if self._committer is None:
            raise Refused("this server is read-only; start it with --allow-updates")
        with self._settler.giving_way():
            return self._committer.run(Write(request, precondition))

    def _publish(self, edited: Edited) -> None:
        """For a version that has been committed."""
        version = edited.version
        self._indexer.add(version, self.versions.current, edited.patches)
        self.versions.make_current(version)
        self._settler.begin(version)
        self._repairs.clear()
        self.workers.graphs.trim()
        self._check_in_background(version)

    def _check_in_background(self, version: Version) -> None:
        self._stop_checking()
        if self._reasoning_timeout and version.note("summary").consistency == CHECKING:
            work = partial(decide_consistency, version, self._reasoning_timeout)
            try:
                job = BackgroundJob(work, _NOT_CHECKED, self._spill, self._background_bytes)
            except Crashed as error:
                log.error("%s: %s", _NOT_CHECKED, error)  # an update that led here is committed all the same
            else:
                self._checking = self.versions.hold(version), job

    def _stop_checking(self) -> None:
        if self._checking:
            (version, job), self._checking = self._checking, None
            job.close()
            self.versions.release(version)

    def close(self) -> None:
        """An update that is not committed yet is stopped, and leaves no trace."""
        self._is_closing = True
        self.health.close()
        if self._committer:
            self._committer.close()
        self._settler.close()
        self._stop_checking()
        self._repairs.clear()
        self._indexer.close()


@contextmanager
def serving(
    version: Version,
    workers: int,
    reasoning_timeout: float | None,
    writing: Writing | None = None,
    limits: WorkerLimits = DEFAULT_WORKER_LIMITS,
    conflict_timeout: float = CONFLICT_SECONDS,
    graph_cache: int = GRAPH_CACHE,
    settles: bool = False,
    builds_index: bool = True,
) -> Iterator[Service]:
    """Without ``reasoning_timeout``, consistency is checked only by a query that needs a model.

    No query needs the index, and for a single one it costs more than it saves.
    """
    with ExitStack() as stack:
        spill = stack.enter_context(scratch_folder())
        shares = memory_shares(
            writing is not None, workers, limits.memory_bytes, background=limits.indexing_bytes
        )
        limits = replace(limits, memory_bytes=shares.query)
        versions = Versions(version)
        graphs = GraphCache(versions, spill, graph_cache, reasoning_timeout, shares.background)
        pool = stack.enter_context(closing(Workers(workers, spill, graphs, limits)))
        service = stack.enter_context(
            closing(Service(versions, pool, spill, reasoning_timeout, writing, conflict_timeout, settles))
        )
        service.start(builds_index)
        yield service
