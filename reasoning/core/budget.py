"""Limits on work. Running out weakens a guarantee; it is never an excuse for a guess."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from owlbound.store.database import Database

TIME_RAN_OUT = "the time ran out"
UNDECIDED_BECAUSE = "undecided, because "  # goes before a cause, in the counts of a checker


class Undecided(Exception):
    """A step of reasoning ended without an answer. The message says why."""


class TimeLimit(Undecided):
    """More time would help."""


class SizeLimit(Undecided):
    """A structure outgrew its fixed budget, and would do so again."""


class Unsupported(Undecided):
    """The method cannot express the question, however long it runs."""


class Deadline:
    def __init__(self, seconds: float = math.inf) -> None:
        self._end = time.monotonic() + seconds

    @property
    def left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    def within(self, seconds: float) -> Deadline:
        return Deadline(min(seconds, self.left))

    def share(self, fraction: float) -> Deadline:
        return Deadline(fraction * self.left)

    def check(self) -> None:
        if time.monotonic() >= self._end:
            raise TimeLimit(TIME_RAN_OUT)

    @contextmanager
    def guarding(self, db: Database) -> Iterator[Deadline]:
        """Statements that are running when the time is up, or start later, raise TimeLimit."""
        done = threading.Event()

        def interrupt() -> None:
            wait = min(self.left, threading.TIMEOUT_MAX)
            while not done.wait(wait):
                db.connection.interrupt()
                wait = 0.02

        watcher = threading.Thread(target=interrupt, daemon=True)
        watcher.start()
        try:
            yield self
        except duckdb.InterruptException as error:
            raise TimeLimit(TIME_RAN_OUT) from error
        finally:
            done.set()
            watcher.join()
