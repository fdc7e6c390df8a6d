"""The versions that ``graphs=entailed`` is answered from. Each is made when it is first asked for."""

from __future__ import annotations

import shutil
import threading
import time
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path

from owlbound.endpoint.processes.children import Crashed, Interrupt
from owlbound.endpoint.processes.scratch import ensure_folder
from owlbound.endpoint.serving.background import BackgroundJob
from owlbound.endpoint.serving.versions import Versions
from owlbound.reasoning.core.budget import Deadline
from owlbound.reasoning.pipeline.graph_merge import write_merge
from owlbound.reasoning.pipeline.load import ensure_index
from owlbound.reasoning.pipeline.settling import decide_consistency
from owlbound.store.disk.version import Version

_MOST_AT_ONCE = 2  # of the merges whose bounds are being computed
_POLL_SECONDS = 0.01
_READY = "ready"

_Key = tuple[Version, frozenset[str]]


def _compute(version: Version, graphs: frozenset[str], target: Version, check_seconds: float | None) -> None:
    write_merge(version, graphs, target)
    (target.path / _READY).touch()
    if check_seconds:
        decide_consistency(target, check_seconds)


@dataclass(slots=True)
class _Merge:
    key: _Key
    target: Version
    job: BackgroundJob
    indexing: BackgroundJob | None = None
    users: int = 0

    @property
    def is_ready(self) -> bool:
        return (self.target.path / _READY).exists()

    @property
    def is_lost(self) -> bool:
        """Its work failed, or its files were cleaned away."""
        has_ended = self.job.wait(0)
        return (has_ended and not self.is_ready) or bool(self.indexing and self.indexing.failure)


class GraphCache:
    """Keeps the ``size`` sets of graphs that were used last, and any more that queries are reading."""

    def __init__(
        self, versions: Versions, spill: Path, size: int, check_seconds: float | None, memory: int
    ) -> None:
        self._versions, self._spill, self._size = versions, spill, size
        self._check_seconds, self._memory = check_seconds, memory
        self._merges: OrderedDict[_Key, _Merge] = OrderedDict()
        self._lock = threading.Lock()
        self._serial = count()

    @contextmanager
    def of(
        self, version: Version, graphs: frozenset[str], seconds: float, with_index: bool, interrupt: Interrupt
    ) -> Iterator[Version | None]:
        """The caller holds the version. None if the time runs out; the work goes on for a later query."""
        deadline, merge = Deadline(seconds), None
        try:
            while not ((merge := merge or self._held((version, graphs))) and merge.is_ready):
                if merge and merge.is_lost:
                    raise Crashed(merge.job.failure or "the bounds of a graph were removed")
                if not deadline.left:
                    yield None
                    return
                interrupt()
                time.sleep(_POLL_SECONDS)
            if with_index:
                self._index(merge)
            yield merge.target
        finally:
            if merge:
                self._release(merge)

    def _held(self, key: _Key) -> _Merge | None:
        """None while there is no room for more work."""
        with self._lock:
            if (merge := self._merges.get(key)) and merge.is_lost:
                self._forget(merge)
            if key not in self._merges:
                at_work = sum(not (each.is_ready or each.is_lost) for each in self._merges.values())
                if at_work >= _MOST_AT_ONCE:
                    return None
                self._merges[key] = self._begin(key)
            self._merges.move_to_end(key)
            self._merges[key].users += 1
            return self._merges[key]

    def _begin(self, key: _Key) -> _Merge:
        target = Version(self._spill / f"graphs-{next(self._serial)}")
        ensure_folder(self._spill)
        target.path.mkdir()
        work = partial(_compute, *key, target, self._check_seconds)
        try:
            job = BackgroundJob(work, "a graph could not be reasoned over", self._spill, self._memory)
        except Crashed:
            target.path.rmdir()
            raise
        self._versions.hold(key[0])
        return _Merge(key, target, job)

    def _index(self, merge: _Merge) -> None:
        with self._lock:
            if merge.indexing is None:
                work = partial(ensure_index, merge.target, self._memory)
                merge.indexing = BackgroundJob(work, "a graph could not be indexed", self._spill)

    def _release(self, merge: _Merge) -> None:
        with self._lock:
            merge.users -= 1
            if not merge.users and self._merges.get(merge.key) is not merge:
                self._remove(merge)
        self.trim()

    def trim(self) -> None:
        """Drops what belongs to an older version, and what the cache has no room for."""
        with self._lock:
            for merge in [each for each in self._merges.values() if not each.users]:
                if merge.key[0] != self._versions.current or merge.is_lost:
                    self._forget(merge)
            idle = [each for each in self._merges.values() if not each.users]
            for merge in idle[: max(0, len(idle) - self._size)]:
                self._forget(merge)

    def _forget(self, merge: _Merge) -> None:
        del self._merges[merge.key]
        if not merge.users:
            self._remove(merge)

    def _remove(self, merge: _Merge) -> None:
        for job in filter(None, (merge.job, merge.indexing)):
            job.close()
        shutil.rmtree(merge.target.path, ignore_errors=True)
        self._versions.release(merge.key[0])

    def clear(self) -> None:
        with self._lock:
            for merge in list(self._merges.values()):
                self._forget(merge)
