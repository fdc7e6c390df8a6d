"""Finds out whether queries can be answered, by having a worker read the data."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable

from owlbound.endpoint.answering.request import Busy
from owlbound.endpoint.answering.snapshot import Snapshot

log = logging.getLogger(__name__)

_WAIT_SECONDS = 2.0  # then the last outcome stands, as a large version is slow to open
_STUCK_SECONDS = 30.0


def read_a_triple(snapshot: Snapshot, _: None) -> None:
    snapshot.db.exists("SELECT * FROM quad")
    if snapshot.has_index:
        next(snapshot.index().quads_for_pattern(None, None, None), None)


class Health:
    """``probe`` raises if queries would fail. One runs at a time, however many ask."""

    def __init__(self, probe: Callable[[], None]) -> None:
        self._probe = probe
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None
        self._begun = 0.0
        self._failure: str | None = None

    def is_good(self) -> bool:
        with self._lock:
            if not (self._thread and self._thread.is_alive()):
                self._thread, self._begun = threading.Thread(target=self._run, daemon=True), time.monotonic()
                self._thread.start()
            thread, begun = self._thread, self._begun
        thread.join(begun + _WAIT_SECONDS - time.monotonic())
        if thread.is_alive() and time.monotonic() - begun > _STUCK_SECONDS:
            self._fail("a worker does not respond")
        return self._failure is None

    def _run(self) -> None:
        try:
            self._probe()
        except Busy:
            self._failure = None  # every worker has a query, or the server is stopping
        except Exception as error:
            self._fail(str(error))
        else:
            self._failure = None

    def _fail(self, cause: str) -> None:
        if self._failure is None:
            log.error("Queries cannot be answered: %s", cause)
        self._failure = cause

    def close(self) -> None:
        if self._thread:
            self._thread.join(_WAIT_SECONDS)
