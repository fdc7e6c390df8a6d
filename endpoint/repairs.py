"""The repaired version that ``repair=iar`` is answered from. It is made when it is first asked for."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from owlbound.endpoint.answering.request import Busy
from owlbound.endpoint.background import BackgroundJob
from owlbound.endpoint.versions import Versions
from owlbound.endpoint.workers import Crashed
from owlbound.reasoning.repairing.intersection import write_repair
from owlbound.reasoning.settling import consistency_of
from owlbound.reasoning.summary import CHECKING, INCONSISTENT
from owlbound.store.version import Version


@dataclass(frozen=True, slots=True)
class _Repair:
    original: Version
    target: Version
    job: BackgroundJob


class Repairs:
    def __init__(
        self, versions: Versions, spill: Path, conflict_seconds: float, check_seconds: float
    ) -> None:
        self._versions, self._spill, self._seconds = versions, spill, (conflict_seconds, check_seconds)
        self._latest: _Repair | None = None
        self._lock = threading.Lock()
        self._serial = 0

    @contextmanager
    def of(self, version: Version, timeout: float) -> Iterator[Version]:
        """The caller holds the version. One that is not inconsistent is its own repair."""
        if consistency_of(version) not in (CHECKING, INCONSISTENT):
            yield version
            return
        repair = self._begun(version)
        try:
            if not repair.job.wait(timeout) or repair.job.was_cut_short:
                raise Busy("the facts that are in no conflict are still being worked out; try again shortly")
            if repair.job.failure:
                self._forget(repair)
                raise Crashed(repair.job.failure)
            yield repair.target if repair.target.tables.exists() else version
        finally:
            self._versions.release(repair.target)

    def _begun(self, version: Version) -> _Repair:
        with self._lock:
            if self._latest is None or self._latest.original != version:
                self._drop()
                self._serial += 1
                target = Version(self._spill / f"repair-{self._serial}")
                target.path.mkdir()
                work = partial(write_repair, version, target, *self._seconds)
                job = BackgroundJob(work, "the data could not be repaired", self._spill)
                self._latest = _Repair(self._versions.hold(version), self._versions.hold(target), job)
            self._versions.hold(self._latest.target)
            return self._latest

    def _forget(self, repair: _Repair) -> None:
        with self._lock:
            if self._latest is repair:
                self._drop()

    def _drop(self) -> None:
        if self._latest:
            repair, self._latest = self._latest, None
            repair.job.close()
            self._versions.release(repair.original)
            self._versions.release(repair.target)

    def clear(self) -> None:
        with self._lock:
            self._drop()
