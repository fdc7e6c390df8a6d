"""A store that is being served."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from owlbound.endpoint.answering.request import TimedOut
from owlbound.endpoint.background import BackgroundJob
from owlbound.endpoint.status import status_of
from owlbound.endpoint.workers import Argument, Job, Outcome, Workers
from owlbound.reasoning.building import ensure_index, remove_unfinished_index
from owlbound.reasoning.settling import decide_consistency
from owlbound.reasoning.summary import CHECKING, UNKNOWN
from owlbound.store.version import Version

_INDEXED_AT_ONCE = 20_000  # triples; a larger index is built while queries are already answered
_START_SECONDS = 600


def _warm_up(*_: object) -> None:
    """Running any job opens the version."""


class Service:
    def __init__(self, version: Version, workers: Workers) -> None:
        self.version, self._workers = version, workers
        self.summary = version.note("summary")
        self.indexer: BackgroundJob | None = None
        self.checker: BackgroundJob | None = None

    @property
    def index_failure(self) -> str | None:
        return self.indexer.failure if self.indexer else None

    def run(self, job: Job[Argument, Outcome], argument: Argument, timeout: float) -> Outcome:
        try:
            return self._workers.run(self.version, job, argument, timeout)
        except TimedOut as error:
            if self.index_failure:
                raise TimedOut(f"{error}; the index could not be built: {self.index_failure}") from error
            raise

    def status(self) -> dict[str, Any]:
        status = status_of(self.version, self.summary, self.index_failure)
        if self.checker and self.checker.failure and status["consistency"] == CHECKING:
            return status | {"consistency": UNKNOWN, "consistency_reason": self.checker.failure}
        return status


@contextmanager
def serving(version: Version, workers: int, reasoning_timeout: float | None) -> Iterator[Service]:
    """Without ``reasoning_timeout``, consistency is checked only by a query that needs a model."""
    with ExitStack() as stack:
        spill = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="owlbound-")))
        service = Service(version, stack.enter_context(closing(Workers(workers, spill))))
        if service.summary.sizes["lower"] <= _INDEXED_AT_ONCE:
            ensure_index(version)
        if reasoning_timeout and service.status()["consistency"] == CHECKING:
            job = BackgroundJob(
                partial(decide_consistency, version, reasoning_timeout),
                "consistency could not be checked",
                spill,
            )
            service.checker = stack.enter_context(closing(job))
        service.run(_warm_up, None, _START_SECONDS)
        if not version.index.exists():
            stack.callback(remove_unfinished_index, version)
            complaint = "the index could not be built, so queries that need it will fail"
            service.indexer = stack.enter_context(
                closing(BackgroundJob(partial(ensure_index, version), complaint, spill))
            )
        yield service
