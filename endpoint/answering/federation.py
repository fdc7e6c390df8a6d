"""SERVICE: the rows of another endpoint, which count as given unless they look cut off."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Sequence
from contextlib import suppress

from owlbound.endpoint.answering.bounds import Bounds
from owlbound.endpoint.answering.engine import Engine, Row
from owlbound.endpoint.answering.neighbours import Bindings, Neighbour, always_bound, bindings_from
from owlbound.endpoint.answering.remote_endpoint import BATCH_SIZE, RemotePattern, Reply
from owlbound.endpoint.answering.request import Refused, Remote
from owlbound.endpoint.sparql import tree, walk
from owlbound.reasoning.core.budget import Deadline
from owlbound.store.load.http_client import FetchFailed

log = logging.getLogger(__name__)

_SILENT_SHARE = 0.5  # of the time left, so that the query can go on without the answer
_MANY_BINDINGS = 20 * BATCH_SIZE  # beyond this, the remote pattern may well be the selective one
_TRIAL_SHARE = 0.25


class Federation:
    def __init__(self, remote: Remote, deadline: Deadline, base: str | None) -> None:
        self._remote, self._deadline, self._base = remote, deadline, base
        self.is_whole = True  # whether every reply was
        # All stages of a query should see the same rows. None stands for no bindings.
        self._answers: dict[tuple[int, str], list[tuple[Bindings | None, Reply]]] = {}

    def check_enabled(self) -> None:
        if not self._remote.allow:
            raise Refused("SERVICE is refused: the allow-list (--allow-remote) is empty")

    def bounds(
        self, service: tree.Service, endpoints: Iterable[str], engine: Engine, neighbours: Sequence[Neighbour]
    ) -> Bounds[tree.Pattern]:
        """``endpoints`` is the service's IRI, or the values of its variable."""
        variable = (service.name,) if walk.is_variable(service.name) else ()
        variables = tuple(dict.fromkeys([*variable, *walk.in_scope(service.pattern)]))
        rows: list[Row] = []
        is_sound = is_complete = True
        for endpoint in endpoints:
            # The last neighbour is the one that binds the variable.
            own = tree.Values(variable, ((endpoint,),)) if variable else None
            sendable = always_bound(service.pattern)
            offers = [
                *bindings_from(engine, neighbours[-1:], sendable, own),
                *bindings_from(engine, neighbours[:-1], sendable),
            ]
            reply = self._reply(service, endpoint, sorted(offers, key=lambda each: len(each.keys)))
            is_sound &= reply.keeps_blank_nodes
            is_complete &= reply.keeps_blank_nodes and reply.is_whole
            for solution in reply.rows:
                if solution.get(service.name, endpoint) == endpoint:
                    rows.append(tuple(map({**solution, service.name: endpoint}.get, variables)))
        self.is_whole &= is_complete
        given = tree.Values(variables, tuple(rows))
        return Bounds(lambda: given, lambda: given, is_sound, is_complete, is_sound and is_complete)

    def _reply(self, service: tree.Service, endpoint: str, offers: list[Bindings]) -> Reply:
        known = self._answers.setdefault((id(service), endpoint), [])
        for asked, reply in known:
            if not asked or any(
                each.variables == asked.variables and each.keys <= asked.keys for each in offers
            ):
                return reply
        self._deadline.check()
        try:
            known.append(self._ask(service, endpoint, offers))
        except FetchFailed as error:
            if not service.silent:
                raise
            log.info("SERVICE SILENT gave nothing: %s", error)
            known.append((None, Reply([{}])))
        return known[-1][1]

    def _ask(
        self, service: tree.Service, endpoint: str, offers: list[Bindings]
    ) -> tuple[Bindings | None, Reply]:
        """Each of the ``offers`` would do. The next is tried only if rows may be missing."""
        if not endpoint.startswith("<"):
            raise FetchFailed(f"SERVICE needs an IRI, not {endpoint}")
        address, deadline = endpoint[1:-1], self._deadline.share(_SILENT_SHARE if service.silent else 1)
        self._remote.allow.check(address)
        remote = RemotePattern(address, service.pattern, self._base, self._remote, deadline)
        if not offers:
            return None, remote.whole()
        if len(offers[0].keys) > _MANY_BINDINGS:
            trial = RemotePattern(
                address, service.pattern, self._base, self._remote, deadline.share(_TRIAL_SHARE)
            )
            with suppress(FetchFailed):  # too large or too slow without the bindings
                if (reply := trial.whole()).is_whole:
                    return None, reply
        for bindings in offers:
            reply = remote.matching(bindings, must_ask=service.silent and bool(bindings.keys))
            if reply.is_whole:
                break
        return bindings, reply
