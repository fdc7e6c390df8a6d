"""A store that is being served."""

from __future__ import annotations

import logging
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from owlbound.endpoint.status import status_of
from owlbound.endpoint.workers import PROCESSES, Argument, Job, Outcome, Workers, follow_parent
from owlbound.reasoning.building import ensure_index
from owlbound.store.version import Version

log = logging.getLogger(__name__)

_INDEXED_AT_ONCE = 20_000  # triples; a larger index is built while queries are already answered
_START_SECONDS = 600


def _index(version: Version) -> None:
    follow_parent()
    ensure_index(version)


def _warm_up(*_: object) -> None:
    """Running any job opens the version."""


class Service:
    def __init__(self, version: Version, workers: Workers) -> None:
        self.version, self._workers = version, workers
        self.summary = version.note("summary")

    def run(self, job: Job[Argument, Outcome], argument: Argument, timeout: float) -> Outcome:
        return self._workers.run(self.version, job, argument, timeout)

    def status(self) -> dict[str, Any]:
        return status_of(self.version, self.summary)


@contextmanager
def serving(version: Version, workers: int) -> Iterator[Service]:
    with (
        tempfile.TemporaryDirectory(prefix="owlbound-") as spill,
        closing(Workers(workers, Path(spill))) as pool,
    ):
        service = Service(version, pool)
        if service.summary.sizes["lower"] <= _INDEXED_AT_ONCE:
            ensure_index(version)
        service.run(_warm_up, None, _START_SECONDS)
        indexer = PROCESSES.Process(target=_index, args=(version,), daemon=True)
        if not version.index.exists():
            indexer.start()
        try:
            yield service
        finally:
            if indexer.pid:
                indexer.kill()
                indexer.join()
