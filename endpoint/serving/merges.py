"""How a worker borrows the merge of some graphs from the server's cache, in the middle of a query."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from multiprocessing.connection import Connection

from owlbound.endpoint.answering.snapshot import Snapshot
from owlbound.endpoint.processes.children import Child, Died, Interrupt
from owlbound.endpoint.serving.graph_cache import GraphCache
from owlbound.endpoint.serving.large_answers import Announced
from owlbound.reasoning.core.budget import Deadline
from owlbound.store.disk.version import Version
from owlbound.store.working_database import working_database


@dataclass(frozen=True, slots=True)
class _Borrow:
    """The reply is a version, or None if it was not ready in time."""

    version: Version
    graphs: frozenset[str]
    seconds: float
    with_index: bool


@dataclass(frozen=True, slots=True)
class _Return:
    """Of what was borrowed last."""


def reply_of(worker: Child, cache: GraphCache, interrupt: Interrupt) -> object:
    """The server's side: it lends what the worker asks for until its job is done."""
    with ExitStack() as everything:
        loans: list[ExitStack] = []
        while True:
            match message := worker.receive(interrupt):
                case _Borrow(version, graphs, seconds, with_index):
                    loans.append(everything.enter_context(ExitStack()))
                    lent = cache.of(version, graphs, seconds, with_index, interrupt)
                    worker.send(loans[-1].enter_context(lent))
                case _Return():
                    loans.pop().close()
                case Announced():
                    try:
                        return message.received(worker.pipe)
                    except EOFError as error:
                        raise Died("the process that did the work died while it sent the answer") from error
                case _:
                    return message


class Borrower:
    """The worker's side. The merge that was used last stays open, as the next query may well want it."""

    def __init__(self, pipe: Connection, memory: int) -> None:
        self._pipe, self._memory = pipe, memory
        self._idle: tuple[Snapshot, ExitStack] | None = None

    @contextmanager
    def merge_of(
        self, version: Version, graphs: frozenset[str], deadline: Deadline, with_index: bool
    ) -> Iterator[Snapshot | None]:
        self._pipe.send(_Borrow(version, graphs, deadline.left, with_index))
        merge: Version | None = self._pipe.recv()
        try:
            if merge is None:
                yield None
                return
            opened = self._opened(merge)
            try:
                yield opened[0]
            finally:
                self.close()
                self._idle = opened
        finally:
            self._pipe.send(_Return())

    def _opened(self, merge: Version) -> tuple[Snapshot, ExitStack]:
        if self._idle and self._idle[0].version == merge:
            opened, self._idle = self._idle, None
            return opened
        self.close()
        with ExitStack() as stack:
            return Snapshot(merge, stack.enter_context(working_database(self._memory))), stack.pop_all()

    def close(self) -> None:
        if self._idle:
            (_, stack), self._idle = self._idle, None
            stack.close()
