"""A store that is being served."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from owlbound.endpoint.answering.request import TimedOut
from owlbound.endpoint.indexing import Indexer
from owlbound.endpoint.status import status_of
from owlbound.endpoint.workers import Argument, Job, Outcome, Workers
from owlbound.reasoning.building import ensure_index
from owlbound.store.version import Version

_INDEXED_AT_ONCE = 20_000  # triples; a larger index is built while queries are already answered
_START_SECONDS = 600


def _warm_up(*_: object) -> None:
    """Running any job opens the version."""


class Service:
    def __init__(self, version: Version, workers: Workers) -> None:
        self.version, self._workers = version, workers
        self.summary = version.note("summary")
        self.indexer: Indexer | None = None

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
        return status_of(self.version, self.summary, self.index_failure)


@contextmanager
def serving(version: Version, workers: int) -> Iterator[Service]:
    with ExitStack() as stack:
        spill = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="owlbound-")))
        service = Service(version, stack.enter_context(closing(Workers(workers, spill))))
        if service.summary.sizes["lower"] <= _INDEXED_AT_ONCE:
            ensure_index(version)
        service.run(_warm_up, None, _START_SECONDS)
        if not version.index.exists():
            service.indexer = stack.enter_context(closing(Indexer(version, spill)))
        yield service
