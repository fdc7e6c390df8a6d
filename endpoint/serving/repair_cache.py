"""The repaired version that ``repair=iar`` is answered from. It is made when it is first asked for."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from owlbound.endpoint.answering.request import Busy
from owlbound.endpoint.processes.children import WATCH_SECONDS, Crashed, Interrupt
from owlbound.endpoint.processes.scratch import ensure_folder
from owlbound.endpoint.serving.background import BackgroundJob
from owlbound.endpoint.serving.versions import Versions
from owlbound.reasoning.kb.summary import CHECKING, INCONSISTENT
from owlbound.reasoning.pipeline.settling import consistency_of
from owlbound.store.disk.version import Version


@dataclass(frozen=True, slots=True)
class _Repair:
    original: Version
    target: Version
    job: BackgroundJob

    @property
    def marker(self) -> Path:
        """Without it, a target that was cleaned away would look like one that needed no repair."""
        return self.target.path / "begun"


class Repairs:
    def __init__(
        self, versions: Versions, spill: Path, conflict_seconds: float, check_seconds: float, memory: int
    ) -> None:
        self._versions, self._spill, self._seconds = versions, spill, (conflict_seconds, check_seconds)
        self._memory = memory
        self._latest: _Repair | None = None
        self._lock = threading.Lock()
        self._serial = 0

    @contextmanager
    def of(self, version: Version, timeout: float, interrupt: Interrupt) -> Iterator[Version]:
        """The caller holds the version. One that is not inconsistent is its own repair."""
        if consistency_of(version) not in (CHECKING, INCONSISTENT):
            yield version
            return
        repair = self._begun(version)
        try:
            end = time.monotonic() + timeout
            while not (has_ended := repair.job.wait(WATCH_SECONDS)) and time.monotonic() < end:
                interrupt()
            if not has_ended or repair.job.was_cut_short:
                raise Busy("the facts that are in no conflict are still being worked out; try again shortly")
            if repair.job.failure:
                self._forget(repair)
                raise Crashed(repair.job.failure)
            yield repair.target if repair.target.tables.exists() else version
        finally:
            self._release(repair.target)

    def _begun(self, version: Version) -> _Repair:
        with self._lock:
            if self._latest is None or self._latest.original != version or not self._latest.marker.exists():
                self._drop()
                self._serial += 1
                target = Version(self._spill / f"repair-{self._serial}")
                ensure_folder(self._spill)
                target.path.mkdir()
                from owlbound.reasoning.repair.iar import write_repair  # the checker is slow to import

                work = partial(write_repair, version, target, *self._seconds)
                job = BackgroundJob(work, "the data could not be repaired", self._spill, self._memory)
                self._latest = _Repair(self._versions.hold(version), self._versions.hold(target), job)
                self._latest.marker.touch()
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
            self._release(repair.target)

    def _release(self, target: Version) -> None:
        """The last release removes the folder, and expects to find it."""
        ensure_folder(self._spill)
        target.path.mkdir(exist_ok=True)
        self._versions.release(target)

    def clear(self) -> None:
        with self._lock:
            self._drop()
