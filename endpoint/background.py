"""Work on a version that goes on in another process, while queries are already answered."""

from __future__ import annotations

import logging
import tempfile
import threading
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path

from owlbound.store.database import DISK_ERRORS, cause_of
from owlbound.store.processes import PROCESSES, follow_parent

log = logging.getLogger(__name__)


def _run(work: Callable[[], object], spill: Path, pipe: Connection) -> None:
    follow_parent()
    tempfile.tempdir = str(spill)  # the parent removes it, even if this process is killed
    try:
        work()
    except Exception as error:
        pipe.send(cause_of(error) if isinstance(error, DISK_ERRORS) else f"{type(error).__name__}: {error}")
    else:
        pipe.send(None)


class BackgroundJob:
    """``failure`` says why the work was not done; it is logged after ``complaint``."""

    def __init__(self, work: Callable[[], object], complaint: str, spill: Path) -> None:
        self.failure: str | None = None
        self.was_cut_short = False
        self._complaint = complaint
        self._is_closing = False
        self._pipe, theirs = PROCESSES.Pipe(duplex=False)
        with theirs:
            self._process = PROCESSES.Process(target=_run, args=(work, spill, theirs), daemon=True)
            self._process.start()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def _watch(self) -> None:
        try:
            failure = self._pipe.recv()
        except EOFError:
            self.was_cut_short = self._is_closing
            failure = None if self._is_closing else "its process died"
        if failure:
            log.error("%s: %s", self._complaint, failure)
            self.failure = failure

    def wait(self, seconds: float | None = None) -> bool:
        """Whether it has ended."""
        self._watcher.join(seconds)
        return not self._watcher.is_alive()

    def stop(self) -> None:
        self._is_closing = True
        self._process.kill()

    def close(self) -> None:
        self.stop()
        self._process.join()
        self.wait()
        self._pipe.close()
