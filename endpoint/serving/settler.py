"""Decides the gap of the current version, in a process that runs only while the server has no request."""

from __future__ import annotations

import logging
import math
import os
import queue
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from owlbound.endpoint.processes.children import Child, Crashed
from owlbound.endpoint.processes.pausing import CAN_PAUSE, Pausable, die_with_parent
from owlbound.endpoint.serving.background import failure_of
from owlbound.endpoint.serving.versions import Versions
from owlbound.reasoning.kb.summary import CHECKING
from owlbound.reasoning.kb.verdicts import Findings
from owlbound.reasoning.pipeline.settling import consistency_of, is_unsettled, settle_version
from owlbound.store.disk.version import Version

log = logging.getLogger(__name__)

OFF, WAITING, RUNNING, PAUSED, DONE, FAILED = "off", "waiting", "running", "paused", "done", "failed"

_NICENESS = 10
_LULL = 0.5  # seconds without a request; a client's next one mostly comes sooner
_GRACE_SECONDS = 10  # for work that has stopped by itself to publish what it has
_NOTABLE_PAUSE = 0.1  # of the time that a process was given


class _Cancelled(Exception):
    pass


@dataclass(slots=True)
class _Task:
    version: Version
    state: str = WAITING
    undecided: int | None = None
    failure: str | None = None


def _settle(pipe: Connection, version: Version, seconds: float) -> None:
    die_with_parent()
    pipe.send(None)  # from here on it may be paused
    os.nice(_NICENESS)
    try:
        pipe.send(settle_version(version, seconds))
    except Exception as error:
        pipe.send(Crashed(failure_of(error)))


class Settler:
    """Each version gets ``seconds``, pauses not counted. Without them, nothing is done."""

    def __init__(self, versions: Versions, spill: Path, seconds: float | None, memory: int) -> None:
        self._versions, self._spill, self._memory = versions, spill, memory
        self._seconds = seconds if CAN_PAUSE else None
        self._latest: _Task | None = None
        self._tasks: queue.SimpleQueue[_Task | None] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._process: Pausable | None = None
        self._requests = 0
        self._last_request = -math.inf
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def begin(self, version: Version) -> None:
        """Cancels the work on an earlier version, and does not wait for its end."""
        if self._seconds:
            self._latest = task = _Task(self._versions.hold(version))
            self._tasks.put(task)

    @contextmanager
    def giving_way(self) -> Iterator[None]:
        with self._lock:
            self._requests += 1
            if self._process:
                self._process.pause()
        try:
            yield
        finally:
            with self._lock:
                self._requests -= 1
                self._last_request = time.monotonic()

    def status(self, version: Version) -> dict[str, Any]:
        task, process = self._latest, self._process
        if task is None or task.version != version:
            task = _Task(version, WAITING if self._seconds else OFF)
        state = PAUSED if task.state == RUNNING and process and process.is_paused else task.state
        return {"state": state, "undecided": task.undecided, "failure": task.failure}

    @property
    def _is_idle(self) -> bool:
        return not self._requests and time.monotonic() >= self._last_request + _LULL

    def _work(self) -> None:
        while task := self._tasks.get():
            try:
                task.state = self._see_through(task)
            except _Cancelled:
                log.debug("Settling %s is cancelled", task.version.path)
            except Exception as error:
                task.failure = str(error) if isinstance(error, Crashed) else failure_of(error)
                task.state = FAILED
                log.error("The gap is left for queries to decide: %s", task.failure)
            try:
                self._versions.release(task.version)
            except OSError as error:
                log.error("An old version could not be removed: %s", error)

    def _see_through(self, task: _Task) -> str:
        """Returns the last state."""
        version, findings = task.version, Findings(task.version)
        self._check_wanted(task)
        if not findings.can_be_shared:
            return OFF
        # Checking consistency takes a lock, which a paused process would keep from the queries.
        is_checked = consistency_of(version) != CHECKING
        while not (is_checked or findings.consistency):
            self._wait(task)
        if not is_unsettled(version):
            task.undecided = 0
            return DONE
        left = self._seconds or 0
        while left > 0:
            while not (self._is_idle and version.index.exists()):
                self._wait(task)
            process = self._run(task, left)
            # The process counts its pauses too, and so may have given up with time to spare.
            if not task.undecided or process.paused_seconds < _NOTABLE_PAUSE * left:
                break
            task.state, left = WAITING, left - process.running_seconds
        return DONE

    def _check_wanted(self, task: _Task) -> None:
        if task is not self._latest:
            raise _Cancelled

    def _wait(self, task: _Task) -> None:
        time.sleep(_LULL / 5)
        self._check_wanted(task)

    def _run(self, task: _Task, seconds: float) -> Pausable:
        main = partial(_settle, version=task.version, seconds=seconds)
        with closing(Child(main, self._spill, self._memory)) as child:
            child.receive(partial(self._check_wanted, task))
            process = Pausable(child)

            def watch() -> None:
                self._check_wanted(task)
                with self._lock:
                    if self._is_idle:
                        process.resume()
                    else:
                        process.pause()
                    is_late = process.running_seconds > seconds + _GRACE_SECONDS
                if is_late:
                    raise Crashed("its process was stopped at the time limit (--reasoning-timeout)")
                if child.resident_bytes > self._memory:
                    raise Crashed(
                        f"its process was stopped at the memory limit of {self._memory >> 20} MiB "
                        "(--load-memory)"
                    )

            self._process, task.state = process, RUNNING
            try:
                watch()
                outcome = child.receive(watch)
            finally:
                with self._lock:
                    self._process = None
        if isinstance(outcome, Crashed):
            raise outcome
        task.undecided = outcome
        return process

    def close(self) -> None:
        self._latest = None
        self._tasks.put(None)
        self._thread.join()
