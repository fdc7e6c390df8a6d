"""Builds a version's Oxigraph store in another process, while queries are already answered."""

from __future__ import annotations

import logging
import shutil
import tempfile
import threading
from multiprocessing.connection import Connection
from pathlib import Path

from owlbound.endpoint.workers import PROCESSES, follow_parent
from owlbound.reasoning.building import ensure_index
from owlbound.store.version import Version

log = logging.getLogger(__name__)


def _build(version: Version, spill: Path, pipe: Connection) -> None:
    follow_parent()
    tempfile.tempdir = str(spill)  # the parent removes it, even if this process is killed
    try:
        ensure_index(version)
    except Exception as error:
        pipe.send(f"{type(error).__name__}: {error}")
    else:
        pipe.send(None)


class Indexer:
    """``failure`` says why there will be no index."""

    def __init__(self, version: Version, spill: Path) -> None:
        self.failure: str | None = None
        self._version = version
        self._is_closing = False
        self._pipe, theirs = PROCESSES.Pipe(duplex=False)
        with theirs:
            self._process = PROCESSES.Process(target=_build, args=(version, spill, theirs), daemon=True)
            self._process.start()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def _watch(self) -> None:
        try:
            failure = self._pipe.recv()
        except EOFError:
            failure = None if self._is_closing else "the process that built it died"
        if failure:
            log.error("the index could not be built, so queries that need it will fail: %s", failure)
            self.failure = failure

    def close(self) -> None:
        self._is_closing = True
        self._process.kill()
        self._process.join()
        self._watcher.join()
        self._pipe.close()
        for unfinished in self._version.path.glob("building-*"):
            shutil.rmtree(unfinished)
