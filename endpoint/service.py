"""A store that is being served: any number of readers, each on one version, and one writer at a time."""

from __future__ import annotations

import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from owlbound.endpoint.answering.evaluation import answer
from owlbound.endpoint.answering.request import NO_REPAIR, Answer, Refused, Request, TimedOut
from owlbound.endpoint.background import BackgroundJob
from owlbound.endpoint.indexing import Indexer, is_small
from owlbound.endpoint.repairs import Repairs
from owlbound.endpoint.settings import CONFLICT_SECONDS, REASONING_SECONDS
from owlbound.endpoint.status import status_of
from owlbound.endpoint.updating.transaction import Transaction, UpdateRequest
from owlbound.endpoint.versions import Versions
from owlbound.endpoint.workers import (
    DEFAULT_WORKER_LIMITS,
    Argument,
    Job,
    Outcome,
    WorkerLimits,
    Workers,
)
from owlbound.reasoning.advancing import advance
from owlbound.reasoning.building import ensure_index
from owlbound.reasoning.settling import decide_consistency
from owlbound.reasoning.summary import CHECKING, INCONSISTENT, UNKNOWN
from owlbound.store.directory import Directory
from owlbound.store.draft import Draft
from owlbound.store.errors import OwlboundError
from owlbound.store.version import Version

_START_SECONDS = 600


class Inconsistent(OwlboundError):
    """An update was refused for the contradiction that it would make."""


@dataclass(frozen=True, slots=True)
class Writing:
    directory: Directory
    reject_inconsistent: bool = False


def _warm_up(*_: object) -> None:
    """Running any job opens the version."""


class Service:
    def __init__(
        self,
        version: Version,
        workers: Workers,
        spill: Path,
        reasoning_timeout: float | None,
        writing: Writing | None,
        conflict_timeout: float,
    ) -> None:
        self.versions = Versions(version)
        self.workers, self._spill, self._reasoning_timeout, self._writing = (
            workers,
            spill,
            reasoning_timeout,
            writing,
        )
        self._indexer = Indexer(self.versions, spill, workers.limits.indexing_bytes)
        self._repairs = Repairs(
            self.versions, spill, conflict_timeout, reasoning_timeout or REASONING_SECONDS
        )
        self._checking: tuple[Version, BackgroundJob] | None = None
        self._writer = threading.Lock()
        self._drafts: list[Version] = []

    def start(self) -> None:
        version = self.versions.current
        if is_small(version):
            ensure_index(version)
        self._check_in_background(version)
        self.run(_warm_up, None, _START_SECONDS)
        if not version.index.exists():
            self._indexer.add(version)

    def run(
        self, job: Job[Argument, Outcome], argument: Argument, timeout: float, version: Version | None = None
    ) -> Outcome:
        """On the current version, or on one that the caller holds."""
        held = self.versions.hold(version)
        self._indexer.note_query()
        try:
            return self.workers.run(held, job, argument, timeout)
        except TimedOut as error:
            if self._indexer.failure:
                raise TimedOut(f"{error}; the index could not be built: {self._indexer.failure}") from error
            raise
        finally:
            self.versions.release(held)

    def ask(self, version: Version, request: Request, job: Job[Request, Answer] = answer) -> Answer:
        """The caller holds the version."""
        if request.repair == NO_REPAIR:
            return self.run(job, request, request.timeout, version)
        start = time.monotonic()
        with self._repairs.of(version, request.timeout) as repaired:
            left = max(request.timeout - (time.monotonic() - start), request.timeout / 10)
            found = self.run(job, replace(request, timeout=left), left, repaired)
        return found if repaired == version else replace(found, consistency=INCONSISTENT)

    def status(self) -> dict[str, Any]:
        with self.versions.reading() as version:
            status = status_of(version, version.note("summary"), self._indexer.failure)
        checked, job = self._checking or (None, None)
        if job and job.failure and checked == version and status["consistency"] == CHECKING:
            return status | {"consistency": UNKNOWN, "consistency_reason": job.failure}
        return status

    def update(self, request: UpdateRequest) -> None:
        """When this returns, the change is on disk and every new query sees it."""
        if self._writing is None:
            raise Refused("this server is read-only; start it with --allow-updates")
        if not self._writer.acquire(timeout=request.timeout):
            raise TimedOut(f"another update was running for the whole timeout of {request.timeout:g} s")
        try:
            old = self.versions.current
            new = Transaction(self, old, request).run()
            if new != old:
                if self._writing.reject_inconsistent:
                    _refuse_new_clashes(old, new, request.timeout)
                self._commit(self._writing.directory, new)
                self._repairs.clear()
                self._check_in_background(new)
        finally:
            while self._drafts:
                self.versions.release(self._drafts.pop())
            self._writer.release()

    def _commit(self, directory: Directory, version: Version) -> None:
        try:
            directory.commit(version)
        finally:
            if directory.current == version:
                self.versions.make_current(version)

    def successor(self, draft: Draft) -> Version:
        assert self._writing
        version = self.versions.hold(self._writing.directory.new_version())
        self._drafts.append(version)
        self._indexer.add(version, draft.version, advance(draft, version))
        return version

    def _check_in_background(self, version: Version) -> None:
        self._stop_checking()
        if self._reasoning_timeout and version.note("summary").consistency == CHECKING:
            work = partial(decide_consistency, version, self._reasoning_timeout)
            job = BackgroundJob(work, "consistency could not be checked", self._spill)
            self._checking = self.versions.hold(version), job

    def _stop_checking(self) -> None:
        if self._checking:
            (version, job), self._checking = self._checking, None
            job.close()
            self.versions.release(version)

    def close(self) -> None:
        with self._writer:
            self._stop_checking()
            self._repairs.clear()
            self._indexer.close()


def _refuse_new_clashes(old: Version, new: Version, seconds: float) -> None:
    """Data that is inconsistent already can still be mended."""
    decide_consistency(new, seconds)
    before, after = (status_of(version, version.note("summary")) for version in (old, new))
    clashes = [clash for clash in after["clashes"] if clash not in before["clashes"]]
    if after["consistency"] == INCONSISTENT and (clashes or before["consistency"] != INCONSISTENT):
        cause = "; ".join(clashes) or after["consistency_reason"]
        raise Inconsistent(f"the update is refused, as it would make the data inconsistent: {cause}")


@contextmanager
def serving(
    version: Version,
    workers: int,
    reasoning_timeout: float | None,
    writing: Writing | None = None,
    limits: WorkerLimits = DEFAULT_WORKER_LIMITS,
    conflict_timeout: float = CONFLICT_SECONDS,
) -> Iterator[Service]:
    """Without ``reasoning_timeout``, consistency is checked only by a query that needs a model."""
    with ExitStack() as stack:
        spill = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="owlbound-")))
        pool = stack.enter_context(closing(Workers(workers, spill, limits)))
        service = stack.enter_context(
            closing(Service(version, pool, spill, reasoning_timeout, writing, conflict_timeout))
        )
        service.start()
        yield service
