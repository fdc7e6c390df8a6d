"""What runs in the update process: a transaction, its reasoning, and the check for new contradictions.

It only fills versions that the server gave it, and commits none. So it can be killed at any moment.
"""

from __future__ import annotations

import traceback
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, replace
from multiprocessing.connection import Connection
from typing import Any

import duckdb

from owlbound.endpoint.answering.request import Answer, Request
from owlbound.endpoint.processes.children import Crashed
from owlbound.endpoint.status import status_of
from owlbound.endpoint.updating.operations import Probe
from owlbound.endpoint.updating.request import UpdateRequest
from owlbound.endpoint.updating.transaction import Outcome, Transaction
from owlbound.reasoning.kb.summary import INCONSISTENT
from owlbound.reasoning.pipeline.settling import decide_consistency
from owlbound.reasoning.pipeline.update import advance
from owlbound.store.database import DISK_ERRORS
from owlbound.store.disk.kept_tables import KeptTables
from owlbound.store.disk.oxigraph_index import Patch
from owlbound.store.disk.version import Version
from owlbound.store.errors import OwlboundError
from owlbound.store.load.draft import Draft
from owlbound.store.load.to_nquads import Source


class Inconsistent(OwlboundError):
    """An update was refused for the contradiction that it would make."""


@dataclass(frozen=True, slots=True)
class Call:
    """Asks the server for something that only it has."""

    name: str
    arguments: tuple[object, ...]


@dataclass(frozen=True, slots=True)
class Edited:
    version: Version
    patches: list[Patch] | None  # that lead from the old version's index to this one's, if any do
    outcomes: list[Outcome]
    probes: list[Probe]


class _Server:
    """The transaction's host, at the other end of the pipe."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe
        self.patches: dict[Version, list[Patch] | None] = {}  # for each version that was written

    def _call(self, name: str, *arguments: object) -> Any:
        self._pipe.send(Call(name, arguments))
        if isinstance(reply := self._pipe.recv(), OwlboundError):
            raise reply
        return reply

    def successor(self, draft: Draft) -> Version:
        version: Version = self._call("new_version")
        patch = advance(draft, version)
        if draft.skipped.count:
            version = version.amended({"skipped": asdict(draft.skipped)})
        earlier = self.patches.get(draft.version, [])
        self.patches[version] = None if earlier is None or patch is None else [*earlier, patch]
        return version

    def ask(self, version: Version, request: Request) -> Answer:
        found: Answer = self._call("ask", version, request)
        return found

    def fetch(self, iri: str) -> Source:
        source: Source = self._call("fetch", iri)
        return source


def serve_updates(pipe: Connection) -> None:
    with suppress(EOFError), closing(KeptTables()) as tables:
        while True:
            task = pipe.recv()
            pipe.send(None)  # the receipt
            try:
                pipe.send(_edit(_Server(pipe), tables, *task))
            except OwlboundError as error:
                pipe.send(error)
            except (MemoryError, duckdb.OutOfMemoryException):
                pipe.send(MemoryError())
            except DISK_ERRORS as error:
                pipe.send(OSError(str(error)))
            except Exception:
                pipe.send(Crashed(traceback.format_exc()))
            del task


def _edit(
    server: _Server,
    tables: KeptTables,
    old: Version,
    requests: list[UpdateRequest],
    reject_inconsistent: bool,
) -> Edited:
    new, outcomes = Transaction(server, old, tables).run(
        [replace(each, fetch=server.fetch) for each in requests]
    )
    if reject_inconsistent and new != old:
        _refuse_new_clashes(old, new, requests[0].timeout)
    return Edited(
        new, server.patches.get(new), outcomes, [probe for each in requests for probe in each.probes]
    )


def _refuse_new_clashes(old: Version, new: Version, seconds: float) -> None:
    """Data that is inconsistent already can still be mended."""
    decide_consistency(new, seconds)
    before, after = (status_of(version, version.note("summary")) for version in (old, new))
    clashes = [clash for clash in after["clashes"] if clash not in before["clashes"]]
    if after["consistency"] == INCONSISTENT and (clashes or before["consistency"] != INCONSISTENT):
        cause = "; ".join(clashes) or after["consistency_reason"]
        raise Inconsistent(f"the update is refused, as it would make the data inconsistent: {cause}")
